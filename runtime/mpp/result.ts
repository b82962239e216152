/** Turns the objects of a search into a label image, a table and lists of pixels. */

import type { Table } from "../values.ts";
import type { Model } from "./model.ts";
import { contourPixels, regionPixels } from "./pixels.ts";
import type { Body } from "./population.ts";
import type { Frame, Region } from "./region.ts";
import { type DetectedObjects, MARKS, type PixelLists } from "./types.ts";

/** The squared distance from a pixel of a region to the nearest pixel of the image outside it. */
function depthOf(region: Region, frame: Frame, z: number, y: number, x: number): number {
  const { spans, z0, y0, nz, ny, layers } = region;
  let least = Number.MAX_VALUE;
  // Both loops go outwards, 0, -1, 1, -2, …, so they can stop at the nearest distance so far.
  for (let dz = 0; dz * dz < least && dz < frame.nz; dz = dz < 0 ? -dz : -dz - 1) {
    if (z + dz < 0 || z + dz >= frame.nz) continue;
    for (let dy = 0; dz * dz + dy * dy < least && dy < frame.ny; dy = dy < 0 ? -dy : -dy - 1) {
      if (y + dy < 0 || y + dy >= frame.ny) continue;
      const plane = z + dz - z0, line = y + dy - y0;
      let along = 0;
      if (plane >= 0 && plane < nz && line >= 0 && line < ny) {
        for (let at = 2 * (plane * ny + line); at < 2 * layers * nz * ny; at += 2 * nz * ny) {
          const from = spans[at], to = spans[at + 1];
          if (x < from || x >= to) continue;
          along = Math.min(from > 0 ? x - from + 1 : Infinity, to < frame.nx ? to - x : Infinity);
        }
      }
      least = Math.min(least, dz * dz + dy * dy + along * along);
    }
  }
  return least;
}

/** A shared pixel goes to the body in which it lies deepest; a tie goes to the lower label. */
export function paint(bodies: readonly Pick<Body, "region">[], frame: Frame): Uint32Array {
  const { nz, ny, nx } = frame, labels = new Uint32Array(nz * ny * nx);
  let label = 0;
  const paintSpan = (z: number, y: number, from: number, to: number) => {
    for (let x = from, pixel = (z * ny + y) * nx + from; x < to; x++, pixel++) {
      const held = labels[pixel];
      const deeper = held === 0 || depthOf(bodies[label - 1].region, frame, z, y, x) >
          depthOf(bodies[held - 1].region, frame, z, y, x);
      if (deeper) labels[pixel] = label;
    }
  };
  while (label < bodies.length) bodies[label++].region.forEachSpan(paintSpan);
  return labels;
}

function listPixels(bodies: readonly Body[], pixelsOf: (body: Body) => number[]): PixelLists {
  const lists = bodies.map((body) => new Uint32Array(pixelsOf(body)));
  const starts = new Uint32Array(bodies.length + 1);
  lists.forEach((list, i) => starts[i + 1] = starts[i] + list.length);
  const pixels = new Uint32Array(starts[bodies.length]);
  lists.forEach((list, i) => pixels.set(list, starts[i]));
  return { starts, pixels };
}

/** Labels follow falling quality; equal ones follow their centres' z, y and x. */
export function resultOf(found: readonly Body[], model: Model): DetectedObjects {
  const { geometry, signal, settings } = model, { name, dimensions, marks } = geometry.shape;
  const bodies = found.toSorted((a, b) =>
    b.quality - a.quality || a.row[0] - b.row[0] || a.row[1] - b.row[1] || a.row[2] - b.row[2]
  );
  const column = (at: number) => Float64Array.from(bodies, ({ row }) => row[at]);
  const table: Table = new Map([["id", Uint32Array.from(bodies, (_, i) => i + 1)]]);
  ["x", "y", "z"].slice(0, dimensions).forEach((axis, i) => table.set(axis, column(2 - i)));
  marks.forEach((mark, i) => table.set(mark.name, column(MARKS + i)));
  table.set("quality", Float64Array.from(bodies, ({ quality }) => quality));
  return {
    shape: signal[0].shape,
    data: paint(bodies, geometry),
    count: bodies.length,
    table,
    objectType: name,
    detections: bodies.map(({ row, quality, age, region }) => ({
      centre: [...row.subarray(MARKS - dimensions, MARKS)],
      marks: [...row.subarray(MARKS)],
      quality,
      age,
      area: region.area,
    })),
    regions: listPixels(bodies, ({ region }) => regionPixels(region, geometry)),
    contours: listPixels(bodies, ({ row }) => contourPixels(geometry.outline(row, 0), geometry)),
    valid: settings.vmap,
  };
}
