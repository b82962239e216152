/** A k-d tree, for nearest neighbours however unevenly the points lie. */

import { sharedArray } from "../engine/threads.ts";
import type { Points } from "./points.ts";

/** Plain arrays, so that workers and kernels can read it. Node 0 is the root. */
export interface Tree {
  /** x, y and z of each slot; z is 0 in 2D. */
  coordinates: Float64Array;
  /** The point in each slot. */
  index: Uint32Array;
  /** Two for each node: its axis and its first child (the second follows); for a leaf, ~first slot and end slot. */
  links: Int32Array;
  /** For each node: the first child's points are below this on its axis, the second's are not. */
  splits: Float64Array;
  /** Six for each node: the least x, y and z of its points, then the greatest. */
  boxes: Float64Array;
  /** The longest way from the root to a leaf. */
  depth: number;
}

/** A larger leaf holds points at one place, in rising order. */
const LEAF = 16;

/** Builds by halving boxes. With `shared`, the arrays are in memory that workers can read. */
export function buildTree(points: Points, members: Uint32Array, shared = false): Tree {
  const floats = (n: number) => shared ? sharedArray(Float64Array, n) : new Float64Array(n);
  const count = members.length, coordinates = floats(3 * count);
  const index = shared ? sharedArray(Uint32Array, count) : new Uint32Array(count);
  index.set(members);
  gather(points, members, coordinates);

  const links = [~0, count], splits = [0], box = new Float64Array(6);
  let depth = 0;
  // `box` holds the node's points, tightly or not. It is shrunk to fit only when a cut misses them.
  const divide = (node: number, from: number, to: number, level: number): void => {
    depth = Math.max(depth, level);
    if (to - from <= LEAF) return;
    const dx = box[3] - box[0], dy = box[4] - box[1], dz = box[5] - box[2];
    const axis = dx >= dy && dx >= dz ? 0 : dy >= dz ? 1 : 2;
    const low = box[axis], high = box[axis + 3], half = low / 2 + high / 2;
    if (low === high) return void index.subarray(from, to).sort();
    const split = half > low ? half : high;
    const middle = partition(coordinates, index, from, to, axis, split);
    if (middle === from || middle === to) {
      const loose = box.slice();
      bound(coordinates, from, to, box, 0);
      divide(node, from, to, level);
      return box.set(loose);
    }
    const child = splits.length;
    links[2 * node] = axis, links[2 * node + 1] = child, splits[node] = split;
    links.push(~from, middle, ~middle, to), splits.push(0, 0);
    box[axis + 3] = split;
    divide(child, from, middle, level + 1);
    box[axis + 3] = high, box[axis] = split;
    divide(child + 1, middle, to, level + 1);
    box[axis] = low;
  };
  bound(coordinates, 0, count, box, 0);
  divide(0, 0, count, 0);

  const tree = {
    coordinates,
    index,
    links: shared ? sharedArray(Int32Array, links.length) : new Int32Array(links.length),
    splits: floats(splits.length),
    boxes: floats(6 * splits.length),
    depth,
  };
  tree.links.set(links);
  tree.splits.set(splits);
  fitBoxes(tree);
  return tree;
}

/** Copies the x, y and z of the members side by side. */
function gather({ x, y, z }: Points, members: Uint32Array, coordinates: Float64Array): void {
  for (let m = 0; m < members.length; m++) {
    coordinates[3 * m] = x[members[m]];
    coordinates[3 * m + 1] = y[members[m]];
    if (z) coordinates[3 * m + 2] = z[members[m]];
  }
}

/** Moves the points below `split` to the front. It swaps every point, so no branch is mispredicted. */
function partition(
  coordinates: Float64Array,
  index: Uint32Array,
  from: number,
  to: number,
  axis: number,
  split: number,
): number {
  let middle = from;
  for (let slot = from; slot < to; slot++) {
    const p = 3 * slot, q = 3 * middle, below = +(coordinates[p + axis] < split);
    const x = coordinates[p], y = coordinates[p + 1], z = coordinates[p + 2], point = index[slot];
    coordinates[p] = coordinates[q], coordinates[q] = x;
    coordinates[p + 1] = coordinates[q + 1], coordinates[q + 1] = y;
    coordinates[p + 2] = coordinates[q + 2], coordinates[q + 2] = z;
    index[slot] = index[middle], index[middle] = point;
    middle += below;
  }
  return middle;
}

