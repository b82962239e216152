/** Random objects: births, and variants of an object. Each depends on its key alone. */

import { InputError } from "../errors.ts";
import { randomUnit } from "../random.ts";
import { type Centres, centresOf, type Range, rangeOf } from "./centres.ts";
import type { Geometry } from "./geometry.ts";
import { MARKS, type Settings } from "./types.ts";

/** Plain data, for workers to share. */
export interface ProposalPlan {
  ranges: Range[];
  centres: Centres;
  ny: number;
  nx: number;
  /**
   * Which marks give an object's semi-axes: the first is a length and the others are ratios to it.
   * Empty when no mark is a length.
   */
  sizeMarks: number[];
}

/** Reads the ranges of the marks and of the centres. */
export function planProposals(settings: Settings, geometry: Geometry): ProposalPlan {
  const { shape, ny, nx } = geometry;
  const ranges = shape.marks.map(({ name, range, period, min = -Infinity, above = -Infinity }) => {
    const key = `${name}_rng` as const, given = settings[key] ?? range;
    if (!given) throw new InputError(`\`${shape.name}\` objects need \`${key}\``);
    const [low, high, precision] = given;
    if (
      !(low <= high && low >= min && low >= above && high > above && Number.isFinite(high - low))
    ) {
      throw new InputError(
        `\`${key}\` is (${given.join(", ")}), which is not a range of \`${name}\``,
        "write (least, greatest) or (least, greatest, step)",
      );
    }
    const first = low > above ? low : Math.min(high, low + (precision || 1e-3 * (high - low)));
    return { ...rangeOf(first, high, precision), period };
  });
  const length = shape.marks.findIndex(({ dimension }) => dimension === "length");
  const ratios = shape.marks.flatMap(({ name }, i) => name.endsWith("_minor_ratio") ? [i] : []);
  const sizeMarks = length < 0 ? [] : [length, ...ratios];
  return { ranges, centres: centresOf(settings, geometry), ny, nx, sizeMarks };
}

/** The value of a range at a share in [0, 1). */
function valueAt({ min, max, precision }: Range, share: number): number {
  if (precision === 0) return min + share * (max - min);
  const steps = Math.round((max - min) / precision) + 1;
  return Math.min(max, min + Math.floor(share * steps) * precision);
}

/** An angle whose range goes all the way round, give or take a rounded π, has no ends. */
function wraps({ min, max, precision, period }: Range): boolean {
  return period !== undefined && max - min + precision >= 0.99 * period;
}

/** The value of a range that is nearest to a number. */
function snap(range: Range, value: number): number {
  const { min, max, precision, period } = range;
  if (period !== undefined && (value < min || value > max)) {
    value -= period * Math.round((value - (min + max) / 2) / period);
  }
  if (precision > 0) value = min + Math.round((value - min) / precision) * precision;
  return value < min ? min : value > max ? max : value;
}

/** A value of a range within `reach` of another. */
function stray(range: Range, value: number, reach: number, share: number): number {
  if (wraps(range)) return value + (2 * share - 1) * reach;
  const low = Math.max(range.min, value - reach), high = Math.min(range.max, value + reach);
  return low + share * (high - low);
}

export class Proposals {
  readonly plan: ProposalPlan;
  /** Of the marks. */
  readonly ranges: readonly Range[];
  /** Of every number in a row. */
  readonly #all: readonly Range[];

  constructor(plan: ProposalPlan) {
    this.plan = plan;
    // Rebuilt alike, so that the hot loops meet one kind of object.
    this.#all = [...plan.centres.box, ...plan.ranges].map(({ min, max, precision, period }) => (
      { min, max, precision, period }
    ));
    this.ranges = this.#all.slice(MARKS);
  }

  /** Writes a birth, uniform in its marks. False if no centre is allowed anywhere. */
  draw(key: number, rows: Float64Array, at: number): boolean {
    const all = this.#all, { pixels } = this.plan.centres;
    for (let i = pixels ? MARKS : 0; i < all.length; i++) {
      rows[at + i] = valueAt(all[i], randomUnit(key, i));
    }
    if (!pixels) return true;
    if (pixels.length === 0) return false;
    const { ny, nx } = this.plan, pixel = pixels[this.#pick(randomUnit(key, 0))];
    rows[at] = Math.floor(pixel / (ny * nx));
    rows[at + 1] = Math.floor(pixel / nx) % ny;
    rows[at + 2] = pixel % nx;
    return true;
  }

  /**
   * Writes a variant. Its centre strays by up to `fraction` of the parent's mean semi-axis, an angle
   * by that share of half its period, and any other mark by that share of itself. False if the
   * centre is not allowed.
   */
  vary(
    parent: ArrayLike<number>,
    fraction: number,
    key: number,
    rows: Float64Array,
    at: number,
  ): boolean {
    const all = this.#all, size = this.#size(parent);
    for (let i = 0; i < all.length; i++) {
      const { period } = all[i];
      const scale = i < MARKS ? size : period !== undefined ? period / 2 : Math.abs(parent[i]);
      rows[at + i] = stray(all[i], parent[i], fraction * scale, randomUnit(key, i));
    }
    return this.constrain(rows, at);
  }

  /** Moves a row to the nearest allowed values. False if its centre is then off the map. */
  constrain(rows: Float64Array, at: number): boolean {
    const all = this.#all, { allowed } = this.plan.centres;
    for (let i = 0; i < all.length; i++) rows[at + i] = snap(all[i], rows[at + i]);
    if (!allowed) return true;
    for (let i = 0; i < MARKS; i++) rows[at + i] = Math.round(rows[at + i]);
    return allowed[(rows[at] * this.plan.ny + rows[at + 1]) * this.plan.nx + rows[at + 2]] === 1;
  }

  /** The mean semi-axis in pixels. */
  #size(row: ArrayLike<number>): number {
    const { sizeMarks } = this.plan;
    if (sizeMarks.length === 0) return 10;
    let ratios = 1;
    for (let i = 1; i < sizeMarks.length; i++) ratios += row[MARKS + sizeMarks[i]];
    return row[MARKS + sizeMarks[0]] * ratios / sizeMarks.length;
  }

  /** The allowed pixel at a share of the total weight. */
  #pick(share: number): number {
    const { pixels, cumulative } = this.plan.centres;
    if (!cumulative) return Math.floor(share * pixels!.length);
    let low = 0, high = cumulative.length - 1;
    for (const goal = share * cumulative[high]; low < high;) {
      const middle = low + high >>> 1;
      if (cumulative[middle] > goal) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
