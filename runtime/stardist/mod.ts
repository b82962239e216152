/** StarDist without recipes: models, both merges, and maps from labels. */

export type { RaysRecord, Thresholds } from "../../compiler/operations/stardist_config.ts";
export {
  type CandidateOptions,
  type Candidates,
  findCandidates,
  type StarMaps,
} from "./candidates.ts";
export { fuse, type FusionOptions } from "./fuse.ts";
export { describeObjects, type Merged } from "./merged.ts";
export { loadModel, type Model, type ModelOptions } from "./model.ts";
export { predictCandidates, predictMaps, type PredictOptions } from "./predict.ts";
export type { Preparation } from "./prepare.ts";
export { goldenSpiralRays, polygonRays, type Rays, raysFromRecord } from "./rays.ts";
export { drawStars, suppress, type SuppressionOptions } from "./suppress.ts";
export { mapsFromLabels, objectProbabilities, starDistances, type StarOptions } from "./targets.ts";
export { type Labelled, optimizeThresholds, type ThresholdSearch } from "./thresholds.ts";
