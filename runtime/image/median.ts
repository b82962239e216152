/** The median filter, and the removal of hot pixels. */

import { extentOf, type Image, type Pixels } from "../values.ts";
import { arrayLike, chordsOf, type Edge, edgeIndex, type Footprint } from "./grid.ts";
import { select } from "./percentile.ts";

/** A footprint laid over a padded tile. */
interface Window {
  /** The offset of each row's middle from the centre, and its reach. */
  rows: { offset: number; half: number }[];
  /** The offset of each pixel. */
  offsets: Int32Array;
}

/** Writes the medians of `count` pixels of a tile, starting at `from`. */
type RowFilter = (from: number, count: number, out: Float64Array) => void;

/** Above this many pixels in a footprint, ranking a tile costs less than selecting for each pixel. */
const FEW = 13;

/** The median of the footprint around each pixel, as SciPy's `median_filter`. */
export function median<Data extends Pixels>(
  image: Image<Data>,
  options: Footprint & { edge?: Edge },
): Image<Data> {
  const { shape, data } = image;
  const extent = extentOf(shape);
  const [planes, rows, columns] = extent;
  const chords = chordsOf(options, shape.length);
  const [rz, ry, rx] = (["dz", "dy", "half"] as const).map((key) =>
    chords.reduce((most, chord) => Math.max(most, chord[key]), 0)
  );
  const side = shape.length === 3 ? 32 : 96;
  const [tz, ty, tx] = extent.map((size, axis) => Math.min(size, axis || rz ? side : 1));
  const [depth, height, width] = [tz + 2 * rz, ty + 2 * ry, tx + 2 * rx];
  const lines = chords.map(({ dz, dy, half }) => ({ offset: (dz * height + dy) * width, half }));
  const offsets = Int32Array.from(
    lines.flatMap(({ offset, half }) =>
      Array.from({ length: 2 * half + 1 }, (_, k) => offset - half + k)
    ),
  );
  const nine = offsets.length === 9 && lines.length === 3 && rx === 1 && ry === 1;
  const method = nine ? ofNine : offsets.length <= FEW ? bySelection : byRanks;
  const tile = new Float64Array(depth * height * width);
  const line = new Float64Array(tx);
  const out = arrayLike(data);
  const span = (start: number, length: number, size: number) =>
    Int32Array.from({ length }, (_, k) => edgeIndex(start + k, size, options.edge ?? "nearest"));
  for (let z0 = 0; z0 < planes; z0 += tz) {
    for (let y0 = 0; y0 < rows; y0 += ty) {
      for (let x0 = 0; x0 < columns; x0 += tx) {
        const xs = span(x0 - rx, width, columns), ys = span(y0 - ry, height, rows);
        let to = 0;
        for (const z of span(z0 - rz, depth, planes)) {
          for (const y of ys) {
            const start = z < 0 || y < 0 ? -1 : (z * rows + y) * columns;
            // A missing value would have no rank, so it counts as zero.
            for (let k = 0; k < width; k++) {
              tile[to++] = start < 0 || xs[k] < 0 ? 0 : data[start + xs[k]] || 0;
            }
          }
        }
        const filter = method(tile, { rows: lines, offsets });
        const count = Math.min(tx, columns - x0);
        for (let z = 0; z < tz && z0 + z < planes; z++) {
          for (let y = 0; y < ty && y0 + y < rows; y++) {
            filter(((z + rz) * height + y + ry) * width + rx, count, line);
            out.set(line.subarray(0, count), ((z0 + z) * rows + y0 + y) * columns + x0);
          }
        }
      }
    }
  }
  return { shape, data: out };
}

function middleOf(a: number, b: number, c: number): number {
  return a < b ? (b < c ? b : a < c ? c : a) : (a < c ? a : b < c ? c : b);
}

/** With its columns sorted, a 3 × 3 median is the middle of the top low, middle middle and least high. */
function ofNine(tile: Float64Array, { rows }: Window): RowFilter {
  const width = rows[2].offset;
  return (from, count, out) => {
    let low0 = 0, low1 = 0, mid0 = 0, mid1 = 0, high0 = 0, high1 = 0;
    for (let k = -1; k <= count; k++) {
      const a = tile[from + k - width], b = tile[from + k], c = tile[from + k + width];
      const low = Math.min(a, b, c), mid = middleOf(a, b, c), high = Math.max(a, b, c);
      if (k > 0) {
        const lows = Math.max(low0, low1, low), highs = Math.min(high0, high1, high);
        out[k - 1] = middleOf(lows, middleOf(mid0, mid1, mid), highs);
      }
      low0 = low1, low1 = low, mid0 = mid1, mid1 = mid, high0 = high1, high1 = high;
    }
  };
}

