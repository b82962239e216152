/** The size, shape and place of each object. Row `k` of every column is label `k + 1`. */

import {
  MOMENT_FEATURES,
  ZERNIKE_FEATURES,
} from "../../compiler/operations/cellprofiler_features.ts";
import { locateCells, measureShapes } from "../cells/measure.ts";
import { Region } from "../cells/region.ts";
import { parentsOf } from "../cells/relate.ts";
import { inOrderOf, runsOf } from "../cells/runs.ts";
import type { Labels } from "../values.ts";
import { middle } from "./floats.ts";
import { enclosingCircle, feretDiameters, hullOf, type Point } from "./hull.ts";
import { type Features, lastLabel } from "./intensity.ts";
import { momentFeatures, roundedOrientation, zernikeFeatures } from "./moments.ts";
import { planeDepths } from "./nearest.ts";

/** 1, 2… up to the last label. */
function allLabels(objects: Labels): Uint32Array {
  return new Uint32Array(lastLabel(objects)).map((_, row) => row + 1);
}

/** Centroids, NaN for a label without pixels, and the labels themselves. */
export function locationFeatures(objects: Labels): Features {
  const { id, x, y } = locateCells(objects);
  const labels = allLabels(objects);
  const byLabel = inOrderOf(labels, id);
  return new Map<string, Float64Array | Int32Array>([
    ["Location_Center_X", byLabel(x)],
    ["Location_Center_Y", byLabel(y)],
    ["Location_Center_Z", new Int32Array(labels.length)],
    ["Number_Object_Number", new Int32Array(labels)],
  ]);
}

/** For each label, the label of `parents` that it overlaps most, or 0. */
export function parentLabels(objects: Labels, parents: Labels): Int32Array {
  const labels = new Int32Array(lastLabel(objects));
  const [own, theirs] = [runsOf(objects).ids, runsOf(parents).ids];
  parentsOf(parents, objects).forEach((parent, k) => labels[own[k] - 1] = theirs[parent] ?? 0);
  return labels;
}

/** Columns from a list of values for each object, which `measure` is given in its own box. */
function eachRegion(
  objects: Labels,
  { names, measure }: { names: readonly string[]; measure(region: Region, row: number): number[] },
): Map<string, Float64Array> {
  const runs = runsOf(objects);
  const region = new Region(runs);
  const columns = names.map(() => new Float64Array(lastLabel(objects)).fill(NaN));
  runs.ids.forEach((label, object) => {
    region.load(object);
    measure(region, label - 1).forEach((value, k) => columns[k][label - 1] = value);
  });
  return new Map(names.map((name, k) => [name, columns[k]]));
}

/** The region's pixels row by row: all, or only the two ends of each run. */
function pointsOf({ runs, used }: Region, which: "all" | "ends"): Point[] {
  const points: Point[] = [];
  for (let at = 0; at < used; at += 4) {
    const [y, first, length] = [runs[at + 1], runs[at + 2], runs[at + 3]];
    const step = which === "all" ? 1 : Math.max(1, length - 1);
    for (let x = first; x < first + length; x += step) points.push({ x, y });
  }
  return points;
}

/** The `count` positive depths, rising. Their squares are whole and at most `count`, so are counted. */
function risingDepths(depths: Float64Array, count: number): Float64Array {
  const counts = new Uint32Array(count + 1), rising = new Float64Array(count);
  for (let i = 0; i < depths.length; i++) counts[depths[i] * depths[i] + 0.5 | 0]++;
  for (let square = 1, at = 0; at < count && square <= count; at += counts[square++]) {
    rising.fill(Math.sqrt(square), at, at + counts[square]);
  }
  return rising;
}

/** The greatest, mean and median distance of the region's pixels from what lies outside it. */
function radii(region: Region): number[] {
  const box = {
    shape: [region.height + 2, region.rowStep],
    data: region.bitmap().subarray(0, region.size),
  };
  const depths = risingDepths(planeDepths(box).data, region.area);
  let total = 0;
  for (let i = 0; i < depths.length; i++) total += depths[i];
  return [depths[depths.length - 1], total / depths.length, middle(depths)];
}

