/**
 * `[detect]` on a slide. Each tile is searched with a margin, and keeps the objects centred in it.
 * Neighbouring tiles nearly always agree about their seam; where they do not, the better object stays.
 */

import { type ShapeDeclaration, SHAPES } from "../../compiler/operations/mpp_shapes.ts";
import type { Runs } from "../cells/runs.ts";
import { sharedArray, toShared } from "../engine/threads.ts";
import { findBodies } from "../mpp/detect.ts";
import { frameOf, Geometry } from "../mpp/geometry.ts";
import { modelOf } from "../mpp/model.ts";
import { Body, Population } from "../mpp/population.ts";
import { planProposals } from "../mpp/proposals.ts";
import { paint } from "../mpp/result.ts";
import { type DetectSettings, MARKS, type Settings } from "../mpp/types.ts";
import { randomKey } from "../random.ts";
import { type Image, type Mask, type Region, rowCount, sizeOf, type Table } from "../values.ts";
import { objectsOf, runsOfBand } from "./objects.ts";
import { type Overview, sketch, sketching } from "./overview.ts";
import { depthIn, tilesOf, widen } from "./regions.ts";
import { type Detecting, survey } from "./survey.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Forms, Sheet, Slide } from "./values.ts";

/** The margin holds the largest object, and beyond it this many typical radii of neighbours. */
const NEIGHBOURS = 6;

/** A tile offers objects this far outside it too, in case their own tile puts them on this side. */
const FRINGE = 0.5;

/** Objects travel as rows: the detector's own, then the quality, the weight and half the box's side. */
const EXTRAS = 3;

interface Searching extends Detecting {
  margin: number;
  overview?: Overview;
}

const shapeOf = ({ object_type }: DetectSettings): ShapeDeclaration =>
  SHAPES.find(({ name }) => name === object_type)!;

/** In pixels. */
function marginFor(settings: Settings): number {
  const geometry = new Geometry(shapeOf(settings), frameOf([1, 1]));
  const { ranges } = planProposals(settings, geometry);
  const [least, most] = (["min", "max"] as const).map((end) => {
    const row = Float64Array.of(0, 0, 0, ...ranges.map((range) => range.period ? 0 : range[end]));
    const { hy, hx } = geometry.place(row, 0);
    return Math.hypot(hy, hx);
  });
  const typical = settings.typical_radius as number | undefined ?? Math.sqrt(least * most);
  return Math.ceil(most + Math.max(NEIGHBOURS * typical, settings.ring_thickness_ext));
}

/** Births are counted over the whole slide, so a tile gets its share, from a stream of its own. */
function birthsIn(window: Region, { settings, signal }: Searching): Partial<DetectSettings> {
  if (settings.n_iterations === undefined) return {};
  const share = sizeOf(window.shape) / sizeOf(signal[0].shape);
  return {
    n_births_per_iteration: Math.ceil(share * (settings.n_births_per_iteration as number)),
    seed: randomKey(settings.seed as number, ...window.start),
  };
}

/** The rows of the objects that a tile offers, in the slide's coordinates. */
export async function searchTile(job: Searching, { region, read }: Piece): Promise<Float64Array> {
  const { margin, overview } = job, [sheet] = job.signal, window = widen(region, margin, sheet);
  const signal: Image[] = [], origin = window.start;
  for (const slide of job.signal) signal.push(await read(slide, window));
  if (overview) sketch(overview, { region, from: { ...signal[0], start: origin } });
  const vmap = job.vmap ? await read(job.vmap, window) as Mask : undefined;
  if (vmap && !vmap.data.includes(1)) return new Float64Array(0);
  const settings = { ...job.settings, ...birthsIn(window, job), vmap, origin };
  const { bodies, model: { geometry } } = await findBodies(signal, settings);
  const offered: number[] = [];
  for (const { row, quality, weight } of bodies) {
    const { hy, hx } = geometry.place(row, 0), half = Math.max(hy, hx);
    const centre = [row[1] + origin[0], row[2] + origin[1]];
    if (depthIn(region, centre, sheet) < -FRINGE * half) continue;
    offered.push(0, ...centre, ...row.subarray(MARKS), quality, weight, half);
  }
  return toShared(Float64Array.from(offered));
}

