/** The door for a script's own shapes and qualities. They run on the calling thread. */

import type { DetectDeclarations, QualityDeclaration } from "../../compiler/operations/mpp.ts";
import type { ShapeDeclaration } from "../../compiler/operations/mpp_shapes.ts";
import type { Image } from "../values.ts";
import { Figure } from "./figure.ts";
import { contourPixels, regionPixels } from "./pixels.ts";
import { type DetectSettings, type MarkedPoint, MARKS, type Quality } from "./types.ts";

/**
 * A shape of a script's own. Offsets are from the centre, in pixels and in the order of the image's
 * axes: (y, x) or (z, y, x). The arrays passed in are reused, so keep none.
 */
export interface CustomShape extends ShapeDeclaration {
  /** How far the shape extends from its centre: one number for all axes, or one for each. */
  reach(marks: readonly number[]): number | readonly number[];
  /** Whether the point at this offset is in the shape. */
  contains(offset: readonly number[], marks: readonly number[]): boolean;
  /**
   * The outward direction, of any length, at a point near the outline. Without it, the direction is
   * estimated from the points around.
   */
  normal?(offset: readonly number[], marks: readonly number[]): readonly number[];
}

/** An object that a script's quality is asked to score. Pixels are indices into an image's data. */
export interface Candidate extends MarkedPoint {
  /** Its valid pixels; there is at least one. */
  region: readonly number[];
  /** The pixels of its contour. */
  contour: readonly number[];
}

/** A quality of a script's own. */
export interface CustomQuality extends QualityDeclaration {
  /**
   * Called once for each image, with every key of the detector. The function that it returns gives
   * higher numbers to better objects; one whose number is not finite is ruled out.
   */
  prepare(signal: readonly Image[], settings: DetectSettings): (object: Candidate) => number;
}

/** What a script adds to `[detect]`. */
export interface DetectExtensions extends DetectDeclarations {
  /** Further choices of `object_type`. */
  shapes?: readonly CustomShape[];
  /** Further choices of `object_quality`. */
  qualities?: readonly CustomQuality[];
}

/** A normal is estimated from the points within this many pixels. */
const AROUND = 2;

export class CustomFigure extends Figure {
  override convex = false;
  override contourRule = "neighbours" as const;
  readonly #shape: CustomShape;
  readonly #marks: number[];
  readonly #offset: number[];

  constructor(shape: CustomShape) {
    super();
    this.#shape = shape;
    this.#marks = shape.marks.map(() => 0);
    this.#offset = new Array(shape.dimensions).fill(0);
  }

  protected mark(marks: Float64Array, at: number): void {
    for (let i = 0; i < this.#marks.length; i++) this.#marks[i] = marks[at + i];
    const reach = this.#shape.reach(this.#marks);
    const halves = typeof reach === "number" ? this.#offset.map(() => reach) : reach;
    if (halves.length !== this.#offset.length || !halves.every((half) => half >= 0)) {
      throw new RangeError(`the reach of ${this.#shape.name} (${this.#marks}) is ${reach}`);
    }
    [this.hz, this.hy, this.hx] = [0, ...halves].slice(-3);
  }

  contains(dz: number, dy: number, dx: number): boolean {
    return this.#shape.contains(this.#at(dz, dy, dx), this.#marks);
  }

  normal(dz: number, dy: number, dx: number): void {
    const given = this.#shape.normal?.(this.#at(dz, dy, dx), this.#marks);
    [this.gz, this.gy, this.gx] = [0, ...given ?? [0, 0]].slice(-3);
    if (given) return;
    const depth = this.#shape.dimensions === 3 ? AROUND : 0;
    for (let z = -depth; z <= depth; z++) {
      for (let y = -AROUND; y <= AROUND; y++) {
        for (let x = -AROUND; x <= AROUND; x++) {
          const near = z * z + y * y + x * x <= AROUND * AROUND + 1;
          if (!near || this.contains(dz + z, dy + y, dx + x)) continue;
          this.gz += z;
          this.gy += y;
          this.gx += x;
        }
      }
    }
  }

  #at(dz: number, dy: number, dx: number): number[] {
    const offset = this.#offset, last = offset.length - 1;
    offset[0] = dz;
    offset[last - 1] = dy;
    offset[last] = dx;
    return offset;
  }
}

/** A script's quality as the search uses one. */
export function qualityOf(own: CustomQuality): Quality<(object: Candidate) => number> {
  return {
    prepare: (signal, settings) => own.prepare(signal, settings),
    scorer: (judge, geometry) => ({
      score(rows, at) {
        const contour = contourPixels(geometry.outline(rows, at), geometry);
        const region = regionPixels(geometry.trace(rows, at), geometry);
        if (region.length === 0) return -Infinity;
        const centre = [...rows.subarray(at + MARKS - geometry.shape.dimensions, at + MARKS)];
        const marks = [...rows.subarray(at + MARKS, at + geometry.stride)];
        const quality = judge({ centre, marks, region, contour });
        return Number.isFinite(quality) ? quality : -Infinity;
      },
    }),
  };
}
