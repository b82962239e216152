/** Ways to choose one threshold for a set of pixel values. */

import { roundHalfEven } from "../../compiler/plan/formula.ts";
import {
  extremes,
  type Floats,
  floatsLike,
  mean,
  middle,
  openFloats,
  rounderOf,
  sorted,
  sumIn,
  tally,
  variance,
} from "./floats.ts";

export interface LevelOptions {
  method: "cross_entropy" | "otsu" | "otsu_low" | "otsu_high" | "robust" | "sauvola";
  /** For `robust`: the shares of the darkest and brightest pixels to leave out. */
  trim: readonly number[];
  centre: "mean" | "median" | "mode";
  spread: "sd" | "mad";
  deviations: number;
  /** For `cross_entropy`: the change at which to stop, if not that of the values themselves. */
  tolerance?: number;
}

/** The threshold; 0 for no values, and their value if all are equal. */
export function chooseLevel(values: Floats, options: LevelOptions): number {
  if (values.length === 0) return 0;
  const range = extremes(values);
  if (!(range[0] < range[1])) return values[0];
  switch (options.method) {
    case "otsu":
      return otsu(values, range);
    case "otsu_low":
    case "otsu_high":
      return otsuOfThree(values, range)?.[+(options.method === "otsu_high")] ?? otsu(values, range);
    case "robust":
      return robustBackground(values, options);
    default:
      return crossEntropy(values, range[0], options.tolerance ?? toleranceFor(values));
  }
}

/** Counts in equal bins over `range`; a bin holds its lower edge, and the last one both edges. */
export function histogram(values: Floats, [low, high]: readonly number[], bins: number) {
  const edges = floatsLike(values, bins + 1);
  const width = (high - low) / bins;
  for (let bin = 0; bin < bins; bin++) edges[bin] = bin * width + low;
  edges[bins] = high;
  const space = openFloats(8 * values.length + 12 * bins);
  const found = space.spare(Uint32Array, bins).fill(0);
  const [copy, limits] = [values, edges].map((each) => space.copy(Float64Array, each));
  const scale = bins / (edges[bins] - edges[0]);
  space.run("countBins", copy, values.length, limits, scale, found, bins - 1);
  const counts = new Float64Array(found);
  const round = rounderOf(values);
  return { counts, centres: counts.map((_, bin) => round(edges[bin] + edges[bin + 1]) / 2) };
}

/** The centre of the last bin of the darker class; the first of equally good splits. */
function otsu(values: Floats, range: readonly number[]): number {
  const { counts, centres } = histogram(values, range, 256);
  const meansAbove = new Float64Array(256);
  for (let bin = 255, weight = 0, total = 0; bin > 0; bin--) {
    meansAbove[bin] = (total += counts[bin] * centres[bin]) / (weight += counts[bin]);
  }
  let best = 0;
  for (let bin = 0, weight = 0, total = 0, most = -1; bin < 255; bin++) {
    const gap = (total += counts[bin] * centres[bin]) / (weight += counts[bin]) -
      meansAbove[bin + 1];
    const between = weight * (values.length - weight) * (gap * gap);
    if (between > most) [best, most] = [bin, between];
  }
  return centres[best];
}

/** Both thresholds of three classes, scored in single precision; nothing with under 3 levels. */
function otsuOfThree(values: Floats, range: readonly number[]): number[] | undefined {
  const bins = 128;
  const { counts, centres } = histogram(values, range, bins);
  const used = centres.filter((_, bin) => counts[bin] > 0);
  if (used.length <= 3) return used.length === 3 ? [used[0], used[1]] : undefined;
  const round = Math.fround;
  // Running sums before each bin. As in scikit-image, bin 0 has position 1 and no score alone.
  const weights = new Float32Array(bins + 1);
  const moments = new Float32Array(bins + 1);
  for (let bin = 0; bin < bins; bin++) {
    const share = round(counts[bin] / values.length);
    weights[bin + 1] = weights[bin] + share;
    moments[bin + 1] = moments[bin] + round(Math.max(bin, 1) * share);
  }
  const score = (start: number, end: number) => {
    const weight = round(weights[end] - weights[start]);
    const moment = round(moments[end] - moments[start]);
    return weight > 0 && end > 1 ? round(round(moment * moment) / weight) : 0;
  };
  let best = [0, 1];
  let most = 0;
  for (let low = 1; low < bins - 1; low++) {
    for (let high = low + 1; high < bins; high++) {
      const total = round(round(score(0, low) + score(high, bins)) + score(low, high));
      if (total > most) [best, most] = [[low - 1, high - 1], total];
    }
  }
  return best.map((bin) => centres[bin]);
}

/** Half the smallest step between values, and at least half a step of 16 bits. */
export function toleranceFor(values: Floats): number {
  const rising = tally(values)?.levels ?? new Float64Array(values).sort();
  let least = Infinity;
  for (let i = 1; i < rising.length; i++) {
    const step = rising[i] - rising[i - 1];
    if (step > 0 && step < least) least = step;
  }
  return Math.max(least / 2, 0.5 / 65536);
}

/** Li and Tam's iteration, from the mean. */
function crossEntropy(values: Floats, low: number, tolerance: number): number {
  const round = rounderOf(values);
  const { length } = values;
  const space = openFloats(24 * length);
  const shifted = space.copy(Float64Array, values);
  space.run("subtract", shifted, length, low, +(values instanceof Float32Array));
  const [dark, bright] = [0, 0].map(() => space.spare(Float64Array, length));
  const meanOf = (part: Float64Array) =>
    round(sumIn(space, { values: part, like: values }) / part.length);
  let level = meanOf(shifted);
  // Rounding could make the level hop between two values for ever.
  for (let previous = -2 * tolerance, turn = 0; turn < 1000; turn++) {
    if (!(Math.abs(level - previous) > tolerance)) break;
    const darks = space.run("split", shifted, length, level, dark, bright);
    const back = meanOf(dark.subarray(0, darks));
    const fore = meanOf(bright.subarray(0, length - darks));
    previous = level;
    level = round(round(back - fore) / round(round(Math.log(back)) - round(Math.log(fore))));
  }
  return round(level + low);
}

function robustBackground(values: Floats, options: LevelOptions): number {
  if (values.length < 3) return 0;
  const [darkest, brightest = darkest] = options.trim.map((share) =>
    roundHalfEven(values.length * share)
  );
  // With nothing to drop at the dark end, nothing is dropped at the bright end either.
  const kept = sorted(values).subarray(darkest, values.length - (darkest && brightest));
  const centre = { mean, median: middle, mode }[options.centre](kept);
  if (options.spread === "sd") {
    return centre + rounderOf(kept)(Math.sqrt(variance(kept))) * options.deviations;
  }
  const doubles = new Float64Array(kept);
  const median = middle(doubles);
  const distances = doubles.map((value) => Math.abs(value - median)).sort();
  return centre + middle(distances) * options.deviations;
}

/** The percentile whose rank is the place of the fullest of √n bins. */
function mode(rising: Floats): number {
  const round = rounderOf(rising);
  const last = rising.length - 1;
  const span = round(rising[last] - rising[0]);
  if (!(span > 0)) return rising[0];
  const bins = Math.ceil(Math.sqrt(rising.length));
  const counts = new Uint32Array(bins + 1);
  for (const value of rising) counts[round(round(round(value - rising[0]) / span) * bins) | 0]++;
  const rank = Math.min(1, (counts.indexOf(Math.max(...counts)) + 0.5) / bins) * last;
  const below = Math.floor(rank);
  return rising[below] + round(rising[Math.min(last, below + 1)] - rising[below]) * (rank - below);
}
