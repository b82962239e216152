/**
 * The overlap of polyhedra. StarDist tries bounds from boxes, spheres, kernels and hulls, and counts
 * voxels only when they all fail. Here voxels are counted first, and the bounds are tried only
 * where they could overrule the count.
 */

import { extentOf } from "../values.ts";
import { type Candidates, perAxis, SHORTEST } from "./candidates.ts";
import { greater, lesser } from "../integers.ts";
import { convexHull, planesOf, volumeWithin } from "./convex.ts";
import type { Outline, Overlaps } from "./overlap.ts";
import { type Bits, type Box, gridFrame, LONGEST, rowStart, Stencil } from "./stencil.ts";

interface Polyhedron extends Outline {
  /** The radius of a ball that surely lies within it. */
  core: number;
  /** Made when first needed. */
  voxels?: Bits;
}

/** The volume that two balls share. */
function lens(a: number, b: number, apart: number): number {
  if (apart >= a + b) return 0;
  if (apart <= Math.abs(a - b)) return 4 / 3 * Math.PI * Math.min(a, b) ** 3;
  return Math.PI * (a + b - apart) ** 2 * (apart ** 2 + 2 * apart * (a + b) - 3 * (a - b) ** 2) /
    (12 * apart);
}

function norm(triples: Float64Array, i: number): number {
  return Math.sqrt(triples[i] ** 2 + triples[i + 1] ** 2 + triples[i + 2] ** 2);
}

/** The distance from the origin to the nearest plane. */
function innerRadius(planes: Float64Array): number {
  let least = Infinity;
  for (let i = 0; i < planes.length; i += 4) {
    least = Math.min(least, planes[i + 3] / (norm(planes, i) + 1e-10));
  }
  return least;
}

function sharedBits(a: Bits, b: Bits): number {
  const first = Math.max(a.box[2], b.box[2]) >> 5, last = Math.min(a.box[5], b.box[5]) >> 5;
  const top = Math.max(a.box[1], b.box[1]), bottom = Math.min(a.box[4], b.box[4]);
  let count = 0;
  for (let plane = Math.max(a.box[0], b.box[0]); plane < Math.min(a.box[3], b.box[3]); plane++) {
    let i = rowStart(a, plane, top), j = rowStart(b, plane, top);
    for (let row = top; row < bottom; row++, i += a.words, j += b.words) {
      for (let word = first; word <= last; word++) {
        let bits = a.bits[i + word] & b.bits[j + word];
        bits = bits - (bits >>> 1 & 0x55555555) | 0;
        bits = (bits & 0x33333333) + (bits >>> 2 & 0x33333333);
        count += Math.imul(bits + (bits >>> 4) & 0x0f0f0f0f, 0x01010101) >>> 24;
      }
    }
  }
  return count;
}

export class PolyhedronOverlaps implements Overlaps<Polyhedron> {
  readonly #candidates: Candidates;
  readonly #threshold: number;
  readonly #faces: Int32Array;
  readonly #step: number[];
  /** The volume under each face when its rays are 1 long. */
  readonly #cones: Float64Array;
  readonly #lengths: Float64Array;
  /** That radius when all rays are 1 long. */
  readonly #unitCore: number;
  readonly #inHand: Polyhedron = { star: 0, size: 0.5, core: 0.5, box: new Int32Array(6) };
  readonly #stencil: Stencil;
  /** The star that the stencil holds. */
  #drawn = -1;
  /** Voxels are counted beyond the image too, as far as this. */
  readonly #clip: Box;
  /** Factors for z, y and x that make the usual candidate round. */
  readonly #rounding: number[];

