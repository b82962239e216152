/** Pixel arithmetic on intensities from 0 to 1, rounded after every operation. */

import { roundHalfEven } from "../../compiler/plan/formula.ts";
import { InputError } from "../errors.ts";
import type { Image, Mask } from "../values.ts";
import {
  extremes,
  type Floats,
  floatsLike,
  type Plane,
  planeOf,
  rounderOf,
  valuesWithin,
} from "./floats.ts";

/** Divides by `fullScale`, or else by the range of the stored type; floats stay as they are. */
export function unitScale(
  { shape, data }: Image,
  options: { fullScale?: number; shiftSigned: boolean },
): Plane {
  const floats = data instanceof Float32Array || data instanceof Float64Array;
  const signed = data instanceof Int8Array || data instanceof Int16Array ||
    data instanceof Int32Array;
  const levels = 2 ** (8 * data.BYTES_PER_ELEMENT);
  const divisor = Math.fround(options.fullScale ?? (floats ? 1 : levels - 1));
  const shift = signed && options.shiftSigned ? levels / 2 : 0;
  const scaled = new Float32Array(data);
  for (let i = 0; i < scaled.length; i++) scaled[i] = Math.fround(scaled[i] + shift) / divisor;
  return { shape, data: scaled };
}

/** Whole numbers of 8 or 16 bits, of which the greatest stands for 1. A half goes to even. */
export function quantize(image: Image, bits: number): Image {
  const top = 2 ** bits - 1;
  const kind = bits <= 8 ? Uint8Array : Uint16Array, { length } = image.data;
  const words = new Int32Array(Math.ceil(length * kind.BYTES_PER_ELEMENT / 4));
  const stored = new kind(words.buffer, 0, length);
  // Masks are saved often, and need no rounding.
  if (image.data instanceof Uint8Array) {
    stored.set(image.data);
    const ones = bits <= 8 ? 0x01010101 : 0x00010001;
    if ((scaleWords(words, top) & ~ones) === 0) return { shape: image.shape, data: stored };
  }
  const { shape, data } = planeOf(image);
  const [low, high] = extremes(data);
  if (low < -1 || high > 1) {
    throw new InputError(
      `an image with values from ${low} to ${high} cannot be stored in ${bits} bits`,
      "rescale or clip it to between 0 and 1, or store it as floating point",
    );
  }
  const round = rounderOf(data);
  for (let i = 0; i < data.length; i++) {
    stored[i] = data[i] > 0 ? roundHalfEven(round(data[i] * top)) : 0;
  }
  return { shape, data: stored };
}

/** Multiplies words of several pixels by `top`, and gives every bit that was set in any. */
function scaleWords(words: Int32Array, top: number): number {
  let seen = 0;
  for (let i = 0; i < words.length; i++) {
    seen |= words[i];
    words[i] = Math.imul(words[i], top);
  }
  return seen;
}

type Pairing = (a: number, b: number) => number;

const PAIRINGS = {
  add: (a, b) => a + b,
  average: (a, b) => a + b,
  subtract: (a, b) => a - b,
  difference: (a, b) => Math.abs(a - b),
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  min: Math.min,
  max: Math.max,
} satisfies Record<string, Pairing>;

export interface CombineOptions {
  how: keyof typeof PAIRINGS | "sd" | "invert" | "log2" | "log2_plus_1";
  /** A factor for each image, applied first. */
  weights?: readonly number[];
  /** Then, in turn: */
  power: number;
  gain: number;
  offset: number;
  clip: "both" | "low" | "high" | "none";
  keepNan: boolean;
  within?: Mask;
}

