/** A label image as runs of equal labels along its rows: read once, then shared by every measure. */

import { type Cells, extentOf, type Labels, type Measure, type Pixels } from "../values.ts";

/** Runs in the order of the pixels, so that a band of rows is a range of runs. */
export interface Runs {
  /** That of the image. */
  shape: readonly number[];
  /** The labels that have pixels, rising. An object is an index into this. */
  ids: Uint32Array;
  /** The pixels of each object. */
  area: Float64Array;
  /** The object of each run. */
  owner: Uint32Array;
  /** The index of each run's first pixel. */
  start: Uint32Array;
  /** The pixels of each run. */
  length: Uint32Array;
}

/** Gathers runs in the order of the pixels, from a whole image or from one band after another. */
export class RunBuilder {
  readonly #shape: readonly number[];
  /** Label, start and length of each run. */
  #fields = new Uint32Array(3 << 12);
  #used = 0;

  constructor(shape: readonly number[]) {
    this.#shape = shape;
  }

  /** Adds whole rows of labels, the first of which starts at pixel `offset` of the image. */
  addRows(labels: Uint32Array, offset = 0): void {
    const width = this.#shape.at(-1)!;
    for (let row = 0; row < labels.length; row += width) {
      this.#reserve(width);
      this.#used = scanRow(labels, row, row + width, offset, this.#fields, this.#used);
    }
  }

  /** Adds one run, which lies within a row. */
  add(label: number, start: number, length: number): void {
    this.#reserve(1);
    this.#fields[this.#used++] = label;
    this.#fields[this.#used++] = start;
    this.#fields[this.#used++] = length;
  }

  finish(): Runs {
    const [fields, count] = [this.#fields, this.#used / 3];
    const [owner, start, length] = [0, 0, 0].map(() => new Uint32Array(count));
    for (let run = 0; run < count; run++) {
      owner[run] = fields[3 * run];
      start[run] = fields[3 * run + 1];
      length[run] = fields[3 * run + 2];
    }
    const ids = rank(owner);
    const area = new Float64Array(ids.length);
    for (let run = 0; run < count; run++) area[owner[run]] += length[run];
    return { shape: this.#shape, ids, area, owner, start, length };
  }

  #reserve(runs: number): void {
    if (this.#used + 3 * runs <= this.#fields.length) return;
    const larger = new Uint32Array(2 * (this.#used + 3 * runs));
    larger.set(this.#fields);
    this.#fields = larger;
  }
}

function scanRow(
  labels: Uint32Array,
  pixel: number,
  end: number,
  offset: number,
  fields: Uint32Array,
  used: number,
): number {
  while (pixel < end) {
    const label = labels[pixel], first = pixel;
    do pixel++; while (pixel < end && labels[pixel] === label);
    if (label === 0) continue;
    fields[used++] = label;
    fields[used++] = offset + first;
    fields[used++] = pixel - first;
  }
  return used;
}

/** Replaces each label by its rank, and gives the distinct labels. */
function rank(labels: Uint32Array): Uint32Array {
  let greatest = 0;
  for (let i = 0; i < labels.length; i++) if (labels[i] > greatest) greatest = labels[i];
  // Some tools number cells by hashes, for which a table of all labels would take gigabytes.
  if (greatest > 4 * labels.length + 65536) {
    const ids = Uint32Array.from(new Set(labels)).sort();
    for (let i = 0; i < labels.length; i++) labels[i] = lowerBound(ids, labels[i]);
    return ids;
  }
  const ranks = new Uint32Array(greatest + 1), ids = new Uint32Array(greatest);
  for (let i = 0; i < labels.length; i++) ranks[labels[i]] = 1;
  let count = 0;
  for (let label = 1; label <= greatest; label++) {
    if (ranks[label] === 0) continue;
    ids[count] = label;
    ranks[label] = count++;
  }
  for (let i = 0; i < labels.length; i++) labels[i] = ranks[labels[i]];
  return ids.slice(0, count);
}

/** The first index at which a rising array is at least `value`. */
export function lowerBound(rising: Pixels, value: number): number {
  let low = 0, high = rising.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rising[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

const known = new WeakMap<Uint32Array, Runs>();

/** The runs of a label image, remembered for as long as its pixels live. They must not change. */
export function runsOf(labels: Labels): Runs {
  let runs = known.get(labels.data);
  if (!runs) {
    const builder = new RunBuilder(labels.shape);
    builder.addRows(labels.data);
    known.set(labels.data, runs = builder.finish());
  }
  return runs;
}

/** The runs of object `k` are `order[first[k]]` to `order[first[k + 1] - 1]`, in pixel order. */
export function runsByObject({ ids, owner }: Runs): { first: Uint32Array; order: Uint32Array } {
  const first = new Uint32Array(ids.length + 2), order = new Uint32Array(owner.length);
  for (let run = 0; run < owner.length; run++) first[owner[run] + 2]++;
  for (let k = 2; k < first.length; k++) first[k] += first[k - 1];
  for (let run = 0; run < owner.length; run++) order[first[owner[run] + 1]++] = run;
  return { first, order };
}

/** Puts a number for each object in the order of `wanted`; a label without pixels gets NaN. */
export function inOrderOf(wanted: Uint32Array, ids: Uint32Array): (values: Measure) => Measure {
  if (wanted === ids) return (values) => values;
  const objects = new Int32Array(wanted.length);
  let same = wanted.length === ids.length;
  for (let i = 0; i < wanted.length; i++) {
    const k = ids[i] === wanted[i] ? i : lowerBound(ids, wanted[i]);
    objects[i] = ids[k] === wanted[i] ? k : -1;
    same &&= objects[i] === i;
  }
  if (same) return (values) => values;
  return (values) => {
    const ordered = new Float64Array(objects.length);
    for (let i = 0; i < objects.length; i++) ordered[i] = objects[i] < 0 ? NaN : values[objects[i]];
    return ordered;
  };
}

/** One cell for each object, at its centroid. */
export function centroids({ shape, ids, area, owner, start, length }: Runs): Cells {
  const [, height, width] = extentOf(shape);
  const [x, y, z] = [0, 0, 0].map(() => new Float64Array(ids.length));
  let rowStart = 0, row = 0, plane = 0;
  for (let run = 0; run < owner.length; run++) {
    for (; start[run] >= rowStart + width; rowStart += width) {
      if (++row === height) row = 0, plane++;
    }
    const k = owner[run], pixels = length[run];
    x[k] += pixels * (start[run] - rowStart + (pixels - 1) / 2);
    y[k] += pixels * row;
    z[k] += pixels * plane;
  }
  for (let k = 0; k < ids.length; k++) x[k] /= area[k], y[k] /= area[k], z[k] /= area[k];
  return { id: ids.slice(), x, y, ...shape.length === 3 && { z } };
}
