/** The signal as the qualities read it. */

import { sharedArray } from "../engine/threads.ts";
import type { Image } from "../values.ts";

/** Single precision where that loses nothing, to halve the memory. */
export type Values = Float32Array | Float64Array;

/** The sum of the channels, in shared memory. */
export function valuesOf(signal: readonly Image[]): Values {
  const [{ data }, ...others] = signal;
  const narrow = data instanceof Float32Array
    ? others.length === 0
    : signal.length <= 256 && signal.every((channel) => channel.data.BYTES_PER_ELEMENT <= 2);
  const values = sharedArray<Values>(narrow ? Float32Array : Float64Array, data.length);
  values.set(data);
  for (const { data } of others) for (let i = 0; i < data.length; i++) values[i] += data[i];
  return values;
}

/** The value at a share, from 0 to 1, of sorted numbers, interpolated as NumPy does. */
export function quantile(sorted: Float64Array, share: number): number {
  const place = share * (sorted.length - 1), below = Math.floor(place), part = place - below;
  if (part === 0) return sorted[below];
  const gap = sorted[below + 1] - sorted[below];
  return part < 0.5 ? sorted[below] + gap * part : sorted[below + 1] - gap * (1 - part);
}
