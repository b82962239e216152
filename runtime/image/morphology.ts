/** Dilation and erosion with flat footprints. Pixels beyond the image take no part. */

import { extentOf, type Image, type Mask, type Pixels } from "../values.ts";
import { complement } from "./components.ts";
import { withinReach } from "./distance.ts";
import { arrayLike, type Chord, chordsOf, type Footprint, SLACK } from "./grid.ts";

/** The greatest value in the footprint around each pixel. */
export function dilate<Data extends Pixels>(image: Image<Data>, footprint: Footprint): Image<Data> {
  return extreme(image, footprint, 1);
}

/** The least value in the footprint around each pixel. */
export function erode<Data extends Pixels>(image: Image<Data>, footprint: Footprint): Image<Data> {
  return extreme(image, footprint, -1);
}

/** As `dilate`, in a time that does not grow with a disk's radius. */
export function dilateMask(mask: Mask, footprint: Footprint): Mask {
  if (footprint.footprint === "square" || footprint.radius < 2) return dilate(mask, footprint);
  return withinReach(mask, footprint.radius * SLACK, footprint.spacing);
}

/** As `erode`, in a time that does not grow with a disk's radius. */
export function erodeMask(mask: Mask, footprint: Footprint): Mask {
  return complement(dilateMask(complement(mask), footprint));
}

/** The image less its opening: bright things narrower than the footprint, on a level ground. */
export function topHat(image: Image, footprint: Footprint): Image<Float32Array> {
  const ground = dilate(erode(image, footprint), footprint).data;
  const data = new Float32Array(ground.length);
  for (let at = 0; at < data.length; at++) data[at] = image.data[at] - ground[at];
  return { shape: image.shape, data };
}

/**
 * Each row is widened step by step, and at each width merged into the rows whose footprints have a
 * chord of that width on it. The least value is minus the greatest of the negatives.
 */
function extreme<Data extends Pixels>(
  { shape, data }: Image<Data>,
  footprint: Footprint,
  sign: 1 | -1,
): Image<Data> {
  const [planes, rows, columns] = extentOf(shape);
  const diagonal = Math.hypot(
    ...shape.map((size, axis) => size * (footprint.spacing?.[axis] ?? 1)),
  );
  const radius = Math.min(footprint.radius, diagonal);
  const chords = chordsOf({ ...footprint, radius }, shape.length).sort((a, b) => a.half - b.half);
  const pad = chords.at(-1)!.half;
  const result = new Float64Array(data.length).fill(-Infinity);
  const row = new Float64Array(columns + 2 * pad);
  for (let line = 0; line < planes * rows; line++) {
    row.fill(-Infinity);
    for (let x = 0; x < columns; x++) row[pad + x] = sign * data[line * columns + x];
    spreadRow(row, result, chords, line, rows, columns);
  }
  for (let at = 0; sign < 0 && at < result.length; at++) result[at] = -result[at];
  const out = arrayLike(data);
  out.set(result);
  return { shape, data: out };
}

function spreadRow(
  row: Float64Array,
  result: Float64Array,
  chords: readonly Chord[],
  line: number,
  rows: number,
  columns: number,
): void {
  const pad = (row.length - columns) >> 1;
  // Each place in `row` holds the greatest of `width` pixels from there on.
  let width = 1;
  for (const { dz, dy, half } of chords) {
    const y = line % rows + dy, to = (line + dz * rows + dy) * columns;
    if (y < 0 || y >= rows || to < 0 || to >= result.length) continue;
    for (; 2 * width <= 2 * half + 1; width *= 2) {
      for (let x = 0; x + width < row.length; x++) {
        if (row[x + width] > row[x]) row[x] = row[x + width];
      }
    }
    const left = pad - half, right = pad + half + 1 - width;
    for (let x = 0; x < columns; x++) {
      const most = result[to + x];
      if (row[left + x] > most || row[right + x] > most) {
        result[to + x] = row[left + x] > row[right + x] ? row[left + x] : row[right + x];
      }
    }
  }
}
