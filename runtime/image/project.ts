/** Flattening a stack. */

import { extentOf, type Image } from "../values.ts";

/** One value for each row and column, from all planes. A 2D image is its own projection. */
export function project(
  { shape, data }: Image,
  method: "max" | "min" | "mean" | "sum",
): Image<Float32Array> {
  const [planes, rows, columns] = extentOf(shape);
  const size = rows * columns;
  const flat = new Float64Array(data.subarray(0, size));
  for (let from = size; from < data.length; from += size) {
    for (let at = 0; at < size; at++) {
      const value = data[from + at];
      if (method === "max") flat[at] = Math.max(flat[at], value);
      else if (method === "min") flat[at] = Math.min(flat[at], value);
      else flat[at] += value;
    }
  }
  const out = new Float32Array(method === "mean" ? flat.map((sum) => sum / planes) : flat);
  return { shape: [rows, columns], data: out };
}
