/** Objects grown from others: cells from nuclei, and what lies between the two. */

import { borderLabels } from "../image/components.ts";
import { nearestSites } from "../image/distance.ts";
import type { Labels, Mask } from "../values.ts";
import { rowGradient } from "./blur.ts";
import { inverted, type Plane } from "./floats.ts";
import { flood, propagate } from "./flood.ts";
import { fillEnclosed, lookUp } from "./holes.ts";
import { renumber, rimLabels, type Segmented } from "./select.ts";
import { hasNeighbour } from "./thin.ts";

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

/** Gives each pixel within `distance` to the nearest object pixel: the leftmost, then the topmost. */
export function grow({ shape, data, count }: Labels, distance: number): Labels {
  const [height, width] = shape;
  const sites = new Uint32Array(data.length);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) if (data[i]) sites[i] = x * height + y + 1;
  }
  const { squared, tags } = nearestSites({ shape, data: sites });
  for (let i = 0; i < tags.length; i++) {
    const site = tags[i] - 1;
    const near = tags[i] > 0 && squared[i] <= distance * distance;
    tags[i] = near ? data[site % height * width + Math.floor(site / height)] : 0;
  }
  return { shape, data: tags, count };
}

/** For each label of `groups`, the greatest of `values` under it. */
function greatestUnder(groups: Labels, values: Uint32Array): Uint32Array {
  const greatest = new Uint32Array(groups.count + 1);
  for (let i = 0; i < values.length; i++) {
    if (values[i] > greatest[groups.data[i]]) greatest[groups.data[i]] = values[i];
  }
  greatest[0] = 0;
  return greatest;
}

/** The primary objects as first found: those that were kept, and those lost at the image's edge. */
function seedsOf({ shape, data, unedited = data }: Segmented): Labels {
  let count = 0;
  for (let i = 0; i < data.length; i++) if (unedited[i] > count) count = unedited[i];
  const atEdge = borderLabels({ shape, data: unedited, count });
  const seeds = new Uint32Array(data.length);
  for (let i = 0; i < data.length; i++) if (data[i] || atEdge[unedited[i]]) seeds[i] = unedited[i];
  return { shape, data: seeds, count };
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
  const basin = new Uint8Array(open.length);
  for (let i = 0; i < open.length; i++) {
    if ((open[i] || seeds[i]) && (!within || within.data[i])) basin[i] = 1;
  }
  const heights = method === "gradient" ? { ...image, data: rowGradient(image) } : inverted(image);
  return flood(heights, { seeds, open: basin });
}

/** Each object has its primary's label, unless those at the border go and the rest are renumbered. */
export function secondaryObjects(primary: Segmented, options: SecondaryOptions): Segmented {
  const { shape, count } = primary;
  const seeds = seedsOf(primary);
  let grown: Labels = { ...seeds, data: spread(seeds, options) };
  if (options.fillHoles) grown = fillEnclosed(grown, { backgroundOnly: true });
  const data = lookUp(grown.data, greatestUnder(grown, primary.data));
  const objects = { shape, data, count, unedited: grown.data };
  if (options.keepBorder) return objects;
  const rim = rimLabels(objects, options.within);
  const inner = new Uint32Array(count + 1).map((_, label) => rim[label] ? 0 : label);
  const survivors = greatestUnder(primary, lookUp(data, inner));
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
  let own = 0;
  const differs = (label: number) => label !== own;
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      own = inner.data[i];
      if (!own) continue;
      const atEdge = x === 0 || y === 0 || x === width - 1 || y === height - 1;
      if (!overlap || !(atEdge || hasNeighbour(inner, i, differs))) data[i] = 0;
    }
  }
  return { shape, data, count };
}
