/**
 * The contrast qualities: the mean of a ring inside the outline against one outside it.
 *
 * A convex region, grown or shrunk by a ball, is still one span a line, so running sums along the
 * lines give each ring's sum in time proportional to the object's height.
 */

import { sharedArray } from "../engine/threads.ts";
import { extentOf } from "../values.ts";
import type { Geometry } from "./geometry.ts";
import { lines, simd } from "./lines.ts";
import { Bitmap, type Region } from "./region.ts";
import { type Values, valuesOf } from "./signal.ts";
import type { Quality, Scorer } from "./types.ts";

type Sums = Float64Array | Int32Array;

interface ContrastField {
  values: Values;
  /** For each line, `nx + 1` sums of the valid values before a column. */
  before: Sums;
  /** The same for their squares, when `normalized`. */
  squaresBefore?: Sums;
  /** 1 for bright on dark, else -1. */
  sign: number;
  /** The widths of the rings in pixels; an `inner` of 0 stands for the whole region. */
  outer: number;
  inner: number;
}

/** The lines of the ball of a radius, nearest first, as `dz, dy` and the half width along x. */
function ballOf(radius: number, deep: boolean): Int32Array {
  const ball: number[][] = [], depth = deep ? radius : 0;
  for (let dz = -depth; dz <= depth; dz++) {
    for (let dy = -radius; dy <= radius; dy++) {
      const rest = radius * radius - dz * dz - dy * dy;
      if (rest >= 0) ball.push([dz, dy, Math.floor(Math.sqrt(rest)), rest]);
    }
  }
  return Int32Array.from(ball.sort((a, b) => b[3] - a[3]).flatMap((line) => line.slice(0, 3)));
}

class ContrastScorer implements Scorer {
  readonly #field: ContrastField;
  readonly #geometry: Geometry;
  readonly #deep: boolean;
  readonly #outerBall: Int32Array;
  readonly #innerBall: Int32Array;
  /** The two, as `lines.wat` reads them. */
  readonly #balls: Int32Array;
  /** How many lines `#findRings` listed. */
  #listed = 0;
  /** The stretches inside those grown spans that the grown region does not cover, as index pairs. */
  readonly #breaks: number[] = [];
  /** What `#total` found in each ring, and how many pixels it has. */
  #outer = 0;
  #inner = 0;
  #outerPixels = 0;
  #innerPixels = 0;

  constructor(field: ContrastField, geometry: Geometry) {
    this.#field = field;
    this.#geometry = geometry;
    this.#deep = geometry.shape.dimensions === 3;
    this.#outerBall = ballOf(field.outer, this.#deep);
    this.#innerBall = field.inner > 0 ? ballOf(field.inner, this.#deep) : new Int32Array(0);
    this.#balls = Int32Array.from([...this.#outerBall, ...this.#innerBall]);
  }

