/** The parts of the product of kind `simpli`: what SIMPLI's plots show, under SIMPLI's names. */

import type { StepRef } from "../../plan/schema.ts";

/** Study tables, laid out as the files of `statistics/`. */
export type Compared = {
  /** family, sample_name, item, comparison (`NA` for none), percentage. */
  values: StepRef;
  /** family, item, pvalue, FDR, group1, n1, group2, n2; no rows unless there are two groups. */
  tests: StepRef;
};

export type Phenotype = {
  name: string;
  color?: string;
  expression: string;
  /** Each column in the expression, with the number that it is compared with, if any. */
  gates: { column: string; value?: number }[];
};

export type ThresholdedType = {
  type: string;
  /** The column of its phenotypes, and its family in the tests. */
  column: string;
  markers: string[];
  phenotypes: Phenotype[];
};

export type ClusteredType = {
  type: string;
  /** Its own rows. */
  cells: StepRef;
  markers: string[];
  resolutions: { resolution: number; column: string; family: string }[];
  /** umap_1 and umap_2, in the order of `cells`. */
  umap?: StepRef;
};

/**
 * A part is present if its plots are wanted and its data exist. `cells` and `table` are each
 * sample's rows of SIMPLI's file.
 */
export type SimpliProduct = {
  colors: { high: string; mid: string; low: string };
  /** The cell masks. */
  objects?: StepRef;
  area?: Compared;
  type?: Compared & { cells: StepRef; colors: [type: string, color: string][] };
  thresholding?: Compared & { cells: StepRef; types: ThresholdedType[] };
  cluster?: Compared & { types: ClusteredType[] };
  homotypic?: { type: string; color?: string; table: StepRef }[];
  heterotypic?: { pair: string; color?: string; table: StepRef }[];
  permuted?: {
    pairs: { pair: string; color?: string }[];
    /** scope (ALL, COMPARISON or DIFFERENCE), pair, comparison, observed, pval, fdr. */
    tests: StepRef;
    /** Of the shuffled statistic: scope, pair, comparison, low, high, count. */
    histogram: StepRef;
  };
};