  constructor(candidates: Candidates, threshold: number) {
    const { rays, prob, mapShape } = candidates;
    this.#candidates = candidates;
    this.#threshold = Math.fround(threshold);
    this.#faces = rays.faces!;
    this.#step = perAxis(candidates.grid);
    this.#cones = planesOf(rays.directions, this.#faces).filter((_, i) => i % 4 === 3)
      .map((height) => height / 6);
    this.#unitCore = innerRadius(planesOf(rays.directions, this.#faces));
    this.#lengths = new Float64Array(rays.count);
    this.#stencil = new Stencil(candidates, gridFrame(candidates));
    const ends = extentOf(mapShape).map((size, axis) => size * this.#step[axis] + 128);
    this.#clip = Int32Array.of(-128, -128, -128, ...ends);
    const sides = [1e-9, 1e-9, 1e-9];
    for (let star = 0; star < prob.length; star += Math.ceil(prob.length / 256)) {
      const { box } = this.take(star);
      for (let axis = 0; axis < 3; axis++) sides[axis] += box[axis + 3] - box[axis];
    }
    this.#rounding = sides.map((side) => Math.max(...sides) / side);
  }

  take(star: number): Outline {
    const { dist, centres, rays: { directions } } = this.#candidates;
    const lengths = this.#lengths, faces = this.#faces, cones = this.#cones;
    const inHand = this.#inHand, box = inHand.box;
    let z0 = 0, y0 = 0, x0 = 0, z1 = 0, y1 = 0, x1 = 0, volume = 0, shortest = LONGEST;
    for (let ray = 0, first = star * lengths.length; ray < lengths.length; ray++) {
      let length = dist[first + ray];
      if (!(length > SHORTEST)) length = SHORTEST;
      else if (length > LONGEST) length = LONGEST;
      lengths[ray] = length;
      if (length < shortest) shortest = length;
      const z = Math.floor(length * directions[3 * ray] + 0.5) | 0;
      const y = Math.floor(length * directions[3 * ray + 1] + 0.5) | 0;
      const x = Math.floor(length * directions[3 * ray + 2] + 0.5) | 0;
      z0 = lesser(z0, z), z1 = greater(z1, z);
      y0 = lesser(y0, y), y1 = greater(y1, y);
      x0 = lesser(x0, x), x1 = greater(x1, x);
    }
    for (let face = 0, i = 0; face < cones.length; face++, i += 3) {
      volume += cones[face] * lengths[faces[i]] * lengths[faces[i + 1]] * lengths[faces[i + 2]];
    }
    box[0] = z0, box[1] = y0, box[2] = x0, box[3] = z1, box[4] = y1, box[5] = x1;
    for (let i = 0; i < 6; i++) box[i] += centres[3 * star + i % 3] * this.#step[i % 3];
    this.#drawn = -1;
    inHand.star = star;
    inHand.size = volume;
    inHand.core = shortest * this.#unitCore;
    return inHand;
  }

  keep(): Polyhedron {
    const { star, size, core, box } = this.#inHand;
    return { star, size, core, box: box.slice(), voxels: undefined };
  }

  surely(kept: Polyhedron): boolean {
    const { centres } = this.#candidates, { star, core } = this.#inHand;
    const enough = this.#needed(kept) + this.#doubt(kept);
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      squared += ((centres[3 * star + axis] - centres[3 * kept.star + axis]) * this.#step[axis]) **
        2;
    }
    return lens(core, kept.core, Math.sqrt(squared)) > enough || this.#count(kept) > enough;
  }

  exactly(kept: Polyhedron): boolean {
    const needed = this.#needed(kept), count = this.#count(kept), { centres } = this.#candidates;
    const stars = [kept.star, this.#inHand.star];
    const offset = this.#step.map((step, axis) =>
      (centres[3 * stars[1] + axis] - centres[3 * stars[0] + axis]) * step
    );
    const [a, b] = stars.map((star) => this.#radii(star));
    const apart = Math.hypot(...offset.map((part, axis) => part * this.#rounding[axis]));
    // StarDist does not undo the rounding when one ball holds the other.
    const balls = (r: number, s: number) =>
      lens(r, s, apart) / (apart <= Math.abs(r - s) ? 1 : this.#rounding.reduce((p, q) => p * q));
    if (balls(a.outer, b.outer) <= needed) return false;
    if (balls(a.inner, b.inner) > needed) return true;
    if (count < needed - this.#doubt(kept)) return false;

    // Both convex bounds are measured from halfway between the centres, and fail if it is outside.
    const shared = (facesOf: (corners: Float64Array) => Int32Array) => {
      const planes = stars.flatMap((star, which) => {
        const corners = this.#corners(star);
        const faces = facesOf(corners);
        const moved = corners.map((part, i) => part + (which - 0.5) * offset[i % 3]);
        return [...planesOf(moved, faces)];
      });
      return volumeWithin(new Float64Array(planes));
    };
    return count > needed
      ? (shared(convexHull) ?? Infinity) > needed
      : (shared(() => this.#faces) ?? 0) > needed;
  }

  #needed(kept: Polyhedron): number {
    return this.#threshold * (Math.min(kept.size, this.#inHand.size) + 1e-10);
  }

  /** How far a count of voxels near the threshold may lie from the true volume. */
  #doubt(kept: Polyhedron): number {
    const a = kept.box, b = this.#inHand.box, needed = this.#needed(kept);
    let thinnest = LONGEST;
    for (let i = 0; i < 3; i++) {
      thinnest = Math.min(thinnest, Math.min(a[i + 3], b[i + 3]) - Math.max(a[i], b[i]));
    }
    return 1 + 2 * Math.cbrt(needed) + needed / (thinnest * thinnest);
  }

  /** The voxels that it shares with the star in hand. */
  #count(kept: Polyhedron): number {
    if (!kept.voxels) {
      const { box, words, bits } = this.#draw(kept.star);
      const size = (box[3] - box[0]) * (box[4] - box[1]) * words;
      kept.voxels = { box: box.slice(), words, bits: bits.slice(0, size) };
    }
    return sharedBits(kept.voxels, this.#draw(this.#inHand.star));
  }

  #draw(star: number): Stencil {
    if (this.#drawn !== star) this.#stencil.draw(this.#drawn = star, this.#clip);
    return this.#stencil;
  }

  /** The corners of a star, from its centre. */
  #corners(star: number, stretch = [1, 1, 1]): Float64Array {
    const { dist, rays: { count, directions } } = this.#candidates;
    const corners = new Float64Array(3 * count);
    for (let i = 0; i < corners.length; i++) {
      const length = dist[star * count + (i / 3 | 0)];
      corners[i] = (length > SHORTEST ? length : SHORTEST) * directions[i] * stretch[i % 3];
    }
    return corners;
  }

  /** Of the balls within and around a star that was made round. */
  #radii(star: number): { inner: number; outer: number } {
    const corners = this.#corners(star, this.#rounding);
    let outer = 0;
    for (let i = 0; i < corners.length; i += 3) outer = Math.max(outer, norm(corners, i));
    return { inner: innerRadius(planesOf(corners, this.#faces)), outer };
  }
}
