/** Turns the objects of a search into a label image, a table and lists of pixels. */

import type { Table } from "../values.ts";
import type { Geometry } from "./geometry.ts";
import type { Model } from "./model.ts";
import { contourPixels, regionPixels } from "./pixels.ts";
import type { Body } from "./population.ts";
import { type DetectedObjects, MARKS, type PixelLists } from "./types.ts";

/**
 * The squared distance from a pixel of a body to the nearest one outside it. As in Obj.MPP, only the
 * body's box counts, so the image's border is not outside.
 */
function depthOf(body: Body, geometry: Geometry, z: number, y: number, x: number): number {
  const figure = geometry.place(body.row, 0), { cz, cy, cx } = figure;
  const hz = Math.ceil(figure.hz), hy = Math.ceil(figure.hy), hx = Math.ceil(figure.hx);
  const { spans, z0, y0, nz, ny, layers } = body.region;
  const first = (low: number) => Math.max(0, Math.floor(low));
  const last = (high: number, size: number) => Math.min(size - 1, Math.ceil(high));
  const left = first(cx - hx), right = last(cx + hx, geometry.nx);
  const top = first(cy - hy), bottom = last(cy + hy, geometry.ny);
  let least = Number.MAX_VALUE;
  for (let plane = first(cz - hz), back = last(cz + hz, geometry.nz); plane <= back; plane++) {
    for (let line = top; line <= bottom; line++) {
      const across = (plane - z) ** 2 + (line - y) ** 2;
      if (across >= least) continue;
      const traced = plane >= z0 && plane < z0 + nz && line >= y0 && line < y0 + ny;
      let along = 0;
      for (let layer = 0; traced && layer < layers; layer++) {
        const at = 2 * ((layer * nz + plane - z0) * ny + line - y0);
        const from = spans[at], to = spans[at + 1];
        if (x < from || x >= to) continue;
        along = Math.min(from > left ? x - from + 1 : Infinity, to <= right ? to - x : Infinity);
      }
      least = Math.min(least, across + along * along);
    }
  }
  return least;
}

/** A shared pixel goes to the body in which it lies deepest; a tie goes to the lower label. */
function paint(bodies: readonly Body[], geometry: Geometry): Uint32Array {
  const { nz, ny, nx } = geometry, labels = new Uint32Array(nz * ny * nx);
  bodies.forEach((body, index) =>
    body.region.forEachSpan((z, y, from, to) => {
      for (let x = from, pixel = (z * ny + y) * nx + from; x < to; x++, pixel++) {
        const held = labels[pixel];
        const deeper = held === 0 ||
          depthOf(body, geometry, z, y, x) > depthOf(bodies[held - 1], geometry, z, y, x);
        if (deeper) labels[pixel] = index + 1;
      }
    })
  );
  return labels;
}

function listPixels(bodies: readonly Body[], pixelsOf: (body: Body) => number[]): PixelLists {
  const lists = bodies.map((body) => Uint32Array.from(pixelsOf(body)));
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
