/** Remembers where objects were found, to tell whether a site would lead to one of them again. */

import type { Site } from "./blobs.ts";

/** An object claims the sites within this share of its radius from its centre, along each axis. */
const REACH = 0.3;
/** Those sites' radius differs from its own by at most this many sixteenths of an octave. */
const LIKE_SIZE = 14;

function sizeCode(radius: number): number {
  return Math.max(1, Math.min(255, Math.round(64 + 16 * Math.log2(radius))));
}

export class Claims {
  readonly #extent: readonly number[];
  /** For each pixel, the size of the largest object that claims it; 0 for none. */
  readonly #sizes: Uint8Array;

  /** Takes planes, rows and columns. */
  constructor(extent: readonly number[]) {
    this.#extent = extent;
    this.#sizes = new Uint8Array(extent[0] * extent[1] * extent[2]);
  }

  add({ z, y, x, radius }: Site): void {
    const [nz, ny, nx] = this.#extent, sizes = this.#sizes, size = sizeCode(radius);
    const first = (centre: number) => Math.max(0, Math.round(centre - REACH * radius));
    const end = (centre: number, most: number) => Math.min(most, centre + REACH * radius + 0.5);
    for (let k = first(z), back = end(z, nz); k < back; k++) {
      for (let j = first(y), bottom = end(y, ny); j < bottom; j++) {
        for (let i = first(x), right = end(x, nx); i < right; i++) {
          const pixel = (k * ny + j) * nx + i;
          if (sizes[pixel] < size) sizes[pixel] = size;
        }
      }
    }
  }

  covers({ z, y, x, radius }: Site): boolean {
    const [nz, ny, nx] = this.#extent;
    const index = (place: number, size: number) =>
      Math.max(0, Math.min(size - 1, Math.round(place)));
    const size = this.#sizes[(index(z, nz) * ny + index(y, ny)) * nx + index(x, nx)];
    return size > 0 && Math.abs(size - sizeCode(radius)) <= LIKE_SIZE;
  }
}
