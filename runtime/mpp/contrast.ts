/**
 * The contrast qualities: the mean of a ring inside the outline against one outside it.
 *
 * A convex region, grown or shrunk by a ball, is still one span a line, so running sums along the
 * lines give each ring's sum in time proportional to the object's height.
 */

import { sharedArray } from "../engine/threads.ts";
import { extentOf } from "../values.ts";
import type { Geometry } from "./geometry.ts";
import { Bitmap, FAR, greater, lesser, type Region } from "./region.ts";
import { type Values, valuesOf } from "./signal.ts";
import type { Quality, Scorer } from "./types.ts";

interface ContrastField {
  values: Values;
  /** For each line, `nx + 1` sums of the valid values before a column. */
  before: Float64Array;
  /** The same for their squares, when `normalized`. */
  squaresBefore?: Float64Array;
  /** 1 for bright on dark, else -1. */
  sign: number;
  /** The widths of the rings in pixels; an `inner` of 0 stands for the whole region. */
  outer: number;
  inner: number;
}

/** The lines of the ball of a radius, nearest first, as `dz, dy` and the half width along x. */
function ballOf(radius: number, deep: boolean): Int32Array {
  const lines: number[][] = [], depth = deep ? radius : 0;
  for (let dz = -depth; dz <= depth; dz++) {
    for (let dy = -radius; dy <= radius; dy++) {
      const rest = radius * radius - dz * dz - dy * dy;
      if (rest >= 0) lines.push([dz, dy, Math.floor(Math.sqrt(rest)), rest]);
    }
  }
  return Int32Array.from(lines.sort((a, b) => b[3] - a[3]).flatMap((line) => line.slice(0, 3)));
}

/** The valid pixels of a set: how many, their sum and the sum of their squares. */
class Tally {
  count = 0;
  sum = 0;
  squares = 0;
  /** The running sums that `squares` was taken from, which set its rounding error. */
  magnitude = 0;
}

class ContrastScorer implements Scorer {
  readonly #field: ContrastField;
  readonly #geometry: Geometry;
  readonly #deep: boolean;
  readonly #outerBall: Int32Array;
  readonly #innerBall: Int32Array;
  readonly #grown = new Tally();
  readonly #whole = new Tally();
  readonly #core = new Tally();
  /** The spans of the grown or the shrunk region. */
  readonly #spans: number[] = [];

  constructor(field: ContrastField, geometry: Geometry) {
    this.#field = field;
    this.#geometry = geometry;
    this.#deep = geometry.shape.dimensions === 3;
    this.#outerBall = ballOf(field.outer, this.#deep);
    this.#innerBall = ballOf(field.inner, this.#deep);
  }

