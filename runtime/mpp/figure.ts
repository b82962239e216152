/** A shape placed in an image. One figure is reused for object after object. */

import { FAR, type Region } from "./region.ts";

/** The family of a figure's level function, for the kernels. */
export type FigureKind = "quadric" | "box" | "superquadric";

/** Offsets `dz, dy, dx` are from the centre, in pixels. */
export abstract class Figure {
  /** The centre. */
  cz = 0;
  cy = 0;
  cx = 0;
  /** Half the size of a box that holds the shape. */
  hz = 0;
  hy = 0;
  hx = 0;
  /** What `normal` found: outward, of any length. */
  gz = 0;
  gy = 0;
  gx = 0;
  /** Every line of pixels meets the shape in one run at most. */
  convex = true;
  /**
   * Which valid pixels are its contour: the first and last on each line along each axis, or all
   * that have a neighbour which is not one of them. The two differ only at holes and bays.
   */
  contourRule: "ends" | "neighbours" = "ends";
  /** Absent for a shape that only the CPU knows. */
  kind?: FigureKind;

  /** Takes the centre and the marks of a row. */
  place(rows: Float64Array, at: number): void {
    this.cz = rows[at];
    this.cy = rows[at + 1];
    this.cx = rows[at + 2];
    this.mark(rows, at + 3);
  }

  /** Takes the marks, and sets the half sizes. */
  protected abstract mark(marks: Float64Array, at: number): void;

  abstract contains(dz: number, dy: number, dx: number): boolean;

  /** Sets `gz`, `gy` and `gx`. */
  abstract normal(dz: number, dy: number, dx: number): void;

  /**
   * For the kernels: the nine numbers, row by row, of the matrix that takes an offset to the
   * shape's own axes in units of its semi-axes, then its two exponents.
   */
  describe(_into: Float32Array, _at: number): void {}

  /** Shrinks the half sizes to the shape's true extents, where `place` only bounded them. */
  tighten(): void {}

  /** Writes the spans of a box to the open `lines`, if it has a quick way that is sure here. */
  sweep(_box: Region): boolean {
    return false;
  }

  /** Fills the spans and the area of a region whose box is set. */
  trace(region: Region): void {
    if (this.convex) this.#walk(region);
    else this.#scan(region);
  }

  /** Follows each end of the span from line to line, so that few pixels are tested. */
  #walk(region: Region): void {
    const { spans, x0, x1 } = region, { cx } = this;
    let area = 0, at = 0, from = x0, to = x0;
    for (let z = region.z0; z < region.z0 + region.nz; z++) {
      for (let y = region.y0; y < region.y0 + region.ny; y++) {
        const dz = z - this.cz, dy = y - this.cy;
        let seed = from + to >> 1;
        if (from >= to || !this.contains(dz, dy, seed - cx)) {
          for (seed = x0; seed < x1 && !this.contains(dz, dy, seed - cx);) seed++;
          from = seed;
          to = Math.max(to, seed + 1);
        }
        if (seed >= x1) {
          from = to = x0;
          spans[at++] = FAR;
          spans[at++] = -FAR;
          continue;
        }
        if (from < seed && !this.contains(dz, dy, from - cx)) {
          do from++; while (from < seed && !this.contains(dz, dy, from - cx));
        } else while (from > x0 && this.contains(dz, dy, from - 1 - cx)) from--;
        if (to - 1 > seed && !this.contains(dz, dy, to - 1 - cx)) {
          do to--; while (to - 1 > seed && !this.contains(dz, dy, to - 1 - cx));
        } else while (to < x1 && this.contains(dz, dy, to - cx)) to++;
        spans[at++] = from;
        spans[at++] = to;
        area += to - from;
      }
    }
    region.area = area;
  }

  /** Tests every pixel of the box. */
  #scan(region: Region): void {
    const { spans, x0, x1, ny } = region, lines = region.nz * ny;
    const clear = (layer: number) => {
      for (let at = 2 * layer * lines; at < 2 * (layer + 1) * lines; at += 2) {
        spans[at] = FAR;
        spans[at + 1] = -FAR;
      }
    };
    clear(0);
    region.area = 0;
    for (let line = 0; line < lines; line++) {
      const dz = region.z0 + Math.floor(line / ny) - this.cz, dy = region.y0 + line % ny - this.cy;
      for (let x = x0, layer = 0; x < x1; x++) {
        const from = x;
        while (x < x1 && this.contains(dz, dy, x - this.cx)) x++;
        if (x === from) continue;
        if (layer === region.layers) {
          region.reserve(layer + 1);
          clear(layer);
        }
        const at = 2 * (layer++ * lines + line);
        spans[at] = from;
        spans[at + 1] = x;
        region.area += x - from;
      }
    }
  }
}
