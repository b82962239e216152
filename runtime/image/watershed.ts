/** Flooding from seeds, finding peaks to serve as seeds, and splitting touching objects. */

import { extentOf, type Image, type Labels, type Mask } from "../values.ts";
import { components, type Connectivity, rootOf } from "./components.ts";
import { distanceTransform } from "./distance.ts";
import type { Spacing } from "./grid.ts";
import { Queue } from "./queue.ts";

/** Gives a function that lists a pixel's neighbours in `found`, in memory order, and counts them. */
export function neighbourFinder(shape: readonly number[], connectivity: Connectivity) {
  const [planes, rows, columns] = extentOf(shape);
  const offsets: number[] = [], needs: number[] = [];
  const bit = (step: number) => step < 0 ? 1 : step > 0 ? 2 : 0;
  for (const dz of planes > 1 ? [-1, 0, 1] : [0]) {
    for (const dy of [-1, 0, 1]) {
      for (const dx of [-1, 0, 1]) {
        const moves = Math.abs(dz) + Math.abs(dy) + Math.abs(dx);
        if (moves === 0 || moves > 1 && connectivity === "side") continue;
        offsets.push((dz * rows + dy) * columns + dx);
        needs.push(bit(dz) << 4 | bit(dy) << 2 | bit(dx));
      }
    }
  }
  const found = new Int32Array(offsets.length);
  const around = (at: number): number => {
    const line = at / columns | 0, z = line / rows | 0;
    const x = at - line * columns, y = line - z * rows;
    const walls = +(x === 0) | +(x === columns - 1) << 1 | +(y === 0) << 2 |
      +(y === rows - 1) << 3 | +(z === 0) << 4 | +(z === planes - 1) << 5;
    let count = 0;
    for (let k = 0; k < offsets.length; k++) {
      if ((needs[k] & walls) === 0) found[count++] = at + offsets[k];
    }
    return count;
  };
  return { found, around };
}

/** What to flood from, and where. */
export interface WatershedOptions {
  /** The basins keep these labels. Seed pixels outside the mask are dropped. */
  seeds: Labels;
  /** Only its pixels are flooded. */
  mask?: Mask | null;
  /** The default is `side`. */
  connectivity?: Connectivity;
}

/**
 * Floods an image from its low values up, as scikit-image's `watershed`. A pixel takes the label of
 * the neighbour that reaches it first. Pixels at one level spread in the order they were reached,
 * and seeds in memory order, so a plateau is shared evenly.
 */
export function watershed({ shape, data }: Image, options: WatershedOptions): Labels {
  const { seeds, mask, connectivity = "side" } = options;
  const { found, around } = neighbourFinder(shape, connectivity);
  const labels = new Uint32Array(data.length), free = new Uint8Array(data.length);
  for (let at = 0; at < labels.length; at++) {
    if (mask && !mask.data[at]) continue;
    labels[at] = seeds.data[at];
    free[at] = +(labels[at] === 0);
  }
  // Patches of the mask cannot affect one another. One at a time, the queue stays short and near.
  const patches = mask && components(mask, connectivity).data;
  const fronts = new Map<number, number[]>();
  for (let at = 0; at < labels.length; at++) {
    if (labels[at] === 0) continue;
    let k = around(at) - 1;
    while (k >= 0 && !free[found[k]]) k--;
    if (k < 0) continue;
    const patch = patches ? patches[at] : 0;
    if (!fronts.get(patch)?.push(at)) fronts.set(patch, [at]);
  }
  const queue = new Queue();
  for (const front of fronts.values()) {
    for (const at of front) queue.push(at, data[at]);
    while (queue.size > 0) {
      const at = queue.pop();
      for (let k = 0, count = around(at); k < count; k++) {
        const next = found[k];
        if (!free[next]) continue;
        free[next] = 0;
        labels[next] = labels[at];
        queue.push(next, data[next] > queue.key ? data[next] : queue.key);
      }
    }
  }
  return { shape, data: labels, count: seeds.count };
}

/**
 * One pixel for each peak that rises more than `prominence` above the pass to any higher peak,
 * labelled in memory order. Of equal heights the earlier pixel counts as higher. Each patch of the
 * mask keeps its highest peak.
 */
export function peaks(
  { shape, data }: Image,
  { prominence, mask }: { prominence: number; mask?: Mask | null },
): Labels {
  const { found, around } = neighbourFinder(shape, "corner");
  const higher = (a: number, b: number) => data[a] > data[b] || data[a] === data[b] && a < b;
  // Each pixel points uphill, so a root is a summit and its tree is the summit's hill.
  const parents = new Int32Array(data.length).fill(-1);
  for (let at = 0; at < data.length; at++) {
    if ((!mask || mask.data[at]) && !Number.isNaN(data[at])) parents[at] = at;
  }
  const labels = new Uint32Array(data.length);
  for (let at = 0; at < data.length; at++) {
    if (parents[at] < 0) continue;
    for (let k = around(at) - 1; k >= 0; k--) {
      if (parents[found[k]] >= 0 && higher(found[k], parents[at])) parents[at] = found[k];
    }
    labels[at] = +(parents[at] === at);
  }
  const passes = new Queue(), sides: number[] = [];
  for (let at = 0; at < data.length; at++) {
    if (parents[at] < 0) continue;
    const hill = rootOf(parents, at);
    let pass = -1;
    for (let k = around(at) - 1; k >= 0; k--) {
      if (parents[found[k]] < 0 || !higher(found[k], at)) continue;
      const other = rootOf(parents, found[k]);
      if (other === hill || other === pass) continue;
      passes.push(sides.length, -data[at]);
      sides.push(hill, pass = other);
    }
  }
  while (passes.size > 0) {
    const pass = passes.pop();
    const a = rootOf(parents, sides[pass]), b = rootOf(parents, sides[pass + 1]);
    if (a === b) continue;
    const lower = higher(a, b) ? b : a;
    parents[lower] = a + b - lower;
    if (data[lower] + passes.key <= prominence) labels[lower] = 0;
  }
  let count = 0;
  for (let at = 0; at < labels.length; at++) if (labels[at]) labels[at] = ++count;
  return { shape, data: labels, count };
}

/** How to split a mask. */
export interface SplitOptions {
  /** Without them, each part wider than its neck gets one. */
  seeds?: Labels | null;
  /** By how much a part's inner radius must exceed its neck's; the default is 0.5. */
  prominence?: number;
  /** The step along each axis. */
  spacing?: Spacing;
}

/** Cuts a mask at its necks, by flooding its distance transform from the deepest places out. */
export function splitMask(mask: Mask, options: SplitOptions = {}): Labels {
  const { prominence = 0.5, spacing } = options;
  if (!options.seeds && !mask.data.includes(0)) return components(mask);
  const depth = distanceTransform(mask, { spacing });
  const seeds = options.seeds ?? peaks(depth, { prominence, mask });
  for (let at = 0; at < depth.data.length; at++) depth.data[at] = -depth.data[at];
  // The second flood reaches pixels that hang on by a corner; it would skew the cuts if used alone.
  const parts = watershed(depth, { seeds, mask });
  const left = mask.data.some((inside, at) => inside && !parts.data[at]);
  return left ? watershed(depth, { seeds: parts, mask, connectivity: "corner" }) : parts;
}
