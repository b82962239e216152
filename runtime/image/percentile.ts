/** Percentiles of pixels, and rescaling between two values. */

import { InputError } from "../errors.ts";
import type { Image, Pixels } from "../values.ts";
import { arrayLike } from "./grid.ts";

/** Rearranges `values` so that none before `rank` is greater and none after is less; gives that one. */
export function select(values: Pixels, rank: number): number {
  for (let left = 0, right = values.length - 1, rounds = 0; left < right; rounds++) {
    // Only an order that defeats the choice of pivot gets this far.
    if (rounds === 64) return values.subarray(left, right + 1).sort()[rank - left];
    const a = values[left], b = values[rank], c = values[right];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    let i = left, j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < rank) left = i;
    if (rank < i) right = j;
  }
  return values[rank];
}

/** Values in rising order, without having been sorted. */
export interface Ranked {
  count: number;
  /** The value at a rank from 0. */
  at(rank: number): number;
}

/** Which value a percentile is. */
export interface PercentileOptions {
  /**
   * Linearly between ranks, as NumPy and R do; this is the default. Otherwise it is the
   * floor(n × percent / 100)-th smallest of n values, as in SIMPLI.
   */
  interpolate?: boolean;
}

/** A percentile, from 0 to 100. NaN if there are no values. */
export function percentileOf(
  { count, at }: Ranked,
  { percent, interpolate = true }: PercentileOptions & { percent: number },
): number {
  if (count === 0) return NaN;
  if (!interpolate) return at(Math.max(0, Math.floor(count * (percent / 100)) - 1));
  const place = (count - 1) * (percent / 100);
  const rank = Math.floor(place);
  const low = at(rank);
  const high = place > rank ? at(rank + 1) : low;
  return high === low ? low : low + (high - low) * (place - rank);
}

/** The percentiles, from 0 to 100, of the values that are not NaN. */
export function percentiles(
  data: Pixels,
  percents: readonly number[],
  options: PercentileOptions = {},
): number[] {
  const ranked = data.BYTES_PER_ELEMENT <= 2 ? rankByCounting(data) : rankByBuckets(data);
  return percents.map((percent) => percentileOf(ranked, { ...options, percent }));
}

/** The bin that holds a rank, and the rank within it. */
function findBin(counts: Uint32Array, rank: number): [number, number] {
  let bin = 0;
  while (rank >= counts[bin]) rank -= counts[bin++];
  return [bin, rank];
}

function rankByCounting(data: Pixels): Ranked {
  const size = 256 ** data.BYTES_PER_ELEMENT;
  const shift = data instanceof Int8Array || data instanceof Int16Array ? size / 2 : 0;
  const counts = new Uint32Array(size);
  for (let at = 0; at < data.length; at++) counts[data[at] + shift]++;
  return { count: data.length, at: (rank) => findBin(counts, rank)[0] - shift };
}

const FLOAT = new Float32Array(1);
const BITS = new Int32Array(FLOAT.buffer);

/** The leading 16 bits of a number in single precision, arranged to rise with it. */
function bucketOf(value: number): number {
  FLOAT[0] = value;
  return (BITS[0] ^ (BITS[0] >> 31 | 1 << 31)) >>> 16;
}

/** Only the bucket that holds a rank is copied and searched. */
function rankByBuckets(data: Pixels): Ranked {
  const counts = new Uint32Array(1 << 16);
  let count = 0;
  for (let at = 0; at < data.length; at++) {
    if (!Number.isNaN(data[at])) counts[bucketOf(data[at])]++, count++;
  }
  const buckets = new Map<number, Float64Array>();
  const gather = (bucket: number) => {
    const values = new Float64Array(counts[bucket]);
    for (let at = 0, to = 0; to < values.length; at++) {
      if (bucketOf(data[at]) === bucket && !Number.isNaN(data[at])) values[to++] = data[at];
    }
    buckets.set(bucket, values);
    return values;
  };
  return {
    count,
    at(rank) {
      const [bucket, within] = findBin(counts, rank);
      return select(buckets.get(bucket) ?? gather(bucket), within);
    },
  };
}

/** The percentile that `normalize` maps to 1, then any that it maps to 0. */
export function normalizingPercents(
  { low, high }: { low?: number | null; high: number },
): number[] {
  if ((low ?? 0) < high) return typeof low === "number" ? [high, low] : [high];
  throw new InputError(
    `\`normalize\` has the percentiles low = ${low ?? 0} and high = ${high}`,
    "`low` must be less than `high`, as in `normalize(DNA, 1, 99.8)`",
  );
}

/** Which values become 0 and 1. */
export interface RescaleOptions {
  /** Becomes 0. */
  from: number;
  /** Becomes 1. If it equals `from`, greater values become 1 and the others 0. */
  to: number;
  /** Limits the result to 0..1. */
  clip?: boolean;
}

/** As long as a table of every 16-bit value, which is quicker than a division for each pixel. */
const WORDS = new Uint16Array(1 << 16);

function lookUp(words: Uint16Array, table: Float32Array, out: Float32Array): void {
  for (let at = 0; at < words.length; at++) out[at] = table[words[at]];
}

/** Maps values linearly. */
export function rescale(
  { shape, data }: Image,
  { from, to, clip }: RescaleOptions,
): Image<Float32Array> {
  const out = new Float32Array(data.length);
  if (data instanceof Uint16Array && data.length > 4 * WORDS.length) {
    lookUp(
      data,
      rescale({ shape, data: WORDS.map((_, word) => word) }, { from, to, clip }).data,
      out,
    );
    return { shape, data: out };
  }
  const range = to - from;
  const least = clip ? 0 : -Infinity, most = clip ? 1 : Infinity;
  for (let at = 0; at < out.length; at++) {
    const value = range === 0 ? +(data[at] > from) : (data[at] - from) / range;
    out[at] = value < least ? least : value > most ? most : value;
  }
  return { shape, data: out };
}

/** The values of the pixels inside a mask, or all of them. */
export function pixelsWithin(image: Image, mask?: Image | null): Pixels {
  if (!mask) return image.data;
  const { data } = image, inside = mask.data, kept = arrayLike(data);
  let count = 0;
  for (let at = 0; at < data.length; at++) if (inside[at] !== 0) kept[count++] = data[at];
  return kept.subarray(0, count);
}
