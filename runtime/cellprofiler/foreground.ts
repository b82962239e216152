/** Dividing an image into foreground and background. */

import type { Mask } from "../values.ts";
import { localLevels } from "./adaptive.ts";
import { blurWithin } from "./blur.ts";
import {
  extremes,
  mean,
  openFloats,
  type Plane,
  reaching,
  rounderOf,
  valuesWithin,
  variance,
} from "./floats.ts";
import { chooseLevel, histogram, type LevelOptions } from "./level.ts";
import { normalDraws } from "./twister.ts";

export interface ForegroundOptions extends LevelOptions {
  /** The threshold, in place of a chosen one. */
  level?: number;
  /** The side of the blocks of an adaptive threshold, in pixels. */
  window?: number;
  /** The width that holds half of the smoothing Gaussian, in pixels. */
  smoothing: number;
  factor: number;
  bounds?: readonly number[];
  /** Choose the threshold on the logarithm of the pixels. */
  log: boolean;
  within?: Mask;
}

/** A mask, with the threshold that made it; an adaptive one is averaged over the image. */
export interface Foreground extends Mask {
  threshold: {
    /** After the factor and the bounds. */
    final: number;
    original: number;
    /** The global threshold that an adaptive one is held near. */
    guide?: number;
  };
}

export const FOREGROUND_DEFAULTS: ForegroundOptions = {
  method: "cross_entropy",
  smoothing: 0,
  factor: 1,
  log: false,
  trim: [0.05, 0.05],
  centre: "mean",
  spread: "sd",
  deviations: 2,
};

/** The pixels whose smoothed value reaches a threshold that is chosen on the unsmoothed ones. */
export function foreground(image: Plane, options: ForegroundOptions): Foreground {
  const { within, factor, window, bounds: [low, high] = [-Infinity, Infinity] } = options;
  const { scaled, restore } = options.log ? logScale(image) : { scaled: image, restore: Number };
  const original = options.level ??
    restore(chooseLevel(valuesWithin(scaled.data, within), options));
  const final = Math.min(Math.max(original * factor, low), high);
  const tested = options.smoothing > 0
    ? blurWithin(image, { sigma: options.smoothing / 0.6744 / 2, within })
    : image.data;
  const { shape } = image;
  if (window === undefined || options.level !== undefined) {
    const data = reaching(tested, [rounderOf(tested)(final)], { within });
    return { shape, data, threshold: { final, original } };
  }
  const found = localLevels(scaled, { ...options, window });
  const local = options.log ? found.map(restore) : found;
  const [least, most] = [Math.max(low, final * 0.7), Math.min(high, final * 1.5)];
  const levels = clamped(local, { factor, least, most });
  const data = reaching(tested, levels, { within });
  return { shape, data, threshold: { final: mean(levels), original: mean(local), guide: final } };
}

function clamped(
  levels: Float64Array,
  { factor, least, most }: Record<"factor" | "least" | "most", number>,
): Float64Array {
  const space = openFloats(8 * levels.length);
  const copy = space.copy(Float64Array, levels);
  space.run("clamp", copy, copy.length, factor, least, most);
  return copy.slice();
}

/** Logarithms stretched to 0…1, with the darkest 256th of the range taken as noise. */
function logScale({ shape, data }: Plane) {
  const round = rounderOf(data);
  const [low, high] = extremes(data);
  const epsilon = data instanceof Float32Array ? 2 ** -23 : Number.EPSILON;
  const noise = round(low + round(high - low) / 256 + epsilon);
  const logs = new Float64Array(data).map((value) => round(Math.log(Math.max(value, noise))));
  const [least, most] = extremes(logs);
  return {
    scaled: { shape, data: logs.map((value) => (value - least) / (most - least || 1)) },
    restore: (level: number) => Math.exp(level * round(most - least) + least),
  };
}

/** How well a mask divides the logarithms of an image: two scores that are lower when better. */
export function separation(image: Plane, { mask, within }: { mask: Mask; within?: Mask }) {
  const floor = extremes(valuesWithin(image.data, within))[1] / 256;
  if (!(floor > 0)) return { weightedVariance: 0, sumOfEntropies: 0 };
  const sides = [1, 0].map((side) => ({
    shape: mask.shape,
    data: mask.data.map((flag, i) => +(flag === side) & (within?.data[i] ?? 1)),
  }));
  const logs = image.data.map((value) => Math.log2(Math.max(value, floor)));
  const classes = sides.map((side) => valuesWithin(logs, side)).filter(({ length }) => length > 0);
  const total = (of: number[]) => of.reduce((a, b) => a + b, 0);
  const weightedVariance = total(classes.map((values) => variance(values) * values.length)) /
    total(classes.map(({ length }) => length));
  if (classes.length < 2) return { weightedVariance, sumOfEntropies: 0 };

  // Noise of one 8-bit step fills the gaps that quantised pixels leave in a histogram of logarithms.
  const round = rounderOf(image.data);
  const noisy = normalDraws(logs.length).map((draw, i) => {
    const value = Math.min(1, Math.max(image.data[i], floor, 1 / 256));
    const [next, own] = [round(Math.log2(round(value + 1 / 256))), round(Math.log2(value))];
    return Math.min(0, next * draw + (1 - draw) * own);
  });
  const range = extremes(noisy);
  const sumOfEntropies = total(sides.flatMap((side) => {
    const values = valuesWithin(noisy, side);
    return [...histogram(values, range, 256).counts]
      .map((count) => count && count / values.length * Math.log2(count / values.length));
  }));
  return { weightedVariance, sumOfEntropies };
}
