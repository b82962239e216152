/** The CPU path of the permutation test. */

import { medianInPlace } from "../cells/select.ts";
import { Dealer, type Deck, LANES } from "./dealer.ts";
import type { Points } from "./points.ts";
import { type Pieces, take } from "./share.ts";
import { buildTree, Searcher } from "./tree.ts";

/** A deck and where its cells are. */
export interface Layout extends Deck {
  points: Points;
}

/** The pairs of cells within some reach: those too close to be a median in any order, then the rest rising. */
export interface Pairs {
  /** Two cells for each pair. */
  cells: Uint32Array;
  /** The squared distances of the rest. */
  squares: Float64Array;
}

/** Some shuffles of a sample. */
export interface ShuffleJob {
  layout: Layout;
  /** The number of the first shuffle. */
  first: number;
  /** One for each shuffle; those that are NaN are to be found. */
  medians: Float64Array;
}

export const WALK_TASK = { module: import.meta.url, run: walkPieces };
export const SEARCH_TASK = { module: import.meta.url, run: searchPieces };

/** A thread's part of a job, in pieces of `LANES`. It leaves the medians that are out of reach. */
export function walkPieces(job: ShuffleJob & { pairs: Pairs; pieces: Pieces }): void {
  const dealer = new Dealer(job.layout, job.pairs.cells);
  for (const piece of take(job.pieces)) {
    const medians = job.medians.subarray(piece * LANES, (piece + 1) * LANES);
    readMiddles(dealer.middles(job.first + piece * LANES), { pairs: job.pairs, medians });
  }
}

/** Sets the median of each shuffle whose two middle pairs are known. */
export function readMiddles(
  middles: Int32Array,
  { pairs: { cells, squares }, medians }: { pairs: Pairs; medians: Float64Array },
): void {
  const unsorted = cells.length / 2 - squares.length;
  for (let k = 0; k < medians.length; k++) {
    const lower = middles[2 * k] - unsorted, upper = middles[2 * k + 1] - unsorted;
    if (lower >= 0 && upper >= 0) {
      medians[k] = (Math.sqrt(squares[lower]) + Math.sqrt(squares[upper])) / 2;
    }
  }
}

/** A thread's part of the shuffles that are `left`, each with a search of its own. */
export function searchPieces(job: ShuffleJob & { left: readonly number[]; pieces: Pieces }): void {
  for (const piece of take(job.pieces)) {
    const k = job.left[piece];
    job.medians[k] = medianInPlace(distancesOf(job.layout, job.first + k));
  }
}

/** The distances of one shuffle. */
export function distancesOf(layout: Layout, shuffle: number): Float64Array {
  const { x, y, z } = layout.points, [from, to] = new Dealer(layout).holders(shuffle);
  const searcher = new Searcher(buildTree(layout.points, to), 1);
  const distances = new Float64Array(layout.measured);
  for (let m = 0, count = 0; m < from.length; m++) {
    const i = from[m];
    if (searcher.search(x[i], y[i], z ? z[i] : 0, i)) {
      distances[count++] = Math.sqrt(searcher.squares[0]);
    }
  }
  return distances;
}
