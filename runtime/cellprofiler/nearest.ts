/**
 * Exact Euclidean distances in a plane of square pixels, with CellProfiler's rule for ties. Volumes
 * and other spacings are the work of image/distance.ts. The loops are in nearest.wat.
 */

import { workspaces } from "../image/workspace.ts";
import type { Image, Labels } from "../values.ts";
import { WASM } from "./nearest_wasm.ts";

const openWorkspace = workspaces<"mark" | "sweep" | "envelope">(WASM);

/** Each pixel's distance to the nearest site, and that site's label. Both lie in the workspace. */
function nearest({ shape, data }: Image, { zeros, reach }: { zeros: boolean; reach: number }) {
  const width = shape[1], size = data.length;
  const space = openWorkspace(16 * size + 32 * width);
  const { mark, sweep, envelope } = space.kernels;
  const labels = space.copy(Uint32Array, data), distances = space.spare(Float64Array, size);
  const own = labels.byteOffset, gaps = space.spare(Int32Array, size).byteOffset;
  const row = 4 * width, end = 4 * size;
  mark(own, gaps, size, +zeros);
  for (let at = row; at < end; at += row) sweep(own + at, gaps + at, width, -row);
  for (let at = end - row; at > 0; at -= row) sweep(own + at - row, gaps + at - row, width, row);
  for (let at = 0; at < end; at += row) {
    envelope(own + at, gaps + at, distances.byteOffset + 2 * at, width, space.end, reach * reach);
  }
  return { labels, distances };
}

/** The distance from each label or flag to the nearest 0; infinite if there is none. */
export function planeDepths(image: Image): Image<Float64Array> {
  return { shape: image.shape, data: nearest(image, { zeros: true, reach: 0 }).distances.slice() };
}

/** Gives each pixel within `distance` to the nearest object pixel: the leftmost, then the topmost. */
export function grow(objects: Labels, distance: number): Labels {
  const { labels } = nearest(objects, { zeros: false, reach: distance });
  return { shape: objects.shape, data: labels.slice(), count: objects.count };
}
