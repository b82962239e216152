/** The values of a measure, counted for drawing a gate. */

import { quantile } from "../runtime/mpp/signal.ts";
import type { Histogram } from "./protocol.ts";

/** The axis ends at this share of the cells from each side; those beyond it join the end bars. */
const TAIL = 0.002;

/** The axis does not depend on the threshold, so it stays still under a drag. */
export function histogramOf(
  measure: Float64Array,
  threshold: number,
): Pick<Histogram, "threshold" | "low" | "high" | "counts" | "below" | "above"> {
  const values = measure.filter(Number.isFinite).sort();
  const [least, most] = [TAIL, 1 - TAIL].map((share) => quantile(values, share) || 0);
  const margin = (most - least) / 20 || Math.abs(most) / 2 || 1;
  const low = least >= 0 ? Math.max(0, least - margin) : least - margin, high = most + margin;
  const bars = Math.max(16, Math.min(64, Math.round(2 * Math.sqrt(values.length))));
  const counts = new Array<number>(bars).fill(0);
  let above = 0;
  for (const value of values) {
    counts[Math.max(0, Math.min(bars - 1, Math.floor(bars * (value - low) / (high - low))))]++;
    if (value > threshold) above++;
  }
  return { threshold, low, high, counts, below: values.length - above, above };
}
