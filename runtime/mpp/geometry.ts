/** A shape in an image: turns rows of marks into regions and contours. */

import type { ShapeDeclaration } from "../../compiler/operations/mpp_shapes.ts";
import { sharedArray, toShared } from "../engine/threads.ts";
import { extentOf, type Mask } from "../values.ts";
import { Rectangle, Square, Superquadric } from "./boxes.ts";
import type { Figure } from "./figure.ts";
import { lines } from "./lines.ts";
import { Outline } from "./outline.ts";
import { Circle, Ellipse, Ellipsoid } from "./quadrics.ts";
import { type Frame, Region, validPixels } from "./region.ts";
import { type MarkedPoint, MARKS } from "./types.ts";

const FIGURES: Record<string, new () => Figure> = {
  circle: Circle,
  ellipse: Ellipse,
  rectangle: Rectangle,
  square: Square,
  superquadric: Superquadric,
  ellipsoid: Ellipsoid,
};

/** Widens a box by more than the rounding error of its half sizes, in pixels. */
const SLACK = 1e-6;

/** The frame of an image of this shape. */
export function frameOf(shape: readonly number[], vmap?: Mask): Frame {
  const [nz, ny, nx] = extentOf(shape);
  if (!vmap?.data.includes(0)) return { nz, ny, nx };
  const valid = toShared(vmap.data), validBefore = sharedArray(Int32Array, nz * ny * (nx + 1));
  for (let line = 0, pixel = 0; line < nz * ny; line++) {
    for (let at = line * (nx + 1), x = 0; x < nx; x++, at++) {
      validBefore[at + 1] = validBefore[at] + (valid[pixel++] ? 1 : 0);
    }
  }
  return { nz, ny, nx, valid, validBefore };
}

/** Each thread needs its own: what `place`, `trace` and `outline` return is reused. */
export class Geometry implements Frame {
  readonly shape: ShapeDeclaration;
  /** The numbers in a row. */
  readonly stride: number;
  readonly nz: number;
  readonly ny: number;
  readonly nx: number;
  readonly valid?: Uint8Array;
  readonly validBefore?: Int32Array;
  /** Placed by the last call. */
  readonly figure: Figure;
  /** The last object's box; only `trace` is sure to fill its spans. */
  readonly region: Region = new Region();
  readonly #deep: boolean;
  readonly #outline: Outline;

  /** Only a script's own shape needs to bring its `figure`. */
  constructor(shape: ShapeDeclaration, frame: Frame, figure: Figure = new FIGURES[shape.name]()) {
    this.shape = shape;
    this.stride = MARKS + shape.marks.length;
    this.nz = frame.nz;
    this.ny = frame.ny;
    this.nx = frame.nx;
    this.valid = frame.valid;
    this.validBefore = frame.validBefore;
    this.figure = figure;
    this.#deep = shape.dimensions === 3;
    this.#outline = new Outline(this, this.#deep);
  }

  place(rows: Float64Array, at: number): Figure {
    this.figure.place(rows, at);
    return this.figure;
  }

  /** The object's pixels in the image. */
  trace(rows: Float64Array, at: number): Region {
    if (this.#sweep(rows, at, 1, 0)) lines.store(this.region);
    else this.figure.trace(this.region);
    return this.region;
  }

  /**
   * Puts the object's spans in `lines`, opened with this margin and reach. If some line has several,
   * it traces the region instead and returns false.
   */
  spread(rows: Float64Array, at: number, margin: number, reach: number): boolean {
    if (this.#sweep(rows, at, margin, reach)) return true;
    this.figure.trace(this.region);
    if (this.region.layers === 1) lines.load(this.region);
    return this.region.layers === 1;
  }

  /** The object's contour. It lasts until this thread's next call on any geometry. */
  outline(rows: Float64Array, at: number): Outline {
    const { region, figure } = this, swept = this.#sweep(rows, at, 1, 0);
    if (!swept) figure.trace(region);
    else if (this.valid) lines.store(region);
    if (figure.convex && validPixels(region, this) === region.area) {
      if (!swept) lines.load(region);
      this.#outline.followLines(region);
    } else this.#outline.followPixels(region, figure);
    this.#outline.dropCropped(region, figure);
    return this.#outline;
  }

  /** Places the figure, sets the region's box and opens `lines`; true if it could fill them too. */
  #sweep(rows: Float64Array, at: number, margin: number, reach: number): boolean {
    const { region } = this, figure = this.place(rows, at);
    region.z0 = firstIndex(figure.cz - figure.hz, this.nz);
    region.y0 = firstIndex(figure.cy - figure.hy, this.ny);
    region.x0 = firstIndex(figure.cx - figure.hx, this.nx);
    region.nz = endIndex(figure.cz + figure.hz, this.nz) - region.z0;
    region.ny = endIndex(figure.cy + figure.hy, this.ny) - region.y0;
    region.x1 = endIndex(figure.cx + figure.hx, this.nx);
    region.reserve(1);
    lines.open(region, this.#deep, margin, reach);
    return region.ny > 0 && figure.sweep(region);
  }

  /** Whether the shape's box, its half sizes rounded up, reaches past the image's outermost pixels. */
  cropped(rows: Float64Array, at: number): boolean {
    this.place(rows, at).tighten();
    const { cz, cy, cx, hz, hy, hx } = this.figure;
    const crosses = (centre: number, half: number, size: number) =>
      centre - Math.ceil(half) < 0 || centre + Math.ceil(half) > size - 1;
    return crosses(cz, hz, this.nz) || crosses(cy, hy, this.ny) || crosses(cx, hx, this.nx);
  }

  /** The objects as rows. */
  rowsOf(objects: readonly MarkedPoint[]): Float64Array {
    const rows = new Float64Array(objects.length * this.stride);
    objects.forEach(({ centre, marks }, i) => {
      rows.set(centre, i * this.stride + MARKS - centre.length);
      rows.set(marks, i * this.stride + MARKS);
    });
    return rows;
  }
}

function firstIndex(low: number, size: number): number {
  return low <= 0 ? 0 : low >= size ? size : Math.ceil(low - SLACK) | 0;
}

function endIndex(high: number, size: number): number {
  return high >= size - 1 ? size : high < -1 ? 0 : Math.floor(high + SLACK) + 1 | 0;
}
