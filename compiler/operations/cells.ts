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
];

export const operations: readonly Operation[] = [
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
