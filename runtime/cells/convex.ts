/**
 * The convex hull of one object, as scikit-image takes it: round the midpoints of its pixels' sides.
 * Coordinates are doubled, which makes those points whole and every test exact.
 */

import type { Spacing } from "../spatial/points.ts";
import { hullFaces } from "./polyhedron.ts";
import { atLeast, type Region } from "./region.ts";

/** The end of an empty row. */
const NONE = 0x3fffffff;

/** Holds the hull as the two ends of each row. The right end is negated, so one routine does both. */
export class ConvexHull {
  /** The pixels whose centres are in or on the hull. */
  area = 0;
  #left: Int32Array = new Int32Array(64);
  #right: Int32Array = new Int32Array(64);
  /** Doubled row and column of the corners of one side. */
  #chain: Int32Array = new Int32Array(256);
  readonly #region: Region;

  constructor(region: Region) {
    this.#region = region;
  }

  /** Takes the hull of the object that the region now holds. */
  update(): void {
    const { runs, used, depth, height, solid } = this.#region, rows = depth * height;
    const left = this.#left = atLeast(this.#left, rows);
    const right = this.#right = atLeast(this.#right, rows);
    this.#chain = atLeast(this.#chain, 4 * height + 4);
    for (let row = 0; row < rows; row++) left[row] = right[row] = NONE;
    for (let at = 0; at < used; at += 4) {
      const row = runs[at] * height + runs[at + 1];
      if (left[row] === NONE) left[row] = runs[at + 2];
      right[row] = 1 - runs[at + 2] - runs[at + 3];
    }
    if (solid) this.#fillSolid();
    else this.#fillSide(left), this.#fillSide(right);
    let area = 0;
    for (let row = 0; row < rows; row++) {
      const pixels = 1 - right[row] - left[row];
      if (pixels > 0) area += pixels;
      else left[row] = right[row] = NONE;
    }
    this.area = area;
  }

  /** The greatest distance between the midpoints of sides of the hull's pixels. */
  diameter(spacing: Spacing): number {
    const { width, height, depth } = this.#region, points = this.#corners();
    const radii: number[] = [], { y: dy, z: dz } = spacing;
    const apart = (p: number, x: number, y: number, z: number) => {
      x -= points[p], y = (y - points[p + 1]) * dy, z = (z - points[p + 2]) * dz;
      return x * x + y * y + z * z;
    };
    let outermost = 0, most = 0;
    for (let p = 0; p < points.length; p += 3) {
      radii.push(Math.sqrt(apart(p, width - 1, height - 1, depth - 1)));
      if (radii[p / 3] > radii[outermost]) outermost = p / 3;
    }
    // From the outermost on: a corner too near the middle cannot end a longer line than the best.
    for (let turn = 0; turn < radii.length; turn++) {
      const q = 3 * ((outermost + turn) % radii.length),
        x = points[q],
        y = points[q + 1],
        z = points[q + 2];
      if ((radii[q / 3] + radii[outermost]) ** 2 < most) continue;
      for (let p = 0; p < points.length; p += 3) {
        const square = apart(p, x, y, z);
        if (square > most) most = square;
      }
    }
    return Math.sqrt(most) / 2;
  }

  /**
   * Puts the corners of one side of a plane in `#chain`, and gives the length used. `reach` is 1
   * for the midpoints of the pixels' sides and 0 for their centres.
   */
  #trace(ends: Int32Array, plane: number, reach: number): number {
    const { height } = this.#region, chain = this.#chain, base = plane * height;
    let used = 0;
    for (let y = -1; y < 2 * height; y++) {
      const row = y >> 1;
      let x = row < 0 ? NONE : ends[base + row];
      if (y & 1) {
        if (reach === 0) continue;
        if (row + 1 < height) x = Math.min(x, ends[base + row + 1]);
      }
      if (x === NONE) continue;
      x = 2 * x - (y & 1 ? 0 : reach);
      for (; used >= 4; used -= 2) {
        const y0 = chain[used - 4], x0 = chain[used - 3];
        if ((chain[used - 1] - x0) * (y - y0) < (x - x0) * (chain[used - 2] - y0)) break;
      }
      chain[used++] = y;
      chain[used++] = x;
    }
    return used;
  }

  #fillSide(ends: Int32Array): void {
    const used = this.#trace(ends, 0, 1), chain = this.#chain;
    for (let at = 2, row = 0; at < used; at += 2) {
      const y0 = chain[at - 2], x0 = chain[at - 1];
      const rise = chain[at] - y0, shift = chain[at + 1] - x0;
      for (; 2 * row <= chain[at]; row++) {
        ends[row] = Math.ceil((x0 * rise + shift * (2 * row - y0)) / (2 * rise));
      }
    }
  }

  /** Doubled x, y and z of points that include every corner of the hull. */
  #corners(): number[] {
    const { depth, solid } = this.#region, chain = this.#chain, points: number[] = [];
    for (let plane = 0; plane < depth; plane++) {
      for (let sign = -1; sign <= 1; sign += 2) {
        const ends = sign > 0 ? this.#left : this.#right;
        for (let at = this.#trace(ends, plane, 1) - 2; at >= 0; at -= 2) {
          points.push(sign * chain[at + 1], chain[at], 2 * plane);
        }
        for (let at = solid ? this.#trace(ends, plane, 0) - 2 : -1; at >= 0; at -= 2) {
          const x = sign * chain[at + 1], y = chain[at];
          for (let step = -1; step <= 1; step += 2) {
            if (!this.#holds(x / 2, y / 2, plane + step)) points.push(x, y, 2 * plane + step);
          }
        }
      }
    }
    return points;
  }

  /** Whether a pixel lies between the ends of its row. A side that faces such a pixel is no corner. */
  #holds(x: number, y: number, z: number): boolean {
    const { depth, height } = this.#region, row = z * height + y;
    return z >= 0 && z < depth && this.#left[row] <= x && x <= -this.#right[row];
  }

  #fillSolid(): void {
    const { depth, height, width } = this.#region, all = hullFaces(this.#corners());
    for (let z = 0, row = 0; z < depth; z++) {
      const faces = all.filter(({ front, back }) => front <= 2 * z && 2 * z <= back);
      for (let y = 0; y < height; y++, row++) {
        let low = 0, high = width - 1;
        for (let f = 0; f < faces.length && low <= high; f++) {
          const face = faces[f], room = face.offset / 2 - face.y * y - face.z * z;
          if (face.x * high > room && face.x * low > room) high = -1;
          else if (face.x * high > room) high = Math.floor(room / face.x);
          else if (face.x * low > room) low = Math.ceil(room / face.x);
        }
        this.#left[row] = low;
        this.#right[row] = -high;
      }
    }
  }
}
