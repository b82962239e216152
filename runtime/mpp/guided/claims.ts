/** Remembers where objects were found, to tell whether a site belongs to one of them. */

import type { Site } from "./blobs.ts";

/** An object claims the sites within this share of its radius from its centre. */
const REACH = 0.85;
/** Those sites' radius exceeds its own by at most this many sixteenths of an octave. */
const LIKE_SIZE = 11;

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
    const reach = REACH * radius;
    for (let k = Math.max(0, Math.ceil(z - reach)); k < nz && k <= z + reach; k++) {
      for (let j = Math.max(0, Math.ceil(y - reach)); j < ny && j <= y + reach; j++) {
        const half = Math.sqrt(Math.max(0, reach ** 2 - (k - z) ** 2 - (j - y) ** 2));
        for (let i = Math.max(0, Math.ceil(x - half)); i < nx && i <= x + half; i++) {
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
    return size > 0 && sizeCode(radius) <= size + LIKE_SIZE;
  }
}
