/** Thresholds that vary over an image. */

import { InputError } from "../errors.ts";
import { edgeIndex } from "../image/grid.ts";
import type { Mask } from "../values.ts";
import { floatsLike, type Plane } from "./floats.ts";
import { chooseLevel, type LevelOptions, toleranceFor } from "./level.ts";

export interface AdaptiveOptions extends LevelOptions {
  /** The side of a block, in pixels. */
  window: number;
  within?: Mask;
}

/** A threshold for each pixel: one for each block, joined by a spline, or else Sauvola's. */
export function localLevels(image: Plane, options: AdaptiveOptions): Float64Array {
  const { shape: [height, width], data } = image;
  const { window, within } = options;
  if (data.every((value, i) => value === data[i % width] && (within?.data[i] ?? 1))) {
    return new Float64Array(data);
  }
  if (options.method === "sauvola") return sauvola(image, options);
  const [rows, columns] = image.shape.map((side) => Math.floor(side / window));
  if (rows < 2 || columns < 2) {
    throw new InputError(
      `an adaptive window of ${window} pixels is too large for an image of ${width} × ${height}`,
      `use a window of at most ${Math.min(height, width) >> 1}`,
    );
  }
  const tolerance = options.method === "cross_entropy" ? toleranceFor(data) : undefined;
  const [tall, wide] = [height / rows, width / columns];
  const block = floatsLike(data, Math.ceil(tall + 1) * Math.ceil(wide + 1));
  const degree = Math.min(3, rows - 1, columns - 1);
  const across = splineThrough(columns, { side: width, degree });
  const strips = Array.from(
    { length: rows },
    (_, row) =>
      across(Float64Array.from({ length: columns }, (_, column) => {
        let count = 0;
        for (let y = row * tall | 0; y < ((row + 1) * tall | 0); y++) {
          for (let x = column * wide | 0; x < ((column + 1) * wide | 0); x++) {
            if (!within || within.data[y * width + x]) block[count++] = data[y * width + x];
          }
        }
        return chooseLevel(block.subarray(0, count), { ...options, tolerance });
      })),
  );
  const down = splineThrough(rows, { side: height, degree });
  const levels = new Float64Array(data.length);
  for (let x = 0; x < width; x++) {
    setColumn(levels, x, down(Float64Array.from(strips, (strip) => strip[x])));
  }
  return levels;
}

function setColumn(image: Float64Array, x: number, line: Float64Array): void {
  const width = image.length / line.length;
  for (let y = 0; y < line.length; y++) image[y * width + x] = line[y];
}

function evenly(first: number, last: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => first + i * (last - first) / (count - 1));
}

/**
 * Interpolates from the centres of `count` blocks to each of `side` pixels, with FITPACK's knots:
 * not-a-knot ends, and the outer pieces continued to the image's edge.
 */
function splineThrough(count: number, { side, degree }: { side: number; degree: number }) {
  const block = side / count;
  const centres = evenly(block / 2 | 0, (count - 0.5) * block | 0, count);
  const knots = Array.from({ length: count + degree + 1 }, (_, i) => {
    if (i <= degree || i >= count) return i <= degree ? 0.5 : side - 0.5;
    const place = i - (degree + 1) / 2;
    return (centres[Math.floor(place)] + centres[Math.ceil(place)]) / 2;
  });
  const basisAt = (x: number) => {
    let piece = degree;
    while (piece < count - 1 && x >= knots[piece + 1]) piece++;
    const weights = [1];
    for (let order = 1; order <= degree; order++) {
      let carried = 0;
      for (let i = 0; i < order; i++) {
        const [left, right] = [knots[piece + i + 1 - order], knots[piece + i + 1]];
        const share = weights[i] / (right - left);
        weights[i] = carried + share * (right - x);
        carried = share * (x - left);
      }
      weights.push(carried);
    }
    return { first: piece - degree, weights };
  };
  // The matrix is banded and totally positive, so it factors in place without pivoting.
  const matrix = centres.map(basisAt).map(({ first, weights }) => {
    const row = new Float64Array(count);
    row.set(weights, first);
    return row;
  });
  const bandEnd = (i: number) => Math.min(count, i + degree + 1);
  for (let i = 0; i < count; i++) {
    for (let row = i + 1; row < bandEnd(i); row++) {
      const factor = matrix[row][i] /= matrix[i][i];
      for (let j = i + 1; j < bandEnd(i); j++) matrix[row][j] -= factor * matrix[i][j];
    }
  }
  const pixels = evenly(0.5, (count * block | 0) - 0.5, side).map(basisAt);
  return (values: Float64Array): Float64Array => {
    for (let i = 0; i < count; i++) {
      for (let row = i + 1; row < bandEnd(i); row++) values[row] -= matrix[row][i] * values[i];
    }
    for (let i = count - 1; i >= 0; i--) {
      for (let j = i + 1; j < bandEnd(i); j++) values[i] -= matrix[i][j] * values[j];
      values[i] /= matrix[i][i];
    }
    const line = new Float64Array(side);
    for (let at = 0; at < side; at++) {
      const { first, weights } = pixels[at];
      for (let i = 0; i <= degree; i++) line[at] += weights[i] * values[first + i];
    }
    return line;
  };
}

/** mean × (1 + 0.2 (sd − 1)) in a window made odd, with the image mirrored at its edges. */
function sauvola({ shape: [height, width], data }: Plane, { window, within }: AdaptiveOptions) {
  const reach = window >> 1;
  const side = 2 * reach + 1;
  const stride = width + side;
  const [means, squares] = [1, 2].map((power) => {
    const table = new Float64Array((height + side) * stride);
    for (let y = 1; y < height + side; y++) {
      const row = edgeIndex(y - 1 - reach, height, "mirror") * width;
      for (let x = 1, run = 0; x < stride; x++) {
        const at = row + edgeIndex(x - 1 - reach, width, "mirror");
        if (!within || within.data[at]) run += data[at] ** power;
        table[y * stride + x] = table[(y - 1) * stride + x] + run;
      }
    }
    return new Float64Array(data.length).map((_, i) => {
      const top = Math.floor(i / width) * stride + i % width;
      const bottom = top + side * stride;
      return (table[bottom + side] - table[bottom] - (table[top + side] - table[top])) / side ** 2;
    });
  });
  return means.map((mean, i) =>
    mean * (1 + 0.2 * (Math.sqrt(Math.max(0, squares[i] - mean * mean)) - 1))
  );
}
