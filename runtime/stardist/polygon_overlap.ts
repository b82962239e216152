/**
 * The overlap of polygons. StarDist cuts corners down to whole pixels and intersects them with
 * Clipper, which also rounds the points where edges cross. Scanlines give nearly that area at once,
 * so Clipper is asked only when the area is close to the threshold.
 */

import Clipper from "clipper-lib";
import { type Candidates, perAxis, SHORTEST } from "./candidates.ts";
import { greater, lesser } from "../integers.ts";
import type { Outline, Overlaps } from "./overlap.ts";
import { LONGEST } from "./stencil.ts";

interface Polygon extends Outline {
  /**
   * Made when first needed. For each row of the box, `slots` columns: where the row's middle line
   * enters and leaves the polygon, in pairs, padded with empty pairs.
   */
  cuts?: Float32Array;
  slots: number;
}

export class PolygonOverlaps implements Overlaps<Polygon> {
  readonly #candidates: Candidates;
  readonly #threshold: number;
  readonly #step: number[];
  readonly #directions: Float32Array;
  readonly #inHand: Outline = { star: 0, size: 0.5, box: Int32Array.of(0, 0, 0, 1, 0, 0) };
  /** The row and column of each corner of the star in hand, and of another. */
  readonly #corners: Int32Array;
  readonly #other: Int32Array;

  constructor(candidates: Candidates, threshold: number) {
    const { count } = candidates.rays;
    this.#candidates = candidates;
    this.#threshold = Math.fround(threshold);
    this.#step = perAxis(candidates.grid);
    // In single precision throughout, since the last bit decides which way a corner is cut.
    const angle = (ray: number) => Math.fround(Math.fround(2 * Math.PI / count) * ray);
    this.#directions = new Float32Array(2 * count)
      .map((_, i) => (i & 1 ? Math.cos : Math.sin)(angle(i >> 1)));
    this.#corners = new Int32Array(2 * count);
    this.#other = new Int32Array(2 * count);
  }

  take(star: number): Outline {
    const corners = this.#corners, inHand = this.#inHand, box = inHand.box;
    this.#trace(star, corners);
    let y0 = corners[0], y1 = y0, x0 = corners[1], x1 = x0, area = 0;
    let lastY = corners[corners.length - 2], lastX = corners[corners.length - 1];
    for (let i = 0; i < corners.length; i += 2) {
      const y = corners[i], x = corners[i + 1];
      y0 = lesser(y0, y);
      y1 = greater(y1, y);
      x0 = lesser(x0, x);
      x1 = greater(x1, x);
      area += (x + lastX) * 0.5 * (y - lastY);
      lastY = y, lastX = x;
    }
    box[1] = y0, box[2] = x0, box[4] = y1, box[5] = x1;
    inHand.star = star;
    inHand.size = Math.abs(area);
    return inHand;
  }

  keep(): Polygon {
    const { star, size, box } = this.#inHand;
    return { star, size, box: box.slice(), cuts: undefined, slots: 0 };
  }

  surely(kept: Polygon): boolean {
    return this.#excess(kept) > 1;
  }

  exactly(kept: Polygon): boolean {
    if (this.#excess(kept) < -1) return false;
    const path = (corners: Int32Array) =>
      Array.from({ length: corners.length / 2 }, (_, i) => (
        new Clipper.IntPoint2(corners[2 * i + 1], corners[2 * i])
      ));
    this.#trace(kept.star, this.#other);
    const clipper = new Clipper.Clipper();
    clipper.AddPath(path(this.#other), Clipper.PolyType.ptClip, true);
    clipper.AddPath(path(this.#corners), Clipper.PolyType.ptSubject, true);
    const pieces: unknown[] = [];
    const { pftNonZero } = Clipper.PolyFillType;
    clipper.Execute(Clipper.ClipType.ctIntersection, pieces, pftNonZero, pftNonZero);
    let area = 0;
    for (const piece of pieces) area += Math.abs(Clipper.Clipper.Area(piece));
    return Math.fround(area / (Math.min(kept.size, this.#inHand.size) + 1e-10)) > this.#threshold;
  }

  #trace(star: number, corners: Int32Array): void {
    const { dist, centres } = this.#candidates, directions = this.#directions;
    const y = Math.fround(centres[3 * star + 1] * this.#step[1]);
    const x = Math.fround(centres[3 * star + 2] * this.#step[2]);
    for (let i = 0, ray = star * (corners.length >> 1); i < corners.length; i += 2) {
      let length = dist[ray++];
      if (!(length > SHORTEST)) length = SHORTEST;
      else if (length > LONGEST) length = LONGEST;
      corners[i] = Math.fround(y + Math.fround(length * directions[i]));
      corners[i + 1] = Math.fround(x + Math.fround(length * directions[i + 1]));
    }
  }

  /** The scanline area less that at the threshold, in units of what rounding can change. */
  #excess(kept: Polygon): number {
    const cuts = kept.cuts ?? this.#cut(kept), { slots, box } = kept;
    const corners = this.#corners, top = box[1], bottom = box[4];
    let area = 0;
    for (let b = 0, a = corners.length - 2; b < corners.length; a = b, b += 2) {
      const y = corners[a], rise = corners[b] - y;
      if (rise === 0) continue;
      const slope = (corners[b + 1] - corners[a + 1]) / rise, down = rise & rise >> 31;
      const end = Math.min(y + rise - down, bottom);
      let covered = 0;
      for (let row = Math.max(y + down, top); row < end; row++) {
        const x = corners[a + 1] + (row + 0.5 - y) * slope;
        // The length of the kept polygon to the left of x, doubled, less a constant of the row.
        for (let i = (row - top) * slots, last = i + slots; i < last; i += 2) {
          covered += Math.abs(x - cuts[i]) - Math.abs(x - cuts[i + 1]);
        }
      }
      area += covered * (rise >> 31 | 1);
    }
    const own = this.#inHand.box;
    const girths = box[4] - top + box[5] - box[2] + own[4] - own[1] + own[5] - own[2];
    // A rounded crossing moves the area by a share of an edge's length.
    const doubt = Math.min(girths / 12, 3) + 8 * girths / corners.length;
    return (area / 2 - this.#threshold * Math.min(kept.size, this.#inHand.size)) / doubt;
  }

  #cut(kept: Polygon): Float32Array {
    const corners = this.#other, top = kept.box[1], height = kept.box[4] - top;
    this.#trace(kept.star, corners);
    for (let slots = 2;; slots *= 2) {
      const cuts = new Float32Array(height * slots), counts = new Uint16Array(height);
      let fits = true;
      for (let b = 0, a = corners.length - 2; fits && b < corners.length; a = b, b += 2) {
        const y = corners[a], slope = (corners[b + 1] - corners[a + 1]) / (corners[b] - y);
        for (let row = Math.min(y, corners[b]); fits && row < Math.max(y, corners[b]); row++) {
          const x = corners[a + 1] + (row + 0.5 - y) * slope, start = (row - top) * slots;
          let i = start + counts[row - top]++;
          fits = i < start + slots;
          for (; i > start && cuts[i - 1] > x; i--) cuts[i] = cuts[i - 1];
          cuts[i] = x;
        }
      }
      kept.slots = slots;
      if (fits) return kept.cuts = cuts;
    }
  }
}
