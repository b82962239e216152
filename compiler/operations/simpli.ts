/** What SIMPLI studies need: a few recipe functions, and the steps behind SIMPLI's own files. */

import type { Operation, Parameter, ParameterType } from "../plan/operation.ts";
import type { ValueType } from "../plan/schema.ts";

const IMAGE: Parameter = { name: "image", type: "image", help: "The image." };
const BY_SAMPLE: Parameter[] = [
  { name: "samples", type: "text", list: true, help: "The samples' names, in brackets." },
  { name: "files", type: "path", list: true, help: "The file of each, in brackets." },
];

const functions: Operation[] = [
  {
    name: "round_int16",
    call: "round_int16",
    help:
      "Rounds to whole numbers, halves to even, and clips to 16 signed bits, as SIMPLI stores counts.",
    parameters: [IMAGE],
    result: "image",
  },
  {
    name: "normalize_uint16",
    call: "normalize_uint16",
    help:
      "SIMPLI's normalisation to the last count: whole numbers, with 65535 at the 99th percentile.",
    parameters: [IMAGE],
    result: "image",
  },
  {
    name: "nonzero",
    call: "nonzero",
    help: "The pixels that are neither 0 nor missing; faster than `!= 0` on 16-bit images.",
    parameters: [IMAGE],
    result: "mask",
  },
  {
    name: "labels_by_sample",
    call: "labels_by_sample",
    help: "As `labels`, for files whose names follow no pattern.",
    parameters: BY_SAMPLE,
    result: "objects",
  },
  {
    name: "read_image_by_sample",
    call: "read_image_by_sample",
    help: "As `read_image`, for files whose names follow no pattern.",
    parameters: [
      ...BY_SAMPLE,
      {
        name: "channels",
        type: "number",
        list: true,
        integer: true,
        min: 1,
        optional: true,
        help: "The channel of each file, from 1.",
      },
    ],
    result: "image",
  },
];

/** A parameter's type; `[]` after it marks a list, and `?` one that may be left out. */
type Typed = `${ParameterType}${"" | "[]"}${"" | "?"}`;

/** Declares steps that only the importer adds, so that no user reads help on their parameters. */
function internal(
  result: ValueType,
  scope: Operation["scope"],
): (name: string, declared: { help: string; takes: Record<string, Typed> }) => Operation {
  return (name, { help, takes }) => {
    const parameters = Object.entries(takes).map(([name, typed]): Parameter => ({
      name,
      type: typed.replace(/\W/g, "") as ParameterType,
      list: typed.includes("[]"),
      optional: typed.endsWith("?"),
      help: `The ${name.replaceAll("_", " ")}.`,
    }));
    return { name, help, parameters, result, scope };
  };
}

const rows = internal("table", "sample"), sampleData = internal("data", "sample");
const table = internal("table", "study"), data = internal("data", "study");
const sampleFiles = internal("files", "sample"), files = internal("files", "study");

const LAYOUT = { folder: "text", labels: "text[]", ome: "flag" } as const;
const ROUNDS = { permutations: "number", seed: "number" } as const;

const tables: Operation[] = [
  rows("simpli_areas", {
    help: "The areas, as SIMPLI lists them.",
    takes: { areas: "table", rows: "json" },
  }),
  rows("simpli_cellprofiler_cells", {
    help: "A pipeline's cells, with their sample.",
    takes: { table: "table" },
  }),
  rows("simpli_stardist_cells", {
    help: "Shapes and intensities under SIMPLI's headings.",
    takes: { cells: "cells", shapes: "table", intensities: "table[]", columns: "text[]" },
  }),
  rows("simpli_types", {
    help: "Adds each cell's name and type.",
    takes: { table: "table", cells: "cells", category: "category?", names: "json" },
  }),
  rows("simpli_phenotypes", {
    help: "Adds a column of phenotypes for each type.",
    takes: { table: "table", cells: "cells", labellings: "json" },
  }),
  sampleData("simpli_clusters", {
    help: "The rows of the clustered cells with their clusters, and their UMAP coordinates.",
    takes: { table: "table", clustering: "data", columns: "text[]" },
  }),
  rows("simpli_cluster_part", {
    help: "One of those two tables.",
    takes: { rows: "data", part: "text" },
  }),
  rows("simpli_merge_clusters", {
    help: "The clustered cells of all types.",
    takes: { types: "json" },
  }),
  rows("simpli_clustered_type", {
    help: "One type's rows of such a table.",
    takes: { table: "table", type: "text" },
  }),
  rows("simpli_rows_with", {
    help: "The rows with given values in some columns.",
    takes: { table: "table", values: "json" },
  }),
];

