/** Stars as bits: 32 pixels of a row in a word, at the cost of a star's outline or surface. */

import { type Candidates, perAxis, SHORTEST } from "./candidates.ts";
import { nonzero } from "../integers.ts";
import { WASM } from "./stencil_wasm.ts";

/** First plane, row and column, then the three just past the end. */
export type Box = Int32Array;

/** Stars are drawn this much too large, so that a pixel exactly on the outline is inside. */
const SWELL = 1 + 2e-7;

/** No ray is drawn longer, so that coordinates stay within 32 bits. */
export const LONGEST = 1e6;

/** Where stars are drawn. Lists are for z, y and x. */
export interface Frame {
  /** Pixels for each pixel of the maps. */
  step: readonly number[];
  /** Distances are multiplied by this, then raised to `SHORTEST`. */
  shrink: number;
  /** Then each star is stretched by these factors. */
  stretch: readonly number[];
}

/** The frame of the image that the network saw. */
export function gridFrame({ grid }: Candidates): Frame {
  return { step: perAxis(grid), shrink: 1, stretch: [1, 1, 1] };
}

/** The frame of the image before it was scaled. */
export function imageFrame({ grid, scale }: Candidates): Frame {
  const stretch = perAxis(scale).map((factor) => 1 / factor);
  return { step: perAxis(grid).map((step, axis) => step * stretch[axis]), shrink: 1, stretch };
}

/** A box of bits. Word `w` of a row holds columns 32 w to 32 w + 31, the first in its lowest bit. */
export interface Bits {
  /** It holds no pixel outside this box. */
  readonly box: Box;
  /** Words in a row, from the one that holds the box's first column. */
  words: number;
  /** Row by row, plane by plane. */
  bits: Int32Array;
}

interface Kernel {
  memory: WebAssembly.Memory;
  place(end: number, ...centreAndLengths: number[]): void;
  fill(faces: number, cuts: number, list: number, bits: number, end: number, pitch: number): void;
}

/** One for all stencils of a thread, since its memory is costly to make. See `stencil.wat`. */
const kernel = new WebAssembly.Instance(new WebAssembly.Module(WASM)).exports as unknown as Kernel;
const FIRST_RAY = 32, RAY_BYTES = 64;

/** Whose rays and faces the kernel holds, and views of its memory. */
const loaded: { owner: symbol; words: Int32Array; floats: Float32Array } = {
  owner: Symbol(),
  words: new Int32Array(0),
  floats: new Float32Array(0),
};

/** Draws one star at a time. Its bits are valid until any stencil of the thread is used again. */
export class Stencil implements Bits {
  readonly box: Box = new Int32Array(6);
  words = 0;
  bits: Int32Array = new Int32Array(0);
  /** Stands for this stencil, without keeping its candidates alive. */
  readonly #token: symbol = Symbol();
  readonly #candidates: Candidates;
  readonly #step: Float64Array;
  readonly #frame: Frame;
  /** Where the faces, the two lists and the bits start in the kernel's memory. */
  readonly #facesAt: number;
  readonly #cutsAt: number;
  readonly #listAt: number;
  readonly #bitsAt: number;

  constructor(candidates: Candidates, frame: Frame) {
    const { count, faces } = candidates.rays;
    this.#candidates = candidates;
    this.#step = Float64Array.from(frame.step);
    this.#frame = frame;
    this.#facesAt = FIRST_RAY + RAY_BYTES * count;
    this.#cutsAt = this.#facesAt + (faces?.byteLength ?? 0);
    const sides = faces ? faces.length / 3 : count;
    this.#listAt = Math.ceil((this.#cutsAt + 16 * sides) / 32) * 32;
    this.#bitsAt = this.#listAt + 32 * sides;
  }

