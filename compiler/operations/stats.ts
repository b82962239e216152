/** Clusters of cells, and comparisons between groups of samples. */

import type { Operation, Parameter } from "../plan/operation.ts";
import { CELLS } from "./cells.ts";

export const MARKERS: Parameter = {
  name: "markers",
  type: "measure",
  list: true,
  help: "What cells are compared by: channels, or measures such as `asinh(CD4)`.",
};

/** The keys of `[clusters]` that reach its step as they are. */
export const CLUSTER_SETTINGS: readonly Parameter[] = [
  MARKERS,
  {
    name: "resolutions",
    type: "number",
    list: true,
    above: 0,
    default: [1],
    help: "One clustering is made for each; higher gives more clusters.",
  },
  {
    name: "method",
    type: "text",
    choices: ["leiden", "louvain"],
    default: "leiden",
    help: "How the graph is divided.",
  },
  {
    name: "neighbours",
    type: "number",
    integer: true,
    min: 2,
    max: 500,
    default: 30,
    help: "The size of a cell's neighbourhood among the markers, itself included.",
  },
  {
    name: "scaling",
    type: "text",
    choices: ["study", "sample", "none"],
    default: "study",
    help: "Over which cells each marker is turned into z-scores, capped at 10.",
  },
  {
    name: "components",
    type: "number",
    integer: true,
    min: 1,
    default: 30,
    help: "The most principal components to keep.",
  },
  {
    name: "samples",
    type: "text",
    choices: ["all", "grouped"],
    default: "all",
    help: "`grouped` leaves out the samples that have no group.",
  },
  { name: "umap", type: "flag", default: true, help: "Whether to add UMAP coordinates." },
  { name: "seed", type: "number", integer: true, default: 0, help: "Fixes every random choice." },
];

const CLUSTERING: Parameter = {
  name: "clustering",
  type: "data",
  help: "The name of a `[clusters]` section.",
};
const RESOLUTION: Parameter = { name: "resolution", type: "number", help: "Which resolution." };
const SHARES: Parameter = { name: "shares", type: "data", help: "What `count_labels` gave." };

export const operations: readonly Operation[] = [
  {
    name: "find_clusters",
    help: "Clusters the cells of all samples together.",
    parameters: [
      CELLS,
      { name: "members", type: "population", optional: true, help: "The cells to cluster." },
      { name: "names", type: "text", list: true, help: "A name for each marker." },
      ...CLUSTER_SETTINGS,
    ],
    result: "data",
    scope: "study",
  },
  {
    name: "cluster_labels",
    help: "Each cell's cluster at one resolution.",
    parameters: [CLUSTERING, RESOLUTION],
    result: "category",
    scope: "study",
  },
  {
    name: "cluster_members",
    call: "cluster",
    help: "The cells of one cluster.",
    parameters: [
      CLUSTERING,
      { name: "number", type: "number", integer: true, min: 0, help: "0 is the largest." },
      { ...RESOLUTION, optional: true, help: "The default is the section's first." },
    ],
    result: "population",
    scope: "study",
  },
  {
    name: "cluster_table",
    help: "Each clustered cell's clusters and UMAP coordinates.",
    parameters: [CLUSTERING],
    result: "table",
    scope: "study",
  },
  {
    name: "cluster_means",
    help: "Each cluster's size and mean markers.",
    parameters: [CLUSTERING],
    result: "table",
    scope: "study",
  },
  {
    name: "count_labels",
    help: "Each sample's share of each area and of each label of the cells.",
    parameters: [
      { name: "areas", type: "table", list: true, help: "The tables of areas." },
      { name: "labellings", type: "json", help: "Each has a `kind`, a `family` and a `category`." },
    ],
    result: "data",
    scope: "study",
  },
  {
    name: "counts_table",
    help: "The shares, a row each.",
    parameters: [SHARES],
    result: "table",
    scope: "study",
  },
  {
    name: "group_tests",
    help: "Rank tests of the shares between groups of samples, with false discovery rates.",
    parameters: [SHARES],
    result: "table",
    scope: "study",
  },
];
