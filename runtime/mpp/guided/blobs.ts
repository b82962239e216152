/** Places worth a birth: peaks of the difference of Gaussians, at two scales an octave. */

import { extentOf, type Image } from "../../values.ts";
import { blur } from "./filters.ts";

/** A place and a size, in pixels. */
export interface Site {
  z: number;
  y: number;
  x: number;
  radius: number;
}

/** A bright spot. */
export interface Blob extends Site {
  /** About a fifth of its contrast. */
  response: number;
}

/** The sizes that objects can have. */
export interface Sizes {
  /** The least and the greatest radius, across the planes' own axes. */
  least: number;
  most: number;
  /** The depth of an object over its width, at most 1; 0 in 2D. */
  flatness: number;
}

/** What to look for. */
export interface BlobOptions {
  sizes: Sizes;
  /** The standard deviation of a pixel. */
  noise: number;
  /** The least response. */
  floor: number;
  /** Where the image starts in a larger one, as z, y, x, so that tiles agree on coarse pixels. */
  origin: readonly number[];
}

/** An image of coarse pixels. Pixel `i` of an axis starts at `i × step − lead` in the original. */
interface Level {
  data: Float32Array;
  size: number[];
  step: number[];
  lead: number[];
}

/** The radius of the ball that answers best to blurs of 1 and √2, in 2D and in 3D. */
const RADIUS = [1.8, 2.15];
/** A peak must be this many times a coarse pixel's noise: about two deviations of the response. */
const ABOVE_NOISE = 0.25;

/** Each scale has its own peaks, so one object gives several, and so do clumps and their parts. */
export function findBlobs(image: Image<Float32Array>, options: BlobOptions): Blob[] {
  const { sizes: { least, most, flatness }, noise, floor, origin } = options;
  const blobs: Blob[] = [], deep = image.shape.length === 3, first = RADIUS[+deep];
  let level: Level = {
    data: image.data,
    size: extentOf(image.shape),
    step: [1, 1, 1],
    lead: [0, 0, 0],
  };
  for (let zoom = 1;; zoom *= 2) {
    // A scale serves the radii within a factor of 2^¼ of its own.
    const serves = (radius: number) => radius * 1.19 >= least && radius / 1.19 <= most;
    const last = 2 * first * zoom / 1.19 > most || Math.max(...level.size) < 4;
    const acrossPlanes = zoom * flatness >= 0.7;
    const fine = serves(first * zoom) || last && zoom === 1;
    const coarse = serves(first * zoom * Math.SQRT2);
    if (fine || coarse) {
      const pixels = level.step[0] * zoom * zoom;
      const threshold = Math.max(floor, ABOVE_NOISE * noise / Math.sqrt(pixels));
      const widen = (
        from: Float32Array,
        by: number,
        into: Float32Array = new Float32Array(from.length),
      ) => blur(from, { size: level.size, sigma: [acrossPlanes ? by : 0, by, by], into });
      const one = widen(level.data, 1), two = widen(one, 1);
      if (fine) collect(blobs, subtract(one, two), level, first * zoom, threshold);
      if (coarse) {
        const response = subtract(two, widen(two, Math.SQRT2, one));
        collect(blobs, response, level, first * zoom * Math.SQRT2, threshold / Math.SQRT2);
      }
    }
    if (last) return blobs;
    level = halve(level, acrossPlanes, origin);
  }
}

function subtract(from: Float32Array, other: Float32Array): Float32Array {
  for (let i = 0; i < from.length; i++) from[i] -= other[i];
  return from;
}

/** Averages pairs of rows and columns, and of planes if asked. Pairs start at even places. */
function halve(level: Level, acrossPlanes: boolean, origin: readonly number[]): Level {
  const { data, size: [nz, ny, nx] } = level, by = [acrossPlanes ? 2 : 1, 2, 2];
  const odd = by.map((by, i) => (origin[i] - level.lead[i]) / level.step[i] & by - 1);
  const size = level.size.map((size, i) => Math.ceil((size + odd[i]) / by[i]));
  const half = new Float32Array(size[0] * size[1] * size[2]), share = 0.25 / by[0];
  for (let z = 0; z < size[0] * by[0]; z++) {
    const plane = Math.max(0, Math.min(nz - 1, z - odd[0])) * ny, [, oddY, oddX] = odd;
    for (let y = 0, to = Math.floor(z / by[0]) * size[1] * size[2]; y < size[1]; y++) {
      const top = (plane + Math.max(0, 2 * y - oddY)) * nx;
      const bottom = (plane + Math.min(ny - 1, 2 * y - oddY + 1)) * nx;
      for (let x = -oddX; x < nx; x += 2) {
        const left = x < 0 ? 0 : x, right = x + 1 < nx ? x + 1 : x;
        half[to++] += share *
          (data[top + left] + data[top + right] + data[bottom + left] + data[bottom + right]);
      }
    }
  }
  const lead = level.lead.map((lead, i) => lead + odd[i] * level.step[i]);
  return { data: half, size, lead, step: level.step.map((step, i) => step * by[i]) };
}

/** Adds the local maxima above a threshold. */
function collect(blobs: Blob[], data: Float32Array, level: Level, radius: number, above: number) {
  const { size, step, lead } = level, [, ny, nx] = size;
  /** In the original's pixels, at the top of the parabola through the peak and its neighbours. */
  const place = (axis: number, at: number, stride: number) => {
    let index = Math.floor(at / stride) % size[axis];
    if (index > 0 && index < size[axis] - 1) {
      const before = data[at - stride], after = data[at + stride];
      index += 0.5 * (before - after) / (before + after - 2 * data[at]);
    }
    return (index + 0.5) * step[axis] - 0.5 - lead[axis];
  };
  for (const at of peaksOf(data, size, above)) {
    const z = place(0, at, ny * nx), y = place(1, at, nx), x = place(2, at, 1);
    blobs.push({ z, y, x, radius, response: data[at] });
  }
}

function peaksOf(data: Float32Array, size: readonly number[], above: number): number[] {
  const [nz, ny, nx] = size, peaks: number[] = [];
  for (let line = 0, at = 0; line < nz * ny; line++) {
    const y = line % ny, up = y > 0 ? nx : 0, down = y < ny - 1 ? nx : 0;
    for (let x = 0; x < nx; x++, at++) {
      const own = data[at];
      if (!(own > above)) continue;
      const left = data[x > 0 ? at - 1 : at], right = data[x < nx - 1 ? at + 1 : at];
      // One rare branch costs less than four unpredictable ones.
      const highest = +(own >= left) & +(own >= right) &
        +(own >= data[at - up]) & +(own >= data[at + down]);
      if (highest && isPeak(data, size, at)) peaks.push(at);
    }
  }
  return peaks;
}

/** Of equal neighbours the first counts. */
function isPeak(data: Float32Array, [nz, ny, nx]: readonly number[], at: number): boolean {
  const z = Math.floor(at / (ny * nx)), y = Math.floor(at / nx) % ny, x = at % nx;
  for (let k = Math.max(0, z - 1); k <= Math.min(nz - 1, z + 1); k++) {
    for (let j = Math.max(0, y - 1); j <= Math.min(ny - 1, y + 1); j++) {
      for (let i = Math.max(0, x - 1); i <= Math.min(nx - 1, x + 1); i++) {
        const other = (k * ny + j) * nx + i;
        if (other < at ? data[other] >= data[at] : data[other] > data[at]) return false;
      }
    }
  }
  return true;
}
