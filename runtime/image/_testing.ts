/** Generated images, and slow definitions to hold the fast algorithms to. */

import * as fc from "fast-check";
import { extentOf, type Image, type Labels, sizeOf } from "../values.ts";
import { type Spacing, stepsOf } from "./grid.ts";

export const RUNS = { seed: 3, numRuns: 60 };

/** Small 2D and 3D images of the given pixels, with a spacing that binary fractions hold exactly. */
export function images(pixel: fc.Arbitrary<number>) {
  const side = fc.integer({ min: 1, max: 7 });
  return fc.array(side, { minLength: 2, maxLength: 3 }).chain((shape) =>
    fc.record({
      image: fc.array(pixel, { minLength: sizeOf(shape), maxLength: sizeOf(shape) })
        .map((values) => ({ shape, data: Uint32Array.from(values), count: Math.max(...values) })),
      spacing: fc.constantFrom([1, 1, 1], [2, 1.5, 1]).map((steps) => steps.slice(-shape.length)),
    })
  );
}

/** Labels from rows of digits, in which a point is the background. */
export function grid(...rows: string[]): Labels {
  const data = Uint32Array.from(rows.join(""), (digit) => Number(digit) || 0);
  return { shape: [rows.length, rows[0].length], data, count: 9 };
}

/** The plane, row and column of a pixel. */
export function placeOf({ shape }: Image, at: number): number[] {
  const [, rows, columns] = extentOf(shape);
  return [Math.floor(at / columns / rows), Math.floor(at / columns) % rows, at % columns];
}

/** Every pixel, with its squared distance from the one at `from`. */
export function seenFrom(image: Image, from: number, spacing?: Spacing) {
  const origin = placeOf(image, from), steps = stepsOf(spacing);
  return Array.from(image.data, (value, at) => ({
    at,
    value,
    squared: placeOf(image, at)
      .reduce((sum, index, axis) => sum + ((index - origin[axis]) * steps[axis]) ** 2, 0),
  }));
}
