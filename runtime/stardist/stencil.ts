/** Stars as bits: 32 pixels of a row in a word, at the cost of a star's outline or surface. */

import { type Candidates, perAxis, SHORTEST } from "./candidates.ts";

/** First plane, row and column, then the three just past the end. */
export type Box = Int32Array;

/** Stars are drawn this much too large, so that a pixel exactly on the outline is inside. */
export const SWELL = 1 + 2e-7;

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

/** Draws one star at a time. Each crossing of the outline flips the rest of its row. */
export class Stencil implements Bits {
  readonly box: Box = new Int32Array(6);
  words = 0;
  bits: Int32Array = new Int32Array(1024);
  readonly #dist: Float32Array;
  readonly #centres: Int32Array;
  readonly #faces?: Int32Array;
  readonly #step: Float64Array;
  readonly #shrink: number;
  readonly #directions: Float64Array;
  /** The corners of the star in hand, as z, y, x, and those rounded up. */
  readonly #corners: Float64Array;
  readonly #ceilings: Int32Array;

  constructor({ dist, centres, rays }: Candidates, { step, shrink, stretch }: Frame) {
    this.#dist = dist;
    this.#centres = centres;
    this.#faces = rays.faces;
    this.#step = Float64Array.from(step);
    this.#shrink = shrink;
    this.#directions = rays.directions.map((part, i) => part * stretch[i % 3] * SWELL);
    this.#corners = new Float64Array(3 * rays.count);
    this.#ceilings = new Int32Array(3 * rays.count);
  }

  /** Sets only the box, to that of the star within `clip`, and tells whether it holds a pixel. */
  place(star: number, clip: Box): boolean {
    const box = this.box;
    this.#trace(star);
    for (let axis = 0; axis < 3; axis++) {
      box[axis] = Math.max(box[axis], clip[axis]);
      box[axis + 3] = Math.min(box[axis + 3], clip[axis + 3]);
    }
    if (box[0] < box[3] && box[1] < box[4] && box[2] < box[5]) return true;
    box.fill(0);
    return false;
  }

  /** Draws the part of a star that lies in `clip`, and tells whether its box holds a pixel. */
  draw(star: number, clip: Box): boolean {
    if (!this.place(star, clip)) return false;
    const box = this.box;
    const words = this.words = (box[5] >> 5) - (box[2] >> 5) + 1;
    const size = (box[3] - box[0]) * (box[4] - box[1]) * words;
    if (size > this.bits.length) this.bits = new Int32Array(2 * size);
    const bits = this.bits;
    for (let i = 0; i < size; i++) bits[i] = 0;
    if (this.#faces) this.#crossFaces(this.#faces);
    else this.#crossEdges();
    if (words === 1) return true;
    for (let row = 0; row < size; row += words) {
      for (let i = row + 1; i < row + words; i++) bits[i] ^= bits[i - 1] >> 31;
    }
    return true;
  }

  #trace(star: number): void {
    const dist = this.#dist, directions = this.#directions, shrink = this.#shrink;
    const corners = this.#corners, ceilings = this.#ceilings, box = this.box;
    const solid = this.#faces !== undefined;
    const cz = this.#centres[3 * star] * this.#step[0];
    const cy = this.#centres[3 * star + 1] * this.#step[1];
    const cx = this.#centres[3 * star + 2] * this.#step[2];
    let z0 = Math.ceil(cz) | 0, y0 = Math.ceil(cy) | 0, x0 = Math.ceil(cx) | 0;
    let z1 = solid ? z0 : 1, y1 = y0, x1 = x0;
    for (let i = 0, ray = star * (corners.length / 3); i < corners.length; i += 3) {
      let length = dist[ray++] * shrink;
      if (!(length > SHORTEST)) length = SHORTEST;
      else if (length > LONGEST) length = LONGEST;
      const y = ceilings[i + 1] = Math.ceil(corners[i + 1] = cy + length * directions[i + 1]) | 0;
      const x = Math.ceil(corners[i + 2] = cx + length * directions[i + 2]) | 0;
      // Sign masks, since branches here would be mispredicted.
      y0 += y - y0 & y - y0 >> 31;
      y1 -= y1 - y & y1 - y >> 31;
      x0 += x - x0 & x - x0 >> 31;
      x1 -= x1 - x & x1 - x >> 31;
      if (!solid) continue;
      const z = ceilings[i] = Math.ceil(corners[i] = cz + length * directions[i]) | 0;
      z0 += z - z0 & z - z0 >> 31;
      z1 -= z1 - z & z1 - z >> 31;
    }
    box[0] = z0, box[1] = y0, box[2] = x0, box[3] = z1, box[4] = y1, box[5] = x1;
  }

