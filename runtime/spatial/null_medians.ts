/** The median nearest distance of one sample under each of many shuffles of its labels. */

import type { Gpu } from "../../gpu/device.ts";
import type { Compute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import type { Population } from "../values.ts";
import { Grid } from "./grid.ts";
import { membersOf, type Points } from "./points.ts";
import { shareOut } from "./share.ts";
import {
  deal,
  type Deck,
  distancesOf,
  FROM,
  LANES,
  medianOfPairs,
  type Pairs,
  type ShuffleJob,
  shufflePieces,
  TO,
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

/** Rough seconds for a draw, a step of the walk, a sorted pair and a point of a search. */
const DRAW = 3e-9, STEP = 8e-9, PAIR = 2e-7, SEARCH = 2e-7;
/** Each takes 40 bytes while they are sorted. */
const MOST_PAIRS = 6e6;

/** Shuffles `first` to `first + count - 1` of the stream `key`. Some cell must have a partner. */
export async function nullMedians(
  sample: Labelled,
  options: { key: number; first: number; count: number; compute: Compute },
): Promise<Float64Array> {
  const { key, first, count, compute } = options, deck = deckOf(sample, key);
  const cells = deck.points.x.length, drawn = cells - deck.counts[deck.rest];
  const searching = SEARCH * (cells - deck.counts[0]) + DRAW * cells + 1e-5;
  const affordable = count * searching / (PAIR + count * STEP / LANES);
  const pairs = closePairs(deck, Math.min(MOST_PAIRS, Math.max(affordable, 1e5)));
  const seconds = count *
    (DRAW * drawn + (pairs ? pairs.squares.length * STEP / LANES : searching));
  const job = { deck, pairs, first, medians: sharedArray(Float64Array, count).fill(NaN) };
  const cpu = async () => {
    const task = { module: new URL("./shuffle.ts", import.meta.url).href, run: shufflePieces };
    await shareOut(task, { input: job, pieces: Math.ceil(count / LANES), seconds, compute });
  };
  const gpu = async (gpu: Gpu) => {
    await shuffleOnGpu(gpu, { ...job, pairs: pairs! });
    if (job.medians.includes(NaN)) await cpu();
  };
  await (pairs ? compute.either({ cpuSeconds: seconds, cpu, gpu }) : cpu());
  return job.medians;
}

async function shuffleOnGpu(gpu: Gpu, { deck, pairs, first, medians }: Required<ShuffleJob>) {
  const { middlePairsOnGpu } = await import("../../gpu/distance/shuffle.ts");
  const middles = await middlePairsOnGpu(gpu, {
    ...deck,
    pairs: pairs.cells,
    first,
    count: medians.length,
  });
  for (let k = 0; k < medians.length; k++) {
    if (middles[2 * k + 1] >= 0) {
      medians[k] = medianOfPairs(pairs, middles[2 * k], middles[2 * k + 1]);
    }
  }
}

function deckOf({ points, from, to, among }: Labelled, key: number): Deck {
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
  const alone = counts[FROM | TO] === 1 && counts[TO] === 0;
  return {
    points: { x: x!, y: y!, z },
    key,
    counts,
    rest: counts.indexOf(Math.max(...counts)),
    measured: counts[FROM] + counts[FROM | TO] - +alone,
  };
}

/**
 * A distance that few shuffles' medians pass, judged from the first few. It decides only the
 * speed: a shuffle whose median is farther gets a search of its own.
 */
function reachOf(deck: Deck): number {
  const { counts, measured, points } = deck, targets = counts[TO] + counts[FROM | TO];
  if (points.x.length <= 256) return Infinity;
  const share = 0.5 + 2.5 * Math.sqrt(1 / measured + 1 / targets), trials = share < 0.6 ? 1 : 4;
  const words = new Int32Array(2 * points.x.length);
  deal(deck, words, 0, trials);
  let reach = 0;
  for (let lane = 0; lane < trials; lane++) {
    const distances = distancesOf(deck, words, lane).sort();
    reach = Math.max(reach, distances[Math.floor(share * measured)] ?? 1.5 * distances.at(-1)!);
  }
  return reach;
}

/** The pairs within the deck's reach, unless there are more than `most`. */
function closePairs(deck: Deck, most: number): Pairs | undefined {
  const grid = new Grid(deck.points, { members: membersOf(deck.points), reach: reachOf(deck) });
  const { index } = grid;
  let count = 0;
  for (let slot = 0; slot < index.length; slot++) {
    if ((count += (grid.around(slot) - 1) / 2) > most) return undefined;
  }
  const cells = new Uint32Array(2 * count), squares = new Float64Array(count);
  for (let slot = 0, pair = 0; slot < index.length; slot++) {
    for (let k = grid.around(slot) - 1; k >= 0 && grid.found[k] > slot; k--) {
      cells[2 * pair] = index[slot];
      cells[2 * pair + 1] = index[grid.found[k]];
      squares[pair++] = grid.squares[k];
    }
  }
  const order = risingOrder(squares);
  const pairs = {
    cells: sharedArray(Uint32Array, 2 * count),
    squares: sharedArray(Float64Array, count),
  };
  for (let pair = 0; pair < count; pair++) {
    pairs.cells[2 * pair] = cells[2 * order[pair]];
    pairs.cells[2 * pair + 1] = cells[2 * order[pair] + 1];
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
