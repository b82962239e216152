/** Connected components, and the mask filters that rest on them. */

import { InputError } from "../errors.ts";
import { extentOf, type Image, type Labels, type Mask, type Pixels } from "../values.ts";
import { SLACK } from "./grid.ts";

/** A size as a recipe gives it. */
export type Sized = { area?: number | null; volume?: number | null };

/** In pixels, for `remove_small`. */
export function leastSize({ area, volume }: Sized): number {
  const size = volume ?? area;
  if (typeof size === "number") return size / SLACK;
  throw new InputError("`remove_small` has no size", "add one, as in `remove_small(nuclei, 20)`");
}

/** In pixels, for `fill_holes`. */
export function greatestSize({ area, volume }: Sized): number {
  return (volume ?? area ?? Infinity) * SLACK;
}

/** Pixels touch along a side (4 neighbours, 6 in 3D), or at a corner too (8, or 26). */
export type Connectivity = "side" | "corner";

/** The root of a set in a union-find forest, halving the path to it. */
export function rootOf(parents: Int32Array | number[], item: number): number {
  while (parents[item] !== item) item = parents[item] = parents[parents[item]];
  return item;
}

/** Adds the runs of equal nonzero pixels in the row at `origin`, each as a set of its own. */
function addRuns(
  data: Pixels,
  origin: number,
  columns: number,
  starts: number[],
  ends: number[],
  parents: number[],
): void {
  for (let x = 0; x < columns;) {
    const start = x, value = data[origin + x++];
    while (x < columns && data[origin + x] === value) x++;
    if (value) parents.push(starts.length), starts.push(start), ends.push(x);
  }
}

function paint(labels: Uint32Array, label: number, start: number, end: number): void {
  for (let at = start; at < end; at++) labels[at] = label;
}

/**
 * Labels each connected patch of equal nonzero pixels, from 1 in the order of their first pixels,
 * as scikit-image's `label` does.
 */
export function components({ shape, data }: Image, connectivity: Connectivity = "corner"): Labels {
  const [planes, rows, columns] = extentOf(shape);
  const slack = +(connectivity === "corner");
  const earlier = slack ? [[0, -1], [-1, -1], [-1, 0], [-1, 1]] : [[0, -1], [-1, 0]];
  // Runs of equal pixels are joined, not pixels. A set's root is its first run.
  const starts: number[] = [], ends: number[] = [], parents: number[] = [];
  const firstRuns = new Int32Array(planes * rows + 1);
  for (let line = 0; line < planes * rows; line++) {
    const origin = line * columns;
    addRuns(data, origin, columns, starts, ends, parents);
    firstRuns[line + 1] = starts.length;
    for (const [dz, dy] of earlier) {
      const y = line % rows + dy, other = line + dz * rows + dy;
      if (y < 0 || y >= rows || other < 0) continue;
      const last = firstRuns[other + 1];
      for (let run = firstRuns[line], from = firstRuns[other]; run < starts.length; run++) {
        while (from < last && ends[from] + slack <= starts[run]) from++;
        for (let near = from; near < last && starts[near] < ends[run] + slack; near++) {
          if (data[other * columns + starts[near]] !== data[origin + starts[run]]) continue;
          const a = rootOf(parents, run), b = rootOf(parents, near);
          parents[Math.max(a, b)] = Math.min(a, b);
        }
      }
    }
  }
  const labels = new Uint32Array(data.length), labelOf = new Uint32Array(starts.length);
  let count = 0;
  for (let run = 0, line = 0; run < starts.length; run++) {
    while (firstRuns[line + 1] <= run) line++;
    const label = labelOf[run] = parents[run] === run ? ++count : labelOf[parents[run]];
    paint(labels, label, line * columns + starts[run], line * columns + ends[run]);
  }
  return { shape, data: labels, count };
}

/** The number of pixels of each label, the background's at 0. */
export function labelSizes({ data, count }: Labels): Uint32Array {
  const sizes = new Uint32Array(count + 1);
  for (let at = 0; at < data.length; at++) sizes[data[at]]++;
  return sizes;
}

/** Flags the labels within `margin` pixels of the image's edge; `planes` counts the end planes too. */
export function borderLabels(
  { shape, data, count }: Labels,
  { margin = 0, planes = true }: { margin?: number; planes?: boolean } = {},
): Uint8Array {
  const [depth, rows, columns] = extentOf(shape);
  const flags = new Uint8Array(count + 1);
  const outer = (at: number, size: number) => at <= margin || size - 1 - at <= margin;
  for (let line = 0; line < depth * rows; line++) {
    const whole = outer(line % rows, rows) ||
      planes && depth > 1 && outer(Math.floor(line / rows), depth);
    for (let x = 0; x < columns && (whole || x <= margin); x++) {
      flags[data[line * columns + x]] = flags[data[(line + 1) * columns - 1 - x]] = 1;
    }
  }
  return flags;
}

/** The nonzero pixels. */
export function maskOf({ shape, data }: Image): Mask {
  const mask = new Uint8Array(data.length);
  for (let at = 0; at < mask.length; at++) mask[at] = +(data[at] !== 0);
  return { shape, data: mask };
}

/** The zero pixels. */
export function complement({ shape, data }: Image): Mask {
  const mask = new Uint8Array(data.length);
  for (let at = 0; at < mask.length; at++) mask[at] = +(data[at] === 0);
  return { shape, data: mask };
}

/** The pixels whose label's flag is 1. */
export function flaggedPixels({ shape, data }: Labels, flags: ArrayLike<number>): Mask {
  const mask = new Uint8Array(data.length);
  for (let at = 0; at < mask.length; at++) mask[at] = flags[data[at]];
  return { shape, data: mask };
}

/** The patches of zeros, joined by sides, and a flag on each that is enclosed and small enough. */
export function findHoles(image: Image, maxSize = Infinity): { gaps: Labels; holes: Uint8Array } {
  const gaps = components(complement(image), "side");
  const sizes = labelSizes(gaps);
  const holes = borderLabels(gaps).map((open, gap) => +(gap > 0 && !open && sizes[gap] <= maxSize));
  return { gaps, holes };
}

/** Fills the holes of at most `maxSize` pixels, as SciPy's `binary_fill_holes` fills them all. */
export function fillHoles(mask: Mask, maxSize?: number): Mask {
  const { gaps, holes } = findHoles(mask, maxSize);
  holes[0] = 1;
  return flaggedPixels(gaps, holes);
}

/** Removes the patches of fewer than `minSize` pixels. */
export function removeSmall(
  mask: Mask,
  { minSize, connectivity }: { minSize: number; connectivity?: Connectivity },
): Mask {
  const patches = components(mask, connectivity);
  const large = labelSizes(patches).map((size, label) => +(label > 0 && size >= minSize));
  return flaggedPixels(patches, large);
}

/** The patches above `low`, joined by sides, that hold a pixel above `high`. */
export function hysteresis(
  { shape, data }: Image,
  { low, high }: { low: number; high: number },
): Mask {
  const weak = new Uint8Array(data.length), floor = Math.min(low, high);
  for (let at = 0; at < weak.length; at++) weak[at] = +(data[at] > floor);
  const patches = components({ shape, data: weak }, "side");
  const strong = new Uint8Array(patches.count + 1);
  for (let at = 0; at < weak.length; at++) if (data[at] > high) strong[patches.data[at]] = 1;
  return flaggedPixels(patches, strong);
}
