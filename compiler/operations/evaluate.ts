/** Comparing objects with the truth. */

import type { Operation, Parameter } from "../plan/operation.ts";

const CRITERION: Parameter = {
  name: "criterion",
  type: "text",
  choices: ["iou", "iot", "iop"],
  default: "iou",
  help: "A pair's score: its intersection over the union, the true object or the predicted one.",
};

const BY_IMAGE: Parameter = {
  name: "by_image",
  type: "flag",
  default: false,
  help: "The row `all` averages the samples' ratios instead of pooling their counts.",
};

const MATCHING: Parameter[] = [
  { name: "objects", type: "objects", help: "The objects to judge." },
  { name: "truth", type: "objects", help: 'The true ones, as `labels("truth/{sample}.tif")`.' },
  {
    name: "iou",
    type: "number",
    list: true,
    min: 0,
    max: 1,
    default: [0.5],
    help: "The least score of a match; each value gives its own rows.",
  },
  CRITERION,
];

export const EVALUATE_KEYS: readonly Parameter[] = [...MATCHING, BY_IMAGE];

export const operations: readonly Operation[] = [
  {
    name: "match_objects",
    help: "StarDist's matching metrics of one sample, at each threshold.",
    parameters: MATCHING,
    result: "data",
  },
  {
    name: "pool_matches",
    help: "The metrics of each sample, then those of all samples.",
    parameters: [
      { name: "name", type: "text", help: "The name in the summary." },
      { name: "matches", type: "data", help: "From `match_objects`." },
      CRITERION,
      BY_IMAGE,
    ],
    result: "table",
    scope: "study",
  },
];
