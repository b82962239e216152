/** An object's own axes, and the points at which its outline is sampled. */

import type { ShapeDeclaration } from "../../../compiler/operations/mpp_shapes.ts";
import { MARKS } from "../types.ts";

/** The radius assumed for a script's shape that has no length among its marks, in pixels. */
const UNKNOWN_RADIUS = 8;

/** Reads and changes the semi-axes of a row. Axis 0 is the minor one, 1 the major, 2 the third. */
export class Pose {
  readonly dimensions: number;
  /** The semi-axes, in pixels. */
  readonly lengths = new Float64Array(3);
  /** Their unit vectors, each as z, y, x. */
  readonly axes = Float64Array.of(0, 1, 0, 0, 0, 1, 1, 0, 0);
  /** Places in a row: of the length, and of the ratio of each further axis; -1 for none. */
  readonly length: number;
  readonly major: number;
  readonly third: number;
  /** Likewise of the turn in the first two axes of the image, and of an ellipsoid's second. */
  readonly turn: number;
  readonly #tilt: number;
  #lastTurn = 0;

  constructor({ dimensions, marks }: ShapeDeclaration) {
    const placeOf = (index: number) => index < 0 ? -1 : MARKS + index;
    const named = (wanted: string) => placeOf(marks.findIndex(({ name }) => name === wanted));
    this.dimensions = dimensions;
    this.length = placeOf(marks.findIndex(({ dimension }) => dimension === "length"));
    this.major = named("major_minor_ratio");
    this.third = named("third_minor_ratio");
    this.turn = named(dimensions === 2 ? "angle" : "rc_angle");
    this.#tilt = named("rd_angle");
  }

  /** Takes the lengths of a row, and leaves the axes as they are. */
  measure(rows: Float64Array, at: number): void {
    const { lengths } = this;
    const minor = lengths[0] = this.length < 0 ? UNKNOWN_RADIUS : rows[at + this.length];
    lengths[1] = this.major < 0 ? minor : minor * rows[at + this.major];
    lengths[2] = this.third < 0 ? minor : minor * rows[at + this.third];
  }

  /** Takes the lengths and the axes of a row. */
  place(rows: Float64Array, at: number): void {
    this.measure(rows, at);
    if (this.turn < 0) return;
    const turn = rows[at + this.turn];
    if (this.dimensions === 2) {
      // Most moves of a climb keep the angle.
      if (turn !== this.#lastTurn) this.#turnFlat(turn);
    } else this.#turnDeep(turn, this.#tilt < 0 ? 0 : rows[at + this.#tilt]);
  }

  #turnFlat(turn: number): void {
    const { axes } = this;
    this.#lastTurn = turn;
    axes[1] = axes[5] = Math.cos(turn);
    axes[4] = -(axes[2] = Math.sin(turn));
  }

  #turnDeep(turn: number, tilt: number): void {
    const { axes } = this;
    const cos = axes[4] = Math.cos(turn), sin = Math.sin(turn);
    const cos2 = axes[8] = Math.cos(tilt), sin2 = axes[2] = Math.sin(tilt);
    axes[0] = cos * cos2;
    axes[1] = sin * cos2;
    axes[3] = -sin;
    axes[5] = 0;
    axes[6] = -cos * sin2;
    axes[7] = -sin * sin2;
  }

  /** The geometric mean of the semi-axes. */
  get radius(): number {
    const { lengths } = this, product = lengths[0] * lengths[1];
    return this.dimensions === 2 ? Math.sqrt(product) : Math.cbrt(product * lengths[2]);
  }

  /** Scales one semi-axis of a row, or all of them if the shape ties them together. */
  stretch(row: Float64Array, axis: number, factor: number): void {
    const ratio = axis === 0 ? -1 : axis === 1 ? this.major : this.third;
    if (ratio >= 0) row[ratio] *= factor;
    else if (this.length >= 0) {
      row[this.length] *= factor;
      if (this.major >= 0) row[this.major] /= factor;
      if (this.third >= 0) row[this.third] /= factor;
    }
  }
}

/**
 * The numbers of one sample of an outline whose semi-axes are 1: its place along the three axes,
 * then its outward normal, as long as the piece of outline that it stands for. The samples lie
 * where no coordinate is negative; their mirror images make up the rest.
 */
export const SAMPLE = 6;

/** Writes `samples.length / SAMPLE` samples of the curve |u|^p + |v|^q = 1. */
export function sampleCurve(samples: Float64Array, [p, q]: readonly number[]): Float64Array {
  const count = samples.length / SAMPLE;
  const point = (step: number) => {
    if (step === 0 || step === count) return step === 0 ? [1, 0] : [0, 1];
    const turn = step / count * Math.PI / 2;
    const first = Math.cos(turn) ** p, share = first / (first + Math.sin(turn) ** q);
    return [share ** (1 / p), (1 - share) ** (1 / q)];
  };
  for (let k = 0; k < count; k++) {
    const [from, middle, to] = [point(k), point(k + 0.5), point(k + 1)];
    samples.set([...middle, 0, to[1] - from[1], from[0] - to[0], 0], k * SAMPLE);
  }
  return samples;
}

/** The samples of a shape: `count` in a quadrant, or four times as many in an octant. */
export function samplesOf(shape: string, count: number): Float64Array {
  if (shape === "ellipsoid") return octant(4 * count);
  if (shape !== "rectangle" && shape !== "square") {
    return sampleCurve(new Float64Array(count * SAMPLE), [2, 2]);
  }
  const side = count + 1 >> 1, samples = new Float64Array(2 * side * SAMPLE);
  for (let k = 0; k < side; k++) {
    const along = (k + 0.5) / side;
    samples.set([1, along, 0, 1, 0, 0, along, 1, 0, 0, 1, 0], 2 * k * SAMPLE);
  }
  return samples;
}

/** A golden-ratio lattice, so that each point stands for the same area. */
function octant(count: number): Float64Array {
  const samples = new Float64Array(count * SAMPLE);
  for (let k = 0; k < count; k++) {
    const height = (k + 0.5) / count, ring = Math.sqrt(1 - height * height);
    const turn = (0.3 + k * (Math.sqrt(5) - 1) / 2) % 1 * Math.PI / 2;
    const point = [height, ring * Math.cos(turn), ring * Math.sin(turn)];
    samples.set([...point, ...point], k * SAMPLE);
  }
  return samples;
}
