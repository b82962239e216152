/** The contour of a region, by Obj.MPP's rules. */

import type { Figure } from "./figure.ts";
import { lines, simd } from "./lines.ts";
import { Bitmap, type Frame, type Region } from "./region.ts";

/** Contour pixels in the order of the image's data. One outline is reused for many objects. */
export class Outline {
  count = 0;
  /** It is known that no pixel lies on the image's border. */
  inland = true;
  z: Int32Array = lines.z;
  y: Int32Array = lines.y;
  x: Int32Array = lines.x;
  readonly #frame: Frame;
  readonly #deep: boolean;

  /** In a `deep` image, z is an axis like the others. */
  constructor(frame: Frame, deep: boolean) {
    this.#frame = frame;
    this.#deep = deep;
  }

  /** Takes the contour of the convex region in `lines`, all of whose pixels are valid. */
  followLines({ z0, y0, x0, x1, nz, ny }: Region): void {
    const deep = this.#deep, width = x1 - x0;
    // Each line along each axis has two ends.
    this.#reserve(2 * (nz * ny + nz * width + (deep ? ny * width : 0)));
    const { first, height, gap, rim, pitch } = lines;
    let end = 4 * rim;
    for (let z = 0; z < nz; z++) {
      const line = 4 * (first + z * height);
      end = simd.rim(line, 4 * gap, ny, deep ? 4 * height : 0, z0 + z, y0, end, 4 * pitch);
    }
    this.count = (end >>> 2) - rim;
  }

  /** Takes the contour of any region. */
  followPixels(region: Region, figure: Figure): void {
    this.#reserve(region.area);
    this.count = 0;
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

  /** Removes the image's outermost pixels on each side where the shape is cropped. */
  dropCropped(box: Region, figure: Figure): void {
    const { nz, ny, nx } = this.#frame;
    const atBorder = box.x0 === 0 || box.x1 === nx || box.y0 === 0 || box.y0 + box.ny === ny ||
      this.#deep && (box.z0 === 0 || box.z0 + box.nz === nz);
    this.inland = true;
    if (!atBorder) return;
    // A side with pixels on it is cropped unless the shape just touches it, from a whole centre.
    const whole = Number.isInteger;
    this.inland = !(whole(figure.cy) || whole(figure.cx) || this.#deep && whole(figure.cz));
    if (!this.inland) figure.tighten();
    const { cz, cy, cx } = figure, { z, y, x } = this;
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

  #reserve(pixels: number): void {
    lines.reserve(0, pixels);
    this.z = lines.z;
    this.y = lines.y;
    this.x = lines.x;
  }
}
