/** Ripley's K and L in a box, with the translation correction for its edges. */

import { lowerBound } from "../cells/runs.ts";
import type { Population } from "../values.ts";
import { Grid, squareOf } from "./grid.ts";
import { membersOf, type Points } from "./points.ts";

/** The options of `ripley`. */
export interface RipleyOptions {
  /** Rising. */
  radii: readonly number[];
  /** The size of the box in which cells were sought, along x, y and, in 3D, z. */
  sides: readonly number[];
  /** By default all cells. */
  population?: Population;
}

/**
 * A value for each radius: L is the radius for cells that lie at random, and more where they clump.
 * Both are NaN for fewer than two cells, and for a radius that is not shorter than every side.
 */
export function ripley(
  points: Points,
  { radii, sides, population }: RipleyOptions,
): { cells: number; K: number[]; L: number[] } {
  const usable = radii.filter((radius) => radius < Math.min(...sides));
  const members = membersOf(points, population), cells = members.length;
  const grid = new Grid(points, { members, reach: usable.at(-1) ?? 0 }),
    { coordinates, axes } = grid;
  const limits = Float64Array.from(usable, squareOf), sums = new Float64Array(limits.length);
  for (let slot = 0; slot < cells && limits.length > 0; slot++) {
    for (let k = grid.around(slot) - 1; k >= 0; k--) {
      if (grid.found[k] <= slot) continue;
      // The part of the box in which a pair with this offset can be seen.
      let room = 1;
      for (let axis = 0; axis < axes; axis++) {
        const offset = coordinates[axes * slot + axis] - coordinates[axes * grid.found[k] + axis];
        room *= sides[axis] - Math.abs(offset);
      }
      sums[lowerBound(limits, grid.squares[k])] += 2 / room;
    }
  }
  const size = sides.reduce((a, b) => a * b);
  let sum = 0;
  const K = radii.map((_, k) => (sum += sums[k] ?? NaN) * size * size / (cells * (cells - 1)));
  const L = K.map((k) => axes === 3 ? Math.cbrt(3 * k / (4 * Math.PI)) : Math.sqrt(k / Math.PI));
  return { cells, K, L };
}

/** Ten even steps, up to a quarter of the shortest side or to the radius that holds 100 cells. */
export function usualRadii(sides: readonly number[], cells: number): number[] {
  const room = 100 * sides.reduce((a, b) => a * b) / cells / Math.PI;
  const most = Math.min(
    sides.length === 3 ? Math.cbrt(0.75 * room) : Math.sqrt(room),
    Math.min(...sides) / 4,
  );
  if (!(most > 0)) return [];
  const step = Number((most / 10).toPrecision(1));
  return Array.from({ length: 10 }, (_, k) => Number(((k + 1) * step).toPrecision(3)));
}
