/** What the image algorithms share: axis spacing, edges, footprints and checks of shape. */

import type { PixelSize } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import type { Image, Pixels } from "../values.ts";

/** The step along each axis, in the order of `shape` and in the unit of the lengths given with it. */
export type Spacing = readonly number[];

/** A sample's spacing in pixels of x. Planes at an unknown distance count as one pixel apart. */
export function spacingOf(shape: readonly number[], size?: PixelSize): Spacing {
  const steps = size ? [(size.z ?? size.x) / size.x, size.y / size.x, 1] : [1, 1, 1];
  return steps.slice(-shape.length);
}

/** The steps between planes, rows and columns. */
export function stepsOf(spacing: Spacing = []): number[] {
  return [1, 1, 1, ...spacing].slice(-3);
}

/**
 * What lies beyond `a b c`, under SciPy's names: `nearest` is `a a|a b c`, `reflect` is `b a|a b c`,
 * `mirror` is `c b|a b c` and `constant` is zero.
 */
export type Edge = "nearest" | "reflect" | "mirror" | "constant";

/** The index that stands for `at` on an axis of `size` pixels, or -1 for zero. */
export function edgeIndex(at: number, size: number, edge: Edge): number {
  if (at >= 0 && at < size) return at;
  if (edge === "constant") return -1;
  if (edge === "nearest" || size === 1) return at < 0 ? 0 : size - 1;
  const period = edge === "reflect" ? 2 * size : 2 * size - 2;
  const phase = (at % period + period) % period;
  return phase < size ? phase : period - phase - (edge === "reflect" ? 1 : 0);
}

/** The pixels around each pixel that a filter looks at. */
export interface Footprint {
  /** In the unit of `spacing`; pixels at exactly this distance are included. */
  radius: number;
  /** A disk is a ball in 3D, and a square a box. The default is `disk`. */
  footprint?: "disk" | "square";
  /** The default is 1 along each axis. */
  spacing?: Spacing;
}

/** A length converted from µm may fall a rounding error short of a whole number of pixels. */
export const SLACK = 1 + 1e-12;

/** One row of a footprint: its offsets, and how far it reaches to either side. */
export interface Chord {
  dz: number;
  dy: number;
  half: number;
}

/** The rows of a footprint in an image of `axes` dimensions. */
export function chordsOf({ radius, footprint, spacing }: Footprint, axes: number): Chord[] {
  const [sz, sy, sx] = stepsOf(spacing);
  const reach = radius * SLACK;
  const planes = axes === 3 ? Math.floor(reach / sz) : 0;
  const rows = Math.floor(reach / sy);
  const chords: Chord[] = [];
  for (let dz = -planes; dz <= planes; dz++) {
    for (let dy = -rows; dy <= rows; dy++) {
      const left = reach ** 2 - (footprint === "square" ? 0 : (dz * sz) ** 2 + (dy * sy) ** 2);
      if (left >= 0) chords.push({ dz, dy, half: Math.floor(Math.sqrt(left) / sx) });
    }
  }
  return chords;
}

/** A zeroed array of the same type. */
export function arrayLike<Data extends Pixels>(data: Data, length = data.length): Data {
  return new (data.constructor as new (length: number) => Data)(length);
}

/** Throws unless the images, given under the names that the user knows, have one shape. */
export function checkShapes(images: Record<string, Pick<Image, "shape"> | undefined | null>): void {
  const sizes = Object.entries(images).flatMap(([name, image]) =>
    image ? [{ name, size: image.shape.join(" × ") }] : []
  );
  const other = sizes.find(({ size }) => size !== sizes[0].size);
  if (!other) return;
  throw new InputError(
    `\`${sizes[0].name}\` has ${sizes[0].size} pixels but \`${other.name}\` has ${other.size}`,
    "both must come from the same image, at the same scale",
  );
}
