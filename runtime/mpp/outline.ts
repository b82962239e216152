/** The contour of a region, by Obj.MPP's rules. */

import type { Figure } from "./figure.ts";
import { Bitmap, FAR, type Frame, greater, lesser, type Region, validPixels } from "./region.ts";

/** Contour pixels in the order of the image's data. One outline is reused for many objects. */
export class Outline {
  count = 0;
  z: Int32Array = new Int32Array(256);
  y: Int32Array = new Int32Array(256);
  x: Int32Array = new Int32Array(256);
  readonly #frame: Frame;
  readonly #deep: boolean;

  /** In a `deep` image, z is an axis like the others. */
  constructor(frame: Frame, deep: boolean) {
    this.#frame = frame;
    this.#deep = deep;
  }

  /** Takes the contour of a region, less the image's outermost pixels on each cropped side. */
  follow(region: Region, figure: Figure): void {
    this.count = 0;
    if (region.area === 0) return;
    if (this.x.length < region.area) {
      [this.z, this.y, this.x] = [0, 1, 2].map(() => new Int32Array(2 * region.area));
    }
    const { nz, ny, nx } = this.#frame;
    if (figure.convex && validPixels(region, this.#frame) === region.area) this.#fromSpans(region);
    else this.#fromBitmap(region, figure);
    const atBorder = region.x0 === 0 || region.x1 === nx ||
      region.y0 === 0 || region.y0 + region.ny === ny ||
      this.#deep && (region.z0 === 0 || region.z0 + region.nz === nz);
    if (atBorder) this.#dropCropped(figure);
  }

  /** A span's contour is what lies outside the spans of all its neighbouring lines. */
  #fromSpans({ spans, z0, y0, nz, ny }: Region): void {
    const { z: zs, y: ys, x: xs } = this, deep = this.#deep, plane = 2 * ny;
    let count = 0;
    for (let z = 0, at = 0; z < nz; z++) {
      for (let y = 0; y < ny; y++, at += 2) {
        const from = spans[at], to = spans[at + 1];
        if (from === FAR) continue;
        let coreFrom = to, coreTo = to;
        if (y > 0 && y < ny - 1 && (!deep || z > 0 && z < nz - 1)) {
          coreFrom = greater(from + 1, greater(spans[at - 2], spans[at + 2]));
          coreTo = lesser(to - 1, lesser(spans[at - 1], spans[at + 3]));
          if (deep) {
            coreFrom = greater(coreFrom, greater(spans[at - plane], spans[at + plane]));
            coreTo = lesser(coreTo, lesser(spans[at - plane + 1], spans[at + plane + 1]));
          }
          if (coreFrom >= coreTo) coreFrom = coreTo = to;
        }
        // One loop that jumps the core mispredicts half as often as one for each end.
        const core = coreTo - coreFrom;
        for (let x = from; x < to - core; x++, count++) {
          zs[count] = z0 + z;
          ys[count] = y0 + y;
          xs[count] = x + (core & coreFrom - 1 - x >> 31);
        }
      }
    }
    this.count = count;
  }

  #fromBitmap(region: Region, figure: Figure): void {
    const { valid, ny, nx } = this.#frame;
    const bitmap = new Bitmap(region, { margin: 1, deep: this.#deep }), { cells } = bitmap;
    if (valid) {
      region.forEachSpan((z, y, from, to) => {
        const line = (z * ny + y) * nx, own = bitmap.indexOf(z, y, 0);
        for (let x = from; x < to; x++) if (!valid[line + x]) cells[own + x] = 0;
      });
    }
    const throughHoles = figure.contourRule === "ends";
    /** Whether no pixel follows in one direction; `room` cells of the box lie that way. */
    const isLast = (cell: number, step: number, room: number) => {
      for (let i = throughHoles ? room : 1; i > 0; i--) if (cells[cell += step]) return false;
      return true;
    };
    const isEnd = (cell: number, step: number, place: number, size: number) =>
      isLast(cell, -step, place) || isLast(cell, step, size - 1 - place);
    region.forEachSpan((z, y, from, to) => {
      for (let x = from, cell = bitmap.indexOf(z, y, x); x < to; x++, cell++) {
        const onContour = cells[cell] && (
          isEnd(cell, 1, x - bitmap.x0, bitmap.nx) ||
          isEnd(cell, bitmap.nx, y - bitmap.y0, bitmap.ny) ||
          this.#deep && isEnd(cell, bitmap.nx * bitmap.ny, z - bitmap.z0, bitmap.nz)
        );
        if (!onContour) continue;
        this.z[this.count] = z;
        this.y[this.count] = y;
        this.x[this.count++] = x;
      }
    });
  }

  #dropCropped(figure: Figure): void {
    // A side with pixels on it is cropped unless the shape just touches it, from a whole centre.
    if (Number.isInteger(figure.cy) || Number.isInteger(figure.cx)) figure.tighten();
    const { nz, ny, nx } = this.#frame, { cz, cy, cx } = figure, { z, y, x } = this;
    const hz = Math.ceil(figure.hz), hy = Math.ceil(figure.hy), hx = Math.ceil(figure.hx);
    const front = cz - hz < 0 ? 0 : -1, back = cz + hz > nz - 1 ? nz - 1 : -1;
    const top = cy - hy < 0 ? 0 : -1, bottom = cy + hy > ny - 1 ? ny - 1 : -1;
    const left = cx - hx < 0 ? 0 : -1, right = cx + hx > nx - 1 ? nx - 1 : -1;
    let kept = 0;
    for (let i = 0; i < this.count; i++) {
      if (z[i] === front || z[i] === back || y[i] === top || y[i] === bottom) continue;
      if (x[i] === left || x[i] === right) continue;
      z[kept] = z[i];
      y[kept] = y[i];
      x[kept++] = x[i];
    }
    this.count = kept;
  }
}