  score(rows: Float64Array, at: number): number {
    const region = this.#geometry.trace(rows, at);
    if (region.area === 0) return -Infinity;
    if (region.layers > 1 || !this.#grow(region)) return this.#byPixels(region);
    const grown = this.#grown, whole = this.#whole, core = this.#core;
    this.#add(whole, region.spans, region.z0, region.y0, region.nz, region.ny);
    if (this.#field.inner > 0) this.#shrink(region);
    const outside = grown.count - whole.count, inside = whole.count - core.count;
    if (outside === 0 || inside === 0) return -Infinity;
    const outerMean = (grown.sum - whole.sum) / outside;
    const innerMean = (whole.sum - core.sum) / inside;
    const contrast = this.#field.sign * (innerMean - outerMean);
    if (this.#field.squaresBefore === undefined) return contrast;
    const outerVariance = (grown.squares - whole.squares) / outside - outerMean * outerMean;
    const innerVariance = (whole.squares - core.squares) / inside - innerMean * innerMean;
    // A ring that is nearly flat is lost in the rounding of the running sums.
    const noise = grown.magnitude * 1e-6;
    if (outerVariance * outside < noise || innerVariance * inside < noise || noise === 0) {
      return this.#byPixels(region);
    }
    return contrast / Math.sqrt(Math.sqrt(outerVariance * innerVariance));
  }

  /** Tallies the grown region. Gives up if a line of it may be broken, as a needle's can be. */
  #grow({ spans, z0, y0, nz, ny }: Region): boolean {
    const ball = this.#outerBall, { outer } = this.#field, depth = this.#deep ? outer : 0;
    const planes = nz + 2 * depth, height = ny + 2 * outer;
    const grown = this.#room(planes * height);
    for (let at = 0; at < 2 * planes * height; at += 2) {
      grown[at] = FAR;
      grown[at + 1] = -FAR;
    }
    let broken = 0;
    for (let k = 0; k < ball.length; k += 3) {
      const half = ball[k + 2];
      for (let z = 0, at = 0; z < nz; z++) {
        let onto = 2 * ((z + depth + ball[k]) * height + outer + ball[k + 1]);
        for (const end = at + 2 * ny; at < end; at += 2, onto += 2) {
          const from = spans[at] - half, to = spans[at + 1] + half;
          const oldFrom = grown[onto], oldTo = grown[onto + 1];
          // Negative if the two are apart while neither is empty.
          broken |= (oldTo - from | to - oldFrom) & oldFrom - oldTo & from - to;
          grown[onto] = lesser(oldFrom, from);
          grown[onto + 1] = greater(oldTo, to);
        }
      }
    }
    if (broken < 0) return false;
    this.#add(this.#grown, grown, z0 - depth, y0 - outer, planes, height);
    return true;
  }

  /** Tallies the pixels whose ball lies wholly in the region. */
  #shrink({ spans, z0, y0, nz, ny }: Region): void {
    const ball = this.#innerBall, { inner } = this.#field, depth = this.#deep ? inner : 0;
    const planes = greater(nz - 2 * depth, 0), height = greater(ny - 2 * inner, 0);
    const core = this.#room(planes * height);
    for (let z = 0, onto = 0; z < planes; z++) {
      for (let y = 0; y < height; y++) {
        const line = (z + depth) * ny + y + inner;
        let from = -FAR, to = FAR;
        for (let k = 0; k < ball.length; k += 3) {
          const at = 2 * (line + ball[k] * ny + ball[k + 1]);
          from = greater(from, spans[at] + ball[k + 2]);
          to = lesser(to, spans[at + 1] - ball[k + 2]);
        }
        core[onto++] = from;
        core[onto++] = to;
      }
    }
    this.#add(this.#core, core, z0 + depth, y0 + inner, planes, height);
  }

  #room(lines: number): number[] {
    while (this.#spans.length < 2 * lines) this.#spans.push(0);
    return this.#spans;
  }

  /** Sets a tally from a box of spans, less what lies outside the image. */
  #add(tally: Tally, spans: number[], z0: number, y0: number, planes: number, height: number) {
    const { before, squaresBefore } = this.#field, { nz, ny, nx, validBefore } = this.#geometry;
    const yStart = greater(y0, 0), yEnd = lesser(y0 + height, ny);
    let count = 0, sum = 0, squares = 0, magnitude = 0;
    for (let z = greater(z0, 0), zEnd = lesser(z0 + planes, nz); z < zEnd; z++) {
      let at = 2 * ((z - z0) * height + yStart - y0), line = (z * ny + yStart) * (nx + 1);
      for (let y = yStart; y < yEnd; y++, at += 2, line += nx + 1) {
        let from = spans[at], to = spans[at + 1];
        if (from >= to) continue;
        from = line + (from < 0 ? 0 : from);
        to = line + (to > nx ? nx : to);
        count += validBefore === undefined ? to - from : validBefore[to] - validBefore[from];
        sum += before[to] - before[from];
        if (squaresBefore === undefined) continue;
        squares += squaresBefore[to] - squaresBefore[from];
        magnitude += squaresBefore[to];
      }
    }
    tally.count = count;
    tally.sum = sum;
    tally.squares = squares;
    tally.magnitude = magnitude;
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

function runningSums(
  values: Values,
  { nx, valid, squared }: { nx: number; valid?: Uint8Array; squared: boolean },
): Float64Array {
  const lines = values.length / nx, before = sharedArray(Float64Array, lines * (nx + 1));
  const fillLine = (line: number) => {
    for (let pixel = line * nx, end = pixel + nx, sum = 0; pixel < end; pixel++) {
      if (!valid || valid[pixel]) sum += squared ? values[pixel] * values[pixel] : values[pixel];
      before[pixel + line + 1] = sum;
    }
  };
  for (let line = 0; line < lines; line++) fillLine(line);
  return before;
}

export const contrast: Quality<ContrastField> = {
  prepare(signal, settings) {
    const values = valuesOf(signal), extent = extentOf(signal[0].shape);
    const lines = { nx: extent[2], valid: settings.vmap?.data };
    const { ring_thickness_ext, ring_thickness_int = Infinity } = settings;
    const pixels = (width: number) => Math.max(1, Math.round(width));
    return {
      values,
      before: runningSums(values, { ...lines, squared: false }),
      squaresBefore: settings.normalized
        ? runningSums(values, { ...lines, squared: true })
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