  score(rows: Float64Array, at: number): number {
    const geometry = this.#geometry, { before, squaresBefore, sign, outer, inner } = this.#field;
    lines.useBalls(this.#balls);
    if (!geometry.spread(rows, at, outer, Math.max(outer, inner))) {
      return this.#byPixels(geometry.region);
    }
    this.#findRings(geometry.region);
    this.#total(before);
    const outerSum = this.#outer, innerSum = this.#inner;
    let outside = this.#outerPixels, inside = this.#innerPixels;
    if (geometry.validBefore !== undefined) {
      this.#total(geometry.validBefore);
      [outside, inside] = [this.#outer, this.#inner];
    }
    if (outside === 0 || inside === 0) return -Infinity;
    const outerMean = outerSum / outside, innerMean = innerSum / inside;
    if (squaresBefore === undefined) return sign * (innerMean - outerMean);
    this.#total(squaresBefore);
    const outerSpread = this.#outer - outerSum * outerMean;
    const innerSpread = this.#inner - innerSum * innerMean;
    // A ring that is nearly flat is lost in the rounding of the running sums.
    let noise = 0;
    for (let i = 0; i < this.#listed; i++) {
      noise += 1e-6 * squaresBefore[lines.cells[lines.output + lines.gap + i]];
    }
    if (Math.min(outerSpread, innerSpread) <= noise) {
      return this.#byPixels(geometry.trace(rows, at));
    }
    const variances = outerSpread / outside * innerSpread / inside;
    return sign * (innerMean - outerMean) / Math.sqrt(Math.sqrt(variances));
  }

  /** Lists the grown, whole and shrunk span of each line of the image near the region. */
  #findRings({ z0, y0, nz, ny }: Region): void {
    const image = this.#geometry, { outer } = this.#field, depth = this.#deep ? outer : 0;
    const { first, height, gap, output } = lines;
    const top = Math.max(0, y0 - outer), rows = Math.min(image.ny, y0 + ny + outer) - top;
    let listed = 0;
    if (this.#breaks.length > 0) this.#breaks.length = 0;
    for (let z = Math.max(0, z0 - depth); z < Math.min(image.nz, z0 + nz + depth); z++) {
      const line = first + (z - z0) * height + top - y0;
      const base = (z * image.ny + top) * (image.nx + 1);
      const broken = simd.rings(
        4 * line,
        4 * gap,
        rows,
        height,
        4 * this.#outerBall.length,
        4 * this.#balls.length,
        base,
        image.nx,
        4 * (output + listed),
      );
      for (let y = 0; broken < 0 && y < rows; y++) {
        if (lines.cells[output + 6 * gap + listed + y] >= 0) continue;
        this.#findBreaks(line + y, base + y * (image.nx + 1));
      }
      listed += rows;
    }
    this.#listed = listed;
  }

  /** Near a needle, or the tip of a tilted shape, the lines under the ball may not join up. */
  #findBreaks(line: number, base: number): void {
    const { cells, height, gap } = lines, ball = this.#outerBall;
    const parts: [from: number, to: number][] = [];
    for (let k = 0; k < ball.length; k += 3) {
      const near = line + ball[k] * height + ball[k + 1], half = ball[k + 2];
      if (cells[near] < cells[near + gap]) {
        parts.push([cells[near] - half, cells[near + gap] + half]);
      }
    }
    let reached = parts.sort((a, b) => a[0] - b[0])[0][1];
    for (const [from, to] of parts) {
      if (from > reached) this.#breaks.push(base + reached, base + from);
      reached = Math.max(reached, to);
    }
  }

  /** Adds up each ring, from running sums. */
  #total(before: Sums): void {
    const { cells, gap, output } = lines, end = output + this.#listed, breaks = this.#breaks;
    let grown = 0, whole = 0, core = 0, grownPixels = 0, wholePixels = 0, corePixels = 0;
    for (let i = output; i < end; i++) {
      const from = cells[i], to = cells[i + gap];
      const ownFrom = cells[i + 2 * gap], ownTo = cells[i + 3 * gap];
      grown += before[to] - before[from];
      whole += before[ownTo] - before[ownFrom];
      grownPixels = grownPixels + to - from | 0;
      wholePixels = wholePixels + ownTo - ownFrom | 0;
    }
    if (this.#field.inner > 0) {
      for (let i = output + 4 * gap; i < end + 4 * gap; i++) {
        const from = cells[i], to = cells[i + gap];
        core += before[to] - before[from];
        corePixels = corePixels + to - from | 0;
      }
    }
    for (let i = 0; i < breaks.length; i += 2) {
      grown -= before[breaks[i + 1]] - before[breaks[i]];
      grownPixels -= breaks[i + 1] - breaks[i];
    }
    this.#outer = grown - whole;
    this.#inner = whole - core;
    this.#outerPixels = grownPixels - wholePixels;
    this.#innerPixels = wholePixels - corePixels;
  }