function bound(coordinates: Float64Array, from: number, to: number, box: Float64Array, at: number) {
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity, high = -Infinity;
    for (let p = 3 * from + axis; p < 3 * to; p += 3) {
      if (coordinates[p] < low) low = coordinates[p];
      if (coordinates[p] > high) high = coordinates[p];
    }
    box[at + axis] = low, box[at + axis + 3] = high;
  }
}

function fitBoxes({ coordinates, links, splits, boxes }: Tree): void {
  for (let node = splits.length - 1; node >= 0; node--) {
    const axis = links[2 * node], child = links[2 * node + 1];
    if (axis < 0) bound(coordinates, ~axis, child, boxes, 6 * node);
    for (let k = 0; axis >= 0 && k < 3; k++) {
      boxes[6 * node + k] = Math.min(boxes[6 * child + k], boxes[6 * child + k + 6]);
      boxes[6 * node + k + 3] = Math.max(boxes[6 * child + k + 3], boxes[6 * child + k + 9]);
    }
  }
}

/** Finds the `k` nearest points, nearest first. Of equally near points the lower index comes first. */
export class Searcher {
  /** The points that the last search found. */
  readonly found: Int32Array;
  /** Their squared distances. */
  readonly squares: Float64Array;
  readonly #tree: Tree;
  readonly #place = new Float64Array(3);
  /** The nodes passed by on the way down, and the squared distances to their sides of the split. */
  readonly #nodes: Int32Array;
  readonly #gaps: Float64Array;

  constructor(tree: Tree, k: number) {
    this.#tree = tree;
    this.found = new Int32Array(k);
    this.squares = new Float64Array(k);
    this.#nodes = new Int32Array(tree.depth + 1);
    this.#gaps = new Float64Array(tree.depth + 1);
  }

  /** Gives the number found, which is `k` if the tree has as many. Point `skip` is left out. */
  search(x: number, y: number, z: number, skip: number): number {
    const { coordinates, index, links, splits, boxes } = this.#tree, { found, squares } = this;
    const place = this.#place, nodes = this.#nodes, gaps = this.#gaps, k = found.length;
    place[0] = x, place[1] = y, place[2] = z;
    let count = 0, worst = Infinity;
    nodes[0] = gaps[0] = 0;
    for (let waiting = 1; waiting > 0;) {
      if (gaps[--waiting] > worst) continue;
      let node = nodes[waiting];
      if (count === k) {
        const at = 6 * node;
        const dx = x < boxes[at] ? boxes[at] - x : x > boxes[at + 3] ? x - boxes[at + 3] : 0;
        const dy = y < boxes[at + 1]
          ? boxes[at + 1] - y
          : y > boxes[at + 4]
          ? y - boxes[at + 4]
          : 0;
        const dz = z < boxes[at + 2]
          ? boxes[at + 2] - z
          : z > boxes[at + 5]
          ? z - boxes[at + 5]
          : 0;
        if (dx * dx + dy * dy + dz * dz > worst) continue;
      }
      let axis = links[2 * node];
      for (; axis >= 0; axis = links[2 * node]) {
        const gap = place[axis] - splits[node], child = links[2 * node + 1];
        gaps[waiting] = gap * gap;
        if (gap < 0) node = child, nodes[waiting++] = child + 1;
        else node = child + 1, nodes[waiting++] = child;
      }
      const end = Math.min(links[2 * node + 1], ~axis + LEAF + k);
      for (let slot = ~axis, at = 3 * slot; slot < end; slot++, at += 3) {
        const dx = coordinates[at] - x, dy = coordinates[at + 1] - y, dz = coordinates[at + 2] - z;
        const square = dx * dx + dy * dy + dz * dz;
        if (square > worst) continue;
        const point = index[slot] | 0;
        if (point === skip || (count === k && square === worst && point > found[k - 1])) continue;
        let rank = count < k ? count++ : k - 1;
        for (; rank > 0; rank--) {
          const before = squares[rank - 1];
          if (before < square || (before === square && found[rank - 1] < point)) break;
          squares[rank] = before, found[rank] = found[rank - 1];
        }
        squares[rank] = square, found[rank] = point;
        if (count === k) worst = squares[k - 1];
      }
    }
    return count;
  }
}
