/**
 * Arithmetic in an image's own precision. Thresholds and watersheds break ties on the last bit, so
 * single-precision pixels are added in NumPy's order and rounded after every operation.
 */

import { InputError } from "../errors.ts";
import { type Workspace, workspaces } from "../image/workspace.ts";
import type { Image, Mask } from "../values.ts";
import { WASM } from "./floats_wasm.ts";

type Loop =
  | "extremes"
  | "pairwise"
  | "subtract"
  | "split"
  | "countBins"
  | "countLevels"
  | "packLevels"
  | "clearBelow"
  | "clamp"
  | "divide"
  | "quickOrder";

/** A workspace for the loops of floats.wat. */
export const openFloats: (bytes: number) => Workspace<Loop> = workspaces(WASM);

export type Floats = Float32Array | Float64Array;

/** A 2D image of floats. */
export type Plane = Image<Floats>;

/** Refuses volumes, and values of unequal size. */
export function checkPlanes(first: Image, ...others: readonly (Image | undefined)[]): void {
  if (first.shape.length !== 2) {
    throw new InputError(`this function takes 2D images, not one of ${first.shape.join(" × ")}`);
  }
  for (const other of others) {
    if (!other || other.shape.join() === first.shape.join()) continue;
    throw new InputError(
      `images of ${first.shape.join(" × ")} and ${other.shape.join(" × ")} pixels cannot be paired`,
      "give every image of a sample the same size",
    );
  }
}

/** The image itself if it holds floats, else its values as doubles. */
export function planeOf(image: Image): Plane {
  checkPlanes(image);
  const { shape, data } = image;
  const floats = data instanceof Float32Array || data instanceof Float64Array;
  return { shape, data: floats ? data : new Float64Array(data) };
}

/** Zeros in the precision of `like`. */
export function floatsLike(like: Floats, length = like.length): Floats {
  return like instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);
}

/** Rounds to the precision of `values`. */
export function rounderOf(values: Floats): (value: number) => number {
  return values instanceof Float32Array ? Math.fround : Number;
}

/** The values under a mask, in order; without one, the array itself. */
export function valuesWithin(values: Floats, within?: Mask): Floats {
  if (!within) return values;
  const inside = floatsLike(values);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (within.data[i]) inside[count++] = values[i];
  return inside.subarray(0, count);
}

/** The least and the greatest value. */
export function extremes(values: Floats): [number, number] {
  const space = openFloats(8 * values.length);
  const ends = space.spare(Float64Array, 2);
  space.run("extremes", space.copy(Float64Array, values), values.length, ends);
  return [ends[0], ends[1]];
}

/** 1 where a value inside the mask reaches its level. `levels` has one for all, or one for each. */
export function reaching(
  values: Floats,
  levels: ArrayLike<number>,
  { within }: { within?: Mask } = {},
): Uint8Array {
  const space = openFloats(9 * values.length + 8 * levels.length);
  const [tested, limits] = [values, levels].map((each) => space.copy(Float64Array, each));
  const flags = space.spare(Uint8Array, values.length).fill(1);
  if (within) flags.set(within.data);
  space.run("clearBelow", tested, values.length, limits, levels.length > 1 ? 8 : 0, flags);
  return flags.slice();
}

/** NumPy adds pairwise inside buffers of this many values, then the buffers in turn. */
const BUFFER = 8192;

/** The sum of values that lie in a workspace, in the precision of `like`. */
export function sumIn(
  space: Workspace<Loop>,
  { values, like }: { values: Float64Array; like: Floats },
): number {
  const round = rounderOf(like), single = +(like instanceof Float32Array);
  let total = 0;
  for (let start = 0; start < values.length; start += BUFFER) {
    const count = Math.min(BUFFER, values.length - start);
    total = round(total + space.kernels.pairwise(values.byteOffset + 8 * start, count, single));
  }
  return total;
}

export function sum(values: Floats): number {
  const space = openFloats(8 * values.length);
  return sumIn(space, { values: space.copy(Float64Array, values), like: values });
}

export function mean(values: Floats): number {
  return rounderOf(values)(sum(values) / values.length);
}

/** The population variance. */
export function variance(values: Floats): number {
  const centre = mean(values);
  const squares = floatsLike(values);
  for (let i = 0; i < values.length; i++) {
    squares[i] = values[i] - centre;
    squares[i] *= squares[i];
  }
  return mean(squares);
}

/** The middle of values in rising order. */
export function middle(rising: Floats): number {
  const half = rising.length >> 1;
  return rising.length % 2 ? rising[half] : mean(rising.subarray(half - 1, half + 1));
}

/** The distinct values in rising order and their counts, if they are many and came from 8 or 16 bits. */
export function tally(values: Floats): { levels: Float64Array; counts: Uint32Array } | undefined {
  if (values.length < 4096) return undefined;
  const space = openFloats(12 * 65536 + 8 * values.length);
  const counts = space.spare(Uint32Array, 65536).fill(0), levels = space.spare(Float64Array, 65536);
  const copy = space.copy(Float64Array, values);
  if (!space.run("countLevels", copy, values.length, counts, levels)) return undefined;
  const used = space.run("packLevels", counts, levels);
  return { levels: levels.slice(0, used), counts: counts.slice(0, used) };
}

/** A copy in rising order. */
export function sorted(values: Floats): Floats {
  const found = tally(values);
  if (!found) return values.slice().sort();
  const { levels, counts } = found;
  const rising = floatsLike(values);
  for (let level = 0, at = 0; at < rising.length; at += counts[level++]) {
    rising.fill(levels[level], at, at + counts[level]);
  }
  return rising;
}

/**
 * The positions of the values in rising order, with equal values in the order that NumPy's unstable
 * `argsort` leaves them: median-of-three quicksort, and insertion for runs of up to 16.
 */
export function quickOrder(values: Floats): Int32Array {
  const space = openFloats(12 * values.length);
  const keys = space.copy(Float64Array, values), order = space.spare(Int32Array, values.length);
  space.run("quickOrder", keys, values.length, order);
  return order.slice();
}
