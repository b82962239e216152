/**
 * Measuring the cells of a label image. Its pixels are read once for all these functions, so do not
 * change them between calls.
 */

import type { PixelSize } from "../../compiler/plan/schema.ts";
import { checkShapes } from "../image/grid.ts";
import { spacingOf } from "../spatial/points.ts";
import type { Cells, Image, Labels, Mask, Measure } from "../values.ts";
import { Intensities, type Statistic } from "./intensity.ts";
import { childRuns, maskedRuns, parentsOf } from "./relate.ts";
import { centroids, inOrderOf, runsOf } from "./runs.ts";
import { shapesOf } from "./shape.ts";

/** Which cells to measure. */
export interface CellChoice {
  /** Their labels, in the order wanted; one without pixels gets NaN. By default all, rising. */
  ids?: Uint32Array;
}

/** The options of `measureIntensities`. */
export interface IntensityOptions extends CellChoice {
  /** The channel, of the labels' shape. */
  image: Image;
  /** What to measure. */
  statistics: readonly Statistic[];
  /** Measure only the cell's pixels in this mask, or else the cell's children among these objects. */
  part?: Mask | Labels;
}

/** The options of `measureShapes`. */
export interface ShapeOptions extends CellChoice {
  /** Names of scikit-image's `regionprops`, such as `area`, `solidity` or `axis_major_length`. */
  features: readonly string[];
  /** With it, lengths other than perimeters are in pixel widths along every axis. */
  pixelSize?: PixelSize;
}

/** One cell for each label that has pixels, in rising order, at its centroid. */
export function locateCells(labels: Labels): Cells {
  return centroids(runsOf(labels));
}

/** Statistics of an image in each cell, by name. The labels are read once, and must not change later. */
export function measureIntensities(
  labels: Labels,
  { image, statistics, part, ids = runsOf(labels).ids }: IntensityOptions,
): Map<string, Measure> {
  checkShapes({ objects: labels, image, part });
  let runs = runsOf(labels);
  if (part) runs = "count" in part ? childRuns(labels, part) : maskedRuns(runs, part);
  const found = new Intensities(runs, statistics).add(image.data), order = inOrderOf(ids, runs.ids);
  return new Map(statistics.map((statistic) => [statistic, order(found.result(statistic))]));
}

/** scikit-image's shape features of each cell, by name. Those defined only in 2D are NaN in 3D. */
export function measureShapes(labels: Labels, options: ShapeOptions): Map<string, Measure> {
  const runs = runsOf(labels), { features, pixelSize, ids = runs.ids } = options;
  const columns = shapesOf(runs, { features, spacing: spacingOf(pixelSize) });
  const order = inOrderOf(ids, runs.ids);
  return new Map(features.map((name, index) => [name, order(columns[index])]));
}

/** How many of the `children` each cell has. A child belongs to the cell that it overlaps most. */
export function countChildren(labels: Labels, options: CellChoice & { children: Labels }): Measure {
  checkShapes({ objects: labels, children: options.children });
  const { ids } = runsOf(labels), counts = new Float64Array(ids.length);
  for (const parent of parentsOf(labels, options.children)) if (parent >= 0) counts[parent]++;
  return inOrderOf(options.ids ?? ids, ids)(counts);
}
