/** The writers of files for other tools. */

import type { Operation, Parameter } from "../plan/operation.ts";

const NAME: Parameter = { name: "name", type: "text", help: "The name of the result." };
const OBJECTS: Parameter = { name: "objects", type: "objects", help: "The objects." };
const TABLE: Parameter = { name: "table", type: "table", help: "A row for each cell or object." };
const CHANNELS: Parameter = {
  name: "channels",
  type: "text",
  list: true,
  help: "The columns that hold the channels' means.",
};

export const operations: readonly Operation[] = [
  {
    name: "write_ome_tiff",
    help: "Writes SAMPLE/NAME.ome.tif.",
    parameters: [NAME, { name: "image", type: ["image", "mask", "objects"], help: "The pixels." }],
    result: "files",
  },
  {
    name: "write_geojson",
    help: "Writes SAMPLE/NAME.geojson, for QuPath.",
    parameters: [NAME, OBJECTS, TABLE, {
      name: "classes",
      type: "text",
      list: true,
      default: [],
      help: "The columns that classify an object, the broadest first.",
    }],
    result: "files",
  },
  {
    name: "write_rois",
    help: "Writes SAMPLE/NAME.rois.zip, for ImageJ.",
    parameters: [NAME, OBJECTS],
    result: "files",
  },
  {
    name: "write_anndata",
    help: "Writes NAME.h5ad, with the cells of all samples.",
    parameters: [NAME, TABLE, CHANNELS],
    result: "files",
    scope: "study",
  },
  {
    name: "write_steinbock_sample",
    help: "Writes a sample's intensities, region properties and mask under steinbock/.",
    parameters: [TABLE, CHANNELS, { ...OBJECTS, optional: true }, {
      name: "shapes",
      type: "table",
      optional: true,
      help: "The region properties.",
    }],
    result: "files",
  },
  {
    name: "write_steinbock_study",
    help: "Writes steinbock/panel.csv and steinbock/images.csv.",
    parameters: [TABLE, CHANNELS],
    result: "files",
    scope: "study",
  },
];
