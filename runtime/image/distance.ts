/** The exact Euclidean distance transform, in linear time, by lower envelopes of parabolas. */

import { type Image, type Mask, sizeOf } from "../values.ts";
import type { Spacing } from "./grid.ts";

/** For each pixel, the nearest site. */
export interface Nearest {
  /** The squared distance to it; infinite if there are no sites. */
  squared: Float64Array;
  /** Its tag. Among sites equally near, the lowest tag. */
  tags: Uint32Array;
}

/** The nearest of the nonzero pixels, whose values are their tags. */
export function nearestSites({ shape, data }: Image, spacing?: Spacing): Nearest {
  const nearest = { squared: new Float64Array(data.length), tags: new Uint32Array(data) };
  sweepFirstAxis(nearest, sizeOf(shape.slice(1)), spacing?.[0] ?? 1);
  for (let axis = 1; axis < shape.length; axis++) {
    envelopeAxis(nearest, shape[axis], sizeOf(shape.slice(axis + 1)), spacing?.[axis] ?? 1);
  }
  return nearest;
}

/** What `distanceTransform` may be told. */
export interface DistanceOptions {
  /** The step along each axis; the default is 1. */
  spacing?: Spacing;
  /** Also find which outside pixel is nearest. */
  nearest?: boolean;
}

/**
 * The distance from each nonzero pixel to the nearest zero pixel, as SciPy's
 * `distance_transform_edt`; infinite if there is none. Beyond the image nothing counts as zero.
 * `nearest` holds that pixel's index, the lowest of those equally near.
 */
export function distanceTransform(
  { shape, data }: Image,
  options: DistanceOptions = {},
): Image<Float64Array> & { nearest?: Uint32Array } {
  const sites = new Uint32Array(data.length);
  for (let at = 0; at < sites.length; at++) if (data[at] === 0) sites[at] = at + 1;
  const { squared, tags } = nearestSites({ shape, data: sites }, options.spacing);
  for (let at = 0; at < squared.length; at++) squared[at] = Math.sqrt(squared[at]);
  if (!options.nearest) return { shape, data: squared };
  return { shape, data: squared, nearest: tags.map((tag) => Math.max(0, tag - 1)) };
}

/** The pixels no farther than `reach` from a nonzero pixel. */
export function withinReach(image: Image, reach: number, spacing?: Spacing): Mask {
  const { squared } = nearestSites(image, spacing);
  const data = new Uint8Array(squared.length);
  for (let at = 0; at < data.length; at++) data[at] = +(squared[at] <= reach * reach);
  return { shape: image.shape, data };
}

/** Two sweeps in memory order, counting whole steps so that ties are exact. */
function sweepFirstAxis({ squared, tags }: Nearest, stride: number, step: number): void {
  for (let at = 0; at < tags.length; at++) {
    if (tags[at] !== 0) continue;
    if (at < stride) squared[at] = Infinity;
    else squared[at] = squared[at - stride] + 1, tags[at] = tags[at - stride];
  }
  for (let at = tags.length - stride - 1; at >= 0; at--) {
    const steps = squared[at + stride] + 1;
    if (steps < squared[at] || steps === squared[at] && tags[at + stride] < tags[at]) {
      squared[at] = steps;
      tags[at] = tags[at + stride];
    }
  }
  for (let at = 0; at < tags.length; at++) squared[at] *= squared[at] * (step * step);
}

/** The lower envelope of one line's parabolas, and how that line lies in the image. */
interface Envelope {
  stride: number;
  /** The squared step along the line. */
  weight: number;
  /** Each parabola's position, height and tag, and the first pixel that it wins. */
  places: Int32Array;
  heights: Float64Array;
  owners: Uint32Array;
  starts: Int32Array;
}

function envelopeAxis(nearest: Nearest, size: number, stride: number, step: number): void {
  const envelope = {
    stride,
    weight: step * step,
    places: new Int32Array(size),
    heights: new Float64Array(size),
    owners: new Uint32Array(size),
    starts: new Int32Array(size),
  };
  for (let slab = 0; slab < nearest.tags.length; slab += size * stride) {
    for (let first = slab; first < slab + stride; first++) {
      applyEnvelope(nearest, envelope, first, buildEnvelope(nearest, envelope, first));
    }
  }
}

/** Gives the index of the last parabola, or -1 if the line sees no site. */
function buildEnvelope({ squared, tags }: Nearest, envelope: Envelope, first: number): number {
  const { stride, weight, places, heights, owners, starts } = envelope;
  const size = places.length;
  let top = -1;
  for (let x = 0, at = first; x < size; x++, at += stride) {
    const height = squared[at], tag = tags[at];
    if (height === Infinity) continue;
    let start = 0;
    for (; top >= 0; top--) {
      const gap = x - places[top];
      const crossing = (height - heights[top] + weight * gap * (x + places[top])) /
        (2 * weight * gap);
      if (crossing < starts[top]) continue;
      const floor = Math.min(crossing, size) | 0;
      const wins = floor === crossing && tag < owners[top] ? floor : floor + 1;
      if (wins === starts[top]) continue;
      start = wins;
      break;
    }
    if (start >= size) continue;
    top++;
    places[top] = x, heights[top] = height, owners[top] = tag, starts[top] = start;
  }
  return top;
}

function applyEnvelope({ squared, tags }: Nearest, envelope: Envelope, first: number, top: number) {
  const { stride, weight, places, heights, owners, starts } = envelope;
  for (let x = places.length - 1, at = first + x * stride; top >= 0; x--, at -= stride) {
    const gap = x - places[top];
    squared[at] = heights[top] + weight * gap * gap;
    tags[at] = owners[top];
    if (x === starts[top]) top--;
  }
}