/** The offered rows that stay. At a seam, a tile's own objects go first, and then the heavier. */
function settle(
  offers: Float64Array[],
  { sheet, settings }: { sheet: Sheet; settings: DetectSettings },
): Float64Array[] {
  const geometry = new Geometry(shapeOf(settings), frameOf(sheet.shape)), { stride } = geometry;
  const width = stride + EXTRAS, tiles = tilesOf(sheet), kept: Float64Array[] = [];
  let largest = 0;
  for (const rows of offers) {
    for (let at = width - 1; at < rows.length; at += width) largest = Math.max(largest, rows[at]);
  }
  const contested: { row: Float64Array; tile: number; own: boolean }[] = [];
  offers.forEach((rows, tile) => {
    for (let at = 0; at < rows.length; at += width) {
      const row = rows.subarray(at, at + width);
      const depth = depthIn(tiles[tile], [row[1], row[2]], sheet);
      if (depth > row[width - 1] + (1 + FRINGE) * largest + 1) kept.push(row);
      else contested.push({ row, tile, own: depth > 0 });
    }
  });
  contested.sort((a, b) => +b.own - +a.own || b.row[stride + 1] - a.row[stride + 1]);
  // Two tiles' versions of one object overlap by more than half, whatever the recipe tolerates.
  const tolerance = Math.min(50, settings.overlap_tolerance as number);
  const side = Math.max(64, 2 * largest), tileOf = new Map<Body, number>();
  const placed = new Population(geometry, { tolerance, size: [1, side, side] });
  for (const { row, tile } of contested) {
    const body = new Body(row, geometry.trace(row, 0).copy(), 0, 0);
    if (placed.conflicts(body).some((rival) => tileOf.get(rival) !== tile)) continue;
    placed.add(body);
    tileOf.set(body, tile);
    kept.push(row);
  }
  return kept;
}

interface Painting {
  sheet: Sheet;
  shape: ShapeDeclaration;
  /** In the order of their labels. */
  rows: Float64Array;
}

export function paintBand({ sheet, shape, rows }: Painting, { region }: Piece): Runs {
  const width = MARKS + shape.marks.length + EXTRAS, labels = [0];
  const top = region.start[0], bottom = top + region.shape[0];
  let largest = 0;
  for (let at = 0; at < rows.length; at += width) {
    const y = rows[at + 1], half = rows[at + width - 1];
    if (y + half < top - 1 || y - half > bottom) continue;
    labels.push(at / width + 1);
    largest = Math.max(largest, half);
  }
  // A shared pixel goes by its depth in each object, so the window shows what lies around it.
  const window = widen(region, Math.ceil(largest) + 2, sheet);
  const geometry = new Geometry(shape, frameOf(window.shape));
  const bodies = labels.slice(1).map((label) => {
    const row = rows.slice((label - 1) * width, label * width);
    row[1] -= window.start[0];
    return { region: geometry.trace(row, 0).copy() };
  });
  const [from, to] = [top, bottom].map((row) => (row - window.start[0]) * sheet.shape[1]);
  const runs = runsOfBand(paint(bodies, geometry).subarray(from, to), region, sheet);
  runs.ids.forEach((own, k) => runs.ids[k] = labels[own]);
  return runs;
}

/** The rows in the order of their labels: by falling quality, then by their centres' y and x. */
function ranked(kept: Float64Array[], stride: number): Float64Array {
  const width = stride + EXTRAS, rows = sharedArray(Float64Array, kept.length * width);
  const qualities = Float64Array.from(kept, (row) => row[stride]);
  const order = new Uint32Array(kept.length).map((_, at) => at).sort((a, b) =>
    qualities[b] - qualities[a] || kept[a][1] - kept[b][1] || kept[a][2] - kept[b][2]
  );
  order.forEach((from, to) => rows.set(kept[from], to * width));
  return rows;
}

function tableOf(rows: Float64Array, { marks }: ShapeDeclaration): Table {
  const width = MARKS + marks.length + EXTRAS, count = rows.length / width;
  const column = (at: number) => new Float64Array(count).map((_, row) => rows[row * width + at]);
  const table: Table = new Map([["id", new Uint32Array(count).map((_, row) => row + 1)]]);
  table.set("x", column(2)).set("y", column(1));
  [...marks.map(({ name }) => name), "quality"].forEach((name, at) =>
    table.set(name, column(MARKS + at))
  );
  return table;
}

export const detectForms: Forms = {
  async detect(args: DetectSettings & { signal: Slide[]; vmap?: Slide }, context) {
    const { sheet } = context, { signal, vmap, ...keys } = args;
    const given = Object.entries(keys).filter(([, value]) => value !== null);
    // On one pixel this is quick, and refuses what does not suit a flat signal.
    const dot = signal.map(() => ({ shape: [1, 1], data: new Uint8Array(1) }));
    const settings = Object.fromEntries(given) as Settings;
    modelOf(dot, settings);
    Object.assign(settings, await survey({ signal, vmap, settings }, context));
    const searching = { signal, vmap, settings, margin: marginFor(settings) };
    const offers = await sketching(signal[0], (overview) => {
      const task = { module: import.meta.url, run: searchTile, job: { ...searching, overview } };
      return sweep(task, { ...context, regions: tilesOf(sheet) });
    });
    const shape = shapeOf(settings);
    const rows = ranked(settle(offers, { sheet, settings }), MARKS + shape.marks.length);
    const task = { module: import.meta.url, run: paintBand, job: { sheet, shape, rows } };
    const bands = await sweep(task, context);
    const table = tableOf(rows, shape);
    return objectsOf(bands, { sheet, count: rowCount(table), table });
  },
};
