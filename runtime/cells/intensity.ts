/** Statistics of a channel in each object, gathered as its rows go by. */

import type { Measure, Pixels } from "../values.ts";
import { lowerBound, type Runs } from "./runs.ts";
import { medianInPlace } from "./select.ts";
import { addTotals, type Band, emptyTotals } from "./summary.ts";

/** What can be measured of an image in a cell. `sd` divides by the number of pixels. */
export type Statistic = "mean" | "sum" | "min" | "max" | "median" | "sd";

/** Takes a channel whole, or band by band from the top. A NaN pixel makes its object's statistics NaN. */
export class Intensities {
  readonly #runs: Runs;
  readonly #totals: Float64Array;
  /** For each object its first value, and the sums of the offsets from that and of their squares. */
  readonly #spread?: Float64Array;
  /** For medians: where each object's next value goes in `#values`. */
  readonly #cursor?: Uint32Array;
  #values?: Pixels;

  constructor(runs: Runs, statistics: readonly Statistic[]) {
    const count = runs.ids.length;
    this.#runs = runs;
    this.#totals = emptyTotals(count);
    if (statistics.includes("sd")) this.#spread = new Float64Array(3 * count).fill(NaN);
    if (statistics.includes("median")) {
      this.#cursor = new Uint32Array(count + 1);
      for (let k = 0; k < count; k++) this.#cursor[k + 1] = this.#cursor[k] + runs.area[k];
    }
  }

  /** Adds whole rows, the first of which starts at pixel `offset` of the image. */
  add(pixels: Pixels, offset = 0): this {
    const runs = this.#runs;
    const from = lowerBound(runs.start, offset),
      to = lowerBound(runs.start, offset + pixels.length);
    const band = { pixels, offset, from, to };
    addTotals(runs, band, this.#totals);
    if (this.#spread) addSpreads(runs, band, this.#spread);
    if (this.#cursor) {
      const kind = pixels.constructor as new (length: number) => Pixels;
      addValues(runs, band, this.#cursor, this.#values ??= new kind(this.#cursor.at(-1)!));
    }
    return this;
  }

  /** One of the statistics asked for, by object, once every row was added. */
  result(statistic: Statistic): Measure {
    const { area } = this.#runs, totals = this.#totals;
    if (statistic === "min") return column(totals, 1, -1);
    if (statistic === "max") return column(totals, 2, 1);
    const sums = column(totals, 0, 1);
    if (statistic === "sum") return sums;
    if (statistic === "mean") return divide(sums, area);
    return sums.map((sum, k) =>
      Number.isNaN(sum) ? NaN : statistic === "sd" ? this.#deviation(k) : this.#median(k)
    );
  }

  #deviation(k: number): number {
    const area = this.#runs.area[k], mean = this.#spread![3 * k + 1] / area;
    return Math.sqrt(Math.max(0, this.#spread![3 * k + 2] / area - mean * mean));
  }

  #median(k: number): number {
    const end = this.#cursor![k];
    return medianInPlace(this.#values!, end - this.#runs.area[k], end);
  }
}

/** One of each object's three totals. A NaN pixel shows only in the sum. */
function column(totals: Float64Array, which: number, sign: number): Measure {
  const values = new Float64Array(totals.length / 3);
  for (let k = 0; k < values.length; k++) {
    values[k] = Number.isNaN(totals[3 * k]) ? NaN : 0 + sign * totals[3 * k + which];
  }
  return values;
}

function divide(sums: Measure, area: Measure): Measure {
  for (let k = 0; k < sums.length; k++) sums[k] /= area[k];
  return sums;
}

/** Offsets from a value of the object keep the precision that raw squares lose on a bright ground. */
function addSpreads({ owner, start, length }: Runs, band: Band, spread: Float64Array): void {
  const { pixels, offset, from, to } = band;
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

function addValues(runs: Runs, band: Band, cursor: Uint32Array, values: Pixels): void {
  const { owner, start, length } = runs, { pixels, offset, from, to } = band;
  for (let run = from; run < to; run++) {
    let at = cursor[owner[run]];
    for (let i = start[run] - offset, end = i + length[run]; i < end; i++) values[at++] = pixels[i];
    cursor[owner[run]] = at;
  }
}
