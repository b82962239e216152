/** The nearest points of a tree to each of many places, on threads or on the adapter. */

import type { Gpu } from "../../gpu/device.ts";
import type { Compute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import { Grid } from "./grid.ts";
import type { Points } from "./points.ts";
import { type Pieces, shareOut, take } from "./share.ts";
import { buildTree, Searcher, type Tree } from "./tree.ts";

/** What to search for. */
export interface Query {
  /** The points to search from. */
  from: Uint32Array;
  /** The points to find, which are indices into `targets`. */
  to: Uint32Array;
  /** By default the points themselves. */
  targets?: Points;
  /** A point may find the target that has its own index. */
  self: boolean;
  k: number;
  compute: Compute;
}

interface Job {
  tree: Tree;
  /** The x, y and z of each place, in an order that keeps near ones together. */
  places: Float64Array;
  /** The point that each place must not find, or -1. */
  skip: Int32Array;
  k: number;
  /** `k` points for each place. */
  found: Int32Array;
}

const PIECE = 4096;

/** `k` targets for each of `from`, nearest first and the lower index first in a tie; -1 for too few. */
export async function nearestPoints(points: Points, query: Query): Promise<Int32Array> {
  const { from, to, targets = points, self, k, compute } = query, count = from.length;
  if (count === 0 || to.length === 0) return new Int32Array(count * k).fill(-1);
  // Searching in the order of a grid keeps the tree in the cache and its branches predictable.
  const grid = new Grid(points, { members: from, reach: 0 });
  const job: Job = {
    tree: buildTree(targets, to, true),
    places: sharedArray(Float64Array, 3 * count),
    skip: sharedArray(Int32Array, count),
    k,
    found: sharedArray(Int32Array, count * k),
  };
  copyPlaces(grid, job);
  if (self) job.skip.fill(-1);
  else job.skip.set(grid.index);
  const seconds = count * (1 + k) * 1e-7;
  const cpu = async () => {
    const task = { module: import.meta.url, run: searchPieces };
    await shareOut(task, { input: job, pieces: Math.ceil(count / PIECE), seconds, compute });
  };
  if (k > 1) await cpu();
  else await compute.either({ cpuSeconds: seconds, cpu, gpu: (gpu) => searchOnGpu(gpu, job) });
  return inMembersOrder(grid, job);
}

function copyPlaces({ coordinates, axes }: Grid, { places }: Job): void {
  if (axes === 3) return places.set(coordinates);
  for (let from = 0, to = 0; to < places.length; from += 2, to += 3) {
    places[to] = coordinates[from];
    places[to + 1] = coordinates[from + 1];
  }
}

function inMembersOrder({ slot }: Grid, { found, k }: Job): Int32Array {
  const ordered = new Int32Array(found.length);
  for (let m = 0; m < slot.length; m++) {
    for (let rank = 0; rank < k; rank++) ordered[m * k + rank] = found[slot[m] * k + rank];
  }
  return ordered;
}

/** A thread's part of `nearestPoints`. */
export function searchPieces(job: Job & { pieces: Pieces }): void {
  const searcher = new Searcher(job.tree, job.k);
  for (const piece of take(job.pieces)) {
    searchRange(job, searcher, piece * PIECE, Math.min(job.skip.length, (piece + 1) * PIECE));
  }
}

function searchRange(
  { places, skip, k, found }: Job,
  searcher: Searcher,
  from: number,
  to: number,
) {
  for (let s = from; s < to; s++) {
    const count = searcher.search(places[3 * s], places[3 * s + 1], places[3 * s + 2], skip[s]);
    for (let rank = 0; rank < k; rank++) {
      found[s * k + rank] = rank < count ? searcher.found[rank] : -1;
    }
  }
}

/** The kernel has single precision, so what it cannot tell apart is searched again here. */
async function searchOnGpu(gpu: Gpu, job: Job): Promise<void> {
  const { nearestOnGpu } = await import("../../gpu/distance/nearest.ts");
  await nearestOnGpu(gpu, job);
  const searcher = new Searcher(job.tree, 1);
  for (let s = 0; s < job.found.length; s++) {
    if (job.found[s] < 0) searchRange(job, searcher, s, s + 1);
  }
}
