/**
 * The edge quality: the mean over an outline of cos⁵ × strength, where the cosine is between the
 * outward normal and the downhill direction, and counts as 0 when negative.
 */

import type { Geometry } from "../geometry.ts";
import { MARKS, type Scorer } from "../types.ts";
import { type Edges, UNIT, UNSEEN } from "./field.ts";
import { Pose, SAMPLE, sampleCurve, samplesOf } from "./pose.ts";

/** Outline beyond the image or on invalid pixels counts this much, as outline without an edge. */
export const UNSEEN_WEIGHT = 0.1;
/** The mean is taken over at least this share of the outline, so that a short arc is not enough. */
export const LEAST_SEEN = 0.4;

const SCALE = UNIT ** -6;

/** A semi-axis as it is sampled. The inset never takes more than half of it. */
export function inward(length: number, inset: number): number {
  return length > 2 * inset ? length - inset : length / 2;
}

/** A scorer that also tells how much of the last outline it could see, from 0 to 1. */
export abstract class EdgeScorer implements Scorer {
  seen = 0;

  abstract score(rows: Float64Array, at: number): number;

  /** The arguments are sums over the samples, weighted by length. */
  protected mean(support: number, unseen: number, whole: number): number {
    if (!(unseen < whole * 0.999)) return -Infinity;
    this.seen = 1 - unseen / whole;
    const counted = Math.max(whole - (1 - UNSEEN_WEIGHT) * unseen, LEAST_SEEN * whole);
    return Math.min(1, SCALE * support / counted);
  }
}

/** One sample's part, over `SCALE`. `dot` is `UNIT` times the cosine. */
function support(word: number, dot: number): number {
  // The positive part without a branch: on a poor outline the sign is a coin toss.
  const along = 0.5 * (dot + Math.abs(dot)), square = along * along;
  return square * square * along * (word >> 24);
}

function flatSupport(word: number, normalY: number, normalX: number): number {
  return support(word, (word << 24 >> 24) * normalX + (word << 16 >> 24) * normalY);
}

function deepSupport(word: number, normalZ: number, normalY: number, normalX: number): number {
  const flat = (word << 24 >> 24) * normalX + (word << 16 >> 24) * normalY;
  return support(word, flat + (word << 8 >> 24) * normalZ);
}

/** The built-in shapes, sampled from their marks. */
class SampledScorer extends EdgeScorer {
  readonly #words: Int32Array;
  readonly #inset: number;
  readonly #nz: number;
  readonly #ny: number;
  readonly #nx: number;
  readonly #pose: Pose;
  readonly #samples: Float64Array;
  /** For a superquadric: the exponents that the samples were made for. */
  readonly #exponents?: number[];

  constructor({ words, samples, inset }: Edges, { shape, nz, ny, nx }: Geometry) {
    super();
    this.#words = words;
    this.#inset = inset;
    this.#nz = nz;
    this.#ny = ny;
    this.#nx = nx;
    this.#pose = new Pose(shape);
    this.#samples = samplesOf(shape.name, samples);
    this.#exponents = shape.name === "superquadric" ? [2, 2] : undefined;
  }