function bySelection(tile: Float64Array, { offsets }: Window): RowFilter {
  const values = new Float64Array(offsets.length);
  return (from, count, out) => {
    for (let k = 0; k < count; k++) {
      for (let n = 0; n < offsets.length; n++) values[n] = tile[from + k + offsets[n]];
      out[k] = select(values, offsets.length >> 1);
    }
  };
}

/** Huang's sliding histogram, over the ranks of the tile's distinct values so that any type works. */
function byRanks(tile: Float64Array, { rows, offsets }: Window): RowFilter {
  const sorted = tile.toSorted();
  let distinct = 1;
  for (let k = 1; k < sorted.length; k++) {
    if (sorted[k] !== sorted[distinct - 1]) sorted[distinct++] = sorted[k];
  }
  const ranks = new Int32Array(tile.length);
  for (let k = 0; k < tile.length; k++) {
    let rank = 0;
    for (let left = distinct; left > 1; left -= left >> 1) {
      rank += (left >> 1) & -(sorted[rank + (left >> 1)] <= tile[k]);
    }
    ranks[k] = rank;
  }
  const fine = new Int32Array(distinct), coarse = new Int32Array((distinct >> 5) + 1);
  const leaving = Int32Array.from(rows, ({ offset, half }) => offset - half - 1);
  const entering = Int32Array.from(rows, ({ offset, half }) => offset + half);
  const middle = offsets.length >> 1;
  const tally = (centre: number, change: number) => {
    for (let n = 0; n < offsets.length; n++) {
      const rank = ranks[centre + offsets[n]];
      fine[rank] += change;
      coarse[rank >> 5] += change;
    }
  };
  return (from, count, out) => {
    tally(from, 1);
    // `below` counts the window's pixels in the coarse bins before `bin`.
    let bin = 0, below = 0;
    for (let k = 0; k < count; k++) {
      for (let n = 0; k > 0 && n < leaving.length; n++) {
        const old = ranks[from + k + leaving[n]], fresh = ranks[from + k + entering[n]];
        fine[old]--, coarse[old >> 5]--, fine[fresh]++, coarse[fresh >> 5]++;
        below += ((old >> 5) - bin >> 31) - ((fresh >> 5) - bin >> 31);
      }
      while (below > middle) below -= coarse[--bin];
      while (below + coarse[bin] <= middle) below += coarse[bin++];
      let rank = bin << 5;
      for (let seen = below + fine[rank]; seen <= middle;) seen += fine[++rank];
      out[k] = sorted[rank];
    }
    tally(from + count - 1, -1);
  };
}

/**
 * Lowers each pixel that exceeds the greatest of its eight neighbours by more than `threshold` to
 * that neighbour's value, as steinbock does. A stack is treated plane by plane.
 */
export function removeHotPixels<Data extends Pixels>(
  { shape, data }: Image<Data>,
  threshold: number,
): Image<Data> {
  const [planes, rows, columns] = extentOf(shape);
  const out = arrayLike(data);
  out.set(data);
  for (let line = 0; line < planes * rows; line++) {
    const y = line % rows;
    const up = (edgeIndex(y - 1, rows, "mirror") - y) * columns;
    const down = (edgeIndex(y + 1, rows, "mirror") - y) * columns;
    for (let x = 0, at = line * columns; x < columns; x++, at++) {
      const left = at + edgeIndex(x - 1, columns, "mirror") - x;
      if (!(data[at] - data[left] > threshold)) continue;
      const right = at + edgeIndex(x + 1, columns, "mirror") - x;
      const above = Math.max(data[left + up], data[at + up], data[right + up]);
      const beneath = Math.max(data[left + down], data[at + down], data[right + down]);
      const most = Math.max(above, data[left], data[right], beneath);
      if (data[at] - most > threshold) out[at] = most;
    }
  }
  return { shape, data: out };
}