  /** The definition, pixel by pixel, for any region. */
  #byPixels(region: Region): number {
    const { values, outer, inner, sign, squaresBefore } = this.#field;
    const { nz, ny, nx, valid } = this.#geometry;
    const bitmap = new Bitmap(region, { margin: outer + inner, deep: this.#deep });
    const { cells } = bitmap, inside: number[] = [], outside: number[] = [];
    const take = (ring: number[], z: number, y: number, x: number) => {
      const pixel = (z * ny + y) * nx + x;
      if (z < 0 || y < 0 || x < 0 || z >= nz || y >= ny || x >= nx) return;
      if (!valid || valid[pixel]) ring.push(values[pixel]);
    };
    const isCore = (z: number, y: number, x: number) => {
      for (let ball = this.#innerBall, k = 0; k < ball.length; k += 3) {
        const cell = bitmap.indexOf(z + ball[k], y + ball[k + 1], x);
        for (let dx = -ball[k + 2]; dx <= ball[k + 2]; dx++) if (!cells[cell + dx]) return false;
      }
      return true;
    };
    region.forEachSpan((z, y, from, to) => {
      for (let x = from; x < to; x++) if (inner === 0 || !isCore(z, y, x)) take(inside, z, y, x);
    });
    region.forEachSpan((z, y, from, to) => {
      for (let ball = this.#outerBall, k = 0; k < ball.length; k += 3) {
        const line = bitmap.indexOf(z + ball[k], y + ball[k + 1], 0);
        for (let x = from - ball[k + 2]; x < to + ball[k + 2]; x++) {
          if (cells[line + x]) continue;
          cells[line + x] = 1;
          take(outside, z + ball[k], y + ball[k + 1], x);
        }
      }
    });
    if (inside.length === 0 || outside.length === 0) return -Infinity;
    const within = moments(inside), without = moments(outside);
    const contrast = sign * (within.mean - without.mean);
    if (!squaresBefore) return contrast;
    const spread = Math.sqrt(Math.sqrt(within.variance * without.variance));
    return spread > 0 ? contrast / spread : -Infinity;
  }
}

/** Taken about the first value, so that equal values have a variance of exactly 0. */
function moments(values: readonly number[]): { mean: number; variance: number } {
  let sum = 0, squares = 0;
  for (const value of values) sum += value - values[0];
  const mean = values[0] + sum / values.length;
  for (const value of values) squares += (value - mean) * (value - mean);
  return { mean, variance: squares / values.length };
}

interface SumOptions {
  nx: number;
  valid?: Uint8Array;
  squared?: boolean;
  /** The sums are known to be whole and to fit 32 bits, which is kinder to the cache. */
  small?: boolean;
}

function runningSums(values: Values, { nx, valid, squared, small }: SumOptions): Sums {
  const count = values.length / nx;
  const before = sharedArray<Sums>(small ? Int32Array : Float64Array, count * (nx + 1));
  const fillLine = (line: number) => {
    for (let pixel = line * nx, end = pixel + nx, sum = 0; pixel < end; pixel++) {
      if (!valid || valid[pixel]) sum += squared ? values[pixel] * values[pixel] : values[pixel];
      before[pixel + line + 1] = sum;
    }
  };
  for (let line = 0; line < count; line++) fillLine(line);
  return before;
}

export const contrast: Quality<ContrastField> = {
  prepare(signal, settings) {
    const values = valuesOf(signal), extent = extentOf(signal[0].shape);
    const layout = { nx: extent[2], valid: settings.vmap?.data };
    const small = signal.length * extent[2] < 2 ** 15 &&
      signal.every(({ data }) => data.BYTES_PER_ELEMENT <= 2);
    const { ring_thickness_ext, ring_thickness_int = Infinity } = settings;
    const pixels = (width: number) => Math.max(1, Math.round(width));
    return {
      values,
      before: runningSums(values, { ...layout, small }),
      squaresBefore: settings.normalized
        ? runningSums(values, { ...layout, squared: true })
        : undefined,
      sign: settings.object_quality.startsWith("bright") ? 1 : -1,
      outer: pixels(Math.min(ring_thickness_ext, Math.ceil(Math.hypot(...extent)))),
      // A ball wider than the image leaves no core in any region.
      inner: 2 * ring_thickness_int > Math.min(...signal[0].shape) + 1
        ? 0
        : pixels(ring_thickness_int),
    };
  },
  scorer: (field, geometry) => new ContrastScorer(field, geometry),
  async screen(gpu, { values, sign, outer, inner, squaresBefore }, geometry) {
    const { openScreen } = await import("./screen.ts");
    const quality = { kind: "contrast", sign, outer, inner, normalized: !!squaresBefore } as const;
    return openScreen(gpu, { values, geometry, quality });
  },
};