/** The least and, exclusive, the greatest column and row of each label. */
export function boxesOf(objects: Labels): Int32Array[] {
  const { ids, owner, start, length } = runsOf(objects);
  const width = objects.shape[1];
  const [left, top, right, bottom] = [0, 0, 0, 0].map(() => new Int32Array(lastLabel(objects)));
  for (let run = 0; run < owner.length; run++) {
    const row = ids[owner[run]] - 1;
    const [x, y] = [start[run] % width, Math.floor(start[run] / width)];
    if (bottom[row] === 0) [left[row], top[row]] = [x, y];
    left[row] = Math.min(left[row], x);
    right[row] = Math.max(right[row], x + length[run]);
    bottom[row] = y + 1;
  }
  return [left, top, right, bottom];
}

/** The features that are scikit-image's under other names. */
const COUNTS = {
  Area: "area",
  BoundingBoxArea: "area_bbox",
  ConvexArea: "area_convex",
  EulerNumber: "euler_number",
};
const RATIOS = {
  Eccentricity: "eccentricity",
  EquivalentDiameter: "equivalent_diameter_area",
  Extent: "extent",
  MajorAxisLength: "axis_major_length",
  MinorAxisLength: "axis_minor_length",
  Perimeter: "perimeter",
  Solidity: "solidity",
};

/** The columns of `SHAPE_FEATURES`. A label without pixels has counts of 0, and NaN otherwise. */
export function shapeFeatures(objects: Labels): Features {
  const measured = measureShapes(objects, {
    ids: allLabels(objects),
    features: ["orientation", ...Object.values({ ...COUNTS, ...RATIOS })],
  });
  const [area, perimeter] = [measured.get("area")!, measured.get("perimeter")!];
  const centres = locationFeatures(objects);
  const [left, top, right, bottom] = boxesOf(objects);
  const columns: [string, Float64Array | Int32Array][] = [
    ...Object.entries(RATIOS).map((
      [name, known],
    ): [string, Float64Array] => [name, measured.get(known)!]),
    ...Object.entries(COUNTS).map((
      [name, known],
    ): [string, Int32Array] => [name, new Int32Array(measured.get(known)!)]),
    ["FormFactor", area.map((pixels, k) => 4 * Math.PI * pixels / perimeter[k] ** 2)],
    ["Compactness", area.map((pixels, k) => perimeter[k] ** 2 / (4 * Math.PI * pixels))],
    ["Center_X", centres.get("Location_Center_X")!],
    ["Center_Y", centres.get("Location_Center_Y")!],
    ["BoundingBoxMinimum_X", left],
    ["BoundingBoxMinimum_Y", top],
    ["BoundingBoxMaximum_X", right],
    ["BoundingBoxMaximum_Y", bottom],
    ...eachRegion(objects, {
      names: [
        "MaximumRadius",
        "MeanRadius",
        "MedianRadius",
        "MinFeretDiameter",
        "MaxFeretDiameter",
        "Orientation",
      ],
      measure(region, row) {
        const exact = measured.get("orientation")![row];
        const angle = exact % (Math.PI / 4) === 0
          ? roundedOrientation(pointsOf(region, "all"))
          : exact;
        return [
          ...radii(region),
          ...feretDiameters(hullOf(pointsOf(region, "ends"))),
          angle * (180 / Math.PI),
        ];
      },
    }),
  ];
  return new Map(columns.map(([name, column]) => [`AreaShape_${name}`, column]));
}

export function momentColumns(objects: Labels): Features {
  return eachRegion(objects, {
    names: MOMENT_FEATURES,
    measure: (region) => momentFeatures(pointsOf(region, "all")),
  });
}

export function zernikeColumns(objects: Labels): Features {
  const [left, top] = boxesOf(objects);
  return eachRegion(objects, {
    names: ZERNIKE_FEATURES,
    measure(region, row) {
      const [pixels, ends] = (["all", "ends"] as const)
        .map((which) =>
          pointsOf(region, which).map(({ x, y }) => ({ x: x + left[row], y: y + top[row] }))
        );
      return zernikeFeatures(pixels, enclosingCircle(hullOf(ends)));
    },
  });
}
