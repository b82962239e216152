/** Automatic thresholds, equal to scikit-image's. The foreground is what exceeds them. */

import type { Pixels } from "../values.ts";
import { addToHistogram, emptyHistogram, type Histogram, summarize } from "./histogram.ts";

/** The methods that need only a histogram with at least two occupied bins. */
export const FROM_HISTOGRAM = { otsu, yen, isodata, triangle, li };

/** A way of choosing a threshold. */
export type ThresholdMethod = "otsu" | "yen" | "isodata" | "triangle" | "li" | "mean";

/** The threshold of the finite values. Constant data gives its value, and no data gives NaN. */
export function threshold(data: Pixels, method: ThresholdMethod): number {
  const summary = summarize(data);
  if (summary.min === summary.max) return summary.min;
  if (method === "mean" || summary.count === 0) return summary.sum / summary.count;
  const histogram = emptyHistogram(summary, data);
  // Li's method is defined on the values themselves, which bins of floats would blur.
  if (method === "li" && histogram.edges) return li(distinctValues(data));
  addToHistogram(histogram, data);
  return FROM_HISTOGRAM[method](histogram);
}

function distinctValues(data: Pixels): Histogram {
  const sorted = data.toSorted();
  const centres = new Float64Array(data.length), counts = new Float64Array(data.length);
  let last = -1;
  for (let at = 0; at < sorted.length; at++) {
    if (!Number.isFinite(sorted[at])) continue;
    if (last < 0 || sorted[at] !== centres[last]) centres[++last] = sorted[at];
    counts[last]++;
  }
  return { centres: centres.subarray(0, last + 1), counts: counts.subarray(0, last + 1) };
}

function runningSum(values: Float64Array): Float64Array {
  let sum = 0;
  return values.map((value) => sum += value);
}

/** The first place before `end` with the highest score. */
function best(end: number, score: (bin: number) => number): number {
  let found = 0;
  for (let bin = 0, most = -Infinity; bin < end; bin++) {
    const value = score(bin);
    if (value > most) [found, most] = [bin, value];
  }
  return found;
}

/** For a cut after a bin: the counts and the means, less `origin`, below and above it. */
function classesOf({ counts, centres }: Histogram, origin = 0) {
  const sizes = runningSum(counts);
  const sums = runningSum(counts.map((count, bin) => count * (centres[bin] - origin)));
  const size = sizes.at(-1)!, sum = sums.at(-1)!;
  return {
    mean: sum / size,
    cut: (bin: number) => ({
      below: sizes[bin],
      above: size - sizes[bin],
      low: sums[bin] / sizes[bin],
      high: (sum - sums[bin]) / (size - sizes[bin]),
    }),
  };
}

/** The greatest variance between the two classes. */
function otsu(histogram: Histogram): number {
  const { cut } = classesOf(histogram);
  return histogram.centres[
    best(histogram.counts.length - 1, (bin) => {
      const { below, above, low, high } = cut(bin);
      return below * above * (low - high) ** 2;
    })
  ];
}

/** The greatest entropic correlation. */
function yen({ counts, centres }: Histogram): number {
  const sizes = runningSum(counts), size = sizes.at(-1)!;
  const squares = counts.map((count) => count * count);
  const below = runningSum(squares), above = runningSum(squares.toReversed()).reverse();
  return centres[
    best(
      counts.length - 1,
      (bin) => (sizes[bin] * (size - sizes[bin])) ** 2 / (below[bin] * above[bin + 1]),
    )
  ];
}

/** The lowest threshold that lies midway between the means of its two classes. */
function isodata(histogram: Histogram): number {
  const { cut } = classesOf(histogram);
  const { centres } = histogram;
  return centres[
    best(centres.length - 1, (bin) => {
      const { low, high } = cut(bin);
      return +((low + high) / 2 - centres[bin] < centres[1] - centres[0]);
    })
  ];
}

/** The bin farthest below the line from the peak to the end of the longer tail. */
function triangle({ counts, centres }: Histogram): number {
  const last = counts.length - 1;
  const peak = best(counts.length, (bin) => counts[bin]);
  const flipped = peak < last - peak;
  const width = flipped ? last - peak : peak;
  const binAt = (step: number) => flipped ? last - step : step;
  return centres[binAt(best(width, (step) => counts[peak] * step - width * counts[binAt(step)]))];
}

/** The least cross entropy, by Li and Tam's iteration from the mean. */
function li(histogram: Histogram): number {
  const { centres } = histogram;
  const origin = centres[0];
  const { mean, cut } = classesOf(histogram, origin);
  let gap = Infinity;
  for (let bin = 1; bin < centres.length; bin++) {
    gap = Math.min(gap, centres[bin] - centres[bin - 1]);
  }
  let level = mean;
  for (let previous = -gap, bin = 0; Math.abs(level - previous) > gap / 2;) {
    previous = level;
    while (bin < centres.length - 2 && centres[bin + 1] - origin <= level) bin++;
    while (bin > 0 && centres[bin] - origin > level) bin--;
    const { low, high } = cut(bin);
    if (low === 0) break;
    level = (low - high) / (Math.log(low) - Math.log(high));
  }
  return level + origin;
}
