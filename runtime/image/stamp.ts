/**
 * Growing flat objects by a few pixels, without a distance transform. An object's pixel can be the
 * nearest to one outside only if its neighbours in that direction are background. So most pixels
 * have nothing to do, and those of a straight edge stamp a single line.
 */

import type { Labels } from "../values.ts";
import { type Spacing, stepsOf } from "./grid.ts";

/** In pixels along an axis; past this the distance transform is as quick. */
export const STAMP_REACH = 8;

const [UP, DOWN, LEFT, RIGHT] = [1, 2, 4, 8];

/** For each set of open sides: dy, dx and the rank of the distance, from 1, of each pixel in reach. */
function stampsOf(distance: number, spacing?: Spacing): Int32Array[] {
  const [, down, along] = stepsOf(spacing),
    offsets: { dy: number; dx: number; square: number }[] = [];
  for (let dy = -STAMP_REACH; dy <= STAMP_REACH; dy++) {
    for (let dx = -STAMP_REACH; dx <= STAMP_REACH; dx++) {
      const square = dy * (dy * (down * down)) + along * along * dx * dx;
      if (square > 0 && square <= distance ** 2) offsets.push({ dy, dx, square });
    }
  }
  const squares = [...new Set(offsets.map(({ square }) => square))].sort((a, b) => a - b);
  const needs = (dy: number, dx: number) =>
    (dy < 0 ? UP : dy > 0 ? DOWN : 0) | (dx < 0 ? LEFT : dx > 0 ? RIGHT : 0);
  return Array.from({ length: 16 }, (_, open) =>
    Int32Array.from(
      offsets.filter(({ dy, dx }) => (needs(dy, dx) & ~open) === 0)
        .flatMap(({ dy, dx, square }) => [dy, dx, 1 + squares.indexOf(square)]),
    ));
}

/** The labels grown by `distance`, which is at most `STAMP_REACH` pixels; ties go to the lowest. */
export function stampOutwards(
  { shape: [rows, columns], data }: Labels,
  { distance, spacing }: { distance: number; spacing?: Spacing },
): Uint32Array {
  const stamps = stampsOf(distance, spacing), grown = new Uint32Array(data);
  // The rank of each gained pixel's distance; an object's own pixels keep 0, which nothing beats.
  const ranks = new Uint8Array(data.length);
  const stampRow = (y: number) => {
    const above = y > 0 ? columns : 0, below = y < rows - 1 ? columns : 0;
    for (let x = 0, at = y * columns; x < columns; x++, at++) {
      const label = data[at];
      if (label === 0) continue;
      const open = (data[at - above] === 0 ? UP : 0) | (data[at + below] === 0 ? DOWN : 0) |
        (x > 0 && data[at - 1] === 0 ? LEFT : 0) |
        (x < columns - 1 && data[at + 1] === 0 ? RIGHT : 0);
      if (open === 0) continue;
      const stamp = stamps[open];
      for (let k = 0; k < stamp.length; k += 3) {
        const row = y + stamp[k], column = x + stamp[k + 1], rank = stamp[k + 2];
        if (row < 0 || row >= rows || column < 0 || column >= columns) continue;
        const to = row * columns + column, held = grown[to];
        if (held === 0 || rank < ranks[to] || rank === ranks[to] && label < held) {
          grown[to] = label;
          ranks[to] = rank;
        }
      }
    }
  };
  for (let y = 0; y < rows; y++) stampRow(y);
  return grown;
}
