/** The medial line of each object. */

import type { Labels } from "../values.ts";
import { planeDepths } from "./nearest.ts";
import { boxesOf } from "./shape.ts";
import { shuffledIndices } from "./twister.ts";

/** The 8 neighbours in a ring from the one above; the even ones share a side. */
const RING = [[-1, 0], [-1, 1], [0, 1], [1, 1], [1, 0], [1, -1], [0, -1], [-1, -1]];

/** For each pixel of an object, its distance from the nearest pixel that is not. */
function depthsOf(objects: Labels): Float64Array {
  const { shape: [height, width], data } = objects;
  const depths = new Float64Array(data.length);
  const [lefts, tops, rights, bottoms] = boxesOf(objects);
  bottoms.forEach((bottom, row) => {
    const [left, top] = [Math.max(0, lefts[row] - 1), Math.max(0, tops[row] - 1)];
    const shape = [Math.min(height, bottom + 1) - top, Math.min(width, rights[row] + 1) - left];
    const pixels = new Int32Array(shape[0] * shape[1])
      .map((_, at) => (top + Math.floor(at / shape[1])) * width + left + at % shape[1]);
    const inside = pixels.map((pixel) => +(data[pixel] === row + 1));
    planeDepths({ shape, data: inside }).data.forEach((depth, at) => depths[pixels[at]] += depth);
  });
  return depths;
}

/**
 * Removes pixels one at a time, shallowest first, unless they end a line or join two parts. Of equal
 * depths corners go last, and a fixed shuffle settles the rest. The top row is never removed.
 */
export function skeleton(objects: Labels): Labels {
  const { shape, shape: [height, width], count } = objects;
  const data = objects.data.slice();
  const ringOf = (pixel: number) =>
    RING.map(([down, right]) => {
      const [y, x] = [Math.floor(pixel / width) + down, pixel % width + right];
      return y >= 0 && y < height && x >= 0 && x < width && data[y * width + x] === data[pixel];
    });
  const depths = depthsOf(objects);
  const shuffled = shuffledIndices(data.length);
  const crowding = data.map((label, pixel) => label && ringOf(pixel).filter(Boolean).length);
  const order = [...data.keys()].filter((pixel) => data[pixel] && pixel >= width)
    .sort((a, b) =>
      depths[a] - depths[b] || crowding[b] - crowding[a] || shuffled[a] - shuffled[b]
    );
  for (const pixel of order) {
    const ring = ringOf(pixel);
    // A part of the ring ends at each empty side that follows a filled corner or side.
    const parts = [0, 2, 4, 6].filter((k) => !ring[k] && (ring[(k + 7) % 8] || ring[(k + 6) % 8]));
    if (parts.length <= 1 && ring.filter(Boolean).length > 1) data[pixel] = 0;
  }
  return { shape, data, count };
}
