/** Making and changing the objects of a slide. */

import { lowerBound, RunBuilder, type Runs } from "../cells/runs.ts";
import { asLabels } from "../core/read.ts";
import { sharedArray, toShared } from "../engine/threads.ts";
import { keepRows } from "../image/labels.ts";
import type { Column, Region, Table } from "../values.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Sheet, Slide, SlideContext, SlideObjects } from "./values.ts";

/** What a builder has gathered, in shared memory. */
export function finishShared(builder: RunBuilder): Runs {
  const { shape, ...arrays } = builder.finish();
  const shared = Object.entries(arrays).map(([name, array]) => [name, toShared(array)]);
  return { shape, ...Object.fromEntries(shared) };
}

/** The runs of a band's labels. */
export function runsOfBand(labels: Uint32Array, { start }: Region, { shape }: Sheet): Runs {
  const builder = new RunBuilder(shape);
  builder.addRows(labels, start[0] * shape[1]);
  return finishShared(builder);
}

/** Adds runs under new labels, one for each object; those that get 0 are left out. */
function addRelabelled(builder: RunBuilder, { owner, start, length }: Runs, labels: Uint32Array) {
  for (let run = 0; run < owner.length; run++) {
    if (labels[owner[run]] > 0) builder.add(labels[owner[run]], start[run], length[run]);
  }
}

/** Objects from the runs of every band. `count` is by default the greatest label. */
export function objectsOf(
  bands: Runs[],
  { sheet: { shape, tile }, count, table }: { sheet: Sheet; count?: number; table?: Table },
): SlideObjects {
  const greatest = bands.reduce((most, { ids }) => Math.max(most, ids.at(-1) ?? 0), 0);
  const seen = new Uint8Array(greatest + 1);
  let distinct = 0;
  for (const { ids } of bands) {
    for (const id of ids) if (seen[id] < 2 && ++seen[id] === 1) distinct++;
  }
  const ids = sharedArray(Uint32Array, distinct), split = new RunBuilder(shape);
  for (let id = 1, at = 0; at < distinct; id++) if (seen[id] > 0) ids[at++] = id;
  for (const runs of bands) addRelabelled(split, runs, runs.ids.map((id) => seen[id] > 1 ? id : 0));
  const share = (column: Column) => ArrayBuffer.isView(column) ? toShared(column) : column;
  return {
    shape,
    tile,
    count: count ?? greatest,
    ids,
    bands,
    split: finishShared(split),
    ...table && { table: new Map([...table].map(([name, column]) => [name, share(column)])) },
  };
}

export async function packBand(
  { slide, path }: { slide: Slide; path?: string },
  { region, read }: Piece,
): Promise<Runs> {
  const image = await read(slide);
  const { data } = path ? asLabels(image, path, region.start[0]) : image;
  return runsOfBand(data as Uint32Array, region, slide);
}

/** Reads a label image once, into runs. With `path`, it is that file's and is checked. */
export async function pack(
  job: { slide: Slide; path?: string; count?: number },
  context: SlideContext,
): Promise<SlideObjects> {
  const task = { module: import.meta.url, run: packBand, job };
  const bands = await sweep(task, context);
  return objectsOf(bands, { sheet: context.sheet, count: job.count });
}

export function relabelBand(
  { bands, labels }: { bands: Runs[]; labels: Uint32Array[] },
  { index }: Piece,
): Runs {
  const builder = new RunBuilder(bands[index].shape);
  addRelabelled(builder, bands[index], labels[index]);
  return finishShared(builder);
}

/** Gives the objects of each band new labels; 0 removes one. */
export function relabelBands(
  job: { bands: Runs[]; labels: Uint32Array[] },
  context: SlideContext,
): Promise<Runs[]> {
  const task = { module: import.meta.url, run: relabelBand, job };
  return sweep(task, context);
}

/** Gives each object, by its place in `ids`, a new label; 0 removes it. */
export async function relabel(
  { bands, ids, count }: SlideObjects,
  { labelOf, context }: { labelOf(place: number): number; context: SlideContext },
): Promise<SlideObjects> {
  const labels = bands.map((runs) => runs.ids.map((id) => labelOf(lowerBound(ids, id))));
  const changed = await relabelBands({ bands, labels }, context);
  const objects = objectsOf(changed, context);
  return { ...objects, count: Math.max(count, objects.count) };
}

/** Keeps the objects whose place in `ids` passes a test, and their rows of the table. */
export async function keepObjects(
  objects: SlideObjects,
  { test, context }: { test(place: number): boolean; context: SlideContext },
): Promise<SlideObjects> {
  const { ids, table, count } = objects;
  const kept = await relabel(objects, { labelOf: (k) => test(k) ? ids[k] : 0, context });
  if (!table) return kept;
  const flags = new Uint8Array(count + 1);
  for (const id of kept.ids) flags[id] = 1;
  return { ...kept, table: keepRows(table, flags) };
}

/** The pixels of each object, in the order of `ids`. */
export function areasOf({ ids, bands }: SlideObjects): Float64Array {
  const areas = new Float64Array(ids.length);
  for (const runs of bands) runs.ids.forEach((id, k) => areas[lowerBound(ids, id)] += runs.area[k]);
  return areas;
}

/** A margin of this many rows around a band holds the whole of every object that touches it. */
export function tallestSplit({ split: { ids, owner, start }, shape }: SlideObjects): number {
  const tops = new Int32Array(ids.length).fill(-1);
  let tallest = 0;
  for (let run = 0; run < owner.length; run++) {
    const row = Math.floor(start[run] / shape[1]);
    if (tops[owner[run]] < 0) tops[owner[run]] = row;
    tallest = Math.max(tallest, row - tops[owner[run]]);
  }
  return tallest;
}
