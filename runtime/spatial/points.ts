/** Positions in which distances are measured. */

import type { PixelSize } from "../../compiler/plan/schema.ts";
import type { Population } from "../values.ts";

/** Positions, with one unit along every axis. A point with a missing coordinate is near nothing. */
export interface Points {
  /** Along a row. */
  x: Float64Array;
  /** Along a column. */
  y: Float64Array;
  /** Across planes, in 3D. */
  z?: Float64Array;
}

/** The size of a pixel as a multiple of its width, which is the unit of every length. */
export interface Spacing {
  /** Its height. */
  y: number;
  /** The distance between planes. */
  z: number;
}

/** The spacing of a sample; pixels of unknown size are cubes. */
export function spacingOf(size?: PixelSize): Spacing {
  return size ? { y: size.y / size.x, z: (size.z ?? size.x) / size.x } : { y: 1, z: 1 };
}

/** Positions in pixels, stretched so that a unit is a pixel's width along every axis. */
export function pointsOf({ x, y, z }: Points, size?: PixelSize): Points {
  const spacing = spacingOf(size);
  const stretch = (values: Float64Array, by: number) =>
    by === 1 ? values : values.map((value) => value * by);
  return { x, y: stretch(y, spacing.y), z: z && stretch(z, spacing.z) };
}

/** The indices of the points that have a position and are in the population, if one is given. */
export function membersOf({ x, y, z }: Points, population?: Population): Uint32Array {
  const members = new Uint32Array(x.length);
  let count = 0;
  for (let i = 0; i < x.length; i++) {
    const placed = Number.isFinite(x[i] + y[i] + (z ? z[i] : 0));
    members[count] = i;
    count += +placed & (population ? population[i] & 1 : 1);
  }
  return members.subarray(0, count);
}
