/** The groups of features of objects, and tables made from them. */

import type { FeatureGroup } from "../../compiler/operations/cellprofiler_features.ts";
import { InputError } from "../errors.ts";
import type { Image, Labels, Mask, Table } from "../values.ts";
import { checkPlanes, mean, middle, planeOf, variance } from "./floats.ts";
import { type Features, intensityFeatures, lastLabel, peakFeatures } from "./intensity.ts";
import {
  locationFeatures,
  momentColumns,
  parentLabels,
  shapeFeatures,
  zernikeColumns,
} from "./shape.ts";

export interface FeatureRequest {
  objects: Labels;
  group: FeatureGroup;
  /** The image of an intensity, or the parents or the children. */
  of?: Image | Labels;
  within?: Mask;
  /** Objects that hold both parents and children, which then need not overlap. */
  via?: Labels;
}

function parentsVia(children: Labels, { parents, via }: { parents: Labels; via?: Labels }) {
  if (!via) return parentLabels(children, parents);
  const parentIn = new Int32Array(via.count + 1);
  parentLabels(parents, via).forEach((holder, row) => parentIn[holder] = holder && row + 1);
  return parentLabels(children, via).map((holder) => parentIn[holder]);
}

function measure({ objects, group, of, within, via }: FeatureRequest): Features {
  checkPlanes(objects, of, within, via);
  if (group === "location") return locationFeatures(objects);
  if (group === "shape") return shapeFeatures(objects);
  if (group === "moments") return momentColumns(objects);
  if (group === "zernike") return zernikeColumns(objects);
  if (group === "intensity" || group === "peaks") {
    if (!of) throw new InputError("an intensity needs an image", "name it after the feature");
    const given = { image: planeOf(of), within };
    return group === "peaks" ? peakFeatures(objects, given) : intensityFeatures(objects, given);
  }
  if (!of || !("count" in of)) {
    throw new InputError("parents and children need other objects", "name them after the feature");
  }
  if (group === "parent") return new Map([["Parent", parentsVia(objects, { parents: of, via })]]);
  const counts = new Int32Array(lastLabel(objects));
  for (const parent of parentsVia(of, { parents: objects, via })) if (parent) counts[parent - 1]++;
  return new Map([["Children_Count", counts]]);
}

/** The last request about each label image; a recipe asks for one group's features in a row. */
const latest = new WeakMap<Labels, FeatureRequest & { features: Features }>();

export function featuresOf(request: FeatureRequest): Features {
  const known = latest.get(request.objects);
  const keys = ["group", "of", "within", "via"] as const;
  if (known && keys.every((key) => known[key] === request[key])) return known.features;
  const features = measure(request);
  latest.set(request.objects, { ...request, features });
  return features;
}

/** A table of one row. */
export function oneRow(fields: Record<string, number>): Table {
  return new Map(Object.entries(fields).map(([name, value]) => [name, Float64Array.of(value)]));
}

export const AGGREGATES = {
  Mean: mean,
  Median: (values: Float64Array) => middle(values.sort()),
  StDev: (values: Float64Array) => Math.sqrt(variance(values)),
};

/** A statistic of the finite values of each column; NaN if there are none. */
export function aggregate(features: Features, statistic: keyof typeof AGGREGATES): Table {
  return oneRow(Object.fromEntries([...features].map(([name, column]) => {
    const finite = new Float64Array(column).filter(Number.isFinite);
    return [name, AGGREGATES[statistic](finite)];
  })));
}
