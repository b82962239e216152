/** One object at a time, in the coordinates of its own box. Its buffers serve every object. */

import { extentOf } from "../values.ts";
import { type Runs, runsByObject } from "./runs.ts";

/** A buffer of at least `length`: the old one if it will do. Its content is not kept. */
export function atLeast(buffer: Int32Array, length: number): Int32Array {
  return buffer.length >= length ? buffer : new Int32Array(2 * length);
}

export class Region {
  readonly solid: boolean;
  area = 0;
  /** The size of the box. */
  depth = 0;
  height = 0;
  width = 0;
  /** Plane, row, first column and length of each run. */
  runs: Int32Array = new Int32Array(256);
  /** How much of `runs` is filled. */
  used = 0;
  /** The steps between rows and planes of `bitmap()`, and the index of the box's first pixel. */
  rowStep = 0;
  planeStep = 0;
  origin = 0;
  /** The length of `bitmap()` that is in use. */
  size = 0;
  readonly #all: Runs;
  readonly #rows: number;
  readonly #columns: number;
  readonly #first: Uint32Array;
  readonly #order: Uint32Array;
  #bitmap = new Uint8Array(4096);
  #painted = false;

  constructor(all: Runs) {
    this.#all = all;
    this.solid = all.shape.length === 3;
    [, this.#rows, this.#columns] = extentOf(all.shape);
    ({ first: this.#first, order: this.#order } = runsByObject(all));
  }

  /** Turns to another object. */
  load(object: number): void {
    const { start, length, area } = this.#all, rows = this.#rows, columns = this.#columns;
    const from = this.#first[object], used = this.used = 4 * (this.#first[object + 1] - from);
    const runs = this.runs = atLeast(this.runs, used);
    let left = columns, right = 0, top = rows, bottom = 0;
    for (let at = 0; at < used; at += 4) {
      const run = this.#order[from + (at >> 2)];
      const line = start[run] / columns >>> 0, x = start[run] - line * columns | 0;
      const z = line < rows ? 0 : line / rows | 0, y = line - z * rows | 0;
      runs[at] = z, runs[at + 1] = y, runs[at + 2] = x, runs[at + 3] = length[run];
      left = Math.min(left, x), right = Math.max(right, x + runs[at + 3]);
      top = Math.min(top, y), bottom = Math.max(bottom, y);
    }
    const front = runs[0];
    for (let at = 0; at < used; at += 4) {
      runs[at] -= front, runs[at + 1] -= top, runs[at + 2] -= left;
    }
    this.area = area[object];
    this.depth = runs[used - 4] + 1;
    this.height = bottom - top + 1;
    this.width = right - left;
    this.rowStep = this.width + 2;
    this.planeStep = this.rowStep * (this.height + 2);
    this.origin = (this.solid ? this.planeStep : 0) + this.rowStep + 1;
    this.size = this.planeStep * (this.solid ? this.depth + 2 : 1);
    this.#painted = false;
  }

  /** The index in `bitmap()` of the first pixel of the run at `runs[at]`. */
  indexOf(at: number): number {
    const { runs } = this;
    return this.origin + runs[at] * this.planeStep + runs[at + 1] * this.rowStep + runs[at + 2];
  }

  /** The box with a margin of one pixel. Bit 0 marks the object; the others are for scratch. */
  bitmap(): Uint8Array {
    if (this.#painted) return this.#bitmap;
    if (this.#bitmap.length < this.size) this.#bitmap = new Uint8Array(this.size);
    const bitmap = this.#bitmap.fill(0, 0, this.size);
    for (let at = 0; at < this.used; at += 4) {
      for (let i = this.indexOf(at), end = i + this.runs[at + 3]; i < end; i++) bitmap[i] = 1;
    }
    this.#painted = true;
    return bitmap;
  }
}
