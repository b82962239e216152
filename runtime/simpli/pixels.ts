/** SIMPLI's conversions of pixels, to the last count. */

import type { Image, Mask, Pixels } from "../values.ts";

const INT16_MAX = 32767;
const UINT16_MAX = 65535;

/** Rounds halves to even and clips to 16 signed bits. `clipped` counts the pixels out of range. */
export function toInt16({ shape, data }: Image): { image: Image<Int16Array>; clipped: number } {
  const rounded = new Int16Array(data.length);
  let clipped = 0;
  for (let i = 0; i < data.length; i++) {
    // Adding 1.5 × 2^52 leaves no bits for a fraction, so the hardware rounds, halves to even.
    const whole = data[i] + 6755399441055744 - 6755399441055744;
    if (whole > INT16_MAX || whole < -INT16_MAX - 1) {
      clipped++;
      rounded[i] = whole > 0 ? INT16_MAX : -INT16_MAX - 1;
    } else rounded[i] = whole;
  }
  return { image: { shape, data: rounded }, clipped };
}

const scaled = (value: number, top: number): number =>
  value > 0 ? Math.floor(Math.min(value / top, 1) * UINT16_MAX) : 0;

/** 16-bit pixels as words of two, padded with zeros to a multiple of four pixels. */
function wordsOf(data: Pixels): Int32Array {
  if (data.byteOffset % 4 === 0 && data.length % 4 === 0) {
    return new Int32Array(data.buffer, data.byteOffset, data.length / 2);
  }
  const words = new Int32Array(2 * Math.ceil(data.length / 4));
  new Uint16Array(words.buffer).set(data);
  return words;
}

/** How many pixels have each pattern of bits. Zeros, which most are, are left uncounted. */
function countBits(words: Int32Array): Int32Array {
  const counts = new Int32Array(UINT16_MAX + 1);
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    if (word !== 0) counts[word & UINT16_MAX]++, counts[word >>> 16]++;
  }
  return counts;
}

function lookUp(words: Int32Array, table: Uint16Array): Int32Array {
  const result = new Int32Array(words.length);
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    result[i] = table[word & UINT16_MAX] | table[word >>> 16] << 16;
  }
  return result;
}

/** By histogram and table. Negative values count as 0. */
function normalize16(values: Pixels, rank: number) {
  const words = wordsOf(values), counts = countBits(words);
  const greatest = values instanceof Int16Array ? INT16_MAX : UINT16_MAX;
  let top = greatest;
  for (let above = counts[top]; top > 0 && above <= values.length - rank;) above += counts[--top];
  const table = new Uint16Array(UINT16_MAX + 1).fill(UINT16_MAX, 1, greatest + 1);
  for (let value = 1; value < top; value++) table[value] = scaled(value, top);
  return { data: new Uint16Array(lookUp(words, table).buffer, 0, values.length), top };
}

function normalizeAny(values: Pixels, rank: number) {
  const top = Math.max(0, values.toSorted()[rank - 1] || 0);
  const data = new Uint16Array(values.length);
  for (let i = 0; i < values.length; i++) data[i] = scaled(values[i], top);
  return { data, top };
}

/**
 * Scales so that `top`, the floor(0.99 n)-th smallest of the n pixels, becomes 65535; then clips and
 * rounds down. If `top` is 0, every positive pixel becomes 65535.
 */
export function normalizeToUint16({ shape, data }: Image): { image: Image; top: number } {
  const rank = Math.max(1, Math.floor(0.99 * data.length));
  const normalize = data.BYTES_PER_ELEMENT === 2 ? normalize16 : normalizeAny;
  const { data: result, top } = normalize(data, rank);
  return { image: { shape, data: result }, top };
}

/** A byte for each pixel of the words, four pixels at a time. */
function flagWords(words: Int32Array): Int32Array {
  const flags = new Int32Array(words.length / 2);
  for (let i = 0; i < flags.length; i++) {
    // Adding 0x7fff carries into a half's top bit if any lower bit is set.
    const first = words[2 * i], second = words[2 * i + 1];
    const a = ((first & 0x7fff7fff) + 0x7fff7fff | first) >>> 15 & 0x10001;
    const b = ((second & 0x7fff7fff) + 0x7fff7fff | second) >>> 15 & 0x10001;
    flags[i] = (a | a >> 8) & 0x101 | (b | b >> 8) << 16;
  }
  return flags;
}

/** The pixels that are neither 0 nor missing. */
export function nonzero({ shape, data }: Image): Mask {
  if (data.BYTES_PER_ELEMENT === 2) {
    return { shape, data: new Uint8Array(flagWords(wordsOf(data)).buffer, 0, data.length) };
  }
  const mask = new Uint8Array(data.length);
  for (let i = 0; i < mask.length; i++) mask[i] = +(data[i] < 0) | +(data[i] > 0);
  return { shape, data: mask };
}
