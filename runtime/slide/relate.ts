/** A slide's cells against a mask, and its objects against the truth. */

import { type MatchingOptions, matchOverlaps } from "../evaluate/matching.ts";
import { overlapsOf } from "../evaluate/overlap.ts";
import { sharedArray, toShared } from "../engine/threads.ts";
import { distanceToRim, rimOf } from "../spatial/nearest.ts";
import { distance, warnIfAllMissing } from "../spatial/steps.ts";
import type { Cells, Population } from "../values.ts";
import { paintRegion } from "./reader.ts";
import { bandsOf, widen } from "./regions.ts";
import { type Piece, sweep } from "./sweep.ts";
import { type Forms, isSlide, type Slide, type SlideObjects } from "./values.ts";

interface Tracing {
  mask: Slide;
  x: Float64Array;
  y: Float64Array;
  /** Set for each cell whose centre lies on the mask. */
  inside: Uint8Array;
}

/** Gives the band's part of the mask's rim. */
export async function traceBand({ mask, x, y, inside }: Tracing, { region, read }: Piece) {
  const window = widen(region, 1, mask), image = await read(mask, window);
  const [top] = region.start, [height, width] = region.shape, [above] = window.start;
  const inBand = (row: number) => row >= top && row < top + height;
  for (let cell = 0; cell < x.length; cell++) {
    const row = Math.round(y[cell]), column = Math.round(x[cell]);
    if (!inBand(row) || !(column >= 0 && column < width)) continue;
    inside[cell] = +(image.data[(row - above) * width + column] !== 0);
  }
  const rim = rimOf(image), rows = rim.y.map((row) => row + above);
  return {
    x: toShared(rim.x.filter((_, at) => inBand(rows[at]))),
    y: toShared(rows.filter(inBand)),
  };
}

/** Arrays end to end. */
function joined(pieces: readonly Float64Array[]): Float64Array {
  const all = sharedArray(Float64Array, pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => (all.set(piece, at), at + piece.length), 0);
  return all;
}

export const relationForms: Forms = {
  async cell_distance({ cells, to }: { cells: Cells; to: Slide | Population }, context) {
    if (!isSlide(to)) return await distance({ cells, to }, context);
    const { compute, sample: { pixelSize } } = context;
    const inside = sharedArray(Uint8Array, cells.id.length);
    const job = { mask: to, x: toShared(cells.x), y: toShared(cells.y), inside };
    const task = { module: import.meta.url, run: traceBand, job };
    const parts = await sweep(task, context);
    const rim = { x: joined(parts.map(({ x }) => x)), y: joined(parts.map(({ y }) => y)) };
    const options = { rim, inside: (cell: number) => inside[cell] === 1, pixelSize, compute };
    return warnIfAllMissing(await distanceToRim(cells, options), context);
  },

  match_objects(
    args: { objects: SlideObjects; truth: SlideObjects; iou: number[] } & MatchingOptions,
  ) {
    const { objects, truth, iou: thresholds, criterion } = args;
    const pieces = bandsOf(truth).values().map((band) =>
      [truth, objects].map((each) => paintRegion(each, band).data)
    );
    const table = overlapsOf(pieces, [truth.count, objects.count]);
    return matchOverlaps(table, { thresholds, criterion });
  },
};
