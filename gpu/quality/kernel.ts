/** Runs the quality kernel: keeps an image on the device and bounds batches of objects. */

import type { Gpu } from "../device.ts";
import { LANES, type Program, programText } from "./program.ts";
import type { QualityKind } from "./tallies.ts";

/**
 * The numbers that describe an object: the start of its box (3) and its size (3), as z, y, x; its
 * centre from that start (3); the matrix, row by row, from an offset to its own axes (9); and its
 * exponents (2). The box lies in the image and holds the outer ring too.
 */
export const CANDIDATE = 20;

/** The words of the largest bitmap; with the rest, it fits the 16 KiB that any adapter has. */
const MOST_WORDS = 3072;
/** The turns of its loops that a thread is given. Drivers cut off a kernel that runs long. */
const MOST_TURNS = 25_000;
/** Outside these magnitudes, squares leave single precision's range. */
const LEAST_PEAK = 1e-9, MOST_PEAK = 1e15;

/** An image and what is looked for in it. */
export interface Scene {
  /** Planes, rows and columns. */
  extent: readonly [number, number, number];
  deep: boolean;
  values: Float32Array | Float64Array;
  /** Nonzero at the pixels to use. */
  valid?: Uint8Array;
  figure: Program["figure"];
  quality: QualityKind;
  /** The most bytes in one buffer; by default the adapter's limit. */
  mostBytes?: number;
}

/** Planes of a 3D image, or rows of a 2D one, that fit a buffer. */
interface Slab {
  /** It serves the objects that start before this layer, if they end by `end`. */
  ownTo: number;
  end: number;
  header: GPUBuffer;
  images: GPUBuffer[];
}

/** The most that single precision can change a value by, or nothing if it cannot hold them. */
function fuzzOf(values: Float32Array | Float64Array): number | undefined {
  let peak = 0, whole = true;
  for (let i = 0; i < values.length; i++) {
    peak = Math.max(peak, Math.abs(values[i]));
    whole &&= Number.isInteger(values[i]);
  }
  if (whole && peak <= 2 ** 23) return 0;
  return peak >= LEAST_PEAK && peak <= MOST_PEAK ? peak * 2 ** -23 : undefined;
}

export class QualityKernel implements Disposable {
  readonly #gpu: Gpu;
  readonly #scene: Scene;
  readonly #slabs: Slab[] = [];
  /** Only ever raised, so that few programs are compiled. */
  #words = 128;

  /** Uploads the image, in overlapping slabs if it is too large for one buffer. */
  constructor(gpu: Gpu, scene: Scene) {
    this.#gpu = gpu;
    this.#scene = scene;
    const { extent, deep, values, valid, quality, mostBytes = gpu.mostBytes } = scene;
    const layers = extent[deep ? 0 : 1], perLayer = values.length / layers;
    const fitting = Math.floor(mostBytes / 4 / perLayer), fuzz = fuzzOf(values);
    if (fuzz === undefined || fitting < Math.min(4, layers)) return;
    for (let ownFrom = 0, ownTo; ownFrom < layers; ownFrom = ownTo) {
      // A gradient reads one layer beyond an object's box.
      const first = Math.max(0, ownFrom - 1), end = Math.min(layers, first + fitting);
      ownTo = end === layers ? end : ownFrom + (fitting >> 1);
      const header = Int32Array.of(...extent, first, ownFrom, ownTo, 0, 0);
      new Float32Array(header.buffer).set([fuzz, "scale" in quality ? quality.scale : 1], 6);
      const [from, to] = [first * perLayer, end * perLayer];
      const images = [gpu.upload(new Float32Array(values.subarray(from, to)))];
      if (valid) images.push(gpu.upload(valid.subarray(from, to)));
      const last = end === layers ? end : end - 1;
      this.#slabs.push({ ownTo, end: last, header: gpu.upload(header), images });
    }
  }

  /**
   * For each object, a number that its quality cannot exceed; +∞ if the kernel cannot tell or the
   * object is too large for it. It may overwrite `candidates`.
   */
  async bounds(candidates: Float32Array): Promise<Float32Array> {
    const bounds = new Float32Array(candidates.length / CANDIDATE).fill(Infinity);
    const gpu = this.#gpu, most = Math.floor(gpu.mostBytes / 4 / CANDIDATE);
    if (!this.#admit(candidates)) return bounds;
    const { figure, quality, deep, valid } = this.#scene;
    const code = programText({ figure, quality, deep, masked: !!valid, words: this.#words });
    for (let from = 0; from < bounds.length; from += most) {
      const part = bounds.subarray(from, from + most);
      const input = gpu.upload(candidates.subarray(from * CANDIDATE, (from + most) * CANDIDATE));
      const output = gpu.upload(part);
      try {
        for (const { header, images } of this.#slabs) {
          gpu.dispatch(code, { buffers: [header, input, output, ...images], groups: part.length });
        }
        part.set(new Float32Array(await gpu.read(output, part.byteLength)));
      } finally {
        input.destroy();
        output.destroy();
      }
    }
    return bounds;
  }

  [Symbol.dispose](): void {
    for (const { header, images } of this.#slabs) [header, ...images].forEach((b) => b.destroy());
  }

  /** Empties the box of each object that the kernel cannot take. False if that leaves none. */
  #admit(candidates: Float32Array): boolean {
    const { quality, deep } = this.#scene, axis = deep ? 0 : 1;
    const ball = (radius: number) => (2 * radius + 1) ** (deep ? 3 : 2);
    const turns = quality.kind === "contrast"
      ? 96 + ball(quality.outer) + ball(quality.inner)
      : 256;
    const mostWords = Math.min(MOST_WORDS, Math.floor(MOST_TURNS / turns) * LANES);
    let any = false;
    for (let at = 0; at < candidates.length; at += CANDIDATE) {
      const words = candidates[at + 3] * candidates[at + 4] * Math.ceil(candidates[at + 5] / 32);
      const start = candidates[at + axis], slab = this.#slabs.find(({ ownTo }) => start < ownTo);
      if (
        words > 0 && words <= mostWords && slab && start + candidates[at + 3 + axis] <= slab.end
      ) {
        while (this.#words < words) this.#words = Math.min(MOST_WORDS, 2 * this.#words);
        any = true;
      } else candidates[at + 5] = 0;
    }
    return any;
  }
}
