/** Cutting a slide into bands and tiles, and moving pixels between them. */

import { arrayLike } from "../image/grid.ts";
import { type Image, type Region, sizeOf } from "../values.ts";
import type { Sheet } from "./values.ts";

/** A region in pieces of at most this height and width, in the order of their first pixels. */
export function cut({ start, shape }: Region, [height, width]: readonly number[]): Region[] {
  const pieces: Region[] = [];
  for (let y = 0; y < shape[0]; y += height) {
    for (let x = 0; x < shape[1]; x += width) {
      pieces.push({
        start: [start[0] + y, start[1] + x],
        shape: [Math.min(height, shape[0] - y), Math.min(width, shape[1] - x)],
      });
    }
  }
  return pieces;
}

/** The rows of a band. */
export function bandHeight({ tile }: Sheet): number {
  return tile / 4;
}

export function bandsOf(sheet: Sheet): Region[] {
  return cut({ start: [0, 0], shape: sheet.shape }, [bandHeight(sheet), sheet.shape[1]]);
}

export function tilesOf({ shape, tile }: Sheet): Region[] {
  return cut({ start: [0, 0], shape }, [tile, tile]);
}

/** A region with a margin, as far as the slide goes. */
export function widen(region: Region, margin: number, { shape }: Sheet): Region {
  const start = region.start.map((first) => Math.max(0, first - margin));
  const end = shape.map((side, axis) =>
    Math.min(side, region.start[axis] + region.shape[axis] + margin)
  );
  return { start, shape: end.map((last, axis) => last - start[axis]) };
}

/** How far a point lies inside a region, from the nearest side that is not the slide's edge. */
export function depthIn({ start, shape }: Region, point: readonly number[], sheet: Sheet): number {
  let depth = Infinity;
  for (const axis of [0, 1]) {
    const end = start[axis] + shape[axis];
    // A pixel's own area starts half a pixel before its centre.
    if (start[axis] > 0) depth = Math.min(depth, point[axis] + 0.5 - start[axis]);
    if (end < sheet.shape[axis]) depth = Math.min(depth, end - 0.5 - point[axis]);
  }
  return depth;
}

/** Pixels, and where they start in the slide. */
export interface Placed extends Image {
  start: readonly number[];
}

/** Copies a region that both have. */
export function copyRegion(region: Region, { from, to }: { from: Placed; to: Placed }): void {
  const [height, width] = region.shape;
  const placeIn = ({ start, shape }: Placed) =>
    (region.start[0] - start[0]) * shape[1] + region.start[1] - start[1];
  for (let row = 0, i = placeIn(from), j = placeIn(to); row < height; row++) {
    to.data.set(from.data.subarray(i, i + width), j);
    i += from.shape[1], j += to.shape[1];
  }
}

/** Zeros over a region, of the same type as `like`. */
export function blank(region: Region, like: Image): Placed {
  return { ...like, ...region, data: arrayLike(like.data, sizeOf(region.shape)) };
}
