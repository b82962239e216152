/**
 * The growth of objects in fusion. The best free candidate seeds an object, which then takes in the
 * star of the best free candidate that it covers, until several in a row add nothing. Every
 * candidate that it covers is then spent.
 */

import { COVERED, PART, PICKED, SPENT } from "../../gpu/fusion/roles.ts";
import type { Task } from "../engine/threads.ts";
import { extentOf, sizeOf } from "../values.ts";
import { type Candidates, perAxis } from "./candidates.ts";
import { windowOf } from "./paint.ts";
import { type Box, type Frame, gridFrame, lowestBit, rowStart, Stencil, Union } from "./stencil.ts";

/** What decides how objects grow. */
export interface Growth {
  candidates: Candidates;
  /** An object stays within twice the longest ray of its seed. */
  windowed: boolean;
  maxFullOverlaps: number;
  /** A star that adds nothing spends the candidates under it. */
  erase: boolean;
}

/** Where objects grow: on the maps if the grid is the same along all axes, else on the image. */
export function arenaOf({ candidates, windowed }: Growth) {
  const { grid, mapShape, longest } = candidates;
  const coarse = grid.every((step) => step === grid[0]);
  const frame: Frame = coarse
    ? { step: [1, 1, 1], shrink: 1 / grid[0], stretch: [1, 1, 1] }
    : gridFrame(candidates);
  const extent = extentOf(mapShape).map((size, axis) => size * frame.step[axis]);
  const window = windowed ? Math.floor(2 * Math.max(0, longest) * frame.shrink) : Infinity;
  return { coarse, frame, extent, window };
}

/** For each pixel of the maps, the index of its candidate plus 1, or 0. */
export function candidateMap({ mapShape, centres }: Candidates): Int32Array {
  const [, height, width] = extentOf(mapShape);
  const map = new Int32Array(sizeOf(mapShape));
  for (let i = 0; i < centres.length; i += 3) {
    map[(centres[i] * height + centres[i + 1]) * width + centres[i + 2]] = i / 3 + 1;
  }
  return map;
}

/** Grows objects one at a time, and remembers which candidates are spent. */
export class Grower {
  /** 1 for each candidate that can no longer be picked. */
  readonly spent: Uint8Array;
  readonly #growth: Growth;
  readonly #arena: ReturnType<typeof arenaOf>;
  readonly #map: Int32Array;
  readonly #mapExtent: number[];
  readonly #stencil: Stencil;
  readonly #union: Union;
  /** The pixels that have a candidate, laid out as the union is. */
  readonly #occupied: Int32Array;
  readonly #window: Box = new Int32Array(6);
  /** The free candidates under the object, as a heap with the best on top. */
  readonly #heap: Int32Array;
  #waiting = 0;
  readonly #passed: number[] = [];

  constructor(growth: Growth) {
    const { candidates } = growth;
    const { centres, prob } = candidates;
    const { frame, extent } = this.#arena = arenaOf(growth);
    this.#growth = growth;
    this.spent = new Uint8Array(prob.length);
    this.#heap = new Int32Array(prob.length);
    this.#map = candidateMap(candidates);
    this.#mapExtent = perAxis(candidates.mapShape);
    this.#stencil = new Stencil(candidates, frame);
    const union = this.#union = new Union(Int32Array.of(0, 0, 0, ...extent));
    const occupied = this.#occupied = new Int32Array(union.bits.length);
    const [dz, dy, dx] = frame.step;
    for (let i = 0; i < centres.length; i += 3) {
      const x = centres[i + 2] * dx;
      occupied[rowStart(union, centres[i] * dz, centres[i + 1] * dy) + (x >> 5)] |= 1 << x;
    }
  }

