/** Which cells are neighbours. */

import { type Compute, directCompute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import { InputError } from "../errors.ts";
import type { Category, Measure, Population } from "../values.ts";
import { Grid } from "./grid.ts";
import { membersOf, type Points } from "./points.ts";
import { nearestPoints } from "./search.ts";

/** The neighbours of cell `i` are `neighbours[first[i]]` to `neighbours[first[i + 1] - 1]`. */
export interface NeighbourGraph {
  /** One more than there are cells. */
  first: Uint32Array;
  /** Indices of cells. No cell is its own neighbour. */
  neighbours: Uint32Array;
}

/** The options of `neighbourGraph`. */
export interface GraphOptions {
  /** Neighbours are at most this far apart. */
  radius?: number;
  /** A cell has at most this many neighbours: the nearest, and in a tie the first. */
  nearest?: number;
  /** Threads. */
  compute?: Compute;
}

const MOST_LINKS = 2 ** 28;

/** Links each cell to those within a radius, to its nearest few, or to those that are both. */
export async function neighbourGraph(
  points: Points,
  options: GraphOptions,
): Promise<NeighbourGraph> {
  const { radius = Infinity, nearest, compute = directCompute() } = options;
  const members = membersOf(points), first = sharedArray(Uint32Array, points.x.length + 1);
  if (nearest === undefined) {
    const grid = new Grid(points, { members, reach: radius }), { index } = grid;
    for (let slot = 0, links = 0; slot < index.length; slot++) {
      checkLinks(links += first[index[slot] + 1] = grid.around(slot) - 1);
    }
    const neighbours = sharedArray(Uint32Array, accumulate(first));
    for (let slot = 0; slot < index.length; slot++) {
      for (let k = 0, count = grid.around(slot), at = first[index[slot]]; k < count; k++) {
        if (grid.found[k] !== slot) neighbours[at++] = index[grid.found[k]];
      }
    }
    return { first, neighbours };
  }
  const k = Math.max(1, Math.min(nearest, members.length - 1)), { x, y, z } = points;
  checkLinks(k * members.length);
  const found = await nearestPoints(points, {
    from: members,
    to: members,
    self: false,
    k,
    compute,
  });
  let links = 0;
  for (let at = 0; at < found.length; at++) {
    const i = members[Math.floor(at / k)], j = found[at];
    if (j < 0) continue;
    if (radius < Infinity) {
      const dx = x[j] - x[i], dy = y[j] - y[i], dz = z ? z[j] - z[i] : 0;
      if (Math.sqrt(dx * dx + dy * dy + dz * dz) > radius) continue;
    }
    first[i + 1]++;
    found[links++] = j;
  }
  const neighbours = sharedArray(Uint32Array, accumulate(first));
  neighbours.set(found.subarray(0, links));
  return { first, neighbours };
}

function checkLinks(links: number): void {
  if (links <= MOST_LINKS) return;
  throw new InputError(
    `the cells have more than ${MOST_LINKS} links to neighbours`,
    "use a smaller `radius` or `nearest`",
  );
}

function accumulate(counts: Uint32Array): number {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
  return counts.at(-1)!;
}

/** For each cell, the other cells of a population within a radius, its rim included. */
export function countNeighbours(
  points: Points,
  { population, radius }: { population?: Population; radius: number },
): Measure {
  const { x, y, z } = points, counts = new Float64Array(x.length).fill(NaN);
  const grid = new Grid(points, { members: membersOf(points, population), reach: radius });
  for (const i of new Grid(points, { members: membersOf(points), reach: 0 }).index) {
    counts[i] = grid.near(x[i], y[i], z ? z[i] : 0) - (population ? population[i] & 1 : 1);
  }
  return counts;
}

/** For each label, its share of each cell's neighbours; NaN for a cell that has none. */
export function neighbourShares(
  { first, neighbours }: NeighbourGraph,
  { levels, codes }: Category,
): Measure[] {
  const shares = levels.map(() => new Float64Array(codes.length));
  for (let i = 0; i < codes.length; i++) {
    for (let at = first[i]; at < first[i + 1]; at++) {
      if (codes[neighbours[at]] >= 0) shares[codes[neighbours[at]]][i]++;
    }
    for (const share of shares) share[i] /= first[i + 1] - first[i];
  }
  return shares;
}
