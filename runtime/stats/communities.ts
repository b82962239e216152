/** Communities of high modularity: Louvain (Blondel et al. 2008) and Leiden (Traag et al. 2019). */

import { randomStream } from "../random.ts";
import type { Graph } from "./graph.ts";

/** How to search. */
export interface CommunityOptions {
  method: "louvain" | "leiden";
  /** Higher gives more communities. */
  resolution: number;
  /** Selects the random stream. */
  key: number;
}

/** A graph whose nodes may stand for several of the original's; it lists no loops. */
interface Level extends Graph {
  /** The summed degree of the original nodes in each. */
  mass: Float64Array;
}

/** Passes over the whole graph, each starting from the last one's result. */
const PASSES = 2;
/** Random starts are tried until they add up to about this many edges, but at most ten. */
const EDGES_TO_SPEND = 4e6;
/** Nodes are visited in shuffled blocks, since a fully random order misses the cache. */
const BLOCK = 64;

const identity = (length: number) => new Int32Array(length).map((_, i) => i);

/** Puts the items in a random order, in place. */
export function shuffle(items: Int32Array, random: () => number): Int32Array {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1)), held = items[i];
    items[i] = items[j];
    items[j] = held;
  }
  return items;
}

function visitingOrder(count: number, random: () => number): Int32Array {
  const order = new Int32Array(count);
  let at = 0;
  for (const block of shuffle(identity(Math.ceil(count / BLOCK)), random)) {
    const from = at;
    for (let i = block * BLOCK; i < Math.min(count, (block + 1) * BLOCK); i++) order[at++] = i;
    shuffle(order.subarray(from, at), random);
  }
  return order;
}

/** Numbers the groups from 0 in order of appearance, in place, and counts them. */
function renumber(group: Int32Array): number {
  const numbers = new Int32Array(group.length).fill(-1);
  let count = 0;
  for (let i = 0; i < group.length; i++) {
    if (numbers[group[i]] < 0) numbers[group[i]] = count++;
    group[i] = numbers[group[i]];
  }
  return count;
}

function totalsBy(group: Int32Array, mass: Float64Array): Float64Array {
  const totals = new Float64Array(group.length);
  for (let i = 0; i < group.length; i++) totals[group[i]] += mass[i];
  return totals;
}

/** Moves nodes to the neighbouring community that gains most, until none gains. */
function moveNodes(level: Level, group: Int32Array, price: number, random: () => number): void {
  const { start, index, weight, mass } = level;
  const count = group.length;
  const totals = totalsBy(group, mass);
  const queue = visitingOrder(count, random), queued = new Uint8Array(count).fill(1);
  const link = new Float64Array(count), met = new Int32Array(count + 1);
  for (let head = 0, waiting = count; waiting > 0;) {
    const node = queue[head], own = group[node], end = start[node + 1];
    head = head + 1 === count ? 0 : head + 1;
    waiting--;
    queued[node] = 0;
    let size = 0, stay = 0;
    for (let e = start[node]; e < end; e++) {
      const other = group[index[e]];
      if (other === own) {
        stay += weight[e];
        continue;
      }
      met[size] = other;
      size += +(link[other] === 0);
      link[other] += weight[e];
    }
    const cost = price * mass[node];
    // The margin keeps rounding from moving a node to and fro.
    let best = own, most = stay - cost * (totals[own] - mass[node]) + 1e-9;
    for (let m = 0; m < size; m++) {
      const gain = link[met[m]] - cost * totals[met[m]];
      if (gain > most) best = met[m], most = gain;
      link[met[m]] = 0;
    }
    if (best === own) continue;
    totals[own] -= mass[node];
    totals[best] += mass[node];
    group[node] = best;
    for (let e = start[node]; e < end; e++) {
      const other = index[e];
      if (queued[other] || group[other] === best) continue;
      queued[other] = 1;
      queue[(head + waiting++) % count] = other;
    }
  }
}

