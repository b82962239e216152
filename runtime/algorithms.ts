/** The algorithms that scripts may call without a recipe. Each name here is a promise: add few. */

export {
  type CellChoice,
  type IntensityOptions,
  locateCells,
  measureIntensities,
  measureShapes,
  type ShapeOptions,
} from "./cells/measure.ts";
export {
  type Matching,
  matching,
  type MatchingOptions,
  poolMatchings,
} from "./evaluate/matching.ts";
export { components, type Connectivity } from "./image/components.ts";
export { type DistanceOptions, distanceTransform } from "./image/distance.ts";
export { gaussian, type GaussianOptions } from "./image/gaussian.ts";
export { expand } from "./image/labels.ts";
export { threshold, type ThresholdMethod } from "./image/threshold.ts";
export { watershed, type WatershedOptions } from "./image/watershed.ts";
export { type CsvOptions, csvText } from "./io/csv.ts";
export { type OpenOptions, readImage } from "./io/open.ts";
export { readTable, type TableOptions } from "./io/table.ts";
export { encodeLabelTiff, encodeTiff, type TiffOptions } from "./io/tiff_write.ts";
export { detectObjects, type DetectOptions } from "./mpp/detect.ts";
export { type Aggregates, dbscan, type DbscanOptions } from "./spatial/dbscan.ts";
export { nearestCells, type NearestOptions, type NearestPairs } from "./spatial/nearest.ts";
export {
  type DistanceTest,
  distanceTest,
  type DistanceTestOptions,
  type TestSample,
} from "./spatial/permutation.ts";
export { openCompute } from "./compute.ts";
export type { Compute } from "./engine/compute.ts";
export type { DetectedObjects, Detection, PixelLists } from "./mpp/types.ts";
export type { Points } from "./spatial/points.ts";
export type { Region } from "./values.ts";
export type { Selection } from "./io/image_file.ts";
export type { Edge, Spacing } from "./image/grid.ts";
export type { Labelled } from "./spatial/null_medians.ts";
export type { Statistic } from "./cells/intensity.ts";
