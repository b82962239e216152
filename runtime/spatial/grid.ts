/** A uniform grid of points, for finding all that lie within a fixed reach. */

import type { Points } from "./points.ts";

/** One axis of the grid. What lies past either end falls in the last box, so outliers cost nothing. */
interface Axis {
  low: number;
  /** Boxes to a unit of length. */
  scale: number;
  boxes: number;
}

/** The members in the order of their boxes. A slot is a position in that order. */
export class Grid {
  /** The point in each slot. */
  readonly index: Uint32Array;
  /** The slot of each member. */
  readonly slot: Uint32Array;
  /** The x, y and, in 3D, z of each slot. */
  readonly coordinates: Float64Array;
  readonly axes: 2 | 3;
  /** The slots that the last search found. */
  found: Uint32Array = new Uint32Array(256);
  /** Their squared distances. */
  squares: Float64Array = new Float64Array(256);
  readonly #first: Uint32Array;
  readonly #x: Axis;
  readonly #y: Axis;
  readonly #z: Axis;
  readonly #limit: number;
  /** A little more than the reach, so that rounding hides no box. */
  readonly #margin: number;

  constructor(points: Points, { members, reach }: { members: Uint32Array; reach: number }) {
    const { x, y, z } = points, count = members.length;
    this.axes = z ? 3 : 2;
    this.#limit = squareOf(reach);
    this.#margin = Math.min(reach * (1 + 1e-9), Number.MAX_VALUE);
    [this.#x, this.#y, this.#z] = layOut(points, members, this.#margin);
    const first = this.#first = new Uint32Array(this.#x.boxes * this.#y.boxes * this.#z.boxes + 2);
    const slot = this.slot = new Uint32Array(count);
    for (let m = 0; m < count; m++) {
      const i = members[m], plane = z ? boxOf(this.#z, z[i]) : 0;
      slot[m] = (plane * this.#y.boxes + boxOf(this.#y, y[i])) * this.#x.boxes +
        boxOf(this.#x, x[i]);
    }
    placeInOrder(slot, first);
    this.index = new Uint32Array(count);
    this.coordinates = new Float64Array(this.axes * count);
    this.#fill(points, members);
  }

  /** Finds the slots within reach of a place, its rim included, and gives their number. */
  near(x: number, y: number, z: number): number {
    const { coordinates, axes } = this, first = this.#first, limit = this.#limit;
    const margin = this.#margin, columns = this.#x.boxes, rows = this.#y.boxes;
    const left = boxOf(this.#x, x - margin), right = boxOf(this.#x, x + margin) + 1;
    const top = boxOf(this.#y, y - margin), bottom = boxOf(this.#y, y + margin);
    const back = axes === 3 ? boxOf(this.#z, z + margin) : 0;
    let count = 0;
    for (let plane = axes === 3 ? boxOf(this.#z, z - margin) : 0; plane <= back; plane++) {
      for (let row = top; row <= bottom; row++) {
        const line = (plane * rows + row) * columns;
        const from = first[line + left] | 0, to = first[line + right] | 0;
        if (count + to - from > this.found.length) this.#grow(count + to - from);
        const { found, squares } = this;
        for (let slot = from, at = from * axes; slot < to; slot++, at += axes) {
          const dx = coordinates[at] - x, dy = coordinates[at + 1] - y;
          let square = dx * dx + dy * dy;
          if (axes === 3) square += (coordinates[at + 2] - z) * (coordinates[at + 2] - z);
          // Written always and kept by a sum, since this test is one that no processor can predict.
          found[count] = slot;
          squares[count] = square;
          count += +(square <= limit);
        }
      }
    }
    return count;
  }

  /** As `near`, from the point in a slot, which finds itself. */
  around(slot: number): number {
    const { coordinates, axes } = this, at = slot * axes;
    return this.near(coordinates[at], coordinates[at + 1], axes === 3 ? coordinates[at + 2] : 0);
  }

  /** Hides a slot from later searches. */
  remove(slot: number): void {
    this.coordinates[slot * this.axes] = NaN;
  }

  #fill({ x, y, z }: Points, members: Uint32Array): void {
    const { slot, index, coordinates, axes } = this;
    for (let m = 0; m < members.length; m++) {
      const i = members[m], at = axes * slot[m];
      index[slot[m]] = i;
      coordinates[at] = x[i];
      coordinates[at + 1] = y[i];
      if (z) coordinates[at + 2] = z[i];
    }
  }

  #grow(length: number): void {
    const { found, squares } = this;
    (this.found = new Uint32Array(2 * length)).set(found);
    (this.squares = new Float64Array(2 * length)).set(squares);
  }
}

/** Turns each item's box into its place in a stable sort, and leaves each box's start in `first`. */
function placeInOrder(boxes: Uint32Array, first: Uint32Array): void {
  for (let m = 0; m < boxes.length; m++) first[boxes[m] + 2]++;
  for (let box = 2; box < first.length; box++) first[box] += first[box - 1];
  for (let m = 0; m < boxes.length; m++) boxes[m] = first[boxes[m] + 1]++;
}

function boxOf({ low, scale, boxes }: Axis, value: number): number {
  const box = (value - low) * scale;
  return box >= boxes ? boxes - 1 : box > 0 ? box | 0 : 0;
}

/** Boxes as wide as the reach, or wider if they would outnumber the points. */
function layOut({ x, y, z }: Points, members: Uint32Array, reach: number): Axis[] {
  const taken = Math.min(members.length, 2048), trimmed = taken >> 9;
  const spans = [x, y, z].map((values) => {
    if (!values || taken === 0) return { low: 0, size: 0 };
    const some = new Float64Array(taken);
    for (let k = 0; k < taken; k++) {
      some[k] = values[members[Math.floor(k * members.length / taken)]];
    }
    some.sort();
    return { low: some[trimmed], size: Math.min(some[taken - 1 - trimmed] - some[trimmed], 1e300) };
  });
  const boxes = (side: number) => spans.map(({ size }) => Math.floor(size / side) + 1);
  let side = Math.max(reach, 1e-300, ...spans.map(({ size }) => size / (members.length + 1)));
  while (boxes(side).reduce((a, b) => a * b) > members.length + 1) side *= 1.25;
  return boxes(side).map((boxes, axis) => ({ low: spans[axis].low, scale: 1 / side, boxes }));
}

/** The greatest square whose root is within reach, so that a search agrees with `distance <= reach`. */
export function squareOf(reach: number): number {
  const square = new Float64Array([reach * reach]), bits = new BigUint64Array(square.buffer);
  if (square[0] === Infinity || square[0] === 0) return square[0];
  while (Math.sqrt(square[0]) <= reach) bits[0]++;
  bits[0]--;
  return square[0];
}
