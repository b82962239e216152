/** Medians without sorting. */

import type { Pixels } from "../values.ts";

/** The median of `values[from..to)`, which it reorders; NaN if there are none. No value may be NaN. */
export function medianInPlace(values: Pixels, from = 0, to: number = values.length): number {
  if (to <= from) return NaN;
  const middle = from + ((to - from) >>> 1);
  let low = from, high = to - 1;
  for (let rounds = 0; low < high; rounds++) {
    // Only an order that defeats the choice of pivot gets this far.
    if (rounds === 64) {
      values.subarray(low, high + 1).sort();
      break;
    }
    const a = values[low], b = values[middle], c = values[high];
    const pivot = a < b ? (b < c ? b : a < c ? c : a) : a < c ? a : b < c ? c : b;
    let i = low, j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
  if ((to - from) % 2 === 1) return values[middle];
  let below = values[from];
  for (let i = from + 1; i < middle; i++) if (values[i] > below) below = values[i];
  return (below + values[middle]) / 2;
}
