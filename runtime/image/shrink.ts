/** The one way from an image or label image to the pixels that people are shown. */

import { extentOf, type Image, type Pixels } from "../values.ts";
import { arrayLike } from "./grid.ts";

/** Which part of an image to keep. */
export interface Shrinking {
  /** One pixel stands for a square of this side; those at the far edges for what is left. */
  step: number;
  /** The planes, from 0. */
  planes: readonly number[];
  /** Give each square's mean, not its middle pixel. Not for labels. */
  mean?: boolean;
}

/** The least step that brings rows and columns to at most `side`. */
export function stepFor(shape: readonly number[], side: number): number {
  return Math.max(1, Math.ceil(Math.max(...shape.slice(-2)) / side));
}

/** Those planes, reduced, as a stack of the same type. It may share the image's pixels. */
export function shrinkImage<Data extends Pixels>(
  { shape, data }: Image<Data>,
  { step, planes, mean }: Shrinking,
): Image<Data> {
  const [, rows, columns] = extentOf(shape);
  const [height, width] = [Math.ceil(rows / step), Math.ceil(columns / step)];
  const planeAt = (plane: number) =>
    data.subarray(plane * rows * columns, (plane + 1) * rows * columns) as Data;
  const small = [planes.length, height, width];
  if (step === 1 && planes.length === 1) return { shape: small, data: planeAt(planes[0]) };
  const out = arrayLike(data, planes.length * height * width);
  const reduceRow = mean && step > 1 ? meanRow : middleRow;
  planes.forEach((plane, index) => {
    for (let y = 0; y < height; y++) {
      const band = planeAt(plane).subarray(y * step * columns, (y + 1) * step * columns);
      const start = (index * height + y) * width;
      reduceRow(band, out.subarray(start, start + width), columns, step);
    }
  });
  return { shape: small, data: out };
}

function middleRow(band: Pixels, out: Pixels, columns: number, step: number): void {
  const row = Math.min(step >> 1, band.length / columns - 1) * columns;
  for (let x = 0; x < out.length; x++) {
    out[x] = band[row + Math.min(x * step + (step >> 1), columns - 1)];
  }
}

function meanRow(band: Pixels, out: Pixels, columns: number, step: number): void {
  const half = out instanceof Float32Array || out instanceof Float64Array ? 0 : 0.5;
  for (let x = 0; x < out.length; x++) {
    const from = x * step, to = Math.min(from + step, columns);
    let sum = 0;
    for (let row = 0; row < band.length; row += columns) {
      for (let at = row + from; at < row + to; at++) sum += band[at];
    }
    out[x] = sum / ((to - from) * band.length / columns) + half;
  }
}