  score(rows: Float64Array, at: number): number {
    const exponents = this.#exponents;
    if (exponents) {
      const p = rows[at + MARKS + 2], q = rows[at + MARKS + 3];
      if (p !== exponents[0] || q !== exponents[1]) {
        exponents[0] = p;
        exponents[1] = q;
        sampleCurve(this.#samples, exponents);
      }
    }
    this.#pose.place(rows, at);
    return this.#pose.dimensions === 2 ? this.#flat(rows, at) : this.#deep(rows, at);
  }

  #flat(rows: Float64Array, at: number): number {
    const words = this.#words, samples = this.#samples, ny = this.#ny, nx = this.#nx;
    const { lengths, axes } = this.#pose, cos = axes[1], sin = axes[2];
    const a = inward(lengths[0], this.#inset), b = inward(lengths[1], this.#inset);
    // With a half added, truncation finds the nearest pixel.
    const cy = rows[at + 1] + 0.5, cx = rows[at + 2] + 0.5;
    let total = 0, unseen = 0, whole = 0;
    for (let k = 0; k < samples.length; k += SAMPLE) {
      const u = a * samples[k], normalU = b * samples[k + 3];
      let v = b * samples[k + 1], normalV = a * samples[k + 4], part = 0;
      const length = Math.sqrt(normalU * normalU + normalV * normalV), shrink = 1 / length;
      for (let side = 0; side < 2; side++, v = -v, normalV = -normalV) {
        const dy = u * cos - v * sin, dx = u * sin + v * cos;
        const normalY = (normalU * cos - normalV * sin) * shrink;
        const normalX = (normalU * sin + normalV * cos) * shrink;
        let y = cy + dy, x = cx + dx;
        let word = y >= 0 && x >= 0 && y < ny && x < nx ? words[(y | 0) * nx + (x | 0)] : UNSEEN;
        if (word < 0) unseen += length;
        else part += flatSupport(word, normalY, normalX);
        y = cy - dy;
        x = cx - dx;
        word = y >= 0 && x >= 0 && y < ny && x < nx ? words[(y | 0) * nx + (x | 0)] : UNSEEN;
        if (word < 0) unseen += length;
        else part += flatSupport(word, -normalY, -normalX);
      }
      total += part * length;
      whole += 4 * length;
    }
    return this.mean(total, unseen, whole);
  }

  #deep(rows: Float64Array, at: number): number {
    const words = this.#words, samples = this.#samples, nz = this.#nz, ny = this.#ny, nx = this.#nx;
    const { lengths, axes } = this.#pose, inset = this.#inset;
    const a = inward(lengths[0], inset), b = inward(lengths[1], inset);
    const c = inward(lengths[2], inset);
    const cz = rows[at] + 0.5, cy = rows[at + 1] + 0.5, cx = rows[at + 2] + 0.5;
    let total = 0, unseen = 0, whole = 0;
    for (let k = 0; k < samples.length; k += SAMPLE) {
      const normalU = b * c * samples[k + 3], normalV = a * c * samples[k + 4];
      const normalW = a * b * samples[k + 5];
      const area = Math.sqrt(normalU * normalU + normalV * normalV + normalW * normalW);
      const unitU = normalU / area, unitV = normalV / area, unitW = normalW / area;
      for (let mirror = 0; mirror < 4; mirror++) {
        const signV = 1 - 2 * (mirror & 1), signW = 1 - (mirror & 2);
        const u = a * samples[k], v = signV * b * samples[k + 1], w = signW * c * samples[k + 2];
        const dz = u * axes[0] + v * axes[3] + w * axes[6];
        const dy = u * axes[1] + v * axes[4] + w * axes[7], dx = u * axes[2] + w * axes[8];
        const normalZ = unitU * axes[0] + signV * unitV * axes[3] + signW * unitW * axes[6];
        const normalY = unitU * axes[1] + signV * unitV * axes[4] + signW * unitW * axes[7];
        const normalX = unitU * axes[2] + signW * unitW * axes[8];
        for (let sign = 1; sign >= -1; sign -= 2) {
          const z = cz + sign * dz, y = cy + sign * dy, x = cx + sign * dx;
          const inside = z >= 0 && y >= 0 && x >= 0 && z < nz && y < ny && x < nx;
          const word = inside ? words[((z | 0) * ny + (y | 0)) * nx + (x | 0)] : UNSEEN;
          if (word < 0) unseen += area;
          else total += area * deepSupport(word, sign * normalZ, sign * normalY, sign * normalX);
        }
      }
      whole += 8 * area;
    }
    return this.mean(total, unseen, whole);
  }
}

/** A script's own shape, sampled at its contour pixels. */
class ContourScorer extends EdgeScorer {
  readonly #words: Int32Array;
  readonly #geometry: Geometry;

  constructor({ words }: Edges, geometry: Geometry) {
    super();
    this.#words = words;
    this.#geometry = geometry;
  }

  score(rows: Float64Array, at: number): number {
    const { ny, nx, figure } = this.#geometry,
      { count, z, y, x } = this.#geometry.outline(rows, at);
    let total = 0;
    for (let i = 0; i < count; i++) {
      figure.normal(z[i] - figure.cz, y[i] - figure.cy, x[i] - figure.cx);
      const { gz, gy, gx } = figure, length = Math.sqrt(gz * gz + gy * gy + gx * gx);
      const word = this.#words[(z[i] * ny + y[i]) * nx + x[i]];
      if (length > 0) total += deepSupport(word, gz / length, gy / length, gx / length);
    }
    return this.mean(total, 0, count);
  }
}

export function edgeScorer(edges: Edges, geometry: Geometry): EdgeScorer {
  return new (geometry.figure.kind ? SampledScorer : ContourScorer)(edges, geometry);
}
