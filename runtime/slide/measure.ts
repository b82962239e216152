/**
 * Measuring the objects of a slide. Each band measures its own; the few that lie in several bands
 * are then measured whole, so every value is what an untiled run gives.
 */

import { STATISTICS } from "../../compiler/operations/cells.ts";
import { Intensities, type Statistic } from "../cells/intensity.ts";
import { parentsOf } from "../cells/relate.ts";
import { centroids, inOrderOf, lowerBound, type Runs, runsOf } from "../cells/runs.ts";
import { shapesOf } from "../cells/shape.ts";
import { sharedArray } from "../engine/threads.ts";
import { arrayLike } from "../image/grid.ts";
import { type Spacing, spacingOf } from "../spatial/points.ts";
import type { Cells, Labels, Measure, Pixels } from "../values.ts";
import { derive } from "./local.ts";
import { pack, relabel, tallestSplit } from "./objects.ts";
import { type Overview, sketch, sketching } from "./overview.ts";
import { widen } from "./regions.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Forms, Slide, SlideContext, SlideObjects } from "./values.ts";

/** Objects, and shared columns with a row for each. */
interface Filling {
  objects: SlideObjects;
  columns: Measure[];
}

interface Measured {
  cells: Cells;
  objects: SlideObjects;
}

function fillingOf(objects: SlideObjects, count: number): Filling {
  const column = () => sharedArray(Float64Array, objects.ids.length);
  return { objects, columns: Array.from({ length: count }, column) };
}

/** Puts the values of some runs' objects in their rows. */
function fill({ objects, columns }: Filling, { ids }: Runs, values: readonly Measure[]): void {
  const rows = ids.map((id) => lowerBound(objects.ids, id));
  columns.forEach((column, at) => {
    const own = values[at];
    for (let k = 0; k < rows.length; k++) column[rows[k]] = own[k];
  });
}

/** The columns under their names, in the order of the cells. */
function named({ objects, columns }: Filling, names: readonly string[], cells: Cells) {
  const order = inOrderOf(cells.id, objects.ids);
  return new Map(names.map((name, at) => [name, order(columns[at])]));
}

type Shaping = Filling & { features: string[]; spacing: Spacing };

export function shapeBand(job: Shaping, { index }: Piece): void {
  const runs = job.objects.bands[index];
  fill(job, runs, shapesOf(runs, job));
}

interface Reading extends Filling {
  image: Slide;
  statistics: Statistic[];
  overview?: Overview;
}

/** Gives the band's pixels of the split objects, run after run. */
export async function measureBand(job: Reading, { index, region, read }: Piece): Promise<Pixels> {
  const { objects: { bands, split: { start, length }, shape }, statistics, overview } = job;
  const image = await read(job.image), { data } = image, offset = region.start[0] * shape[1];
  if (overview) sketch(overview, { region, from: { ...image, start: region.start } });
  const found = new Intensities(bands[index], statistics).add(data, offset);
  fill(job, bands[index], statistics.map((statistic) => found.result(statistic)));
  const [from, to] = [offset, offset + data.length].map((at) => lowerBound(start, at));
  const values = arrayLike(data, length.subarray(from, to).reduce((sum, own) => sum + own, 0));
  for (let run = from, at = 0; run < to; run++) {
    for (let i = start[run] - offset, end = i + length[run]; i < end; i++) values[at++] = data[i];
  }
  return values;
}

/** A column for each statistic. */
export async function intensitiesOf(
  { objects, image, statistics }: Omit<Reading, "columns">,
  context: SlideContext,
): Promise<Filling> {
  const job = { ...fillingOf(objects, statistics.length), image, statistics }, { split } = objects;
  const pieces = await sketching(
    image,
    (overview) =>
      sweep({ module: import.meta.url, run: measureBand, job: { ...job, overview } }, context),
  );
  let end = 0;
  const start = split.length.map((length) => (end += length) - length);
  const found = new Intensities({ ...split, start }, statistics);
  pieces.reduce((offset, values) => (found.add(values, offset), offset + values.length), 0);
  fill(job, split, statistics.map((statistic) => found.result(statistic)));
  return job;
}

