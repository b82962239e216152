/** What is done to an image before the network sees it: normalisation and scaling. */

import { InputError } from "../errors.ts";
import { percentiles } from "../image/percentile.ts";
import { type Image, sizeOf } from "../values.ts";

/** How to prepare an image. */
export interface Preparation {
  /** Each channel by its own percentiles (the default), all by joint ones, or not at all. */
  normalize?: "channel" | "joint" | "none";
  /** The percentiles that become 0 and 1. The default is 1 and 99.8. */
  percentiles?: readonly number[];
  /** The values that become 0 and 1, in place of percentiles: one pair, or a pair a channel. */
  bounds?: readonly number[];
  /** Cuts the result to 0 to 1. */
  clip?: boolean;
  /** Enlarges the image for the network: one factor, or one an axis. */
  scale?: readonly number[];
}

/** The values that become 0 and 1, a pair a channel. */
export function boundsOf(signal: readonly Image[], options: Preparation): number[] {
  const { normalize = "channel", percentiles: percents = [1, 99.8], bounds } = options;
  const forAll = (pair: readonly number[]) => signal.flatMap(() => pair);
  if (bounds) {
    if (bounds.length === 2) return forAll(bounds);
    if (bounds.length === 2 * signal.length) return [...bounds];
    throw new InputError(`${bounds.length} bounds are not one pair, or a pair a channel`);
  }
  if (normalize === "none") return forAll([0, 1]);
  const pairOf = (data: Image["data"]) => {
    const [low, high] = percentiles(data, percents);
    // In a nearly empty image the two are equal, and StarDist would divide by almost nothing.
    return [low, high > low ? high : percentiles(data, [100])[0]];
  };
  if (normalize === "channel") return signal.flatMap(({ data }) => pairOf(data));
  const all = new Float32Array(signal.length * signal[0].data.length);
  signal.forEach(({ data }, channel) => all.set(data, channel * data.length));
  return forAll(pairOf(all));
}

/** Resamples one axis linearly, keeping both ends in place, as SciPy's `zoom` does. */
function zoomAxis(
  { shape, data }: Image<Float32Array>,
  axis: number,
  factor: number,
): Image<Float32Array> {
  const old = shape[axis], exact = old * factor;
  // Halves round to even.
  const size = Math.max(1, exact % 1 === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact));
  const inner = sizeOf(shape.slice(axis + 1)), lines = data.length / (old * inner);
  if (lines * size * inner > 2 ** 31) {
    throw new InputError(
      `scaled by ${factor}, the image has over 2 billion pixels`,
      "lower `scale`",
    );
  }
  const zoomed = new Float32Array(lines * size * inner);
  for (let line = 0, to = 0; line < lines; line++) {
    for (let i = 0; i < size; i++) {
      const place = size > 1 ? i * (old - 1) / (size - 1) : 0, before = Math.floor(place);
      const share = place - before, next = share > 0 ? inner : 0;
      for (let from = (line * old + before) * inner, end = from + inner; from < end; from++) {
        zoomed[to++] = data[from] + share * (data[from + next] - data[from]);
      }
    }
  }
  return { shape: shape.with(axis, size), data: zoomed };
}

/** Takes `low` to 0 and `high` to 1. */
function stretch(pixels: Image["data"], [low, high]: number[]): Float32Array {
  const data = new Float32Array(pixels.length), gain = 1 / (high - low);
  for (let i = 0; i < data.length; i++) {
    const value = (pixels[i] - low) * gain;
    if (Number.isFinite(value)) data[i] = value;
  }
  return data;
}

function clip(data: Float32Array): void {
  for (let i = 0; i < data.length; i++) data[i] = data[i] < 0 ? 0 : data[i] > 1 ? 1 : data[i];
}

/** The network's input, and the factor of each axis if it was scaled. A missing pixel becomes 0. */
export function prepareSignal(
  signal: readonly Image[],
  options: Preparation,
): { channels: Image<Float32Array>[]; scale?: number[] } {
  const { shape } = signal[0], { scale: factors = [1] } = options;
  if (factors.length !== 1 && factors.length !== shape.length) {
    throw new InputError(
      `the image is ${shape.length}D, but \`scale\` has ${factors.length} factors`,
    );
  }
  const scale = shape.map((_, axis) => factors[axis] ?? factors[0]);
  const bounds = boundsOf(signal, options);
  const channels = signal.map((image, channel) => {
    const data = stretch(image.data, bounds.slice(2 * channel));
    if (options.clip) clip(data);
    return scale.reduce<Image<Float32Array>>(
      (scaled, factor, axis) => factor === 1 ? scaled : zoomAxis(scaled, axis, factor),
      { shape, data },
    );
  });
  return { channels, scale: scale.some((factor) => factor !== 1) ? scale : undefined };
}
