/** A convex region in WebAssembly memory, where `lines.wat` works on several of its lines at once. */

import { WASM } from "./lines_wasm.ts";
import type { Region } from "./region.ts";

type Routine = (...args: number[]) => number;

const instance = new WebAssembly.Instance(new WebAssembly.Module(WASM));

/** The routines of `lines.wat`. They take addresses and distances in bytes. */
export const simd = instance.exports as Record<"clear" | "quadric" | "rings" | "rim", Routine>;
const memory = instance.exports.memory as WebAssembly.Memory;

/** The lists that the work area holds: two for the spans, then seven for `rings` to write. */
const LISTS = 9;

/**
 * The memory holds the balls, the work area and the three lists of a contour, in that order.
 * Positions here are indices into `cells`.
 */
class Lines {
  cells: Int32Array = new Int32Array(memory.buffer);
  /** The region's first line. Around the region's lines is a margin of empty ones. */
  first = 0;
  /** From a line to the same one of the next plane. */
  height = 0;
  /** From a span's first column to its end, and from any list to the next. */
  gap = 0;
  /** Where `rings` may write. */
  output = 0;
  /** The coordinates of contour pixels. */
  x: Int32Array = this.cells;
  y: Int32Array = this.cells;
  z: Int32Array = this.cells;
  #balls: Int32Array = new Int32Array(0);
  /** Where `x` starts, and how long it is. */
  rim = 0;
  pitch = 0;

  /** Puts the balls at address 0. It comes before `open`, and lasts until the next call. */
  useBalls(balls: Int32Array): void {
    if (balls === this.#balls) return;
    this.#balls = balls;
    this.reserve(balls.length, 0);
    this.cells.set(balls);
  }

  /** Lays out empty lines for a region's box, `margin` more around it, and `reach` beyond those. */
  open({ nz, ny }: Region, deep: boolean, margin: number, reach: number): void {
    const height = this.height = ny + 2 * margin, diagonal = deep ? height + 1 : 1;
    const start = this.#balls.length, guard = reach * diagonal;
    this.gap = nz * height + 2 * (guard + (deep ? margin * height : 0)) + 7 & ~3;
    this.first = start + guard + margin * diagonal;
    this.output = start + 2 * this.gap;
    this.reserve(start + LISTS * this.gap, 0);
    simd.clear(4 * start, 4 * this.gap);
  }

  /** Makes room for a work area and for the pixels of a contour; the work area's content stays. */
  reserve(work: number, pixels: number): void {
    if (work > this.rim || pixels + 4 > this.pitch) this.#grow(work, pixels + 4);
  }

  #grow(work: number, pixels: number): void {
    const rim = this.rim = Math.max(this.rim, 2 * work, 4096);
    const pitch = this.pitch = Math.max(this.pitch, 2 * pixels, 1024);
    const missing = 4 * (rim + 3 * pitch) - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / 65536));
    this.cells = new Int32Array(memory.buffer);
    [this.x, this.y, this.z] = [0, 1, 2].map((i) =>
      this.cells.subarray(rim + i * pitch, rim + (i + 1) * pitch)
    );
  }

  /** Copies in the spans of a region of one layer. */
  load({ spans, nz, ny }: Region): void {
    const { cells, gap } = this;
    for (let z = 0, at = 0; z < nz; z++) {
      for (let line = this.first + z * this.height, end = line + ny; line < end; line++) {
        cells[line] = spans[at++];
        cells[line + gap] = spans[at++];
      }
    }
  }

  /** Copies the spans out to their region, and counts its area. */
  store(region: Region): void {
    const { cells, gap } = this, { spans, nz, ny } = region;
    let area = 0;
    for (let z = 0, at = 0; z < nz; z++) {
      for (let line = this.first + z * this.height, end = line + ny; line < end; line++) {
        const from = spans[at++] = cells[line], to = spans[at++] = cells[line + gap];
        if (from < to) area += to - from;
      }
    }
    region.area = area;
  }
}

/** One for each thread: whatever uses it is done before the next object. */
export const lines: Lines = new Lines();
