/** Passes an image through `filters.wat` a few lines at a time, so that its memory stays small. */

import { loadKernels } from "../../wasm.ts";
import { sharedArray } from "../../engine/threads.ts";
import { extentOf, type Image } from "../../values.ts";
import { WASM } from "./filters_wasm.ts";

const kernels = loadKernels<"mix" | "edges">(WASM), { mix, edges } = kernels;

/** The memory, with at least `count` words, both ways. */
function reserve(count: number): { floats: Float32Array; integers: Int32Array } {
  const buffer = kernels.reserve(4 * count);
  return { floats: new Float32Array(buffer), integers: new Int32Array(buffer) };
}

/** A Gaussian's weights from end to end; it stops at 2.5 sigmas. */
function kernelOf(sigma: number): number[] {
  const radius = Math.round(2.5 * sigma);
  const weights = Array.from(
    { length: 2 * radius + 1 },
    (_, i) => i === radius ? 1 : Math.exp(-0.5 * ((i - radius) / sigma) ** 2),
  );
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** Filters each run of `count` lines along them, then across them. `into` may be `from`. */
function filterLines(
  from: Float32Array,
  into: Float32Array,
  { count, width, along, across }: {
    count: number;
    width: number;
    along: number[];
    across: number[];
  },
): void {
  const margin = along.length >> 1, reach = across.length >> 1, pitch = width + 2 * margin + 4;
  // After the taps: a line with its margins, the result, and a ring of lines filtered along.
  const padded = 2 * Math.max(along.length, across.length), result = padded + pitch;
  const slot = (line: number) => result + (1 + line % across.length) * pitch;
  const { floats, integers } = reserve(result + (1 + across.length) * pitch);
  const done = floats.subarray(result, result + width);
  for (let first = 0; first < from.length; first += count * width) {
    for (let line = 0; line < count + reach; line++) {
      if (line < count) {
        const start = first + line * width, end = padded + margin + width;
        floats.set(from.subarray(start, start + width), padded + margin);
        floats.fill(from[start], padded, padded + margin);
        floats.fill(from[start + width - 1], end, end + margin);
        for (let k = 0; k < along.length; k++) {
          integers[2 * k] = 4 * (padded + k);
          floats[2 * k + 1] = along[k];
        }
        mix(4 * slot(line), 4 * width, 8 * along.length);
      }
      if (line < reach) continue;
      for (let k = 0; k < across.length; k++) {
        integers[2 * k] = 4 * slot(Math.max(0, Math.min(count - 1, line - k)));
        floats[2 * k + 1] = across[k];
      }
      mix(4 * result, 4 * width, 8 * across.length);
      into.set(done, first + (line - reach) * width);
    }
  }
}

/** How to blur. */
export interface BlurOptions {
  /** Along z, y and x: the size of the image, and the sigmas in pixels. */
  size: readonly number[];
  sigma: readonly number[];
  /** By default the image's own storage. */
  into?: Float32Array;
}

/** A short Gaussian in single precision, several times faster than the exact one. Borders repeat. */
export function blur(data: Float32Array, { size, sigma, into = data }: BlurOptions): Float32Array {
  const [nz, ny, nx] = size, [deep, across, along] = sigma.map(kernelOf);
  filterLines(data, into, { count: ny, width: nx, along, across });
  if (nz > 1 && deep.length > 1) {
    filterLines(into, into, { count: nz, width: ny * nx, along: [1], across: deep });
  }
  return into;
}

/**
 * A slope `g` has the strength `g / (g + floor + perLevel × v + perBend × c)`. Here `v` is the
 * brightness and `c` the second derivative along the slope, each counted only when positive. The
 * latter is positive at the foot of an edge, which makes a halo weaker than the edge that it rings.
 */
export interface Saturation {
  floor: number;
  perLevel: number;
  perBend: number;
}

/** The words of `Edges`, from a smoothed image whose background is 0 and whose objects are high. */
export function edgeWords(
  { shape, data }: Image<Float32Array>,
  saturation: Saturation,
): Int32Array {
  const [nz, ny, nx] = extentOf(shape), words = sharedArray(Int32Array, data.length);
  const { floor, perLevel, perBend } = saturation, pitch = nx + 6, deep = nz > 1 ? 1 : 0;
  // The result, then three lines of each of three planes.
  const { floats, integers } = reserve(10 * pitch), done = integers.subarray(0, nx);
  for (let z = 0; z < nz; z++) {
    for (let y = 0; y < ny; y++) {
      for (let dz = -deep; dz <= deep; dz++) {
        for (let dy = -1; dy <= 1; dy++) {
          const plane = Math.max(0, Math.min(nz - 1, z + dz)), to = (5 + 3 * dz + dy) * pitch;
          const start = (plane * ny + Math.max(0, Math.min(ny - 1, y + dy))) * nx;
          floats.set(data.subarray(start, start + nx), to + 1);
          floats[to] = data[start];
          floats[to + nx + 1] = data[start + nx - 1];
        }
      }
      edges(0, 4 * nx, 20 * pitch, 4 * pitch, 12 * pitch * deep, floor, perLevel, perBend);
      words.set(done, (z * ny + y) * nx);
    }
  }
  return words;
}