  #crossEdges(): void {
    const corners = this.#corners, ceilings = this.#ceilings, { bits, words, box } = this;
    const top = box[1], bottom = box[4], left = box[2], right = box[5];
    const origin = -top * words - (left >> 5);
    for (let b = 1, a = corners.length - 2; b < corners.length; a = b, b += 3) {
      if (ceilings[a] === ceilings[b]) continue;
      const y = corners[a], x = corners[a + 1];
      const slope = (corners[b + 1] - x) / (corners[b] - y);
      const end = Math.min(Math.max(ceilings[a], ceilings[b]), bottom);
      for (let row = Math.max(Math.min(ceilings[a], ceilings[b]), top); row < end; row++) {
        const column = Math.min(Math.max(Math.ceil(x + (row - y) * slope) | 0, left), right);
        bits[origin + row * words + (column >> 5)] ^= -1 << column;
      }
    }
  }

  /** Cuts each face by the planes. Edges run upwards, so two faces agree on the one they share. */
  #crossFaces(faces: Int32Array): void {
    const corners = this.#corners, ceilings = this.#ceilings, { bits, words, box } = this;
    const top = box[1], bottom = box[4], left = box[2], right = box[5];
    for (let face = 0; face < faces.length; face += 3) {
      let a = 3 * faces[face], b = 3 * faces[face + 1], c = 3 * faces[face + 2];
      const planes = ceilings[a] ^ ceilings[b] | ceilings[a] ^ ceilings[c];
      const rows = ceilings[a + 1] ^ ceilings[b + 1] | ceilings[a + 1] ^ ceilings[c + 1];
      if (planes === 0 || rows === 0) continue;
      let swap = (a ^ b) & ceilings[b] - ceilings[a] >> 31;
      a ^= swap, b ^= swap;
      swap = (b ^ c) & ceilings[c] - ceilings[b] >> 31;
      b ^= swap, c ^= swap;
      swap = (a ^ b) & ceilings[b] - ceilings[a] >> 31;
      a ^= swap, b ^= swap;
      const last = Math.min(ceilings[c], box[3]);
      for (let plane = Math.max(ceilings[a], box[0]); plane < last; plane++) {
        const lower = plane - ceilings[b] >> 31;
        const from = b ^ (a ^ b) & lower, to = c ^ (b ^ c) & lower;
        const s = (plane - corners[a]) / (corners[c] - corners[a]);
        const t = (plane - corners[from]) / (corners[to] - corners[from]);
        const y = corners[a + 1] + s * (corners[c + 1] - corners[a + 1]);
        const otherY = corners[from + 1] + t * (corners[to + 1] - corners[from + 1]);
        const first = Math.ceil(y) | 0, second = Math.ceil(otherY) | 0;
        if (first === second) continue;
        const x = corners[a + 2] + s * (corners[c + 2] - corners[a + 2]);
        const otherX = corners[from + 2] + t * (corners[to + 2] - corners[from + 2]);
        const slope = (otherX - x) / (otherY - y);
        const origin = ((plane - box[0]) * (bottom - top) - top) * words - (left >> 5);
        const turn = second - first & second - first >> 31;
        const end = Math.min(second - turn, bottom);
        for (let row = Math.max(first + turn, top); row < end; row++) {
          const column = Math.min(Math.max(Math.ceil(x + (row - y) * slope) | 0, left), right);
          bits[origin + row * words + (column >> 5)] ^= -1 << column;
        }
      }
    }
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
          count += ~(old | -old) >>> 31 & (fresh | -fresh) >>> 31;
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