const spatial: Operation[] = [
  sampleData("simpli_pool", {
    help: "The cells of some tables, each once, and which are selected from each.",
    takes: { selections: "json", among: "table?" },
  }),
  rows("simpli_homotypic", {
    help: "DBSCAN on a selection.",
    takes: { pool: "data", reach: "number", min_cells: "number" },
  }),
  rows("simpli_heterotypic", {
    help: "Nearest cells between two selections.",
    takes: { pool: "data", legacy: "flag" },
  }),
  data("simpli_pool_test", {
    help: "The distance test of two selections, on the samples that have a group.",
    takes: { pool: "data", ...ROUNDS },
  }),
  data("simpli_shuffle_test", {
    help: "Gathers the distance tests of all pairs.",
    takes: { pairs: "json", permutations: "number" },
  }),
  data("simpli_trade_test", {
    help: "SIMPLI's own test, which trades labels between pairs of cells.",
    takes: { distances: "table[]", shuffled: "table?", permutations: "number?", seed: "number?" },
  }),
  table("simpli_permutation_part", {
    help: "A table of either test.",
    takes: { test: "data", part: "text" },
  }),
];

const statistics: Operation[] = [
  data("simpli_area_shares", { help: "The percentages of areas.", takes: { table: "table" } }),
  data("simpli_label_shares", {
    help: "The percentages of cells with each label.",
    takes: { families: "json", legacy: "flag" },
  }),
  table("simpli_values", { help: "Those percentages, a row each.", takes: { shares: "data" } }),
  table("simpli_tests", {
    help: "Their Wilcoxon tests between two groups.",
    takes: { shares: "data", legacy: "flag" },
  }),
];

const writers: Operation[] = [
  sampleFiles("write_simpli_images", {
    help: "Writes images under `Images/`.",
    takes: { ...LAYOUT, images: "image[]" },
  }),
  files("write_simpli_image_lists", {
    help: "Writes the lists of those images.",
    takes: { ...LAYOUT, metals: "text[]", rois: "json" },
  }),
  sampleFiles("write_simpli_mask", {
    help: "Writes a segmentation's cell mask.",
    takes: { tool: "text", objects: "objects" },
  }),
  files("write_simpli_mask_list", {
    help: "Writes the list of those masks.",
    takes: { tool: "text" },
  }),
  files("write_simpli_rows", {
    help: "Writes one of SIMPLI's tables.",
    takes: {
      path: "text[]",
      tables: "table[]",
      by_name: "flag?",
      order_of: "path?",
      quote: "flag?",
      missing: "text?",
    },
  }),
  files("write_simpli_h5ad", {
    help: "Writes a type's clustered cells for AnnData.",
    takes: { path: "text[]", cells: "table", umap: "table", markers: "text[]" },
  }),
  files("write_simpli_statistics", {
    help: "Writes percentages and their tests.",
    takes: { name: "text", values: "table", tests: "table" },
  }),
  files("write_simpli_shuffles", {
    help: "Writes the distances under shuffled labels.",
    takes: { pools: "data[]", ...ROUNDS },
  }),
  files("write_simpli_trades", {
    help: "Writes the distances with traded labels.",
    takes: { distances: "table[]", ...ROUNDS },
  }),
  files("write_simpli_permutation_test", {
    help: "Writes the medians and their p-values.",
    takes: { test: "data" },
  }),
  files("tell_simpli_differences", {
    help: "Says where the results differ from SIMPLI's.",
    takes: { lines: "text[]" },
  }),
];

export const operations: readonly Operation[] = [
  ...functions,
  ...tables,
  ...spatial,
  ...statistics,
  ...writers,
];