/** Leiden's refinement: within each community, lone nodes join well-connected parts. */
function refine(level: Level, group: Int32Array, price: number, random: () => number): Int32Array {
  const { start, index, weight, mass } = level;
  const count = group.length;
  const totals = totalsBy(group, mass);
  const part = identity(count), partMass = mass.slice(), grown = new Uint8Array(count);
  // The weight from each part to the rest of its community.
  const outward = new Float64Array(count);
  for (let node = 0; node < count; node++) {
    let sum = 0;
    for (let e = start[node]; e < start[node + 1]; e++) {
      if (group[index[e]] === group[node]) sum += weight[e];
    }
    outward[node] = sum;
  }
  const link = new Float64Array(count), met = new Int32Array(count + 1);
  const connected = (p: number) =>
    outward[p] >= price * partMass[p] * (totals[group[p]] - partMass[p]);
  for (const node of visitingOrder(count, random)) {
    if (grown[node] || !connected(node)) continue;
    let size = 0;
    for (let e = start[node]; e < start[node + 1]; e++) {
      if (group[index[e]] !== group[node]) continue;
      const other = part[index[e]];
      met[size] = other;
      size += +(link[other] === 0);
      link[other] += weight[e];
    }
    let best = node, most = 0;
    for (let m = 0; m < size; m++) {
      const gain = link[met[m]] - price * mass[node] * partMass[met[m]];
      if (gain > most && connected(met[m])) best = met[m], most = gain;
    }
    if (best !== node) {
      part[node] = best;
      grown[best] = 1;
      partMass[best] += mass[node];
      outward[best] += outward[node] - 2 * link[best];
    }
    for (let m = 0; m < size; m++) link[met[m]] = 0;
  }
  return part;
}

/** The graph with a node for each of `count` parts. */
function contract(level: Level, part: Int32Array, count: number): Level {
  const first = new Int32Array(count).fill(-1), next = new Int32Array(part.length);
  for (let node = part.length - 1; node >= 0; node--) {
    next[node] = first[part[node]];
    first[part[node]] = node;
  }
  const { start: from, index: to, weight: strength } = level;
  const start = new Int32Array(count + 1);
  const index = new Int32Array(to.length + 1), weight = new Float32Array(to.length);
  const link = new Float64Array(count);
  for (let p = 0, edges = 0; p < count; p++) {
    for (let node = first[p]; node >= 0; node = next[node]) {
      for (let e = from[node], end = from[node + 1]; e < end; e++) {
        const other = part[to[e]];
        if (other === p) continue;
        index[edges] = other;
        edges += +(link[other] === 0);
        link[other] += strength[e];
      }
    }
    for (let e = start[p]; e < edges; e++) weight[e] = link[index[e]], link[index[e]] = 0;
    start[p + 1] = edges;
  }
  const mass = totalsBy(part, level.mass).subarray(0, count);
  return { start, index: index.subarray(0, start[count]), weight, mass };
}

interface Search {
  leiden: boolean;
  /** The resolution over the graph's total degree. */
  price: number;
  random(): number;
}

/** Improves `group` in place: on this level, then on the contracted one, and so on up. */
function improve(level: Level, group: Int32Array, search: Search): void {
  const { leiden, price, random } = search;
  moveNodes(level, group, price, random);
  if (renumber(group) === group.length) return;
  let part = leiden ? refine(level, group, price, random) : group;
  let parts = renumber(part);
  if (parts === group.length) parts = renumber(part = group);
  const above = new Int32Array(parts);
  for (let node = 0; node < group.length; node++) above[part[node]] = group[node];
  improve(contract(level, part, parts), above, search);
  for (let node = 0; node < group.length; node++) group[node] = above[part[node]];
}

function withMass(graph: Graph): Level {
  const mass = new Float64Array(graph.start.length - 1);
  for (let node = 0; node < mass.length; node++) {
    for (let e = graph.start[node]; e < graph.start[node + 1]; e++) mass[node] += graph.weight[e];
  }
  return { ...graph, mass };
}

/** Modularity, times the total degree. */
function quality({ start, index, weight, mass }: Level, group: Int32Array, price: number): number {
  let inside = 0;
  for (let node = 0; node < group.length; node++) {
    for (let e = start[node]; e < start[node + 1]; e++) {
      if (group[index[e]] === group[node]) inside += weight[e];
    }
  }
  return totalsBy(group, mass).reduce((sum, total) => sum - price * total ** 2, inside);
}

/** Each node's community, numbered from 0: the best of several random starts on a small graph. */
export function findCommunities(graph: Graph, options: CommunityOptions): Int32Array {
  const level = withMass(graph);
  const price = options.resolution / (level.mass.reduce((sum, mass) => sum + mass, 0) || 1);
  const search = { leiden: options.method === "leiden", price, random: randomStream(options.key) };
  const starts = Math.min(10, Math.ceil(EDGES_TO_SPEND / (graph.index.length + 1)));
  let best = identity(level.mass.length), most = -Infinity;
  for (let attempt = 0; attempt < starts; attempt++) {
    const group = identity(best.length);
    for (let pass = 0; pass < PASSES; pass++) improve(level, group, search);
    const reached = starts > 1 ? quality(level, group, price) : 0;
    if (reached > most) [best, most] = [group, reached];
  }
  return best;
}
