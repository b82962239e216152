/** Changing objects. They keep their labels. */

import {
  type Column,
  extentOf,
  type Image,
  type Labels,
  type Objects,
  type Table,
} from "../values.ts";
import { findHoles } from "./components.ts";
import { nearestSites } from "./distance.ts";
import { type Footprint, SLACK, type Spacing } from "./grid.ts";
import { dilate, erode } from "./morphology.ts";
import { STAMP_REACH, stampOutwards } from "./stamp.ts";
import { neighbourFinder } from "./watershed.ts";

/**
 * Grows objects into the background by `distance`. A pixel goes to the nearest object, and to the
 * lowest label of those equally near: `1 0 0 0 2` grown by 2 is `1 1 1 2 2`. With a
 * mask, only its pixels are gained.
 */
export function expand(
  labels: Labels,
  { distance, spacing, mask }: { distance: number; spacing?: Spacing; mask?: Image | null },
): Labels {
  const { shape, data, count } = labels;
  if (shape.length === 2 && distance <= STAMP_REACH * Math.min(...spacing ?? [1])) {
    const grown = stampOutwards(labels, { distance: distance * SLACK, spacing });
    for (let at = 0; mask && at < grown.length; at++) if (!mask.data[at]) grown[at] = data[at];
    return { shape, data: grown, count };
  }
  const { squared, tags } = nearestSites(labels, spacing);
  const limit = (distance * SLACK) ** 2;
  for (let at = 0; at < tags.length; at++) {
    if (squared[at] > (mask && !mask.data[at] ? 0 : limit)) tags[at] = 0;
  }
  return { shape, data: tags, count };
}

/** Erodes each object on its own, so touching objects part. The image's edge does not erode them. */
export function shrink(labels: Labels, footprint: Footprint): Labels {
  const least = erode(labels, footprint).data, most = dilate(labels, footprint).data;
  for (let at = 0; at < least.length; at++) if (least[at] !== most[at]) least[at] = 0;
  return { shape: labels.shape, data: least, count: labels.count };
}

/** Clears the pixels where `other` is nonzero. */
export function subtract({ shape, data, count }: Labels, other: Image): Labels {
  const out = new Uint32Array(data.length);
  for (let at = 0; at < out.length; at++) if (other.data[at] === 0) out[at] = data[at];
  return { shape, data: out, count };
}

/** Keeps the objects whose label is flagged, and their rows of the table. */
export function keepLabels(objects: Objects, flags: ArrayLike<number>): Objects {
  const { shape, data, count, table } = objects;
  const out = new Uint32Array(data.length);
  for (let at = 0; at < out.length; at++) if (flags[data[at]]) out[at] = data[at];
  return { shape, data: out, count, ...table && { table: keepRows(table, flags) } };
}

/** The rows of a table of objects whose `id` is flagged. */
export function keepRows(table: Table, flags: ArrayLike<number>): Table {
  const ids = table.get("id") as ArrayLike<number>;
  const kept = (_: unknown, row: number) => Boolean(flags[ids[row]]);
  const filter = (column: Column): Column =>
    "codes" in column ? { ...column, codes: column.codes.filter(kept) } : column.filter(kept);
  return new Map([...table].map(([name, column]) => [name, filter(column)]));
}

/** Gives each object the holes, of at most `maxSize` pixels, that it alone borders. */
export function fillLabelHoles(labels: Labels, maxSize?: number): Labels {
  const { shape, data, count } = labels;
  const { gaps, holes } = findHoles(labels, maxSize);
  const { found, around } = neighbourFinder(shape, "side");
  const owners = new Uint32Array(holes.length);
  for (let at = 0; at < data.length; at++) {
    const gap = gaps.data[at];
    for (let k = holes[gap] ? around(at) - 1 : -1; k >= 0; k--) {
      const label = data[found[k]];
      if (label && (owners[gap] ||= label) !== label) holes[gap] = 0;
    }
  }
  const filled = data.map((label, at) => holes[gaps.data[at]] ? owners[gaps.data[at]] : label);
  return { shape, data: filled, count };
}

/** The labels of the pixels that have a side on another label or the background, in their plane. */
export function outlines({ shape, data, count }: Labels): Labels {
  const [planes, rows, columns] = extentOf(shape);
  const out = new Uint32Array(data.length);
  for (let line = 0; line < planes * rows; line++) {
    const up = line % rows > 0 ? columns : 0, down = line % rows < rows - 1 ? columns : 0;
    for (let x = 0, at = line * columns; x < columns; x++, at++) {
      const label = data[at];
      if (label === 0) continue;
      const edge = data[at - up] !== label || data[at + down] !== label ||
        x > 0 && data[at - 1] !== label || x < columns - 1 && data[at + 1] !== label;
      if (edge) out[at] = label;
    }
  }
  return { shape, data: out, count };
}
