/** How well objects match the truth, by the metrics of StarDist's `matching` and `matching_dataset`. */

import { checkShapes } from "../image/grid.ts";
import type { Labels } from "../values.ts";
import { heaviestMatching } from "./assignment.ts";
import { type Overlaps, overlaps } from "./overlap.ts";

/** The metrics at one threshold, under StarDist's names. A ratio of nothing is 0. */
export interface Matching {
  /** The least score of a match. */
  thresh: number;
  /** Predicted objects without a match. */
  fp: number;
  /** Matched pairs. */
  tp: number;
  /** True objects without a match. */
  fn: number;
  /** tp / (tp + fp). */
  precision: number;
  /** tp / (tp + fn). */
  recall: number;
  /** tp / (tp + fp + fn). */
  accuracy: number;
  /** 2 tp / (2 tp + fp + fn). */
  f1: number;
  /** True objects. */
  n_true: number;
  /** Predicted objects. */
  n_pred: number;
  /** The matches' summed score over `n_true`. */
  mean_true_score: number;
  /** The matches' summed score over `tp`. */
  mean_matched_score: number;
  /** The matches' summed score over tp + fp / 2 + fn / 2. */
  panoptic_quality: number;
}

/** What counts as a match. */
export interface MatchingOptions {
  /** The least scores to try; the default is 0.5. */
  thresholds?: readonly number[];
  /** A pair's score: its intersection over the union (the default), the true or the predicted object. */
  criterion?: "iou" | "iot" | "iop";
}

const RATIOS = [
  "precision",
  "recall",
  "accuracy",
  "f1",
  "mean_true_score",
  "mean_matched_score",
  "panoptic_quality",
] as const;

function metrics(
  { thresh, tp, n_true, n_pred }: Pick<Matching, "thresh" | "tp" | "n_true" | "n_pred">,
  score: number,
): Matching {
  const fp = n_pred - tp, fn = n_true - tp;
  const ratio = (part: number, whole: number) => tp > 0 ? part / whole : 0;
  return {
    thresh,
    fp,
    tp,
    fn,
    precision: ratio(tp, n_pred),
    recall: ratio(tp, n_true),
    accuracy: ratio(tp, tp + fp + fn),
    f1: ratio(2 * tp, n_true + n_pred),
    n_true,
    n_pred,
    mean_true_score: ratio(score, n_true),
    mean_matched_score: ratio(score, tp),
    panoptic_quality: ratio(score, (n_true + n_pred) / 2),
  };
}

/**
 * The metrics at each threshold. Objects are paired one to one so that most pairs reach the
 * threshold, and then so that the summed score of all pairs is greatest.
 */
export function matching(
  truth: Labels,
  predicted: Labels,
  options: MatchingOptions = {},
): Matching[] {
  checkShapes({ truth, objects: predicted });
  return matchOverlaps(overlaps(truth, predicted), options);
}

/** Likewise, from the overlaps of the true objects with the predicted ones. */
export function matchOverlaps(
  table: Overlaps,
  { thresholds = [0.5], criterion = "iou" }: MatchingOptions,
): Matching[] {
  const { rowSizes, columnSizes, starts, columns, shared } = table;
  const n_true = rowSizes.length, n_pred = columnSizes.length, most = Math.min(n_true, n_pred);
  // Single precision, as in StarDist, which decides a score that lies exactly on a threshold.
  const scores = new Float32Array(shared.length);
  rowSizes.forEach((size, row) => {
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      const other = columnSizes[columns[entry]], union = size + other - shared[entry];
      scores[entry] = shared[entry] /
        (criterion === "iou" ? union : criterion === "iot" ? size : other);
    }
  });
  return thresholds.map((thresh) => {
    const least = Math.fround(thresh);
    // At a threshold of 0 even objects that share nothing are paired, so only scores decide.
    const weights = new Float64Array(scores)
      .map((score) => +(least > 0 && score >= least) + score / (2 * most));
    let tp = 0, score = 0;
    for (const entry of heaviestMatching(table, weights)) {
      if (entry >= 0 && scores[entry] >= least) tp++, score += scores[entry];
    }
    return metrics({ thresh, tp: least > 0 ? tp : most, n_true, n_pred }, score);
  });
}

/**
 * Joins the metrics of one or more images at one threshold. Counts are summed. Ratios come from
 * those sums, or with `byImage` are the means of the images' ratios.
 */
export function poolMatchings(
  images: readonly Matching[],
  { byImage = false }: { byImage?: boolean } = {},
): Matching {
  const sum = (of: (image: Matching) => number) => images.reduce((all, one) => all + of(one), 0);
  const pooled = metrics({
    thresh: images[0].thresh,
    tp: sum(({ tp }) => tp),
    n_true: sum(({ n_true }) => n_true),
    n_pred: sum(({ n_pred }) => n_pred),
  }, sum(({ mean_matched_score, tp }) => mean_matched_score * tp));
  if (byImage) {
    for (const key of RATIOS) {
      pooled[key] = sum((image) => image[key]) / images.length;
    }
  }
  return pooled;
}
