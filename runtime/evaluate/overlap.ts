/** Which objects of two label images share pixels, as a sparse table. */

import type { Labels } from "../values.ts";

/** Objects are numbered from 0 in the order of their first pixels. */
export interface Overlaps {
  /** The pixels of each object of the first image. */
  rowSizes: number[];
  /** The pixels of each object of the second image. */
  columnSizes: number[];
  /** Row `r` has the entries from `starts[r]` up to `starts[r + 1]`. */
  starts: number[];
  /** Each entry's object of the second image. */
  columns: number[];
  /** Each entry's shared pixels. */
  shared: number[];
}

/** Adds a run's pixels to its object's size, and gives the object's number. */
function tally(numbers: Int32Array, sizes: number[], label: number, length: number): number {
  const number = (numbers[label] ||= sizes.push(0)) - 1;
  sizes[number] += length;
  return number;
}

/** The overlaps of two label images of one shape, in time and memory linear in their size. */
export function overlaps(first: Labels, second: Labels): Overlaps {
  return overlapsOf([[first.data, second.data]], [first.count, second.count]);
}

/** Likewise, from the same stretch of both images in turn, and the greatest label of each. */
export function overlapsOf(stretches: Iterable<Uint32Array[]>, counts: number[]): Overlaps {
  const [rowOf, columnOf] = counts.map((count) => new Int32Array(count + 1));
  const rowSizes: number[] = [], columnSizes: number[] = [];
  // Each row has a linked list of pieces. A pair may have several, which are joined afterwards.
  const heads: number[] = [], next: number[] = [], owners: number[] = [], lengths: number[] = [];
  for (const [a, b] of stretches) {
    for (let at = 0; at < a.length;) {
      const start = at, left = a[at], right = b[at++];
      while (at < a.length && a[at] === left && b[at] === right) at++;
      const row = left ? tally(rowOf, rowSizes, left, at - start) : -1;
      const column = right ? tally(columnOf, columnSizes, right, at - start) : -1;
      if (row === heads.length) heads.push(-1);
      if (row < 0 || column < 0) continue;
      let piece = heads[row];
      for (let tries = 3; piece >= 0 && owners[piece] !== column;) {
        piece = tries-- ? next[piece] : -1;
      }
      if (piece >= 0) lengths[piece] += at - start;
      else {
        next.push(heads[row]);
        heads[row] = owners.push(column) - 1;
        lengths.push(at - start);
      }
    }
  }
  const starts = [0], columns: number[] = [], shared: number[] = [];
  const entryOf = new Int32Array(columnSizes.length).fill(-1);
  heads.forEach((head, row) => {
    for (let piece = head; piece >= 0; piece = next[piece]) {
      const column = owners[piece];
      if (entryOf[column] >= starts[row]) shared[entryOf[column]] += lengths[piece];
      else entryOf[column] = columns.push(column) - 1, shared.push(lengths[piece]);
    }
    starts.push(columns.length);
  });
  return { rowSizes, columnSizes, starts, columns, shared };
}
