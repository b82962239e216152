/**
 * A slide as people are shown it. A step that reads all of an image anyway sketches it on the way,
 * which spares the overlay and the report a pass of their own.
 */

import { sharedArray } from "../engine/threads.ts";
import { LONGEST_SIDE } from "../image/overlay.ts";
import { stepFor } from "../image/shrink.ts";
import { type Image, type Objects, type Region, sizeOf } from "../values.ts";
import { paintRegion } from "./reader.ts";
import { bandHeight, type Placed } from "./regions.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Sheet, Slide, SlideContext, SlideObjects } from "./values.ts";

export type Overview = Required<Image>;

/** Of the rows that a pixel of an overview stands for, one in this many is looked at. */
const ROW_GAP = 4;

const sketched = new WeakMap<Slide, Overview>();

/** The step is a power of two, so that no pixel straddles two bands or tiles. */
function frameOf(sheet: Sheet): Omit<Overview, "data"> {
  const wanted = 2 ** Math.ceil(Math.log2(stepFor(sheet.shape, LONGEST_SIDE)));
  const step = Math.min(wanted, bandHeight(sheet));
  const shape = sheet.shape.map((side) => Math.ceil(side / step));
  return { shape, full: { shape: sheet.shape, step } };
}

/** Runs work that reads all of an image. It gets an overview to fill, unless there is one. */
export async function sketching<Result>(
  slide: Slide,
  work: (overview?: Overview) => Promise<Result>,
): Promise<Result> {
  if (sketched.has(slide) || "bands" in slide) return await work();
  const frame = frameOf(slide);
  const overview = { ...frame, data: sharedArray(Float32Array, sizeOf(frame.shape)) };
  const result = await work(overview);
  sketched.set(slide, overview);
  return result;
}

/** Fills the part of an overview that shows a band or tile, from pixels that cover it. */
export function sketch(overview: Overview, { region, from }: { region: Region; from: Placed }) {
  const { step } = overview.full, [top, left] = region.start, [height, width] = region.shape;
  const { data } = from, pitch = from.shape[1];
  const origin = (top - from.start[0]) * pitch + left - from.start[1];
  for (let y = 0; y < height; y += step) {
    const bottom = Math.min(y + step, height);
    let to = (top + y) / step * overview.shape[1] + left / step;
    for (let x = 0; x < width; x += step) {
      const across = Math.min(step, width - x);
      let sum = 0, count = 0;
      for (let row = y; row < bottom; row += ROW_GAP, count += across) {
        for (let at = origin + row * pitch + x, end = at + across; at < end; at++) sum += data[at];
      }
      overview.data[to++] = sum / count;
    }
  }
}

export async function sketchBand(job: { slide: Slide; overview: Overview }, piece: Piece) {
  const { region, read } = piece;
  sketch(job.overview, { region, from: { ...await read(job.slide), start: region.start } });
}

/** The label in the middle of each square. */
function shrinkObjects(objects: SlideObjects): Objects {
  const frame = frameOf(objects), { step, shape: [rows, columns] } = frame.full;
  const [height, width] = frame.shape, data = new Uint32Array(height * width);
  const middle = (at: number, size: number) => Math.min(at * step + (step >> 1), size - 1);
  for (let y = 0; y < height; y++) {
    const line = paintRegion(objects, { start: [middle(y, rows), 0], shape: [1, columns] }).data;
    for (let x = 0; x < width; x++) data[y * width + x] = line[middle(x, columns)];
  }
  return { ...frame, data, count: objects.count, table: objects.table };
}

/** A slide reduced to at most 4096 pixels a side. */
export async function overviewOf(slide: Slide, context: SlideContext): Promise<Image> {
  if ("bands" in slide) return shrinkObjects(slide);
  await sketching(slide, async (overview) => {
    if (!overview) return;
    const task = { module: import.meta.url, run: sketchBand, job: { slide, overview } };
    await sweep(task, context);
  });
  return sketched.get(slide)!;
}
