/** Histograms binned as scikit-image's thresholds bin them. They can be filled piece by piece. */

import type { Pixels } from "../values.ts";

/** The finite values seen so far. */
export interface Summary {
  min: number;
  max: number;
  sum: number;
  count: number;
}

/** Counts of values in bins of equal width. */
export interface Histogram {
  counts: Float64Array;
  centres: Float64Array;
  /** One more than the bins. Without them, each bin holds one whole number. */
  edges?: Float64Array;
}

const FLOAT_BINS = 256;
const MOST_WHOLE_BINS = 1 << 22;

/** Summarizes `data`, together with the pieces in `before`. */
export function summarize(data: Pixels, before?: Summary): Summary {
  let { min, max, sum, count } = before ?? { min: Infinity, max: -Infinity, sum: 0, count: 0 };
  for (let at = 0; at < data.length; at++) {
    const value = data[at];
    if (!Number.isFinite(value)) continue;
    if (value < min) min = value;
    if (value > max) max = value;
    sum += value;
    count++;
  }
  return { min, max, sum, count };
}

/** Bins for arrays of the type of `like`: one for each whole number, or else 256 over the range. */
export function emptyHistogram({ min, max }: Summary, like: Pixels): Histogram {
  const single = like instanceof Float32Array;
  if (!single && !(like instanceof Float64Array) && max - min < MOST_WHOLE_BINS) {
    const counts = new Float64Array(max - min + 1);
    return { counts, centres: counts.map((_, bin) => min + bin) };
  }
  // NumPy works out the edges in the precision of the data.
  const round = single ? Math.fround : (value: number) => value;
  const width = round(round(max - min) / FLOAT_BINS);
  const edges = new Float64Array(FLOAT_BINS + 1).map((_, bin) => round(round(bin * width) + min));
  edges[FLOAT_BINS] = max;
  const counts = new Float64Array(FLOAT_BINS);
  return { counts, edges, centres: counts.map((_, bin) => round(edges[bin] + edges[bin + 1]) / 2) };
}

/** Counts the values that lie in the histogram's range. The last bin includes its upper edge. */
export function addToHistogram({ counts, centres, edges }: Histogram, data: Pixels): void {
  if (!edges) {
    const min = centres[0] | 0;
    for (let at = 0; at < data.length; at++) counts[data[at] - min | 0]++;
    return;
  }
  const last = counts.length - 1;
  const min = edges[0], max = edges[last + 1], scale = counts.length / (max - min);
  for (let at = 0; at < data.length; at++) {
    const value = data[at];
    if (!(value >= min && value <= max)) continue;
    let bin = Math.min(last, (value - min) * scale | 0);
    if (value < edges[bin]) bin--;
    else if (bin < last && value >= edges[bin + 1]) bin++;
    counts[bin]++;
  }
}
