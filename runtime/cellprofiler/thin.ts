/** Peeling pixels off objects by the pattern of their 3 × 3 neighbourhood. */

import type { Labels } from "../values.ts";
import { openLabels } from "./labels.ts";
import { withMargin, withoutMargin } from "./margin.ts";

/** The bit of each neighbour that belongs to the same object. */
const [NW, N, NE, W, E, SW, S, SE] = [1, 2, 4, 8, 16, 32, 64, 128];
const RING = [N, NE, E, SE, S, SW, W, NW];

/** For each pattern, whether the centre pixel goes. */
function tableOf(goes: (pattern: number) => boolean): Uint8Array {
  return new Uint8Array(256).map((_, pattern) => +goes(pattern));
}

/** The neighbours form one unbroken arc, so the object stays whole without the centre. */
function isOneArc(pattern: number): boolean {
  return RING.filter((bit, i) => pattern & bit && !(pattern & RING[(i + 1) % 8])).length === 1;
}

/** Four passes. Each spares the tips that point one way, so that no object vanishes. */
const SHRINK = [
  { side: W, clear: E, corner: NW, cornerClear: E | S | SE },
  { side: N, clear: S, corner: NE, cornerClear: W | SW | S },
  { side: E, clear: W, corner: SE, cornerClear: NW | N | W },
  { side: S, clear: N, corner: SW, cornerClear: N | NE | E },
].map(({ side, clear, corner, cornerClear }) =>
  tableOf((pattern) =>
    isOneArc(pattern) &&
    ((pattern & (side | clear)) === side || (pattern & (corner | cornerClear)) === corner)
  )
);

const SPURS = [[NW, N, NE, W], [E, SW, S, SE]]
  .map((only) => tableOf((pattern) => only.includes(pattern)));

/** Runs each table over all pixels at once, `rounds` times or until nothing changes. */
function peel(objects: Labels, { tables, rounds }: { tables: Uint8Array[]; rounds: number }) {
  const { shape, shape: [height, width] } = objects;
  const size = (height + 2) * (width + 2);
  const space = openLabels(12 * size);
  const grid = withMargin(objects, space.spare(Uint32Array, size));
  const passes = tables.map((table) => space.copy(Uint8Array, table));
  const [alive, gone] = [0, 0].map(() => space.spare(Uint32Array, size));
  let count = space.run("listNonzero", grid, size, alive);
  for (let before = -1; rounds > 0 && count !== before; rounds--) {
    before = count;
    for (const table of passes) {
      count &&= space.run("sift", alive, count, 4 * (width + 2), table, gone);
    }
  }
  return { shape, data: withoutMargin(grid, shape), count: objects.count };
}

/** Takes a layer off each object in each round, without splitting it. A ring stays a ring. */
export function shrink(objects: Labels, rounds = Infinity): Labels {
  return peel(objects, { tables: SHRINK, rounds });
}

/** Takes off, in each round, the pixels that have one neighbour. */
export function removeSpurs(objects: Labels, rounds = Infinity): Labels {
  return peel(objects, { tables: SPURS, rounds });
}

/** Whether any of the 8 neighbours of a pixel, inside the image, has a label that passes `test`. */
function hasNeighbour(objects: Labels, pixel: number, test: (label: number) => boolean) {
  const [height, width] = objects.shape;
  const y = pixel / width | 0;
  const x = pixel - y * width;
  for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
    for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++) {
      if (test(objects.data[row * width + column])) return true;
    }
  }
  return false;
}

/** Clears the pixels where objects touch, except those that hold an object together. */
export function divideTouching(objects: Labels): Labels {
  const core = shrink(objects, 1).data;
  const data = objects.data.map((own, i) =>
    own && !core[i] && hasNeighbour(objects, i, (label) => label !== 0 && label !== own) ? 0 : own
  );
  return { shape: objects.shape, data, count: objects.count };
}