type Adopting = Filling & { parents: SlideObjects; margin: number };

/** The margin holds each child whole, so every band that it lies in names the same parent. */
export async function adoptBand(job: Adopting, { index, region, read }: Piece): Promise<void> {
  const window = widen(region, job.margin, job.objects), runs = job.objects.bands[index];
  const parents = await read(job.parents, window) as Labels;
  const children = await read(job.objects, window) as Labels;
  const found = parentsOf(parents, children), [own, others] = [children, parents].map(runsOf);
  const labels = Float64Array.from(
    runs.ids,
    (id) => others.ids[found[lowerBound(own.ids, id)]] ?? 0,
  );
  fill(job, runs, [labels]);
}

/** The label of each child's parent, or 0. */
async function parentLabels(
  { objects: parents, children }: { objects: SlideObjects; children: SlideObjects },
  context: SlideContext,
): Promise<Measure> {
  const job = { ...fillingOf(children, 1), parents, margin: tallestSplit(children) + 1 };
  await sweep({ module: import.meta.url, run: adoptBand, job }, context);
  return job.columns[0];
}

/** The cells' pixels in a mask, or their children under their labels. */
async function partsOf(
  { objects, part }: { objects: SlideObjects; part?: Slide | null },
  context: SlideContext,
): Promise<SlideObjects> {
  if (!part) return objects;
  if ("bands" in part) {
    const parents = await parentLabels({ objects, children: part }, context);
    return await relabel(part, { labelOf: (child) => parents[child], context });
  }
  const other = derive("mask_formula", { formula: ["==", part, 0] }, context);
  return await pack({ slide: derive("subtract", { objects, other }, context) }, context);
}

function statisticForm(statistic: Statistic) {
  return async (args: Measured & { image: Slide; part?: Slide }, context: SlideContext) => {
    const job = { objects: await partsOf(args, context), image: args.image };
    const filling = await intensitiesOf({ ...job, statistics: [statistic] }, context);
    return named(filling, [statistic], args.cells).get(statistic);
  };
}

export const measureForms: Forms = {
  locate_cells({ objects }: Measured): Cells {
    const filling = fillingOf(objects, 2), [x, y] = filling.columns;
    for (const runs of [...objects.bands, objects.split]) {
      const { x, y } = centroids(runs);
      fill(filling, runs, [x, y]);
    }
    return { id: objects.ids, x, y };
  },
  async cell_shapes({ cells, objects, features }: Measured & { features: string[] }, context) {
    const spacing = spacingOf(context.sample.pixelSize);
    const job = { ...fillingOf(objects, features.length), features, spacing };
    await sweep({ module: import.meta.url, run: shapeBand, job }, context);
    fill(job, objects.split, shapesOf(objects.split, job));
    return named(job, features, cells);
  },
  cell_intensities: async (args: Measured & Reading, context) =>
    named(await intensitiesOf(args, context), args.statistics, args.cells),
  ...Object.fromEntries(STATISTICS.map((name) => [`cell_${name}`, statisticForm(name)])),
  cell_overlap({ cells, objects, mask }: Measured & { mask: Slide }, context) {
    const image = "bands" in mask ? derive("mask", { objects: mask }, context) : mask;
    return statisticForm("mean")({ cells, objects, image }, context);
  },
  async cell_children(args: Measured & { children: SlideObjects }, context) {
    const { ids } = args.objects, counts = new Float64Array(ids.length);
    for (const parent of await parentLabels(args, context)) {
      if (parent > 0) counts[lowerBound(ids, parent)]++;
    }
    return inOrderOf(args.cells.id, ids)(counts);
  },
};
