/** Choosing among objects, and numbering those that stay from 1. */

import { runsOf } from "../cells/runs.ts";
import { borderLabels } from "../image/components.ts";
import type { Labels, Mask } from "../values.ts";
import { lookUp } from "./labels.ts";

/** Objects that remember how they were made. */
export interface Segmented extends Labels {
  /** The labels before any object was discarded. Those at the edge compete for secondary pixels. */
  unedited?: Uint32Array;
  /** For each label of the objects that these were chosen from, its label here, or 0. */
  renumbering?: Uint32Array;
}

/** The objects as first found. */
export function uneditedOf({ shape, data, unedited = data }: Segmented): Labels {
  return {
    shape,
    data: unedited,
    count: runsOf({ shape, data: unedited, count: 0 }).ids.at(-1) ?? 0,
  };
}

/** Paints the labels of `top` over those of `bottom`, in place. */
export function overlaid(bottom: Uint32Array, top: Uint32Array): Uint32Array {
  for (let i = 0; i < top.length; i++) if (top[i]) bottom[i] = top[i];
  return bottom;
}

/** Keeps the objects whose label passes the test, in order. */
export function renumber(objects: Segmented, stays: (label: number) => unknown): Segmented {
  const renumbering = new Uint32Array(objects.count + 1);
  let count = 0;
  for (let label = 1; label <= objects.count; label++) {
    if (stays(label)) renumbering[label] = ++count;
  }
  const { shape, data, unedited = data } = objects;
  const labels = count === objects.count ? data : lookUp(data, renumbering);
  return { shape, data: labels, count, unedited, renumbering };
}

/** Flags the labels on the image's edge or, with a mask, on its rim. */
export function rimLabels(objects: Labels, within?: Mask): Uint8Array {
  if (!within) return borderLabels(objects);
  const { shape: [height, width], data } = objects;
  const inside = within.data;
  const flags = new Uint8Array(objects.count + 1);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      if (!data[i] || !inside[i]) continue;
      const deep = x > 0 && y > 0 && x < width - 1 && y < height - 1 &&
        inside[i - 1] & inside[i + 1] & inside[i - width] & inside[i + width];
      if (!deep) flags[data[i]] = 1;
    }
  }
  return flags;
}

/**
 * The labels with the highest score: one of all, or one among those that overlap each of `parents`.
 * `scores` is by label. Of equal scores the lowest label wins.
 */
export function bestLabels(
  objects: Labels,
  { scores, parents }: { scores: Float64Array; parents?: Labels },
): Set<number> {
  const best = new Uint32Array((parents?.count ?? 1) + 1);
  objects.data.forEach((label, i) => {
    const parent = parents ? parents.data[i] : 1;
    const rival = best[parent];
    if (!label || !parent) return;
    if (
      !rival || scores[label] > scores[rival] || scores[label] === scores[rival] && label < rival
    ) {
      best[parent] = label;
    }
  });
  return new Set(best);
}

/** From the highest score down, each object takes the free parent that it overlaps most. */
export function bestLabelsOnce(
  objects: Labels,
  { scores, parents }: { scores: Float64Array; parents: Labels },
): Set<number> {
  const overlaps = new Map<number, { label: number; parent: number; area: number }>();
  objects.data.forEach((label, i) => {
    const parent = parents.data[i];
    if (!label || !parent) return;
    const key = label * (parents.count + 1) + parent;
    if (!overlaps.has(key)) overlaps.set(key, { label, parent, area: 0 });
    overlaps.get(key)!.area++;
  });
  const ranked = [...overlaps.values()].sort((a, b) =>
    scores[b.label] - scores[a.label] || b.area - a.area || a.label - b.label || a.parent - b.parent
  );
  const [chosen, taken] = [new Set<number>(), new Set<number>()];
  for (const { label, parent } of ranked) {
    if (chosen.has(label) || taken.has(parent)) continue;
    chosen.add(label);
    taken.add(parent);
  }
  return chosen;
}
