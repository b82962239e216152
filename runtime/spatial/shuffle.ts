/**
 * Median nearest distances under shuffled labels, 32 shuffles at a time: each is one bit of a word
 * for each cell. No cell moves, so the close pairs are sorted once. Going through them from the
 * closest meets each cell's nearest partner in rising order, and the median is the halfway one.
 */

import { medianInPlace } from "../cells/select.ts";
import { randomBits } from "../random.ts";
import type { Points } from "./points.ts";
import { type Pieces, take } from "./share.ts";
import { buildTree, Searcher } from "./tree.ts";

/** The bits of a cell's role: it is measured from, measured to, both or neither. */
export const FROM = 1, TO = 2;

export const LANES = 32;

/** The labels of one sample, and the stream that shuffles them. */
export interface Deck {
  points: Points;
  key: number;
  /** How many cells have each role. */
  counts: readonly number[];
  /** The commonest role, which goes to the cells that are not drawn. */
  rest: number;
  /** How many cells have a distance: those measured from, unless one is its only partner. */
  measured: number;
}

/** The pairs of cells within some reach, closest first. */
export interface Pairs {
  /** Two cells for each pair. */
  cells: Uint32Array;
  squares: Float64Array;
}

/**
 * Deals shuffles `first` to `first + lanes - 1`. Afterwards `words[2 * cell]` has a bit for each
 * shuffle that measures from the cell, and the next word for each that measures to it.
 */
export function deal(deck: Deck, words: Int32Array, first: number, lanes: number): void {
  const { counts, rest } = deck, scale = words.length / 2 / 2 ** 30;
  words.fill(0);
  for (let lane = 0; lane < lanes; lane++) {
    const key = randomBits(deck.key, first + lane);
    for (let role = 0; role < 4; role++) {
      if (role !== rest) {
        draw(words, scale, randomBits(key, role) | 0, lane, role ^ rest, counts[role]);
      }
    }
  }
  const used = lanes === LANES ? -1 : ~(-1 << lanes);
  const from = rest & FROM ? used : 0, to = rest & TO ? used : 0;
  if (rest !== 0) {
    for (let at = 0; at < words.length; at += 2) words[at] ^= from, words[at + 1] ^= to;
  }
}

/** Marks `count` unmarked cells. The kernel draws the same numbers, so the two change together. */
function draw(
  words: Int32Array,
  scale: number,
  key: number,
  lane: number,
  mark: number,
  count: number,
) {
  const bit = 1 << lane, from = mark & FROM ? bit : 0, to = mark & TO ? bit : 0;
  for (let state = key; count > 0; state = state + 0x9e3779b9 | 0) {
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad) ^ key;
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    // With 30 bits, the product is exact for eight million cells.
    const at = ((bits >>> 2) * scale | 0) << 1, free = ~(words[at] | words[at + 1]);
    words[at] |= free & from;
    words[at + 1] |= free & to;
    count -= (free >>> lane) & 1;
  }
}

/** The distances of one dealt shuffle, by a search of its own. */
export function distancesOf(
  { points, measured }: Deck,
  words: Int32Array,
  lane: number,
): Float64Array {
  const { x, y, z } = points, targets: number[] = [], distances = new Float64Array(measured);
  for (let i = 0; i < x.length; i++) if ((words[2 * i + 1] >>> lane) & 1) targets.push(i);
  const searcher = new Searcher(buildTree(points, new Uint32Array(targets)), 1);
  for (let i = 0, count = 0; i < x.length; i++) {
    if (((words[2 * i] >>> lane) & 1) && searcher.search(x[i], y[i], z ? z[i] : 0, i) > 0) {
      distances[count++] = Math.sqrt(searcher.squares[0]);
    }
  }
  return distances;
}

/** The median that two middle pairs give. */
export function medianOfPairs({ squares }: Pairs, lower: number, upper: number): number {
  return (Math.sqrt(squares[lower]) + Math.sqrt(squares[upper])) / 2;
}

/** Fills in the medians that lie within the reach of the pairs. It uses up the words. */
function walk(pairs: Pairs, words: Int32Array, measured: number, medians: Float64Array): void {
  const { cells } = pairs, lower = new Int32Array(LANES), even = ~measured & 1;
  // How many more distances each shuffle needs to reach its upper middle one.
  const needed = new Int32Array(LANES).fill((measured >> 1) + 1);
  let open = medians.length;
  for (let at = 0; at < cells.length && open > 0; at += 2) {
    const i = cells[at] << 1, j = cells[at + 1] << 1;
    const forth = words[i] & words[j + 1], back = words[j] & words[i + 1];
    words[i] ^= forth;
    words[j] ^= back;
    for (let hits = forth | back, twice = forth & back; hits !== 0; hits = twice, twice = 0) {
      do {
        const lane = 31 - Math.clz32(hits), left = --needed[lane];
        hits ^= 1 << lane;
        if (left > 1) continue;
        if (left === even) lower[lane] = at >> 1;
        if (left === 0) medians[lane] = medianOfPairs(pairs, lower[lane], at >> 1), open--;
      } while (hits !== 0);
    }
  }
}

/** Some shuffles of a sample. */
export interface ShuffleJob {
  deck: Deck;
  /** Without them, every shuffle has a search of its own. */
  pairs?: Pairs;
  /** The number of the first shuffle. */
  first: number;
  /** One for each shuffle; those that are NaN are to be found. */
  medians: Float64Array;
}

/** A thread's part of a job. A piece is `LANES` shuffles. */
export function shufflePieces(
  { deck, pairs, first, medians, pieces }: ShuffleJob & { pieces: Pieces },
): void {
  const words = new Int32Array(2 * deck.points.x.length);
  for (const piece of take(pieces)) {
    const own = medians.subarray(piece * LANES, (piece + 1) * LANES), start = first + piece * LANES;
    if (own.every(Number.isNaN)) {
      deal(deck, words, start, own.length);
      if (pairs) walk(pairs, words, deck.measured, own);
      else own.forEach((_, lane) => own[lane] = medianInPlace(distancesOf(deck, words, lane)));
    }
    for (let lane = 0; lane < own.length; lane++) {
      if (!Number.isNaN(own[lane])) continue;
      deal(deck, words, start + lane, 1);
      own[lane] = medianInPlace(distancesOf(deck, words, 0));
    }
  }
}
