/** Thresholds between low and high cells, found from their values. */

import { threshold } from "../image/threshold.ts";
import type { Measure } from "../values.ts";
import { medianInPlace } from "./select.ts";

/** A way of finding a gate. */
export type GateMethod = "otsu" | "mixture" | "mad" | "triangle" | "li" | "yen" | "isodata";

/** The cells above it are the high ones. Missing values are left out; without two that differ it is NaN. */
export function findGate(measure: Measure, method: GateMethod = "otsu"): number {
  const values = measure.filter(Number.isFinite).sort();
  if (values[0] === values.at(-1)) return NaN;
  if (method === "otsu") return otsu(values);
  if (method === "mixture") return mixture(values);
  if (method !== "mad") return threshold(values, method);
  const median = medianInPlace(values);
  return median + 3 * 1.4826 * medianInPlace(values.map((value) => Math.abs(value - median)));
}

/** Cells are too few for a histogram, so every cut is tried. It lies midway between two values. */
function otsu(rising: Float64Array): number {
  const count = rising.length, mean = rising.reduce((a, b) => a + b) / count;
  let best = -1, cut = NaN;
  for (let low = 1, sum = 0; low < count; low++) {
    sum += rising[low - 1] - mean;
    const between = sum * sum / (low * (count - low));
    if (rising[low] > rising[low - 1] && between > best) {
      best = between, cut = (rising[low - 1] + rising[low]) / 2;
    }
  }
  return cut;
}

interface Gaussian {
  weight: number;
  mean: number;
  variance: number;
}

const MOST_FITTED = 20000;

/** Fits two Gaussians from Otsu's classes, and finds where between their means they are as likely. */
function mixture(rising: Float64Array): number {
  const start = otsu(rising), count = Math.min(rising.length, MOST_FITTED);
  const values = Float64Array.from(
    { length: count },
    (_, k) => rising[Math.round(k * (rising.length - 1) / (count - 1))],
  );
  // Without a floor, a class would collapse onto a repeated value such as 0.
  const floor = 1e-6 * (values[count - 1] - values[0]) ** 2;
  const fit = (shares: Float64Array): Gaussian => {
    const weight = shares.reduce((a, b) => a + b);
    const mean = shares.reduce((sum, share, i) => sum + share * values[i], 0) / weight;
    const squares = shares.reduce((sum, share, i) => sum + share * (values[i] - mean) ** 2, 0);
    return { weight, mean, variance: Math.max(floor, squares / weight) };
  };
  let high = values.map((value) => +(value > start)), classes: Gaussian[] = [];
  for (let round = 0, moved = 1; round < 200 && moved > 1e-7; round++) {
    classes = [fit(high.map((share) => 1 - share)), fit(high)];
    const next = values.map((value) => 1 / (1 + Math.exp(-logOdds(classes, value))));
    moved = next.reduce((sum, share, i) => sum + Math.abs(share - high[i]), 0) / count;
    high = next;
  }
  classes.sort((a, b) => a.mean - b.mean);
  let [below, above] = classes.map(({ mean }) => mean);
  for (let halvings = 0; halvings < 60; halvings++) {
    const middle = (below + above) / 2;
    if (logOdds(classes, middle) > 0) above = middle;
    else below = middle;
  }
  return below;
}

function logOdds([low, high]: readonly Gaussian[], value: number): number {
  const log = ({ weight, mean, variance }: Gaussian) =>
    Math.log(weight / Math.sqrt(variance)) - (value - mean) ** 2 / (2 * variance);
  return log(high) - log(low);
}
