/** The comparisons of measures with thresholds, and the histograms to drag them on. */

import type { Analysis } from "../compiler/compile.ts";
import type { Physical, StepRef } from "../compiler/plan/schema.ts";
import { quantile } from "../runtime/mpp/signal.ts";
import type { Histogram } from "./protocol.ts";

/** The axis ends at this share of the cells from each side; those beyond it join the end bars. */
const TAIL = 0.002;

export interface Gate {
  /** It outlasts a change of the threshold. */
  id: string;
  /** Rules that compare one measure with one parameter share a gate. */
  rules: string[];
  /** The type whose phenotypes they all are. */
  of?: string;
  /** The measure, as it is written. */
  label: string;
  measure: StepRef;
  threshold: number | Physical | StepRef;
  /** Where the threshold is. */
  written: { file: string; offset: number; length: number };
}

export function gatesOf({ compilation: { products } }: Analysis): Gate[] {
  const gates = products.filter(({ kind }) => kind === "gate");
  const alike = Map.groupBy(gates, ({ parts }) => JSON.stringify([parts.measure, parts.written]));
  return [...alike.values()].map((same, at) => {
    const rules = [...new Set(same.map(({ name }) => name))];
    const [of, ...others] = new Set(
      products.filter(({ kind, name }) => kind === "rule" && rules.includes(name))
        .map(({ parts }) => parts.of as string | undefined),
    );
    return {
      ...same[0].parts as unknown as Gate,
      id: `gate ${at + 1} of ${rules[0]}`,
      rules,
      of: others.length === 0 ? of : undefined,
    };
  });
}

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
