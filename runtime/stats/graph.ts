/** The shared-nearest-neighbour graph. */

import { type Lists, type Neighbours, reverseNeighbours } from "./neighbours.ts";

/** An undirected graph: each edge is listed at both its ends. */
export interface Graph extends Lists {
  weight: Float32Array;
}

/** Seurat's cut: weaker edges are dropped. */
const LEAST_OVERLAP = 1 / 15;

/**
 * Joins points by the Jaccard overlap of their neighbourhoods, each of which includes its own
 * point.
 */
export function sharedNeighbourGraph(neighbours: Neighbours): Graph {
  const { k, index: nearest } = neighbours;
  const count = nearest.length / k;
  const { start: first, index: holders } = reverseNeighbours(neighbours, k);
  const jaccard = (shared: number) => shared / (2 * (k + 1) - shared);
  let least = 1;
  while (jaccard(least) < LEAST_OVERLAP) least++;

  const shared = new Int32Array(count);
  const met = new Int32Array(count + 1);
  const start = new Int32Array(count + 1);
  let index = new Int32Array(count * k), weight = new Float32Array(count * k), edges = 0;
  for (let point = 0; point < count; point++) {
    let size = 0;
    for (let r = -1; r < k; r++) {
      const member = r < 0 ? point : nearest[point * k + r];
      met[size] = member;
      size += +(shared[member]++ === 0);
      for (let at = first[member], end = first[member + 1]; at < end; at++) {
        const other = holders[at];
        met[size] = other;
        size += +(shared[other]++ === 0);
      }
    }
    if (edges + size > index.length) {
      const bytes = 8 * (edges + size);
      index = new Int32Array(index.buffer.transfer(bytes));
      weight = new Float32Array(weight.buffer.transfer(bytes));
    }
    shared[point] = 0;
    for (let m = 0; m < size; m++) {
      const other = met[m];
      if (shared[other] >= least) {
        index[edges] = other;
        weight[edges++] = jaccard(shared[other]);
      }
      shared[other] = 0;
    }
    start[point + 1] = edges;
  }
  return { start, index: index.subarray(0, edges), weight: weight.subarray(0, edges) };
}
