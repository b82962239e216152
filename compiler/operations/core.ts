/** What the compiler itself emits: inputs, formulas, labelling, and the standard outputs. */

import type { Operation, Parameter } from "../plan/operation.ts";
import { CELLS, OBJECTS } from "./cells.ts";

const FORMULA: Parameter = { name: "formula", type: "json", help: "What to compute." };
const NAME: Parameter = { name: "name", type: "text", help: "The name of the result." };
const COLUMN: Parameter = { name: "column", type: "text", help: "The name of the column." };
const TABLE: Parameter = { name: "table", type: "table", help: "The table." };
const CATEGORY: Parameter = { name: "category", type: "category", help: "A label for each cell." };

/** What a table of cells may call its columns, in any letter case; the first found is used. */
export const CELL_COLUMNS = {
  sample: ["sample", "sample_name", "Metadata_sample_name", "sample_id"],
  id: ["id", "ObjectNumber", "Object", "CellID", "cell_id", "label"],
  x: ["x", "Location_Center_X", "AreaShape_Center_X", "X_centroid", "centroid_x", "centroid-1"],
  y: ["y", "Location_Center_Y", "AreaShape_Center_Y", "Y_centroid", "centroid_y", "centroid-0"],
  z: ["z", "Z_centroid", "centroid_z"],
} as const;

export const operations: readonly Operation[] = [
  {
    name: "channel",
    call: "channel",
    help: "A channel of the sample, by its name or its position from 1.",
    parameters: [
      {
        name: "which",
        type: ["number", "text"],
        integer: true,
        min: 1,
        help: "Its name or position.",
      },
      {
        name: "optional",
        type: "flag",
        default: false,
        help: "Give missing values in a sample that lacks it.",
      },
    ],
    result: "image",
  },
  {
    name: "labels",
    call: "labels",
    help: "The objects of a label image, in which 0 is background.",
    parameters: [{
      name: "file",
      type: "path",
      help: "The image; `{sample}` is the sample's name.",
    }],
    result: "objects",
  },
  {
    name: "read_image",
    call: "read_image",
    help: "An image from a file other than the sample's own.",
    parameters: [
      { name: "file", type: "path", help: "The image; `{sample}` is the sample's name." },
      {
        name: "channel",
        type: "number",
        integer: true,
        min: 1,
        default: 1,
        help: "Which channel, from 1.",
      },
    ],
    result: "image",
  },
  {
    name: "number_formula",
    help: "Arithmetic on numbers.",
    parameters: [FORMULA],
    result: "number",
  },
  { name: "image_formula", help: "Arithmetic on pixels.", parameters: [FORMULA], result: "image" },
  { name: "mask_formula", help: "Logic on pixels.", parameters: [FORMULA], result: "mask" },
  {
    name: "measure_formula",
    help: "Arithmetic on cells.",
    parameters: [FORMULA, CELLS],
    result: "measure",
  },
  {
    name: "population_formula",
    help: "Logic on cells.",
    parameters: [FORMULA, CELLS],
    result: "population",
  },
  {
    name: "read_cells",
    help: "The rows of a table file that belong to the sample.",
    parameters: [
      { name: "file", type: "path", help: "The table." },
      {
        name: "header",
        type: "text",
        list: true,
        help: "Columns that tell the header from a title.",
      },
      { name: "sample_column", type: "text", optional: true, help: "The column of sample names." },
    ],
    result: "table",
  },
  {
    name: "table_cells",
    help: "One cell for each row of a table.",
    parameters: [TABLE, { name: "columns", type: "json", help: "The columns of id, x, y and z." }],
    result: "cells",
  },
  {
    name: "coordinate",
    help: "The id, or one coordinate, of each cell.",
    parameters: [CELLS, {
      name: "axis",
      type: "text",
      choices: ["id", "x", "y", "z"],
      help: "Which.",
    }],
    result: "measure",
  },
  { name: "column", help: "A column of numbers.", parameters: [TABLE, COLUMN], result: "measure" },
  {
    name: "text_column",
    help: "A column of labels.",
    parameters: [TABLE, COLUMN],
    result: "category",
  },
  {
    name: "object_table",
    help: "What their maker knows of objects.",
    parameters: [OBJECTS],
    result: "table",
  },
  {
    name: "object_column",
    help: "What their maker knows of objects, for each cell.",
    parameters: [CELLS, OBJECTS, COLUMN],
    result: "measure",
  },
  {
    name: "label_cells",
    help: "Labels each cell by the first or last rule that holds.",
    parameters: [
      { name: "rules", type: "population", list: true, help: "The rules." },
      { name: "labels", type: "text", list: true, help: "The label of each rule." },
      { name: "wins", type: "text", choices: ["first", "last"], help: "Which rule wins." },
      { name: "within", type: "population", optional: true, help: "The cells to label." },
    ],
    result: "category",
  },
  {
    name: "has_label",
    help: "The cells with a label.",
    parameters: [CATEGORY, { name: "label", type: "text", help: "The label." }],
    result: "population",
  },
  {
    name: "join_labels",
    help: "One labelling from several that label different cells.",
    parameters: [{ ...CATEGORY, name: "categories", list: true }],
    result: "category",
  },
  {
    name: "cell_table",
    help: "The table of cells.",
    parameters: [
      CELLS,
      { name: "parts", type: "json", help: "Tables, and pairs of a name and a column, in order." },
      {
        name: "omit",
        type: "text",
        list: true,
        default: [],
        help: "Columns of those tables to leave out.",
      },
    ],
    result: "table",
  },
  {
    name: "write_table",
    help: "Writes NAME.csv.",
    parameters: [NAME, TABLE],
    result: "files",
    scope: "study",
  },
  {
    name: "write_labels",
    help: "Writes SAMPLE/NAME.labels.tif.",
    parameters: [NAME, OBJECTS],
    result: "files",
  },
  {
    name: "write_image",
    help: "Writes SAMPLE/NAME.tif.",
    parameters: [NAME, { name: "image", type: ["image", "mask"], help: "The image." }],
    result: "files",
  },
  {
    name: "summarize_counts",
    help: "Says how many objects or cells there are, and how many have each label.",
    parameters: [NAME, {
      name: "of",
      type: ["table", "cells", "category"],
      help: "What to count.",
    }],
    result: "files",
    scope: "study",
  },
];

/** The operations whose `file` is an image that must have its sample's size. */
export const IMAGE_READERS: readonly string[] = ["labels", "read_image"];