/** Combines images from left to right; `invert` and the logarithms take only the first. */
export function combine(images: readonly Image[], options: CombineOptions): Plane {
  const { how, weights = images.map(() => 1), within } = options;
  if (weights.length !== images.length) {
    throw new InputError(`${weights.length} weights were given for ${images.length} images`);
  }
  const terms = images.map(({ data }, k) => {
    const term = data instanceof Float64Array ? data.slice() : new Float32Array(data);
    const weight = rounderOf(term)(weights[k]);
    if (weight !== 1) { for (let i = 0; i < term.length; i++) term[i] *= weight; }
    return term;
  });
  let data: Floats = terms[0];
  const apply = (change: (value: number, i: number) => number) => {
    for (let i = 0; i < data.length; i++) data[i] = change(data[i], i);
  };
  if (how === "sd") data = spreadOf(terms);
  else if (how === "invert") apply((value) => 1 - value);
  else if (how === "log2") apply(Math.log2);
  else if (how === "log2_plus_1") apply((value) => Math.log2(rounderOf(data)(value + 1)));
  else {
    const pair: Pairing = PAIRINGS[how];
    for (const term of terms.slice(1)) {
      if (term instanceof Float64Array) data = new Float64Array(data);
      for (let i = 0; i < data.length; i++) data[i] = pair(data[i], term[i]);
    }
  }
  const [divisor, power, gain, offset] = [
    how === "average" ? weights.reduce((a, b) => a + b) : 1,
    options.power,
    options.gain,
    options.offset,
  ].map(rounderOf(data));
  if (divisor !== 1) apply((value) => value / divisor);
  if (power !== 1) apply((value) => value ** power);
  if (gain !== 1) apply((value) => value * gain);
  const low = options.clip === "both" || options.clip === "low" ? 0 : -Infinity;
  const high = options.clip === "both" || options.clip === "high" ? 1 : Infinity;
  for (let i = 0; i < data.length; i++) {
    const value = Math.min(high, Math.max(low, data[i] + offset));
    data[i] = Number.isNaN(value) && !options.keepNan || within && !within.data[i] ? 0 : value;
  }
  return { shape: images[0].shape, data };
}

/** The population standard deviation of each pixel across images. */
function spreadOf(terms: readonly Floats[]): Floats {
  const spread = floatsLike(terms.find((term) => term instanceof Float64Array) ?? terms[0]);
  const round = rounderOf(spread);
  const meanOf = (part: (term: Floats) => number) =>
    round(terms.reduce((total, term) => round(total + part(term)), 0) / terms.length);
  return spread.map((_, i) => {
    const centre = meanOf((term) => term[i]);
    return Math.sqrt(meanOf((term) => round(round(term[i] - centre) ** 2)));
  });
}

/** Maps `low`…`high`, by default the extremes under the mask, onto `to`, clipping what lies beyond. */
export function stretch(
  { shape, data }: Plane,
  options: { low?: number; high?: number; to: readonly number[]; within?: Mask },
): Plane {
  const inside = valuesWithin(data, options.within);
  const [least, most] = inside.length > 0 ? extremes(inside) : [0, 1];
  const { low = least, high = most, to: [bottom, top] } = options;
  const round = rounderOf(data);
  const [from, until, span, gain, offset] = [low, high, high - low, top - bottom, bottom].map(
    round,
  );
  const scaled = new Float64Array(data.length);
  for (let i = 0; i < data.length; i++) {
    const value = Math.min(Math.max(data[i], from), until);
    scaled[i] = low === high
      ? Math.min(Math.max(value, offset), round(top))
      : round(round(round(round(value - from) / span) * gain) + offset);
  }
  return { shape, data: scaled };
}

/** The image times `gain`, over `divisor`. */
export function divide({ shape, data }: Plane, options: { divisor: number; gain?: number }): Plane {
  if (options.divisor === 0) {
    throw new InputError("an image cannot be divided by 0", "choose another way to rescale it");
  }
  const round = rounderOf(data);
  const [divisor, gain] = [options.divisor, options.gain ?? 1].map(round);
  return { shape, data: data.map((value) => round(value * gain) / divisor) };
}

/** The mean of channels, with weights scaled to sum to 1. */
export function grayMix(channels: readonly Image[], weights: readonly number[]): Plane {
  if (weights.length !== channels.length) {
    throw new InputError(`${weights.length} weights were given for ${channels.length} channels`);
  }
  const total = weights.reduce((a, b) => a + b);
  const sums = new Float64Array(channels[0].data.length);
  channels.forEach(({ data }, k) => {
    for (let i = 0; i < sums.length; i++) sums[i] += data[i] * (weights[k] / total);
  });
  return { shape: channels[0].shape, data: new Float32Array(sums) };
}

/** One part of the HSV model, from 0 to 1, of red, green and blue images. */
export function hsv(rgb: readonly Image[], part: "hue" | "saturation" | "value"): Plane {
  const round = Math.fround;
  const data = new Float32Array(rgb[0].data.length).map((_, i) => {
    const [red, green, blue] = [rgb[0].data[i], rgb[1].data[i], rgb[2].data[i]];
    const value = Math.max(red, green, blue);
    const span = round(value - Math.min(red, green, blue));
    if (part === "value") return value;
    if (span === 0) return 0;
    if (part === "saturation") return span / value;
    const [sixths, lean] = blue === value
      ? [4, red - green]
      : green === value
      ? [2, blue - red]
      : [0, green - blue];
    const turn = round(round(sixths + round(round(lean) / span)) / 6);
    return turn < 0 ? turn + 1 : turn;
  });
  return { shape: rgb[0].shape, data };
}
