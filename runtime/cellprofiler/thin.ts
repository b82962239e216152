/** Peeling pixels off objects by the pattern of their 3 × 3 neighbourhood. */

import type { Labels } from "../values.ts";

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
  const [height, width] = objects.shape;
  const stride = width + 2;
  const grid = new Uint32Array((height + 2) * stride);
  for (let y = 0; y < height; y++) {
    grid.set(objects.data.subarray(y * width, (y + 1) * width), (y + 1) * stride + 1);
  }
  const alive = new Int32Array(objects.data.length);
  let count = listNonzero(grid, alive);
  const gone = new Int32Array(count);
  for (let before = -1; rounds > 0 && count !== before; rounds--) {
    before = count;
    for (const table of tables) {
      const kept = sift(grid, stride, table, alive.subarray(0, count), gone);
      for (let k = 0; k < count - kept; k++) grid[gone[k]] = 0;
      count = kept;
    }
  }
  const data = new Uint32Array(objects.data.length);
  for (let y = 0; y < height; y++) {
    data.set(grid.subarray((y + 1) * stride + 1, (y + 2) * stride - 1), y * width);
  }
  return { shape: objects.shape, data, count: objects.count };
}

function listNonzero(grid: Uint32Array, into: Int32Array): number {
  let count = 0;
  for (let at = 0; at < grid.length; at++) if (grid[at]) into[count++] = at;
  return count;
}

/** Moves the pixels that the table takes from `alive` to `gone`, and counts those that stay. */
function sift(
  grid: Uint32Array,
  stride: number,
  table: Uint8Array,
  alive: Int32Array,
  gone: Int32Array,
): number {
  let kept = 0;
  for (let k = 0; k < alive.length; k++) {
    const at = alive[k];
    const own = grid[at];
    const pattern = +(grid[at - stride - 1] === own) | +(grid[at - stride] === own) << 1 |
      +(grid[at - stride + 1] === own) << 2 | +(grid[at - 1] === own) << 3 |
      +(grid[at + 1] === own) << 4 | +(grid[at + stride - 1] === own) << 5 |
      +(grid[at + stride] === own) << 6 | +(grid[at + stride + 1] === own) << 7;
    gone[k - kept] = alive[kept] = at;
    kept += 1 - table[pattern];
  }
  return kept;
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
export function hasNeighbour(objects: Labels, pixel: number, test: (label: number) => boolean) {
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
