/** Where the centres of objects may lie. */

import { sharedArray } from "../engine/threads.ts";
import { InputError } from "../errors.ts";
import type { Image } from "../values.ts";
import type { Geometry } from "./geometry.ts";
import type { Settings } from "./types.ts";

/** The values that a mark or a coordinate may take. */
export interface Range {
  min: number;
  max: number;
  /** The step between values, from `min`; 0 for any value. */
  precision: number;
  /** For an angle: the turn after which the shape repeats. */
  period?: number;
}

/** Plain data, for workers to share. */
export interface Centres {
  /** Along z, y and x. */
  box: Range[];
  /** When only some whole pixels are allowed: 1 at each, and their indices. */
  allowed?: Uint8Array;
  pixels?: Uint32Array;
  /** For a density: the running total over `pixels`. */
  cumulative?: Float64Array;
}

/** A range whose `max` is its last value. */
export function rangeOf(min: number, max: number, precision = 0): Range {
  if (!(precision > 0)) return { min, max, precision: 0 };
  const steps = Math.floor((max - min) / precision + 1e-9);
  return { min, max: Math.min(max, min + steps * precision), precision };
}

function boxOf(given: readonly number[] | undefined, geometry: Geometry): Range[] {
  const sizes = [geometry.nz, geometry.ny, geometry.nx], { dimensions } = geometry.shape;
  if (given && given.length >> 1 !== dimensions) {
    throw new InputError(
      `center_rng has ${given.length} numbers, but the image has ${dimensions} axes`,
      "give a least and a greatest index for each axis, then optionally a step",
    );
  }
  return sizes.map((size, axis) => {
    const at = 2 * (axis - 3 + dimensions);
    if (!given || at < 0) return rangeOf(0, size - 1);
    const step = given[2 * dimensions], low = given[at];
    const min = low >= 0 ? low : step ? low + Math.ceil(-low / step) * step : 0;
    const max = Math.min(given[at + 1], size - 1);
    if (min <= max) return rangeOf(min, max, step);
    throw new InputError(
      `center_rng allows ${"zyx"[axis]} from ${low} to ${given[at + 1]}, but the image has ` +
        `${"zyx"[axis]} from 0 to ${size - 1}`,
      `its ranges are in the order ${dimensions === 3 ? "z, y, x" : "y, x"}`,
    );
  });
}

/** The whole indices nearest to the values of a range. */
function indicesOf({ min, max, precision }: Range): number[] {
  const step = Math.max(1, precision), indices = [];
  for (let value = precision > 1 ? min : Math.ceil(min); value <= max + 1e-9; value += step) {
    indices.push(Math.round(value));
  }
  return indices.length > 0 ? indices : [Math.round(min)];
}

/** A map of two values is a mask of the higher one; any other is a density. */
function weightsOf({ data }: Image): { least: number; even: boolean } {
  let low = Infinity, high = -Infinity;
  for (let i = 0; i < data.length; i++) {
    if (data[i] < low) low = data[i];
    if (data[i] > high) high = data[i];
  }
  const even = data.every((value) => !(value > low && value < high));
  if (even && low < high) return { least: low, even };
  if (low >= 0 && high < Infinity) return { least: 0, even };
  throw new InputError(
    `the map of centres has values from ${low} to ${high}`,
    "a density must be finite and not negative",
  );
}

/** Centres are whole pixels when there is a map, or when the validity map cuts their box. */
export function centresOf({ center_rng, center_map }: Settings, geometry: Geometry): Centres {
  const box = boxOf(center_rng, geometry), { valid, nz, ny, nx } = geometry;
  if (!center_map && !valid) return { box };
  const { least, even } = center_map ? weightsOf(center_map) : { least: 0, even: true };
  const [planes, lines, columns] = box.map(indicesOf);
  const allowed = sharedArray(Uint8Array, nz * ny * nx);
  let count = 0;
  for (const z of planes) {
    for (const y of lines) {
      for (const x of columns) {
        const pixel = (z * ny + y) * nx + x;
        if (valid && !valid[pixel] || center_map && !(center_map.data[pixel] > least)) continue;
        allowed[pixel] = 1;
        count++;
      }
    }
  }
  if (!center_map && count === planes.length * lines.length * columns.length) return { box };
  const pixels = sharedArray(Uint32Array, count);
  for (let pixel = 0, i = 0; i < count; pixel++) if (allowed[pixel]) pixels[i++] = pixel;
  if (even) return { box, allowed, pixels };
  const cumulative = sharedArray(Float64Array, count);
  for (let i = 0, total = 0; i < count; i++) cumulative[i] = total += center_map!.data[pixels[i]];
  return { box, allowed, pixels, cumulative };
}
