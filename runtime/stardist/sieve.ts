/** The stars that suppression has kept so far, and the test of a new one against them. */

import type { Task } from "../engine/threads.ts";
import { extentOf } from "../values.ts";
import { type Candidates, perAxis } from "./candidates.ts";
import { greater, lesser } from "../integers.ts";
import type { Outline, Overlaps } from "./overlap.ts";
import { PolygonOverlaps } from "./polygon_overlap.ts";
import { PolyhedronOverlaps } from "./polyhedron_overlap.ts";

export class Sieve {
  readonly #overlaps: Overlaps;
  readonly #threshold: number;
  readonly #kept: Outline[] = [];
  /** The image in cells of 2^shift pixels a side: where the list of each starts in `#links`. */
  readonly #cells: Int32Array;
  /** Eight numbers for each kept star in each cell that it meets: box, index, next link or 0. */
  #links = new Int32Array(8192);
  #linked = 8;
  readonly #shift: number;
  readonly #counts: number[];
  /** The first and last cell under the star in hand, along each axis. */
  readonly #range = new Int32Array(6);
  readonly #rivals: Outline[] = [];

  constructor(candidates: Candidates, threshold: number) {
    const { rays, dist, grid, mapShape } = candidates;
    this.#overlaps = new (rays.faces ? PolyhedronOverlaps : PolygonOverlaps)(candidates, threshold);
    this.#threshold = Math.fround(threshold);
    const extent = extentOf(mapShape).map((size, axis) => size * perAxis(grid)[axis]);
    const sample = Float32Array.from({ length: 101 }, (_, i) => dist[dist.length * i / 101 | 0]);
    this.#shift = Math.min(24, Math.ceil(Math.log2(Math.max(8, 2 * sample.sort()[50] || 0))));
    this.#counts = extent.map((size) => (size >> this.#shift) + 1);
    this.#cells = new Int32Array(this.#counts.reduce((a, b) => a * b));
  }

  /** Whether a kept star overlaps this one by more than the threshold. */
  suppresses(star: number): boolean {
    const overlaps = this.#overlaps, rivals = this.#rivals;
    const count = this.#findRivals(this.#take(star));
    for (let i = 0; i < count; i++) if (overlaps.surely(rivals[i])) return true;
    for (let i = 0; i < count; i++) if (overlaps.exactly(rivals[i])) return true;
    return false;
  }

  keep(star: number): void {
    this.#take(star);
    const kept = this.#overlaps.keep(), index = this.#kept.push(kept) - 1;
    const range = this.#range, [, rows, columns] = this.#counts;
    for (let z = range[0]; z <= range[3]; z++) {
      for (let y = range[1]; y <= range[4]; y++) {
        for (let x = range[2]; x <= range[5]; x++) {
          if (this.#linked === this.#links.length) {
            const longer = new Int32Array(2 * this.#linked);
            longer.set(this.#links);
            this.#links = longer;
          }
          const cell = (z * rows + y) * columns + x, link = this.#linked;
          this.#links.set(kept.box, link);
          this.#links[link + 6] = index;
          this.#links[link + 7] = this.#cells[cell];
          this.#cells[cell] = link;
          this.#linked += 8;
        }
      }
    }
  }

  #take(star: number): Outline {
    const outline = this.#overlaps.take(star);
    for (let i = 0; i < 6; i++) this.#range[i] = this.#cellOf(outline.box[i], i % 3);
    return outline;
  }

  #cellOf(coordinate: number, axis: number): number {
    return lesser(greater(coordinate >> this.#shift, 0), this.#counts[axis] - 1);
  }

  /** Lists the kept stars whose boxes overlap enough, the likeliest to suppress first. */
  #findRivals({ box, size }: Outline): number {
    const range = this.#range, rivals = this.#rivals, links = this.#links;
    const rows = this.#counts[1], columns = this.#counts[2];
    let count = 0, most = 0;
    for (let z = range[0]; z <= range[3]; z++) {
      for (let y = range[1]; y <= range[4]; y++) {
        for (let x = range[2]; x <= range[5]; x++) {
          for (let at = this.#cells[(z * rows + y) * columns + x]; at !== 0; at = links[at + 7]) {
            const x0 = greater(box[2], links[at + 2]), width = lesser(box[5], links[at + 5]) - x0;
            const y0 = greater(box[1], links[at + 1]), height = lesser(box[4], links[at + 4]) - y0;
            const z0 = greater(box[0], links[at]), depth = lesser(box[3], links[at + 3]) - z0;
            // A pair meets in several cells, and counts in the first.
            const first = this.#cellOf(x0, 2) - x | this.#cellOf(y0, 1) - y |
              this.#cellOf(z0, 0) - z;
            if ((width - 1 | height - 1 | depth - 1 | first) < 0) continue;
            const kept = this.#kept[links[at + 6]];
            const share = Math.min(1, width * height * depth / (Math.min(size, kept.size) + 1e-10));
            if (Math.fround(share) <= this.#threshold) continue;
            rivals[count++] = kept;
            if (width * height * depth <= most) continue;
            most = width * height * depth;
            rivals[count - 1] = rivals[0];
            rivals[0] = kept;
          }
        }
      }
    }
    return count;
  }
}

/** One thread's share of a round of suppression. */
export interface Sifting {
  candidates: Candidates;
  threshold: number;
  /** The stars kept in earlier rounds. */
  kept: Int32Array;
  /** The stars to test against them. */
  stars: Int32Array;
}

/** The stars that none of the kept ones suppresses. */
export function sift({ candidates, threshold, kept, stars }: Sifting): Int32Array {
  const sieve = new Sieve(candidates, threshold);
  for (const star of kept) sieve.keep(star);
  return stars.filter((star) => !sieve.suppresses(star));
}

export const SIFT: Task<Sifting, Int32Array> = { module: import.meta.url, run: sift };
