/** The pixels of an object, as spans along the image's last axis. */

import { greater, lesser } from "../integers.ts";
/** Beyond any coordinate, yet a small integer even when doubled. */
export const FAR = 1 << 28;

/** The size of an image and which of its pixels count. Plain data, for workers to share. */
export interface Frame {
  /** Planes; 1 in 2D. */
  nz: number;
  ny: number;
  nx: number;
  /** Nonzero at the pixels to use. */
  valid?: Uint8Array;
  /** With `valid`: for each line, `nx + 1` counts of the valid pixels before a column. */
  validBefore?: Int32Array;
}

/**
 * A box of `nz × ny` lines, clipped to the image. A convex shape has one span a line; any other has
 * as many layers of spans as its most broken line needs.
 */
export class Region {
  z0 = 0;
  y0 = 0;
  nz = 0;
  ny = 0;
  /** No pixel lies left of `x0`, or at or right of `x1`. */
  x0 = 0;
  x1 = 0;
  layers = 1;
  /** The number of pixels, valid or not. */
  area = 0;
  /**
   * The first column and the one past the last, for each layer, plane and row; `FAR, -FAR` when
   * empty. A plain array, since those are much cheaper to copy than typed ones.
   */
  spans: number[] = [];

  /** Makes room for the lines of `layers` layers. */
  reserve(layers: number): void {
    this.layers = layers;
    const needed = 2 * layers * this.nz * this.ny;
    while (this.spans.length < needed) this.spans.push(0);
  }

  copy(): Region {
    const twin = new Region();
    twin.z0 = this.z0;
    twin.y0 = this.y0;
    twin.nz = this.nz;
    twin.ny = this.ny;
    twin.x0 = this.x0;
    twin.x1 = this.x1;
    twin.layers = this.layers;
    twin.area = this.area;
    twin.spans = this.spans.slice(0, 2 * this.layers * this.nz * this.ny);
    return twin;
  }

  /** Visits the spans that are not empty, in the order of the image's data. */
  forEachSpan(visit: (z: number, y: number, from: number, to: number) => void): void {
    const { spans, nz, ny, layers } = this;
    for (let z = 0, line = 0; z < nz; z++) {
      for (let y = 0; y < ny; y++, line++) {
        for (let layer = 0; layer < layers; layer++) {
          const at = 2 * (layer * nz * ny + line);
          if (spans[at] < spans[at + 1]) visit(this.z0 + z, this.y0 + y, spans[at], spans[at + 1]);
        }
      }
    }
  }
}

/** The number of valid pixels that two regions have in common. */
export function sharedPixels(a: Region, b: Region, frame: Frame): number {
  const { validBefore, nx } = frame;
  const zEnd = Math.min(a.z0 + a.nz, b.z0 + b.nz);
  const yStart = Math.max(a.y0, b.y0), yEnd = Math.min(a.y0 + a.ny, b.y0 + b.ny);
  const first = a.spans, second = b.spans;
  let shared = 0;
  for (let layerA = 0; layerA < a.layers; layerA++) {
    for (let layerB = 0; layerB < b.layers; layerB++) {
      for (let z = Math.max(a.z0, b.z0); z < zEnd; z++) {
        let i = 2 * ((layerA * a.nz + z - a.z0) * a.ny + yStart - a.y0);
        let j = 2 * ((layerB * b.nz + z - b.z0) * b.ny + yStart - b.y0);
        for (let y = yStart; y < yEnd; y++, i += 2, j += 2) {
          const from = greater(first[i], second[j]), to = lesser(first[i + 1], second[j + 1]);
          if (validBefore === undefined) shared += greater(to - from, 0);
          else if (from < to) {
            const line = (z * frame.ny + y) * (nx + 1);
            shared += validBefore[line + to] - validBefore[line + from];
          }
        }
      }
    }
  }
  return shared;
}

/** The number of a region's pixels that are valid. */
export function validPixels(region: Region, frame: Frame): number {
  return frame.validBefore === undefined ? region.area : sharedPixels(region, region, frame);
}

/** A region painted into a box with a margin, for the cases that spans cannot serve. */
export class Bitmap {
  /** The image coordinates of the first cell; they may be negative. */
  readonly z0: number;
  readonly y0: number;
  readonly x0: number;
  readonly nz: number;
  readonly ny: number;
  readonly nx: number;
  /** 1 in the region. */
  readonly cells: Uint8Array;

  /** The margin goes around every axis but z, unless `deep`. */
  constructor(region: Region, { margin, deep }: { margin: number; deep: boolean }) {
    const marginZ = deep ? margin : 0;
    this.z0 = region.z0 - marginZ;
    this.y0 = region.y0 - margin;
    this.x0 = region.x0 - margin;
    this.nz = region.nz + 2 * marginZ;
    this.ny = region.ny + 2 * margin;
    this.nx = region.x1 - region.x0 + 2 * margin;
    this.cells = new Uint8Array(this.nz * this.ny * this.nx);
    region.forEachSpan((z, y, from, to) => {
      const line = this.indexOf(z, y, 0);
      this.cells.fill(1, line + from, line + to);
    });
  }

  /** The cell of a pixel of the image. */
  indexOf(z: number, y: number, x: number): number {
    return ((z - this.z0) * this.ny + y - this.y0) * this.nx + x - this.x0;
  }
}
