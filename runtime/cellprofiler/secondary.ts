/** Objects grown from others: cells from nuclei, and what lies between the two. */

import { runsOf } from "../cells/runs.ts";
import { borderLabels } from "../image/components.ts";
import type { Labels, Mask } from "../values.ts";
import { rowGradient } from "./blur.ts";
import type { Plane } from "./floats.ts";
import { flood, propagate } from "./flood.ts";
import { fillEnclosed } from "./holes.ts";
import { lookUp } from "./labels.ts";
import { grow } from "./nearest.ts";
import { renumber, rimLabels, type Segmented, uneditedOf } from "./select.ts";

export interface SecondaryOptions {
  method: "propagate" | "watershed" | "gradient" | "distance" | "bounded_distance";
  /** With the pixels that may be gained; `distance` needs neither. */
  guide?: { image: Plane; foreground: Mask };
  /** For the distance methods, in pixels. */
  distance: number;
  /** For `propagate`: the cost of a step, beside that of a change of intensity. */
  regularization: number;
  fillHoles: boolean;
  keepBorder: boolean;
  within?: Mask;
}

/** For each label of `groups` up to `count`, the greatest of `values` under it. */
function greatestUnder(groups: Uint32Array, values: Uint32Array, count: number): Uint32Array {
  const greatest = new Uint32Array(count + 1);
  for (let i = 0; i < values.length; i++) {
    if (groups[i] && values[i] > greatest[groups[i]]) greatest[groups[i]] = values[i];
  }
  return greatest;
}

/** The primary objects as first found: those that were kept, and those lost at the image's edge. */
function seedsOf(primary: Segmented): Labels {
  const found = uneditedOf(primary);
  const atEdge = borderLabels(found);
  const { ids, owner, start, length } = runsOf(found);
  const seeds = found.data.slice();
  for (let run = 0; run < owner.length; run++) {
    if (atEdge[ids[owner[run]]]) continue;
    for (let i = start[run]; i < start[run] + length[run]; i++) if (!primary.data[i]) seeds[i] = 0;
  }
  return { ...found, data: seeds };
}

/** The pixels of the mask, if there is one, that are open or a seed. */
function basinOf(open: Uint8Array, seeds: Uint32Array, within?: Uint8Array): Uint8Array {
  const basin = within?.slice() ?? new Uint8Array(open.length).fill(1);
  for (let i = 0; i < open.length; i++) if (!open[i] && !seeds[i]) basin[i] = 0;
  return basin;
}

function spread(start: Labels, options: SecondaryOptions): Uint32Array {
  const { method, guide, distance, within } = options;
  if (method === "distance" || !guide) return grow(start, distance).data;
  const { image, foreground: { data: open } } = guide;
  const seeds = start.data;
  if (method === "propagate") {
    return propagate(image, { seeds, open, weight: options.regularization });
  }
  if (method === "bounded_distance") {
    return propagate(image, { seeds, open, weight: 1, limit: distance });
  }
  const basin = { seeds, open: basinOf(open, seeds, within?.data) };
  if (method === "watershed") return flood(image, { ...basin, top: 1 });
  return flood({ ...image, data: rowGradient(image) }, basin);
}

/** Each object has its primary's label, unless those at the border go and the rest are renumbered. */
export function secondaryObjects(primary: Segmented, options: SecondaryOptions): Segmented {
  const { shape, count } = primary;
  const seeds = seedsOf(primary);
  let grown: Labels = { ...seeds, data: spread(seeds, options) };
  if (options.fillHoles) grown = fillEnclosed(grown, { backgroundOnly: true });
  const data = lookUp(grown.data, greatestUnder(grown.data, primary.data, grown.count));
  const objects = { shape, data, count, unedited: grown.data };
  if (options.keepBorder) return objects;
  const rim = rimLabels(objects, options.within);
  const inner = new Uint32Array(count + 1).map((_, label) => rim[label] ? 0 : label);
  const survivors = greatestUnder(primary.data, lookUp(data, inner), count);
  const { renumbering, count: kept } = renumber(primary, (label) => survivors[label]);
  const labels = lookUp(data, lookUp(inner, renumbering!));
  return { ...objects, data: labels, count: kept, renumbering };
}

/** The outer objects less the inner ones. With `overlap` the inner ones' outlines stay. */
export function tertiaryObjects(
  outer: Labels,
  { inner, overlap }: { inner: Labels; overlap: boolean },
): Labels {
  const { shape, shape: [height, width], count } = outer;
  const data = outer.data.slice();
  const labels = inner.data, { start, length } = runsOf(inner);
  start.forEach((first, run) => {
    const end = first + length[run], own = labels[first];
    if (!overlap) return data.fill(0, first, end);
    if (first < width || first >= (height - 1) * width) return;
    const sameAround = (i: number) =>
      labels[i - 1] === own && labels[i] === own && labels[i + 1] === own;
    for (let i = first + 1; i < end - 1; i++) {
      if (sameAround(i - width) && sameAround(i + width)) data[i] = 0;
    }
  });
  return { shape, data, count };
}
