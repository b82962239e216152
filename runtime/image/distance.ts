/** The exact Euclidean distance transform, in linear time, by lower envelopes of parabolas. */

import { type Image, type Mask, type Pixels, sizeOf } from "../values.ts";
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
  const { squared, tags } = nearestSites({ shape, data: zeroSites(data) }, options.spacing);
  takeRoots(squared);
  if (!options.nearest) return { shape, data: squared };
  return { shape, data: squared, nearest: tags.map((tag) => Math.max(0, tag - 1)) };
}

/** Each zero pixel tagged with its index plus 1. */
function zeroSites(data: Pixels): Uint32Array {
  const sites = new Uint32Array(data.length);
  for (let at = 0; at < sites.length; at++) sites[at] = +(data[at] === 0) * (at + 1);
  return sites;
}

function takeRoots(values: Float64Array): void {
  for (let at = 0; at < values.length; at++) values[at] = Math.sqrt(values[at]);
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
  const size = tags.length;
  for (let at = 0; at < stride; at++) if (tags[at] === 0) squared[at] = Infinity;
  for (let row = stride; row < size; row += stride) sweepOn(squared, tags, row, stride);
  for (let end = size - stride; end > 0; end -= stride) {
    sweepBack(squared, tags, end - stride, stride);
  }
  for (let row = 0; row < size; row += stride) square(squared, row, stride, step * step);
}

// A function for each row is compiled sooner than one long loop, and only once.
function sweepOn(steps: Float64Array, tags: Uint32Array, row: number, stride: number): void {
  for (let at = row; at < row + stride; at++) {
    if (tags[at] === 0) steps[at] = steps[at - stride] + 1, tags[at] = tags[at - stride];
  }
}

function sweepBack(steps: Float64Array, tags: Uint32Array, row: number, stride: number): void {
  for (let at = row; at < row + stride; at++) {
    const further = steps[at + stride] + 1, tag = tags[at + stride];
    if (+(further < steps[at]) | +(further === steps[at]) & +(tag < tags[at])) {
      steps[at] = further;
      tags[at] = tag;
    }
  }
}

function square(steps: Float64Array, row: number, stride: number, weight: number): void {
  for (let at = row; at < row + stride; at++) steps[at] *= steps[at] * weight;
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
