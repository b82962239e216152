/**
 * Shuffles of a sample's labels as bits, and their median nearest distances, 128 at a time. No cell
 * moves, so the close pairs are sorted once. Going through them from the closest meets each cell's
 * nearest partner in rising order, and the median is the halfway one.
 */

import { loadKernels } from "../wasm.ts";
import { randomBits } from "../random.ts";
import { WASM } from "./dealer_wasm.ts";

/** The bits of a cell's role: it is measured from, measured to, both or neither. */
export const FROM = 1, TO = 2;

/** Shuffles in one walk. */
export const LANES = 128;

/** The labels of one sample, and the stream that shuffles them. */
export interface Deck {
  key: number;
  cells: number;
  /** How many cells have each role. */
  counts: readonly number[];
  /** The commonest role, which goes to the cells that the others leave. */
  rest: number;
  /** The chance, in 64ths, with which each other role first takes each free cell. */
  chances: readonly number[];
  /** How many cells have a distance: those measured from, unless one is its only partner. */
  measured: number;
}

/** The deck that has so many cells in each of the four roles. */
export function deckOf(counts: readonly number[], key: number): Deck {
  const cells = counts.reduce((a, b) => a + b), rest = counts.indexOf(Math.max(...counts));
  let free = cells;
  const chances = counts.map((count, role) => {
    if (role === rest) return 0;
    const chance = Math.floor(64 * count / free);
    free -= count;
    return chance;
  });
  const alone = counts[FROM | TO] === 1 && counts[TO] === 0;
  return { key, cells, counts, rest, chances, measured: counts[FROM] + counts[FROM | TO] - +alone };
}

type Kernel = "scatter" | "correct" | "stack" | "transpose" | "meet" | "tally";
const { reserve, scatter, correct, stack, transpose, meet, tally } = loadKernels<Kernel>(WASM);

const ROW = 32;
/** Pairs between two looks at the counts, which are bytes. */
const STRETCH = 127;
/** Addresses. After the hand come the table and the pairs. */
const KEYS = 0, TAKEN = 16, TALLY = 64, HITS = TALLY + LANES, HAND = HITS + 128 * ROW;

/** It works in the thread's one memory, so making another ends its use. */
export class Dealer {
  readonly #deck: Deck;
  readonly #table: number;
  readonly #pairs: number;
  readonly #pairCount: number;
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;

  /** `pairs` has two cells for each close pair, closest first. Only `middles` needs it. */
  constructor(deck: Deck, pairs?: Uint32Array) {
    const rows = Math.ceil(deck.cells / 32);
    this.#deck = deck;
    this.#table = HAND + rows * ROW;
    this.#pairs = this.#table + (pairs ? 32 * rows * ROW : 0);
    this.#pairCount = (pairs?.length ?? 0) / 2;
    const buffer = reserve(this.#pairs + 8 * this.#pairCount);
    this.#words = new Int32Array(buffer);
    this.#bytes = new Uint8Array(buffer);
    if (pairs) this.#words.set(pairs, this.#pairs / 4);
  }

  /** The cells that one shuffle measures from, and those that it measures to. */
  holders(shuffle: number): Uint32Array[] {
    const { counts, rest } = this.#deck;
    this.#deal(shuffle, 0);
    return [FROM, TO].map((role) => {
      const found = new Uint32Array(counts[role] + counts[FROM | TO]), flip = rest & role ? -1 : 0;
      for (let first = 0, count = 0; count < found.length; first += 32) {
        let bits = this.#words[(HAND + first + 16 * (role >> 1)) >> 2] ^ flip;
        for (; bits !== 0 && count < found.length; bits &= bits - 1) {
          found[count++] = first + 31 - Math.clz32(bits & -bits);
        }
      }
      return found;
    });
  }

  /**
   * For `LANES` shuffles from `first`, the two pairs whose distances are the middle ones. The second
   * is -1 if the pairs ran out first.
   */
  middles(first: number): Int32Array {
    const { rest } = this.#deck, table = this.#table;
    for (let bit = 0; bit < 32; bit++) {
      this.#deal(first + bit, 32);
      stack(HAND, table, table + bit * ROW, rest);
    }
    transpose(table, this.#pairs);
    const seen = new Int32Array(LANES), middles = new Int32Array(2 * LANES).fill(-1);
    for (let from = 0, open = LANES; from < this.#pairCount && open > 0; from += STRETCH) {
      const length = Math.min(STRETCH, this.#pairCount - from);
      meet(table, this.#pairs + 8 * from, this.#pairs + 8 * (from + length), HITS);
      tally(HITS, HITS + length * ROW, TALLY);
      open -= this.#advance(seen, middles, from);
    }
    return middles;
  }

  /** Adds the stretch that starts at pair `from` to the distances `seen`; gives how many shuffles end. */
  #advance(seen: Int32Array, middles: Int32Array, from: number): number {
    const { measured } = this.#deck, bytes = this.#bytes;
    const lowerRank = (measured + 1) >> 1, upperRank = (measured >> 1) + 1;
    let ended = 0;
    for (let lane = 0; lane < LANES; lane++) {
      const before = seen[lane], after = seen[lane] += bytes[TALLY + 16 * (lane & 7) + (lane >> 3)];
      if (after < lowerRank || before >= upperRank) continue;
      if (before < lowerRank) middles[2 * lane] = from + pairOfHit(bytes, lane, lowerRank - before);
      if (after < upperRank) continue;
      middles[2 * lane + 1] = from + pairOfHit(bytes, lane, upperRank - before);
      ended++;
    }
    return ended;
  }

  /**
   * Deals four shuffles, `step` apart, as marks: a cell's role xor the rest, so 0 while it is free.
   * Drawing each cell would be slow, so a role first takes every free cell by chance, and single
   * draws then make its count exact. Neither favours any cell, so all arrangements are as likely.
   */
  #deal(first: number, step: number): void {
    const { key, cells, counts, rest, chances } = this.#deck, words = this.#words;
    words.fill(0, HAND / 4, this.#table / 4);
    for (let role = 0; role < 4; role++) {
      if (role === rest || counts[role] === 0) continue;
      for (let k = 0; k < 4; k++) {
        words[KEYS / 4 + k] = randomBits(randomBits(key, first + k * step), role);
        words[TAKEN / 4 + k] = 0;
      }
      if (chances[role] > 0) scatter(HAND, cells, KEYS, role ^ rest, chances[role]);
      for (let k = 0; k < 4; k++) {
        const change = counts[role] - words[TAKEN / 4 + k];
        if (change !== 0) correct(HAND + 4 * k, cells, ~words[KEYS / 4 + k], role ^ rest, change);
      }
    }
  }
}

/** Which pair of the stretch gave a shuffle its `rank`-th distance there. */
function pairOfHit(bytes: Uint8Array, lane: number, rank: number): number {
  let hit = 0;
  for (; rank > 0; hit++) rank -= (bytes[HITS + 16 * hit + (lane >> 3)] >> (lane & 7)) & 1;
  return (hit - 1) >> 1;
}
