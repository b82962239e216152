/** Measuring cells. */

import type { Operation, Parameter } from "../plan/operation.ts";

export const CELLS: Parameter = {
  name: "cells",
  type: "cells",
  implicit: true,
  help: "The cells.",
};
export const OBJECTS: Parameter = {
  name: "objects",
  type: "objects",
  implicit: true,
  help: "Their label image.",
};

/** What can be measured of an image in each cell. */
export const STATISTICS = ["mean", "sum", "min", "max", "median", "sd"] as const;

/** The shape measures: names in expressions, and columns of the cell table. */
export const SHAPE_FEATURES: readonly (Pick<Operation, "name" | "help" | "dimension"> & {
  /** It is defined only in 2D. */
  flat?: boolean;
})[] = [
  { name: "area", dimension: "area", help: "The number of pixels, or voxels in 3D." },
  { name: "area_bbox", dimension: "area", help: "The area of the bounding box." },
  { name: "area_convex", dimension: "area", help: "The area of the convex hull." },
  { name: "area_filled", dimension: "area", help: "The area with holes filled." },
  {
    name: "axis_major_length",
    dimension: "length",
    help: "The longest axis of the ellipse or ellipsoid with the same second moments.",
  },
  {
    name: "axis_minor_length",
    dimension: "length",
    help: "The shortest axis of the ellipse or ellipsoid with the same second moments.",
  },
  { name: "eccentricity", flat: true, help: "From 0 for a circle towards 1 for a line." },
  {
    name: "equivalent_diameter_area",
    dimension: "length",
    help: "The diameter of a disc or ball of the same size.",
  },
  { name: "euler_number", help: "Pieces less holes; in 3D, pieces less tunnels plus cavities." },
  { name: "extent", help: "The share of the bounding box that is filled." },
  { name: "feret_diameter_max", dimension: "length", help: "The greatest distance across." },
  {
    name: "orientation",
    dimension: "angle",
    flat: true,
    help: "The angle from the y axis to the longest axis, from -π/2 to π/2.",
  },
  {
    name: "perimeter",
    dimension: "length",
    flat: true,
    help: "The length of a line through the border pixels.",
  },
  {
    name: "perimeter_crofton",
    dimension: "length",
    flat: true,
    help: "The perimeter by Crofton's formula in four directions.",
  },
  { name: "solidity", help: "The share of the convex hull that is filled." },
];

/** The ways in which `gate` can part the cells. */
const GATES = ["otsu", "mixture", "mad", "triangle", "li", "yen", "isodata"] as const;

const STATISTIC_WORDS: Record<typeof STATISTICS[number], string> = {
  mean: "mean",
  sum: "sum",
  min: "least value",
  max: "greatest value",
  median: "median",
  sd: "standard deviation",
};

const functions: Operation[] = [
  ...STATISTICS.map((statistic): Operation => ({
    name: `cell_${statistic}`,
    call: statistic,
    help: `The ${STATISTIC_WORDS[statistic]} of an image in each cell.`,
    parameters: [
      CELLS,
      OBJECTS,
      { name: "image", type: "image", help: "The image." },
      {
        name: "part",
        type: ["objects", "mask"],
        optional: true,
        help:
          "Measure the cell's own among these objects, such as nuclei, or its pixels in this mask.",
      },
    ],
    result: "measure",
  })),
  {
    name: "cell_children",
    call: "count",
    help:
      "How many of some objects belong to each cell; each goes to the cell that it overlaps most.",
    parameters: [CELLS, OBJECTS, { name: "children", type: "objects", help: "Such as granules." }],
    result: "measure",
  },
  {
    name: "cell_overlap",
    call: "overlap",
    help: "The share of each cell's pixels that lie in a mask, from 0 to 1.",
    parameters: [CELLS, OBJECTS, { name: "mask", type: ["mask", "objects"], help: "The mask." }],
    result: "measure",
  },
  {
    name: "cell_gate",
    call: "gate",
    help: "A threshold that parts high cells from low ones, found in each sample.",
    parameters: [
      CELLS,
      { name: "measure", type: "measure", help: "What to part the cells by." },
      {
        name: "method",
        type: "text",
        choices: GATES,
        default: "otsu",
        help: "`mixture` fits two Gaussians; `mad` lies 3 robust deviations above the median.",
      },
      { name: "among", type: "population", optional: true, help: "Look only at these cells." },
    ],
    result: "number",
  },
];

export const operations: readonly Operation[] = [
  ...functions,
  {
    name: "measure_area",
    help: "The pixels of a mask, and their share of a second mask or of the image, as one row.",
    parameters: [
      { name: "name", type: "text", help: "The row's name." },
      { name: "mask", type: ["mask", "objects"], help: "What to count." },
      { name: "whole", type: ["mask", "objects"], optional: true, help: "What it is a share of." },
      { name: "whole_name", type: "text", default: "image", help: "How the table names that." },
      { name: "inside", type: "flag", default: true, help: "Count only the pixels in `whole`." },
    ],
    result: "data",
  },
  {
    name: "area_table",
    help: "Measured areas, a row each.",
    parameters: [{ name: "areas", type: "data", list: true, help: "The rows." }],
    result: "table",
  },
  {
    name: "locate_cells",
    help: "One cell for each label that has pixels, in rising order, at its centroid.",
    parameters: [OBJECTS],
    result: "cells",
  },
  {
    name: "cell_intensities",
    help: "Statistics of an image in each cell, a column each, in one pass.",
    parameters: [
      CELLS,
      OBJECTS,
      { name: "image", type: "image", help: "The image." },
      { name: "statistics", type: "text", list: true, choices: STATISTICS, help: "Which." },
    ],
    result: "table",
  },
  {
    name: "cell_shapes",
    help: "Shape measures of each cell, a column each.",
    parameters: [CELLS, OBJECTS, { name: "features", type: "text", list: true, help: "Which." }],
    result: "table",
  },
];
