/** Statistics of a channel in each object, gathered in one pass over its pixels. */

import type { STATISTICS } from "../../compiler/operations/cells.ts";
import type { Measure, Pixels } from "../values.ts";
import { lowerBound, type Runs } from "./runs.ts";
import { medianInPlace } from "./select.ts";

/** What can be measured of an image in a cell. `sd` divides by the number of pixels. */
export type Statistic = typeof STATISTICS[number];

/** Takes a channel whole, or band by band from the top. A NaN pixel makes its object's statistics NaN. */
export class Intensities {
  readonly #runs: Runs;
  readonly #sum: Float64Array;
  /** The least and greatest value of each object, side by side. */
  readonly #range?: Float64Array;
  /** For each object its first value, and the sums of the offsets from that and of their squares. */
  readonly #spread?: Float64Array;
  /** For medians: where each object's next value goes in `#values`. */
  readonly #cursor?: Uint32Array;
  #values?: Pixels;

  constructor(runs: Runs, statistics: readonly Statistic[]) {
    const count = runs.ids.length;
    this.#runs = runs;
    this.#sum = new Float64Array(count);
    if (statistics.includes("min") || statistics.includes("max")) {
      this.#range = new Float64Array(2 * count).fill(Infinity);
      for (let k = 0; k < count; k++) this.#range[2 * k + 1] = -Infinity;
    }
    if (statistics.includes("sd")) this.#spread = new Float64Array(3 * count).fill(NaN);
    if (statistics.includes("median")) {
      this.#cursor = new Uint32Array(count + 1);
      for (let k = 0; k < count; k++) this.#cursor[k + 1] = this.#cursor[k] + runs.area[k];
    }
  }

  /** Adds whole rows, the first of which starts at pixel `offset` of the image. */
  add(pixels: Pixels, offset = 0): this {
    const runs = this.#runs;
    const end = lowerBound(runs.start, offset + pixels.length);
    if (this.#cursor) {
      const kind = pixels.constructor as new (length: number) => Pixels;
      this.#values ??= new kind(this.#cursor.at(-1)!);
    }
    // Each statistic has its own tight loop. A block's pixels stay in the cache between them.
    for (let from = lowerBound(runs.start, offset); from < end; from += BLOCK) {
      const block = { pixels, offset, from, to: Math.min(end, from + BLOCK) };
      if (this.#range) addSumsAndRanges(runs, block, this.#sum, this.#range);
      else addSums(runs, block, this.#sum);
      if (this.#spread) addSpreads(runs, block, this.#spread);
      if (this.#cursor) addValues(runs, block, this.#cursor, this.#values!);
    }
    return this;
  }

  /** One of the statistics asked for, by object, once every row was added. */
  result(statistic: Statistic): Measure {
    const { area } = this.#runs, sum = this.#sum, result = new Float64Array(sum.length);
    for (let k = 0; k < sum.length; k++) {
      if (Number.isNaN(sum[k])) result[k] = NaN;
      else if (statistic === "mean") result[k] = sum[k] / area[k];
      else if (statistic === "sum") result[k] = sum[k];
      else if (statistic === "min") result[k] = this.#range![2 * k];
      else if (statistic === "max") result[k] = this.#range![2 * k + 1];
      else if (statistic === "median") {
        result[k] = medianInPlace(this.#values!, this.#cursor![k] - area[k], this.#cursor![k]);
      } else {
        const mean = this.#spread![3 * k + 1] / area[k];
        result[k] = Math.sqrt(Math.max(0, this.#spread![3 * k + 2] / area[k] - mean * mean));
      }
    }
    return result;
  }
}

const BLOCK = 1024;

interface Block {
  pixels: Pixels;
  offset: number;
  /** The runs to add. */
  from: number;
  to: number;
}

function addSums({ owner, start, length }: Runs, block: Block, sum: Float64Array): void {
  const { pixels, offset, from, to } = block;
  for (let run = from; run < to; run++) {
    let total = 0;
    for (let i = start[run] - offset, end = i + length[run]; i < end; i++) total += pixels[i];
    sum[owner[run]] += total;
  }
}

function addSumsAndRanges(runs: Runs, block: Block, sum: Float64Array, range: Float64Array): void {
  const { owner, start, length } = runs, { pixels, offset, from, to } = block;
  for (let run = from; run < to; run++) {
    const k = owner[run];
    let total = 0, least = range[2 * k], most = range[2 * k + 1];
    for (let i = start[run] - offset, end = i + length[run]; i < end; i++) {
      const value = pixels[i];
      total += value;
      if (value < least) least = value;
      if (value > most) most = value;
    }
    sum[k] += total;
    range[2 * k] = least;
    range[2 * k + 1] = most;
  }
}

/** Offsets from a value of the object keep the precision that raw squares lose on a bright ground. */
function addSpreads({ owner, start, length }: Runs, block: Block, spread: Float64Array): void {
  const { pixels, offset, from, to } = block;
  for (let run = from; run < to; run++) {
    const at = 3 * owner[run], first = start[run] - offset;
    if (Number.isNaN(spread[at])) spread[at] = pixels[first], spread[at + 1] = spread[at + 2] = 0;
    const origin = spread[at];
    let total = 0, squares = 0;
    for (let i = first, end = i + length[run]; i < end; i++) {
      const value = pixels[i] - origin;
      total += value;
      squares += value * value;
    }
    spread[at + 1] += total;
    spread[at + 2] += squares;
  }
}

function addValues(runs: Runs, block: Block, cursor: Uint32Array, values: Pixels): void {
  const { owner, start, length } = runs, { pixels, offset, from, to } = block;
  for (let run = from; run < to; run++) {
    let at = cursor[owner[run]];
    for (let i = start[run] - offset, end = i + length[run]; i < end; i++) values[at++] = pixels[i];
    cursor[owner[run]] = at;
  }
}
