/**
 * A grid of points, for finding all that lie within a fixed reach. It wraps round along each axis,
 * so its size follows the number of points, however far apart islands and strays may lie.
 */

import type { Points } from "./points.ts";

/** Where a grid's boxes lie. */
interface Frame {
  /** The x, y and z of a corner. */
  origin: number[];
  /** Boxes along each axis: powers of 2. */
  boxes: number[];
  /** The side of a box. */
  side: number;
}

/** With more than this many points in the usual point's box, smaller boxes are tried. */
const CROWDED = 32;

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
  readonly #frame: Frame;
  readonly #limit: number;
  /** A little more than the reach, so that rounding hides no box. */
  readonly #margin: number;

  constructor(points: Points, { members, reach }: { members: Uint32Array; reach: number }) {
    const count = members.length;
    this.axes = points.z ? 3 : 2;
    this.#limit = squareOf(reach);
    const margin = this.#margin = Math.min(reach * (1 + 1e-9), 1e300);
    const frame = this.#frame = frameOf(points, members, margin),
      slot = this.slot = new Uint32Array(count);
    const first = this.#first = new Uint32Array(frame.boxes.reduce((a, b) => a * b) + 2);
    for (let tries = 1;; tries++) {
      findBoxes(points, members, frame, slot);
      const crowd = placeInOrder(slot, first);
      if (!(crowd > CROWDED) || frame.side <= margin || tries === 5) break;
      frame.side = Math.max(margin, frame.side / crowd ** (1 / this.axes));
      first.fill(0);
    }
    this.index = new Uint32Array(count);
    this.coordinates = new Float64Array(this.axes * count);
    this.#fill(points, members);
  }

  /** Finds the slots within reach of a place, its rim included, and gives their number. */
  near(x: number, y: number, z: number): number {
    const { coordinates, axes } = this, first = this.#first, limit = this.#limit;
    const { origin, boxes, side } = this.#frame, margin = this.#margin, scale = 1 / side;
    const columns = boxes[0], rows = boxes[1], planes = boxes[2];
    const left = Math.floor((x - margin - origin[0]) * scale);
    const top = Math.floor((y - margin - origin[1]) * scale);
    const front = axes === 3 ? Math.floor((z - margin - origin[2]) * scale) : 0;
    const width = spanned(left, (x + margin - origin[0]) * scale, columns);
    const height = spanned(top, (y + margin - origin[1]) * scale, rows);
    const depth = axes === 3 ? spanned(front, (z + margin - origin[2]) * scale, planes) : 1;
    const start = left & (columns - 1), wrapped = start + width - columns;
    let count = 0;
    for (let plane = 0; plane < depth; plane++) {
      for (let row = 0; row < height; row++) {
        const line =
          ((((front | 0) + plane) & (planes - 1)) * rows + (((top | 0) + row) & (rows - 1))) *
          columns;
        // The boxes of a row are one stretch of slots, or two where the row wraps round.
        for (let part = wrapped > 0 ? 1 : 0; part >= 0; part--) {
          const from = first[part ? line : line + start] | 0;
          const to = first[line + (part ? wrapped : Math.min(columns, start + width))] | 0;
          if (count + to - from > this.found.length) this.#grow(count + to - from);
          const { found, squares } = this;
          for (let slot = from, at = from * axes; slot < to; slot++, at += axes) {
            const dx = coordinates[at] - x, dy = coordinates[at + 1] - y;
            let square = dx * dx + dy * dy;
            if (axes === 3) square += (coordinates[at + 2] - z) * (coordinates[at + 2] - z);
            // Written always and kept by a sum, since no processor can predict this test.
            found[count] = slot;
            squares[count] = square;
            count += +(square <= limit);
          }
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

/** How many boxes lie from box `first` to a place, without going round twice. */
function spanned(first: number, place: number, boxes: number): number {
  return place - first < boxes ? (Math.floor(place) - first | 0) + 1 : boxes;
}

function findBoxes(
  { x, y, z }: Points,
  members: Uint32Array,
  frame: Frame,
  found: Uint32Array,
): void {
  const [left, top, front] = frame.origin,
    [columns, rows, planes] = frame.boxes,
    scale = 1 / frame.side;
  for (let m = 0; m < members.length; m++) {
    const i = members[m], plane = z ? Math.floor((z[i] - front) * scale) & (planes - 1) : 0;
    const row = Math.floor((y[i] - top) * scale) & (rows - 1);
    found[m] = (plane * rows + row) * columns + (Math.floor((x[i] - left) * scale) & (columns - 1));
  }
}

/**
 * Turns each item's box into its place in a stable sort, and leaves each box's start in `first`.
 * Gives the number of items in the usual item's box.
 */
function placeInOrder(boxes: Uint32Array, first: Uint32Array): number {
  let pairs = 0;
  for (let m = 0; m < boxes.length; m++) pairs += first[boxes[m] + 2]++;
  for (let box = 2; box < first.length; box++) first[box] += first[box - 1];
  for (let m = 0; m < boxes.length; m++) boxes[m] = first[boxes[m] + 1]++;
  return 1 + 2 * pairs / boxes.length;
}

/** A frame over most of the points, with about as many boxes, which are no narrower than the reach. */
function frameOf({ x, y, z }: Points, members: Uint32Array, reach: number): Frame {
  const count = members.length, taken = Math.min(count, 512), trimmed = taken >> 8;
  const origin = [0, 0, 0], sizes = [0, 0, 0], boxes = [1, 1, 1], some = new Float64Array(taken);
  [x, y, z].forEach((values, axis) => {
    if (!values || taken === 0) return;
    for (let k = 0; k < taken; k++) some[k] = values[members[Math.floor(k * count / taken)]];
    origin[axis] = some.sort()[trimmed];
    sizes[axis] = Math.min(1.02 * (some[taken - 1 - trimmed] - origin[axis]), 1e300);
  });
  // A grid without a reach only orders its points, which fewer boxes do faster.
  const most = reach > 0 ? 2 * count : count / 4;
  for (let all = 2; all <= most && Math.max(...sizes) > reach; all *= 2) {
    const widest = sizes.indexOf(Math.max(...sizes));
    sizes[widest] /= 2;
    boxes[widest] *= 2;
  }
  return { origin, boxes, side: Math.max(reach, 1e-100, ...sizes) };
}

/** The greatest square whose root is within reach, so that a search agrees with `distance <= reach`. */
export function squareOf(reach: number): number {
  const square = new Float64Array([reach * reach]), bits = new BigUint64Array(square.buffer);
  if (square[0] === Infinity || square[0] === 0) return square[0];
  while (Math.sqrt(square[0]) <= reach) bits[0]++;
  bits[0]--;
  return square[0];
}
