/** The gradient qualities: how well the signal's slope lines up with the outline's normals. */

import { roundHalfEven } from "../../compiler/plan/formula.ts";
import { extentOf } from "../values.ts";
import type { Geometry } from "./geometry.ts";
import type { Outline } from "./outline.ts";
import { quantile, type Values, valuesOf } from "./signal.ts";
import type { Quality, Scorer } from "./types.ts";

/** Differences are taken when needed: that is as fast as reading a stored gradient, and smaller. */
interface GradientField {
  values: Values;
  /** The sign of the quality, over the gradient's mean length unless `unitary`. */
  scale: number;
  unitary: boolean;
  /** `max_hole_size`. */
  hole: number;
}

/** The halved central difference along one axis; one-sided at the image's edges. */
export function slopeAt(
  values: Values,
  pixel: number,
  step: number,
  place: number,
  size: number,
): number {
  if (place > 0 && place < size - 1) return (values[pixel + step] - values[pixel - step]) * 0.5;
  if (size === 1) return 0;
  return place === 0 ? values[pixel + step] - values[pixel] : values[pixel] - values[pixel - step];
}

function meanSlope(values: Values, shape: readonly number[]): number {
  const [nz, ny, nx] = extentOf(shape);
  const ofLine = (z: number, y: number) => {
    let sum = 0;
    for (let x = 0, pixel = (z * ny + y) * nx; x < nx; x++, pixel++) {
      const sz = slopeAt(values, pixel, ny * nx, z, nz), sy = slopeAt(values, pixel, nx, y, ny);
      const sx = slopeAt(values, pixel, 1, x, nx);
      sum += Math.sqrt(sz * sz + sy * sy + sx * sx);
    }
    return sum;
  };
  let sum = 0;
  for (let z = 0; z < nz; z++) for (let y = 0; y < ny; y++) sum += ofLine(z, y);
  return sum / values.length;
}

/** Whether some contour pixel is farther than `reach` from every pixel of at least middling fit. */
function hasHole({ count, z, y, x }: Outline, fits: Float64Array, reach: number): boolean {
  const sorted = fits.slice(0, count).sort();
  const low = quantile(sorted, 0.33), high = quantile(sorted, 0.66);
  let sum = 0, middling = 0;
  for (let i = 0; i < count; i++) {
    if (fits[i] < low || fits[i] > high) continue;
    sum += fits[i];
    middling++;
  }
  // The mean of equal numbers can round to just above them.
  const threshold = middling > 0 ? Math.min(sum / middling, high) : high;
  let near = 0;
  for (let i = 0; i < count; i++) {
    if (fits[i] >= threshold) continue;
    // The pixel that served the one before most likely serves this one too.
    for (let tried = 0;; near = (near + 1) % count) {
      const dz = z[i] - z[near], dy = y[i] - y[near], dx = x[i] - x[near];
      if (fits[near] >= threshold && dz * dz + dy * dy + dx * dx <= reach * reach) break;
      if (++tried === count) return true;
    }
  }
  return false;
}

class GradientScorer implements Scorer {
  readonly #field: GradientField;
  readonly #geometry: Geometry;
  #fits = new Float64Array(0);

  constructor(field: GradientField, geometry: Geometry) {
    this.#field = field;
    this.#geometry = geometry;
  }

  score(rows: Float64Array, at: number): number {
    const outline = this.#geometry.outline(rows, at), { count } = outline, { hole } = this.#field;
    if (count === 0) return -Infinity;
    if (this.#fits.length < count) this.#fits = new Float64Array(2 * count);
    const flat = outline.inland && this.#geometry.nz === 1;
    const sum = flat ? this.#fitFlat(outline) : this.#fit(outline);
    if (hole < 1 && hasHole(outline, this.#fits, roundHalfEven(0.5 * hole * count))) {
      return -Infinity;
    }
    return sum / count;
  }

  /** Sets each contour pixel's fit, and gives their sum. */
  #fit({ count, z, y, x }: Outline): number {
    const { values, scale, unitary } = this.#field, fits = this.#fits;
    const { figure, nz, ny, nx } = this.#geometry, { cz, cy, cx } = figure;
    let sum = 0;
    for (let i = 0; i < count; i++) {
      const pz = z[i], py = y[i], px = x[i], pixel = (pz * ny + py) * nx + px;
      const sz = slopeAt(values, pixel, ny * nx, pz, nz), sy = slopeAt(values, pixel, nx, py, ny);
      const sx = slopeAt(values, pixel, 1, px, nx);
      figure.normal(pz - cz, py - cy, px - cx);
      const { gz, gy, gx } = figure;
      let lengths = gz * gz + gy * gy + gx * gx;
      if (unitary) lengths *= sz * sz + sy * sy + sx * sx;
      sum += fits[i] = lengths > 0 ? scale * (gz * sz + gy * sy + gx * sx) / Math.sqrt(lengths) : 0;
    }
    return sum;
  }

  /** The same for the usual case, in 2D and off the image's border, in much less time. */
  #fitFlat({ count, y, x }: Outline): number {
    const { values, unitary } = this.#field, fits = this.#fits;
    const { figure, nx } = this.#geometry, { cy, cx } = figure;
    const scale = unitary ? this.#field.scale : this.#field.scale / 2;
    let sum = 0;
    for (let i = 0; i < count; i++) {
      const py = y[i], px = x[i], pixel = Math.imul(py, nx) + px | 0;
      const sy = values[pixel + nx | 0] - values[pixel - nx | 0];
      const sx = values[pixel + 1 | 0] - values[pixel - 1 | 0];
      figure.normal(0, py - cy, px - cx);
      const { gy, gx } = figure;
      const lengths = (gy * gy + gx * gx) * (unitary ? sy * sy + sx * sx : 1);
      sum += fits[i] = lengths > 0 ? scale * (gy * sy + gx * sx) / Math.sqrt(lengths) : 0;
    }
    return sum;
  }
}

export const gradient: Quality<GradientField> = {
  prepare(signal, { object_quality, unitary, max_hole_size, mean_slope }) {
    const values = valuesOf(signal), sign = object_quality.startsWith("bright") ? -1 : 1;
    const usual = unitary ? 1 : (mean_slope ?? meanSlope(values, signal[0].shape)) || 1;
    return { values, scale: sign / usual, unitary, hole: max_hole_size };
  },
  scorer: (field, geometry) => new GradientScorer(field, geometry),
  async screen(gpu, { values, scale, unitary }, geometry) {
    const { openScreen } = await import("./screen.ts");
    return openScreen(gpu, { values, geometry, quality: { kind: "gradient", scale, unitary } });
  },
};
