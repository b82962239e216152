/**
 * Nearest neighbours in many dimensions. Small sets are searched exactly. Large ones start from the
 * leaves of random projection trees, then each point tries its neighbours' neighbours. A round
 * reads only the round before, so the result does not depend on the number of threads.
 */

import type { Compute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import { randomKey, randomStream } from "../random.ts";

/** Points, row by row, in shared memory. */
export interface Points {
  count: number;
  dimensions: number;
  data: Float32Array;
}

/** Each point's `k` nearest other points, nearest first. */
export interface Neighbours {
  k: number;
  index: Int32Array;
  /** Squared. */
  distance: Float32Array;
}

/** Points in an order in which `order[from[i]..to[i]]` is the leaf that holds point `i`. */
interface Tree {
  order: Int32Array;
  from: Int32Array;
  to: Int32Array;
}

/** Lists of points: those of point `i` are `index[start[i]..start[i + 1]]`. */
export interface Lists {
  start: Int32Array;
  index: Int32Array;
}

const EXACT_UP_TO = 3000;
const TREES = 6;
const MOST_ROUNDS = 6;
/** How many of its nearest, and of those that count it among theirs, a point asks in a round. */
const ASKED = 10;
/** Rounds stop once one changes less than this share of the entries. */
const SETTLED = 0.1;

/** Halves the points along the line through two of them, until at most `leaf` are left. */
function plantTree({ count, dimensions, data }: Points, leaf: number, key: number): Tree {
  const random = randomStream(key);
  const [order, from, to] = [0, 1, 2].map(() => sharedArray(Int32Array, count));
  for (let i = 0; i < count; i++) order[i] = i;
  const height = new Float32Array(count);
  const line = new Float32Array(dimensions);
  const pending = [[0, count]];
  while (pending.length > 0) {
    const [start, end] = pending.pop()!;
    if (end - start <= leaf) {
      for (let i = start; i < end; i++) [from[order[i]], to[order[i]]] = [start, end];
      continue;
    }
    const [a, b] = [0, 1].map(() => order[start + Math.floor(random() * (end - start))]);
    for (let d = 0; d < dimensions; d++) {
      line[d] = data[a * dimensions + d] - data[b * dimensions + d];
    }
    for (let i = start; i < end; i++) {
      let sum = 0;
      for (let d = 0, at = order[i] * dimensions; d < dimensions; d++) {
        sum += line[d] * data[at + d];
      }
      height[order[i]] = sum;
    }
    const middle = start + end >> 1;
    splitAt(order.subarray(start, end), height, middle - start);
    pending.push([start, middle], [middle, end]);
  }
  return { order, from, to };
}

/** Reorders so that no point before position `rank` is higher than any from there on. */
function splitAt(order: Int32Array, height: Float32Array, rank: number): void {
  for (let low = 0, high = order.length - 1; low < high;) {
    const pivot = height[order[rank]];
    let i = low, j = high;
    while (i <= j) {
      while (height[order[i]] < pivot) i++;
      while (height[order[j]] > pivot) j--;
      if (i > j) break;
      const held = order[i];
      order[i++] = order[j];
      order[j--] = held;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
}

/** For each point, those that have it among their `first` nearest, by their rank for it. */
export function reverseNeighbours({ k, index }: Neighbours, first: number): Lists {
  const count = index.length / k;
  const start = sharedArray(Int32Array, count + 1);
  for (let i = 0; i < count; i++) for (let r = 0; r < first; r++) start[index[i * k + r] + 1]++;
  for (let i = 0; i < count; i++) start[i + 1] += start[i];
  const next = start.slice();
  const found = sharedArray(Int32Array, count * first);
  for (let r = 0; r < first; r++) {
    for (let i = 0; i < count; i++) found[next[index[i * k + r]]++] = i;
  }
  return { start, index: found };
}

interface Round {
  points: Points;
  /** The points to work on; neighbours in this order are near, which keeps them in the cache. */
  share: Int32Array;
  best: Neighbours;
  /** Where candidates come from: the leaves of trees, or the lists of the round before. */
  source: { trees: Tree[] } | { known: Int32Array; reverse: Lists };
}

/** Offers each point its candidates, and counts those that it takes. Exported for the workers. */
export function improveNeighbours({ points, share, best, source }: Round): number {
  const { count, dimensions, data } = points;
  const { k, index, distance } = best;
  const seen = new Int32Array(count).fill(-1);
  const candidates = new Int32Array(count + 4);
  let size = 0;
  const gather = (point: number, list: Int32Array, from: number, to: number) => {
    let n = size;
    for (let at = from; at < to; at++) {
      const other = list[at];
      candidates[n] = other;
      n += +(seen[other] !== point);
      seen[other] = point;
    }
    size = n;
  };
  let taken = 0;
  const offer = (row: number, other: number, squared: number) => {
    let at = row + k - 1;
    for (; at > row && distance[at - 1] > squared; at--) {
      distance[at] = distance[at - 1];
      index[at] = index[at - 1];
    }
    distance[at] = squared;
    index[at] = other;
    taken++;
  };
  for (const point of share) {
    const row = point * k;
    seen[point] = point;
    size = 0;
    if ("trees" in source) {
      for (const { order, from, to } of source.trees) gather(point, order, from[point], to[point]);
    } else {
      const { known, reverse } = source;
      for (let r = 0; r < k; r++) seen[known[row + r]] = point;
      for (let r = 0; r < Math.min(k, ASKED); r++) {
        gather(point, known, known[row + r] * k, known[row + r] * k + k);
      }
      const [from, to] = [reverse.start[point], reverse.start[point + 1]];
      gather(point, reverse.index, from, Math.min(to, from + 2 * k));
      for (let at = from; at < Math.min(to, from + ASKED); at++) {
        gather(point, known, reverse.index[at] * k, reverse.index[at] * k + k);
      }
    }
    // Four candidates at a time, so that their sums and their loads from memory overlap.
    candidates.fill(point, size, size + 4);
    const own = point * dimensions, last = row + k - 1;
    for (let c = 0; c < size; c += 4) {
      const at0 = candidates[c] * dimensions, at1 = candidates[c + 1] * dimensions;
      const at2 = candidates[c + 2] * dimensions, at3 = candidates[c + 3] * dimensions;
      let s0 = 0, s1 = 0, s2 = 0, s3 = 0;
      for (let d = 0; d < dimensions; d++) {
        const value = data[own + d];
        const d0 = value - data[at0 + d], d1 = value - data[at1 + d];
        const d2 = value - data[at2 + d], d3 = value - data[at3 + d];
        s0 += d0 * d0, s1 += d1 * d1, s2 += d2 * d2, s3 += d3 * d3;
      }
      if (s0 < distance[last]) offer(row, candidates[c], s0);
      if (s1 < distance[last] && c + 1 < size) offer(row, candidates[c + 1], s1);
      if (s2 < distance[last] && c + 2 < size) offer(row, candidates[c + 2], s2);
      if (s3 < distance[last] && c + 3 < size) offer(row, candidates[c + 3], s3);
    }
  }
  return taken;
}

/** An order of the points in which near ones tend to follow each other. */
export function localOrder(points: Points): Int32Array {
  return plantTree(points, 16, 0).order;
}

/** The `k` nearest others of each point; `k` is below their number. Of equals, the first met wins. */
export async function nearestNeighbours(
  points: Points,
  { k, seed, compute }: { k: number; seed: number; compute: Compute },
): Promise<Neighbours> {
  const exact = points.count <= EXACT_UP_TO;
  const leaf = exact ? points.count : Math.max(96, 2 * k + 2);
  const trees = Array.from(
    { length: exact ? 1 : TREES },
    (_, tree) => plantTree(points, leaf, randomKey(seed, "tree", tree)),
  );
  const best: Neighbours = {
    k,
    index: sharedArray(Int32Array, points.count * k),
    distance: sharedArray(Float32Array, points.count * k).fill(Infinity),
  };
  const lanes = exact ? 1 : compute.threads.count;
  const size = Math.ceil(points.count / lanes);
  const round = async (source: Round["source"]) => {
    const rounds = Array.from({ length: lanes }, (_, lane) => {
      const share = trees[0].order.subarray(lane * size, (lane + 1) * size);
      return { points, share, best, source };
    });
    const task = { module: import.meta.url, run: improveNeighbours };
    return (await compute.threads.map(task, rounds)).reduce((sum, taken) => sum + taken);
  };
  await round({ trees });
  if (exact) return best;
  const known = sharedArray(Int32Array, best.index.length);
  for (let done = 0; done < MOST_ROUNDS; done++) {
    await compute.checkpoint(done / MOST_ROUNDS / 2);
    known.set(best.index);
    const taken = await round({ known, reverse: reverseNeighbours(best, k) });
    if (taken < SETTLED * known.length) break;
  }
  return best;
}
