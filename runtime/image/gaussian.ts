/** Gaussian smoothing, equal to SciPy's `gaussian_filter`. */

import { type Image, type Pixels, sizeOf } from "../values.ts";
import { WASM } from "./gaussian_wasm.ts";
import { type Edge, edgeIndex } from "./grid.ts";
import { workspaces } from "./workspace.ts";

const openWorkspace = workspaces<"convolve">(WASM);

/** How to smooth. */
export interface GaussianOptions {
  /** In pixels: one for all axes, or one for each in the order of `shape`. */
  sigma: number | readonly number[];
  /** The default is `nearest`, as in scikit-image. */
  edge?: Edge;
  /** The kernel ends at this many sigmas; the default is 4. */
  truncate?: number;
}

/** Columns filtered together, so that a pass across rows works on long runs that stay in the cache. */
const BLOCK = 256;

/** The image smoothed, in single precision. Sums are taken in double precision. */
export function gaussian(image: Image, options: GaussianOptions): Image<Float32Array> {
  return gaussianInPlace({ shape: image.shape, data: new Float32Array(image.data) }, options);
}

/** Smooths an image in its own storage, and so at its own precision. */
export function gaussianInPlace<Data extends Float32Array | Float64Array>(
  image: Image<Data>,
  { sigma, edge = "nearest", truncate = 4 }: GaussianOptions,
): Image<Data> {
  image.shape.forEach((size, axis) => {
    const weights = halfKernel(typeof sigma === "number" ? sigma : sigma[axis], truncate);
    const stride = sizeOf(image.shape.slice(axis + 1));
    if (weights.length > 1) filterAxis(image.data, { size, stride, weights, edge });
  });
  return image;
}

/** The weights from the centre outwards. */
function halfKernel(sigma: number, truncate: number): Float64Array {
  const length = Math.floor(truncate * sigma + 0.5) + 1;
  const weights = Float64Array.from(
    { length },
    (_, k) => k ? Math.exp(-0.5 * (k / sigma) ** 2) : 1,
  );
  const total = 2 * weights.reduce((sum, weight) => sum + weight) - 1;
  return weights.map((weight) => weight / total);
}

function filterAxis(
  data: Pixels,
  { size, stride, weights, edge }: {
    size: number;
    stride: number;
    weights: Float64Array;
    edge: Edge;
  },
): void {
  const radius = weights.length - 1;
  const sources = Int32Array.from(
    { length: size + 2 * radius },
    (_, at) => edgeIndex(at - radius, size, edge),
  );
  const block = Math.min(BLOCK, stride);
  // Spare places, because the kernel works in eights.
  const places = sources.length * block + 7;
  const space = openWorkspace(8 * (2 * places + weights.length));
  const [padded, sums] = [0, 0].map(() => space.spare(Float64Array, places));
  const kernel = space.copy(Float64Array, weights);
  const convolve = (step: number, count: number) =>
    space.kernels.convolve(
      padded.byteOffset,
      sums.byteOffset,
      kernel.byteOffset,
      radius,
      step,
      count,
    );
  const lineSums = sums.subarray(0, size);
  const filterLine = (first: number) => {
    padded.set(data.subarray(first, first + size), radius);
    for (let k = 0, far = sources.length - 1; k < radius; k++, far--) {
      padded[k] = sources[k] < 0 ? 0 : padded[radius + sources[k]];
      padded[far] = sources[far] < 0 ? 0 : padded[radius + sources[far]];
    }
    convolve(1, size);
    data.set(lineSums, first);
  };
  const filterBlock = (first: number, width: number) => {
    for (let line = 0, to = 0; line < sources.length; line++, to += width) {
      const from = first + sources[line] * stride;
      if (sources[line] < 0) padded.fill(0, to, to + width);
      else padded.set(data.subarray(from, from + width), to);
    }
    convolve(width, size * width);
    for (let line = 0; line < size; line++) {
      data.set(sums.subarray(line * width, (line + 1) * width), first + line * stride);
    }
  };
  for (let slab = 0; slab < data.length; slab += size * stride) {
    for (let first = slab; first < slab + stride; first += block) {
      if (stride === 1) filterLine(first);
      else filterBlock(first, Math.min(block, slab + stride - first));
    }
  }
}
