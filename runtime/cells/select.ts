/** Medians without sorting. */

import type { Pixels } from "../values.ts";

/** The median of `values[from..to)`, which it reorders; NaN if there are none. No value may be NaN. */
export function medianInPlace(values: Pixels, from = 0, to: number = values.length): number {
  if (to <= from) return NaN;
  const middle = from + ((to - from) >>> 1);
  for (let low = from, high = to, rounds = 0; high - low > 1; rounds++) {
    // Only an order that defeats the choice of pivot gets this far.
    if (rounds === 64) {
      values.subarray(low, high).sort();
      break;
    }
    const a = values[low], b = values[middle], c = values[high - 1];
    const pivot = a < b ? (b < c ? b : a < c ? c : a) : a < c ? a : b < c ? c : b;
    // Every value is swapped and the comparison is only added, so no branch is mispredicted.
    let cut = low;
    for (let i = low; i < high; i++) {
      const value = values[i];
      values[i] = values[cut], values[cut] = value;
      cut += +(value < pivot);
    }
    if (cut === low) {
      for (let i = low; i < high; i++) {
        if (values[i] === pivot) values[i] = values[cut], values[cut++] = pivot;
      }
      if (middle < cut) break;
    }
    if (middle < cut) high = cut;
    else low = cut;
  }
  if ((to - from) % 2 === 1) return values[middle];
  let below = values[from];
  for (let i = from + 1; i < middle; i++) if (values[i] > below) below = values[i];
  return (below + values[middle]) / 2;
}