  /** Sets only the box, to that of the star within `clip`, and tells whether it holds a pixel. */
  place(star: number, clip: Box): boolean {
    if (loaded.owner !== this.#token) this.#load();
    const { dist, centres, rays: { count, faces } } = this.#candidates;
    const { words, floats } = loaded, box = this.box, step = this.#step;
    for (let ray = 0; ray < count; ray++) {
      floats[(FIRST_RAY + 24 + RAY_BYTES * ray) >> 2] = dist[star * count + ray];
    }
    const z = centres[3 * star] * step[0], y = centres[3 * star + 1] * step[1];
    kernel.place(
      this.#facesAt,
      z,
      y,
      centres[3 * star + 2] * step[2],
      this.#frame.shrink,
      SHORTEST,
      LONGEST,
    );
    if (!faces) words[3] = 1;
    for (let axis = 0; axis < 3; axis++) {
      box[axis] = words[axis] = Math.max(words[axis], clip[axis]);
      box[axis + 3] = words[axis + 3] = Math.min(words[axis + 3], clip[axis + 3]);
    }
    if (box[0] < box[3] && box[1] < box[4] && box[2] < box[5]) return true;
    box.fill(0);
    return false;
  }

  /** Draws the part of a star that lies in `clip`, and tells whether its box holds a pixel. */
  draw(star: number, clip: Box): boolean {
    if (!this.place(star, clip)) return false;
    const box = this.box, words = this.words = (box[5] >> 5) - (box[2] >> 5) + 1;
    const size = (box[3] - box[0]) * (box[4] - box[1]) * words, end = this.#bitsAt + 4 * size;
    if (size > this.bits.length) this.#reserve(end);
    kernel.fill(this.#facesAt, this.#cutsAt, this.#listAt, this.#bitsAt, end, 4 * words);
    return true;
  }

  #reserve(bytes: number): void {
    const { memory } = kernel, lacking = bytes - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / 65536));
    loaded.words = new Int32Array(memory.buffer);
    loaded.floats = new Float32Array(memory.buffer);
    this.bits = new Int32Array(memory.buffer, this.#bitsAt);
  }

  #load(): void {
    const { directions, faces = [] } = this.#candidates.rays, { stretch } = this.#frame;
    this.#reserve(this.#bitsAt);
    const doubles = new Float64Array(kernel.memory.buffer, FIRST_RAY);
    directions.forEach((part, i) => {
      // From z, y, x to y, x, z.
      doubles[RAY_BYTES / 8 * Math.floor(i / 3) + (i + 2) % 3] = part * stretch[i % 3] * SWELL;
    });
    faces.forEach((ray, i) => loaded.words[this.#facesAt / 4 + i] = FIRST_RAY + RAY_BYTES * ray);
    loaded.owner = this.#token;
  }
}

/** The index in `of.bits` of the word for column 0 of a row; add `column >> 5`. */
export function rowStart(of: Bits, plane: number, row: number): number {
  const box = of.box;
  return ((plane - box[0]) * (box[4] - box[1]) + row - box[1]) * of.words - (box[2] >> 5);
}

/** The column of the lowest bit of a word, within that word. */
export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** The pixels of one object, gathered star by star in a fixed box. */
export class Union implements Bits {
  readonly box: Box;
  readonly words: number;
  readonly bits: Int32Array;
  /** The words that are not 0. */
  #used = new Int32Array(1024);
  #count = 0;

  constructor(box: Box) {
    this.box = box;
    this.words = (box[5] >> 5) - (box[2] >> 5) + 1;
    this.bits = new Int32Array((box[3] - box[0]) * (box[4] - box[1]) * this.words);
  }

  /** Whether it has every pixel of the stencil. */
  covers({ box, words, bits }: Stencil): boolean {
    const own = this.bits;
    for (let plane = box[0], i = 0; plane < box[3]; plane++) {
      let at = rowStart(this, plane, box[1]) + (box[2] >> 5);
      for (let row = box[1]; row < box[4]; row++, at += this.words) {
        for (let word = 0; word < words; word++) if (bits[i++] & ~own[at + word]) return false;
      }
    }
    return true;
  }

  /** Takes in the pixels of the stencil, and leaves in the stencil only those that were new. */
  absorb({ box, words, bits }: Stencil): void {
    const most = this.#count + (box[3] - box[0]) * (box[4] - box[1]) * words;
    if (most >= this.#used.length) {
      const longer = new Int32Array(2 * most);
      longer.set(this.#used);
      this.#used = longer;
    }
    const own = this.bits, used = this.#used;
    let count = this.#count;
    for (let plane = box[0], i = 0; plane < box[3]; plane++) {
      let at = rowStart(this, plane, box[1]) + (box[2] >> 5);
      for (let row = box[1]; row < box[4]; row++, at += this.words) {
        for (let word = at; word < at + words; word++, i++) {
          const old = own[word], fresh = bits[i] &= ~old;
          own[word] = old | fresh;
          used[count] = word;
          count += nonzero(fresh) & ~nonzero(old);
        }
      }
    }
    this.#count = count;
  }

  /** Empties it, at the cost of what it holds. */
  clear(): void {
    for (let i = 0; i < this.#count; i++) this.bits[this.#used[i]] = 0;
    this.#count = 0;
  }
}
