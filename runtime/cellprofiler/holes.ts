/** Filling what an object encloses. */

import { borderLabels, complement, components, labelSizes } from "../image/components.ts";
import type { Labels } from "../values.ts";

export interface HoleOptions {
  /** Only patches of fewer pixels are filled. */
  below?: number;
  /** Fill only background, and leave enclosed objects as they are. */
  backgroundOnly?: boolean;
}

/** For each patch, the patches that share a side with it, rising. Patch 0 does not exist. */
function neighboursOf({ shape: [, width], data, count }: Labels): number[][] {
  const sets = Array.from({ length: count + 1 }, () => new Set<number>());
  const meet = (a: number, b: number) => {
    sets[a].add(b);
    sets[b].add(a);
  };
  for (let start = 0; start < data.length; start += width) {
    for (let i = start; i < start + width; i++) {
      const own = data[i];
      const turns = i === start || data[i - 1] !== own;
      if (turns && i > start) meet(own, data[i - 1]);
      // A pair that goes on from the pixel to the left has been seen.
      if (
        start > 0 && data[i - width] !== own && (turns || data[i - width - 1] !== data[i - width])
      ) {
        meet(own, data[i - width]);
      }
    }
  }
  return sets.map((set) => [...set].sort((a, b) => a - b));
}

/**
 * Gives each object the patches of background, and the other objects, that it alone encloses. A
 * patch stays if it meets the image's edge, background that stays, or two objects that stay.
 */
export function fillEnclosed(objects: Labels, options: HoleOptions = {}): Labels {
  const { shape, data, count } = objects;
  const gaps = components(complement(objects), "side");
  const patches = { shape, data: gaps.data, count: count + gaps.count };
  for (let i = 0; i < data.length; i++) patches.data[i] = data[i] || gaps.data[i] + count;
  const neighbours = neighboursOf(patches);
  const stays = borderLabels(patches);
  if (options.below !== undefined) {
    const { below } = options;
    labelSizes(patches).forEach((size, patch) => stays[patch] |= +(size >= below));
  }
  const owners = new Uint32Array(stays.length);
  const pending = [...stays.keys()].filter((patch) => stays[patch]);
  while (pending.length > 0) {
    const patch = pending.pop()!;
    for (const next of neighbours[patch]) {
      if (stays[next]) continue;
      if (patch <= count && owners[next] === 0) owners[next] = patch;
      else {
        stays[next] = 1;
        pending.push(next);
      }
    }
  }
  owners.forEach((owner, patch) => owner && !stays[patch] && pending.push(patch));
  while (pending.length > 0) {
    const patch = pending.pop()!;
    for (const next of neighbours[patch]) {
      if (stays[next] || owners[next]) continue;
      owners[next] = owners[patch];
      pending.push(next);
    }
  }
  for (let patch = 0; patch < owners.length; patch++) {
    if (patch <= count ? stays[patch] || options.backgroundOnly : stays[patch]) {
      owners[patch] = patch <= count ? patch : 0;
    }
  }
  return { shape, data: lookUp(patches.data, owners), count };
}

/** Each label replaced by its entry in `table`, or by 0 if it has none. */
export function lookUp(labels: Uint32Array, table: Uint32Array): Uint32Array {
  const result = new Uint32Array(labels.length);
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] < table.length) result[i] = table[labels[i]];
  }
  return result;
}
