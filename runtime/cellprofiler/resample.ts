/** Resampling on a regular grid, as SciPy's `map_coordinates` does it. */

import { edgeIndex } from "../image/grid.ts";
import type { Image } from "../values.ts";

/** A grid whose pixel `i` lies at `i / zoom` of the image. Places past the image give 0. */
export interface Grid {
  shape: readonly number[];
  zoom: number;
}

/** The value of the nearest pixel; a half goes up. */
export function resampleNearest(image: Image<Uint32Array>, { shape, zoom }: Grid): Uint32Array {
  const [height, width] = image.shape;
  const values = new Uint32Array(shape[0] * shape[1]);
  for (let y = 0; y < shape[0] && y / zoom <= height - 1; y++) {
    const row = Math.floor(y / zoom + 0.5) * width;
    for (let x = 0; x < shape[1] && x / zoom <= width - 1; x++) {
      values[y * shape[1] + x] = image.data[row + Math.floor(x / zoom + 0.5)];
    }
  }
  return values;
}

/** The value of the cubic spline through the pixels. */
export function resampleCubic(image: Image, { shape, zoom }: Grid): Float64Array {
  const across = resampleRows(image, { length: shape[1], zoom });
  return resampleRows(across, { length: shape[0], zoom }).data;
}

const POLE = Math.sqrt(3) - 2;

/** Turns samples into B-spline coefficients, with mirrored ends. */
function fitSpline(line: Float64Array): void {
  const last = line.length - 1;
  if (last === 0) return;
  const far = POLE ** last;
  let start = line[0] + far * line[last];
  for (let i = 1, power = POLE; i < last && i < 64; i++, power *= POLE) {
    start += power * (line[i] + far * line[last - i]);
  }
  line[0] = 6 * start / (1 - far * far);
  for (let i = 1; i <= last; i++) line[i] = 6 * line[i] + POLE * line[i - 1];
  line[last] = (POLE * line[last - 1] + line[last]) * POLE / (POLE * POLE - 1);
  for (let i = last - 1; i >= 0; i--) line[i] = POLE * (line[i + 1] - line[i]);
}

/** Resamples each row, and gives the result transposed. */
function resampleRows(image: Image, { length, zoom }: { length: number; zoom: number }) {
  const [height, width] = image.shape;
  const taps = new Int32Array(4 * length);
  const weights = new Float64Array(4 * length);
  for (let x = 0; x < length && x / zoom <= width - 1; x++) {
    const whole = Math.floor(x / zoom);
    const t = x / zoom - whole;
    const u = 1 - t;
    const sixths = [u ** 3, 3 * t * t * (t - 2) + 4, 3 * u * u * (u - 2) + 4, t ** 3];
    for (let k = 0; k < 4; k++) {
      taps[4 * x + k] = edgeIndex(whole - 1 + k, width, "mirror");
      weights[4 * x + k] = sixths[k] / 6;
    }
  }
  const data = new Float64Array(length * height);
  const line = new Float64Array(width);
  for (let y = 0; y < height; y++) {
    line.set(image.data.subarray(y * width, (y + 1) * width));
    fitSpline(line);
    sampleSpline(line, taps, weights, data, y, height);
  }
  return { shape: [length, height], data };
}

function sampleSpline(
  line: Float64Array,
  taps: Int32Array,
  weights: Float64Array,
  into: Float64Array,
  at: number,
  step: number,
): void {
  for (let k = 0; k < taps.length; k += 4, at += step) {
    into[at] = weights[k] * line[taps[k]] + weights[k + 1] * line[taps[k + 1]] +
      weights[k + 2] * line[taps[k + 2]] + weights[k + 3] * line[taps[k + 3]];
  }
}
