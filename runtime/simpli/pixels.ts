/** SIMPLI's two conversions of pixels, to the last count. */

import type { Image, Pixels } from "../values.ts";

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

/** For 16-bit pixels, given as their unsigned bits: by histogram and table. */
function normalizeCounts(bits: Uint16Array, { rank, signed }: { rank: number; signed: boolean }) {
  const counts = new Uint32Array(UINT16_MAX + 1);
  for (let i = 0; i < bits.length; i++) counts[bits[i]]++;
  const greatest = signed ? INT16_MAX : UINT16_MAX;
  // Negative values count as 0.
  let top = 0;
  let reached = counts.subarray(greatest + 1).reduce((sum, count) => sum + count, counts[0]);
  while (reached < rank) reached += counts[++top];
  const table = new Uint16Array(UINT16_MAX + 1).fill(UINT16_MAX, 1, greatest + 1);
  for (let value = 1; value < top; value++) table[value] = scaled(value, top);
  const data = new Uint16Array(bits.length);
  for (let i = 0; i < bits.length; i++) data[i] = table[bits[i]];
  return { data, top };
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
  const signed = data instanceof Int16Array;
  const { data: result, top } = data.BYTES_PER_ELEMENT === 2
    ? normalizeCounts(new Uint16Array(data.buffer, data.byteOffset, data.length), { rank, signed })
    : normalizeAny(data, rank);
  return { image: { shape, data: result }, top };
}
