/** Turns sites into objects. Each draw is keyed by its site's place in the whole image. */

import { randomBits, randomUnit } from "../../random.ts";
import type { Geometry } from "../geometry.ts";
import type { Proposals } from "../proposals.ts";
import { MARKS } from "../types.ts";
import type { Site, Sizes } from "./blobs.ts";
import { Pose } from "./pose.ts";

/** The objects drawn at each site. Only the best of them is improved. */
const BROOD = 8;

/** Objects with their qualities. */
export interface Scored {
  rows: Float64Array;
  qualities: Float64Array;
}

/** What births need besides a shape. */
export interface BirthOptions {
  proposals: Proposals;
  /** Where the image starts in a larger one, as z, y, x. */
  origin: readonly number[];
}

export class Births {
  readonly #geometry: Geometry;
  readonly #proposals: Proposals;
  readonly #origin: readonly number[];
  readonly #pose: Pose;
  readonly sizes: Sizes;
  /** An object's mean radius over its radius within a plane. */
  readonly #slimming: number;

  constructor(geometry: Geometry, { proposals, origin }: BirthOptions) {
    this.#geometry = geometry;
    this.#proposals = proposals;
    this.#origin = origin;
    const pose = this.#pose = new Pose(geometry.shape), row = new Float64Array(geometry.stride);
    let depth = 0, width = 0;
    for (let key = 0; pose.dimensions === 3 && key < 64; key++) {
      proposals.draw(key, row, 0);
      const { hz, hy, hx } = geometry.place(row, 0);
      depth += hz;
      width += (hy + hx) / 2;
    }
    const flatness = pose.dimensions === 2 ? 0 : depth < 0.8 * width ? depth / width : 1;
    this.#slimming = Math.cbrt(flatness || 1);
    const [least, most] = (["min", "max"] as const).map((end) => {
      row.set(proposals.ranges.map((range) => range[end]), MARKS);
      pose.measure(row, 0);
      return pose.radius / this.#slimming;
    });
    // A long object answers to the scale of its width rather than that of its area.
    const widest = pose.dimensions === 2 ? Math.min(most, 1.3 * pose.lengths[0]) : most;
    this.sizes = { least: Math.min(least, widest), most: widest, flatness };
  }

  /** The place and the size of an object. */
  siteOf(row: Float64Array): Site {
    this.#pose.measure(row, 0);
    return { z: row[0], y: row[1], x: row[2], radius: this.#pose.radius / this.#slimming };
  }

  /** An object's own site, and two along each of its axes if it is large enough to be a pair. */
  retries(row: Float64Array): Site[] {
    const sites = [this.siteOf(row)], [{ radius }] = sites;
    if (0.8 * radius < this.sizes.least) return sites;
    const { dimensions, axes, lengths } = this.#pose;
    this.#pose.place(row, 0);
    for (let axis = 0; axis < dimensions; axis++) {
      for (const side of [-0.5, 0.5]) {
        const [z, y, x] = [0, 1, 2].map((i) => row[i] + side * lengths[axis] * axes[3 * axis + i]);
        sites.push({ z, y, x, radius: 0.7 * radius });
      }
    }
    return sites;
  }

  /**
   * Sites of any size all over the allowed centres: one in each cell of a grid that the smallest
   * object fills, or as many as a map of centres has room for, drawn from it.
   */
  scatter(key: number): Site[] {
    const { least, flatness } = this.sizes, side = Math.max(6, 2 * least), sites: Site[] = [];
    const { box, pixels } = this.#proposals.plan.centres, origin = this.#origin;
    const sides = [Math.max(1, side * flatness), side, side];
    if (pixels) {
      const room = Math.ceil(pixels.length / (sides[0] * side * side));
      // A sparse map has many more separate places than its area suggests.
      const count = Math.max(room, Math.min(2 * pixels.length, 2000));
      const row = new Float64Array(this.#geometry.stride);
      while (sites.length < count) {
        this.#proposals.draw(randomBits(key, sites.length), row, 0);
        sites.push({ z: row[0], y: row[1], x: row[2], radius: 0 });
      }
      return sites;
    }
    const [from, to] = (["min", "max"] as const).map((end) =>
      box.map((range, i) => Math.floor((range[end] + origin[i]) / sides[i]))
    );
    for (let k = from[0]; k <= to[0]; k++) {
      for (let j = from[1]; j <= to[1]; j++) {
        for (let i = from[2]; i <= to[2]; i++) {
          const own = randomBits(randomBits(randomBits(key, k), j), i);
          const along = (axis: number, cell: number) =>
            (cell + randomUnit(own, axis)) * sides[axis] - origin[axis];
          sites.push({ z: along(0, k), y: along(1, j), x: along(2, i), radius: 0 });
        }
      }
    }
    return sites;
  }

  /** `BROOD` rows for each site at which a centre is allowed. A radius of 0 means any size. */
  broods(sites: readonly Site[], key: number): Float64Array {
    const { stride } = this.#geometry, pose = this.#pose, proposals = this.#proposals;
    const rows = new Float64Array(sites.length * BROOD * stride), [oz, oy, ox] = this.#origin;
    const [, alongY, alongX] = proposals.plan.centres.box;
    let at = 0;
    for (const { z, y, x, radius } of sites) {
      const outside = Math.max(alongY.min - y, y - alongY.max, alongX.min - x, x - alongX.max);
      if (radius > 0 && outside > radius) continue;
      let own = randomBits(key, Math.round(4 * radius));
      own = randomBits(randomBits(own, Math.round(z + oz)), Math.round(y + oy));
      own = randomBits(own, Math.round(x + ox));
      for (let child = 0; child < BROOD; child++, at += stride) {
        proposals.draw(randomBits(own, child), rows, at);
        rows[at] = z;
        rows[at + 1] = y;
        rows[at + 2] = x;
        if (radius > 0 && pose.length >= 0) {
          // The first child is as round as may be, and the later ones ever longer.
          if (pose.major >= 0) {
            const { min } = proposals.ranges[pose.major - MARKS];
            rows[at + pose.major] = min + (rows[at + pose.major] - min) * child / (BROOD - 1);
          }
          pose.measure(rows, at);
          const wanted = radius * this.#slimming * (0.85 + 0.45 * randomUnit(own, BROOD + child));
          rows[at + pose.length] *= wanted / pose.radius;
        }
        // The children share their centre, so it is the first that fails.
        if (!proposals.constrain(rows, at)) break;
      }
    }
    return rows.subarray(0, at);
  }
}

/** Moves the best of each brood to the front, and drops broods that have no quality at all. */
export function fittest(rows: Float64Array, qualities: Float64Array): Scored {
  const stride = rows.length / qualities.length;
  let count = 0;
  for (let first = 0; first < qualities.length; first += BROOD) {
    let best = first;
    for (let i = first + 1; i < first + BROOD; i++) if (qualities[i] > qualities[best]) best = i;
    if (qualities[best] === -Infinity) continue;
    rows.copyWithin(count * stride, best * stride, (best + 1) * stride);
    qualities[count++] = qualities[best];
  }
  return { rows: rows.subarray(0, count * stride), qualities: qualities.subarray(0, count) };
}
