/** The median nearest distance of one sample under each of many shuffles of its labels. */

import type { Compute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import type { Population } from "../values.ts";
import { deckOf, FROM, LANES, TO } from "./dealer.ts";
import { Grid } from "./grid.ts";
import { membersOf, type Points } from "./points.ts";
import { shareOut } from "./share.ts";
import {
  distancesOf,
  type Layout,
  type Pairs,
  readMiddles,
  SEARCH_TASK,
  type ShuffleJob,
  WALK_TASK,
} from "./shuffle.ts";

/** The cells of one sample, and the labels to shuffle. */
export interface Labelled {
  /** Where the cells are. */
  points: Points;
  /** The cells to measure from. */
  from: Population;
  /** The cells to measure to. */
  to: Population;
  /** The other cells that may receive those labels; by default all. */
  among?: Population;
}

/** Rough seconds for a dealt cell, a walked pair, a listed pair and a point of a search. */
const DEAL = 3e-10, STEP = 1e-10, PAIR = 6e-8, SEARCH = 2e-7;
/** Each takes 8 bytes, and as many again on each thread. */
const MOST_PAIRS = 40e6;

/** Shuffles `first` to `first + count - 1` of the stream `key`. Some cell must have a partner. */
export async function nullMedians(
  sample: Labelled,
  options: { key: number; first: number; count: number; compute: Compute },
): Promise<Float64Array> {
  const { key, first, count, compute } = options, layout = layOut(sample, key);
  const job = { layout, first, medians: sharedArray(Float64Array, count).fill(NaN) };
  const searching = SEARCH * (layout.cells - layout.counts[0]) + 1e-5;
  const affordable = count * searching / (PAIR + count * STEP);
  const pairs = closePairs(layout, Math.min(MOST_PAIRS, Math.max(affordable, 1e5)));
  if (pairs) await walk({ ...job, pairs }, compute);
  const left: number[] = [];
  for (let k = 0; k < count; k++) if (Number.isNaN(job.medians[k])) left.push(k);
  await shareOut(SEARCH_TASK, {
    input: { ...job, left },
    pieces: left.length,
    seconds: left.length * searching,
    compute,
  });
  return job.medians;
}

/** Finds the medians that lie within the reach of the pairs. */
function walk(job: ShuffleJob & { pairs: Pairs }, compute: Compute): Promise<void> {
  const { layout, pairs, first, medians: { length: count } } = job;
  const seconds = count * (DEAL * layout.cells + STEP * pairs.cells.length / 2);
  return compute.either({
    cpuSeconds: seconds,
    async cpu() {
      const pieces = Math.ceil(count / LANES);
      await shareOut(WALK_TASK, {
        input: job,
        pieces,
        seconds,
        compute,
      });
    },
    async gpu(gpu) {
      const { middlePairsOnGpu } = await import("../../gpu/distance/shuffle.ts");
      readMiddles(
        await middlePairsOnGpu(gpu, { ...layout, pairs: pairs.cells, first, count }),
        job,
      );
    },
  });
}

/** Puts near cells side by side, which keeps the walk in the cache. */
export function layOut({ points, from, to, among }: Labelled, key: number): Layout {
  const roleOf = (i: number) => (from[i] & 1) * FROM + (to[i] & 1) * TO;
  const members = membersOf(points, among?.map((flag, i) => roleOf(i) ? 1 : flag));
  const counts = [0, 0, 0, 0];
  for (let m = 0; m < members.length; m++) counts[roleOf(members[m])]++;
  const { index } = new Grid(points, { members, reach: 0 });
  const [x, y, z] = [points.x, points.y, points.z].map((values) => {
    const ordered = values && sharedArray(Float64Array, index.length);
    if (ordered) {
      for (let slot = 0; slot < index.length; slot++) ordered[slot] = values[index[slot]];
    }
    return ordered;
  });
  return { ...deckOf(counts, key), points: { x: x!, y: y!, z } };
}

/**
 * Two distances between which nearly all shuffles' medians lie, judged from the first few. They
 * decide only the speed: a shuffle whose median is outside gets a search of its own.
 */
function rangeOf(layout: Layout): { near: number; reach: number } {
  const { counts, measured, points } = layout, targets = counts[TO] + counts[FROM | TO];
  if (points.x.length <= 256) return { near: 0, reach: Infinity };
  const spread = 2.5 * Math.sqrt(1 / measured + 1 / targets), trials = spread < 0.1 ? 1 : 4;
  let near = Infinity, reach = 0;
  for (let shuffle = 0; shuffle < trials; shuffle++) {
    const distances = distancesOf(layout, shuffle).sort();
    const at = (share: number): number | undefined => distances[Math.floor(share * measured)];
    near = Math.min(near, at(0.5 - 2 * spread) ?? 0);
    reach = Math.max(reach, at(0.5 + spread) ?? 1.5 * distances.at(-1)!);
  }
  // On a lattice many pairs lie at exactly the median.
  return { near: 0.999 * near, reach };
}

/** The pairs within the layout's reach, unless there are more than `most`. */
function closePairs(layout: Layout, most: number): Pairs | undefined {
  const { near, reach } = rangeOf(layout), least = near * near;
  const grid = new Grid(layout.points, { members: membersOf(layout.points), reach });
  const { index } = grid;
  let count = 0;
  for (let slot = 0; slot < index.length; slot++) {
    if ((count += (grid.around(slot) - 1) / 2) > most) return undefined;
  }
  // The closest fill the list from its start, and the rest from its end.
  const cells = sharedArray(Uint32Array, 2 * count), outer: number[] = [];
  for (let slot = 0, inner = 0; slot < index.length; slot++) {
    for (let k = grid.around(slot) - 1; k >= 0; k--) {
      if (grid.found[k] <= slot) continue;
      const pair = grid.squares[k] < least ? inner++ : count - outer.push(grid.squares[k]);
      cells[2 * pair] = index[slot];
      cells[2 * pair + 1] = index[grid.found[k]];
    }
  }
  const squares = new Float64Array(outer).reverse(), order = risingOrder(squares);
  const rest = cells.subarray(2 * (count - order.length)), unsorted = rest.slice();
  const pairs = { cells, squares: sharedArray(Float64Array, order.length) };
  for (let pair = 0; pair < order.length; pair++) {
    rest[2 * pair] = unsorted[2 * order[pair]];
    rest[2 * pair + 1] = unsorted[2 * order[pair] + 1];
    pairs.squares[pair] = squares[order[pair]];
  }
  return pairs;
}

/** A radix sort of indices. Numbers that are not negative sort as their bits do. */
function risingOrder(values: Float64Array): Uint32Array {
  const count = values.length, small = count < 1 << 15, width = small ? 8 : 4;
  const digits = small ? new Uint8Array(values.buffer) : new Uint16Array(values.buffer);
  const first = new Uint32Array((small ? 1 << 8 : 1 << 16) + 1);
  let order = new Uint32Array(count), spare = new Uint32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  for (let place = 0; place < width; place++) {
    first.fill(0);
    for (let i = 0; i < count; i++) first[digits[width * i + place] + 1]++;
    for (let digit = 1; digit < first.length; digit++) first[digit] += first[digit - 1];
    for (let i = 0; i < count; i++) spare[first[digits[width * order[i] + place]]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}