  /**
   * Grows the object of a free candidate. Appends to `record` each candidate that it covers, as
   * 4 × index + role: those that were picked, in order, and then the others.
   */
  grow(seed: number, record: number[]): void {
    const { candidates, maxFullOverlaps, erase } = this.#growth;
    const stencil = this.#stencil, union = this.#union, spent = this.spent, clip = this.#window;
    const passed = this.#passed;
    windowOf(candidates.centres, seed, this.#arena.frame, this.#arena.window, union.box, clip);
    for (let star = seed, idle = 0; star >= 0; star = idle > maxFullOverlaps ? -1 : this.#pick()) {
      spent[star] = 1;
      stencil.draw(star, clip);
      if (star !== seed && union.covers(stencil)) {
        idle++;
        record.push(4 * star + PICKED);
        if (erase) this.#visit(seed, true);
      } else {
        idle = 0;
        record.push(4 * star + PART);
        union.absorb(stencil);
        this.#visit(seed, false);
      }
    }
    while (this.#waiting > 0) {
      const star = this.#heap[--this.#waiting];
      spent[star] = 1;
      record.push(4 * star + COVERED);
    }
    while (passed.length > 0) record.push(passed.pop()!);
    union.clear();
  }

  /** Spends the candidates in the stencil, or else puts the free ones in the heap. */
  #visit(seed: number, spend: boolean): void {
    const { box, words, bits } = this.#stencil, occupied = this.#occupied, spent = this.spent;
    const step = this.#arena.frame.step, height = this.#mapExtent[1], width = this.#mapExtent[2];
    for (let plane = box[0], i = 0; plane < box[3]; plane++) {
      for (let row = box[1]; row < box[4]; row++) {
        const start = rowStart(this.#union, plane, row);
        for (let word = box[2] >> 5, end = word + words; word < end; word++) {
          for (let rest = bits[i++] & occupied[start + word]; rest !== 0; rest &= rest - 1) {
            const line = (plane / step[0] | 0) * height + (row / step[1] | 0);
            const star = this.#map[line * width + ((32 * word + lowestBit(rest)) / step[2] | 0)] -
              1;
            if (spend) spent[star] = 1;
            else if (!spent[star]) this.#offer(star);
            else if (star !== seed) this.#passed.push(4 * star + SPENT);
          }
        }
      }
    }
  }

  #offer(star: number): void {
    const heap = this.#heap;
    let at = this.#waiting++;
    for (; at > 0 && heap[at - 1 >> 1] > star; at = at - 1 >> 1) heap[at] = heap[at - 1 >> 1];
    heap[at] = star;
  }

  /** Takes the best free candidate from the heap; -1 if there is none. */
  #pick(): number {
    const heap = this.#heap;
    while (this.#waiting > 0) {
      const best = heap[0], size = --this.#waiting, last = heap[size];
      let at = 0;
      for (let child = 1; child < size; at = child, child = 2 * child + 1) {
        if (child + 1 < size && heap[child + 1] < heap[child]) child++;
        if (heap[child] > last) break;
        heap[at] = heap[child];
      }
      heap[at] = last;
      if (!this.spent[best]) return best;
      this.#passed.push(4 * best + COVERED);
    }
    return -1;
  }
}

/** Objects grown ahead of their turn: for each, the length of its record and then the record. */
export type Guesses = Int32Array;

interface Band {
  growth: Growth;
  rows: [number, number];
}

/** One thread's guesses: fusion as if only the candidates in some rows of the maps could seed. */
export function guessBand({ growth, rows }: Band): Guesses {
  const grower = new Grower(growth);
  const { centres, prob } = growth.candidates;
  const guesses: number[] = [];
  for (let seed = 0; seed < prob.length; seed++) {
    const row = centres[3 * seed + 1];
    if (grower.spent[seed] || row < rows[0] || row >= rows[1]) continue;
    const start = guesses.push(0);
    grower.grow(seed, guesses);
    guesses[start - 1] = guesses.length - start;
  }
  return new Int32Array(guesses);
}

/** Whether a guess is what growth would give now: all that it picked is free, all it passed spent. */
export function stillHolds(record: Int32Array, spent: Uint8Array): boolean {
  for (let i = 0; i < record.length; i++) {
    const role = record[i] & 3;
    if (role !== COVERED && spent[record[i] >> 2] !== +(role === SPENT)) return false;
  }
  return true;
}

export const GUESS_BAND: Task<Band, Guesses> = { module: import.meta.url, run: guessBand };
