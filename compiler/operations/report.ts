import type { Operation, Parameter } from "../plan/operation.ts";

/** The most bytes of `report.html`, and of its views and its tables; plots take what is left. */
export const BUDGET = { page: 18e6, views: 13e6, text: 1.6e6 };

const json = (name: string, help: string): Parameter => ({ name, type: "json", help });

const BYTES: Parameter = { name: "bytes", type: "number", above: 0, help: "Its room in the page." };
const COLORS = json("colors", "The recipe's colours.");
const ROOM: readonly Parameter[] = [
  { name: "name", type: "text", help: "What the viewer calls it." },
  BYTES,
  { name: "planes", type: "number", integer: true, min: 1, help: "The most slices to keep." },
  {
    name: "only",
    type: "text",
    list: true,
    optional: true,
    help: "The samples to show, if not all.",
  },
];

const declared: readonly Operation[] = [
  {
    name: "view_channel",
    help: "Packs an image for the viewer.",
    parameters: [{ name: "image", type: ["image", "mask"], help: "What to show." }, ...ROOM],
    result: "data",
  },
  {
    name: "view_outlines",
    help: "Packs a label image for the viewer.",
    parameters: [{ name: "objects", type: "objects", help: "What to show." }, ...ROOM],
    result: "data",
  },
  {
    name: "view_dots",
    help: "Packs cells that have no outlines for the viewer, as dots.",
    parameters: [{ name: "cells", type: "cells", help: "What to show." }, ...ROOM],
    result: "data",
  },
  {
    name: "view_layer",
    help: "Adds to packed outlines the values that the viewer shows on hover.",
    parameters: [
      { name: "outlines", type: "data", help: "From `view_outlines` or `view_dots`." },
      { name: "table", type: "table", help: "A row for each object." },
      {
        name: "first",
        type: "text",
        list: true,
        default: [],
        help: "The columns that matter most.",
      },
      BYTES,
    ],
    result: "data",
  },
  {
    name: "count_rows",
    help: "The number of rows of a table.",
    parameters: [{ name: "table", type: "table", help: "The table." }],
    result: "number",
  },
  {
    name: "draw_plots",
    help: "Draws the plots of one part of the study, as SVG and PDF.",
    parameters: [
      { name: "kind", type: "text", help: "Which plots." },
      json("parts", "What they show."),
      COLORS,
    ],
    result: "data",
    scope: "study",
  },
  {
    name: "write_simpli_overlay",
    help: "Writes a TIFF of the cells, each filled with the colour of its label.",
    parameters: [
      { name: "folder", type: "text", list: true, help: "The names of the folders that it is in." },
      { name: "prefix", type: "text", help: "What precedes the sample's name." },
      { name: "objects", type: "objects", help: "The cell mask." },
      { name: "table", type: "table", help: "The cells, with SIMPLI's columns." },
      { name: "column", type: "text", help: "The column of labels." },
      COLORS,
    ],
    result: "files",
  },
  {
    name: "write_report",
    help: "Writes report.html and the plots.",
    parameters: [
      json("channels", "Packed images."),
      json("layers", "Packed objects."),
      json("notes", "What every view leaves out."),
      json("sets", "The name and count of each set of objects."),
      { name: "counts", type: "table", optional: true, help: "`counts.csv`." },
      json("plots", "Drawn plots."),
      json("tests", "The name and table of each test."),
      COLORS,
    ],
    result: "files",
    scope: "study",
  },
];

export const operations: readonly Operation[] = declared.map((each) => ({ ...each, report: true }));
