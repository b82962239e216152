/** How cells lie among one another. */

import type { Operation, Parameter } from "../plan/operation.ts";
import { CELLS } from "./cells.ts";

const LENGTH = { type: "number", dimension: "length", above: 0 } as const;
const COUNT = { type: "number", integer: true } as const;

export const AGGREGATE_SETTINGS: readonly Parameter[] = [
  { name: "reach", ...LENGTH, help: "Cells at most this far apart are neighbours." },
  {
    name: "min_cells",
    ...COUNT,
    min: 1,
    default: 5,
    help: "A core cell has at least this many neighbours, itself included.",
  },
  {
    name: "method",
    type: "text",
    choices: ["simpli", "standard"],
    default: "simpli",
    help: "SIMPLI's DBSCAN, or scikit-learn's; they differ in a few border cells.",
  },
];

export const ENDS: readonly Parameter[] = [
  { name: "from", type: "population", help: "The cells to measure from." },
  { name: "to", type: "population", help: "The cells to measure to; no cell matches itself." },
];

export const AMONG: Parameter = {
  name: "among",
  type: "population",
  optional: true,
  help: "Shuffle the labels only among these cells and those of `from` and `to`.",
};

const SEED: Parameter = {
  name: "seed",
  ...COUNT,
  min: 0,
  default: 1,
  help: "Chooses the random draws.",
};

export const SHUFFLES: readonly Parameter[] = [
  {
    name: "permutations",
    ...COUNT,
    min: 0,
    max: 1e9,
    default: 1000,
    help: "How often to shuffle the labels within each sample; 0 leaves the test out.",
  },
  SEED,
];

export const LINKS: readonly Parameter[] = [
  { name: "radius", ...LENGTH, optional: true, help: "Neighbours are at most this far apart." },
  {
    name: "nearest",
    ...COUNT,
    min: 1,
    max: 1000,
    optional: true,
    help: "A cell's neighbours are its nearest so many; 10 if there is no `radius`.",
  },
];

export const KINDS: Parameter = {
  name: "count",
  ...COUNT,
  min: 0,
  max: 100,
  default: 5,
  help: "How many recurring neighbourhoods to find; 0 for none.",
};

export const RADII: Parameter = {
  name: "radii",
  ...LENGTH,
  list: true,
  optional: true,
  help: "Where to evaluate Ripley's L; by default ten steps that suit the sample.",
};

const POPULATION: Parameter = { name: "population", type: "population", help: "Which cells." };
const AGGREGATES: Parameter = { name: "aggregates", type: "data", help: "Those found." };
const GRAPH: Parameter = { name: "graph", type: "data", help: "Each cell's neighbours." };
const LABELS: Parameter = { name: "labels", type: "category", help: "Each cell's label." };
const SHARES: Parameter = { name: "shares", type: "table", help: "Of each label among them." };
const CATEGORY: Parameter = {
  name: "category",
  type: "category",
  help: "Each cell's neighbourhood.",
};

const functions: Operation[] = [
  {
    name: "cell_distance",
    call: "distance",
    help: "From each cell's centre to the nearest other cell of a population, or to a mask.",
    parameters: [
      CELLS,
      { name: "to", type: ["population", "mask", "objects"], help: "Cells, a mask or objects." },
    ],
    result: "measure",
    dimension: "length",
    gpu: true,
  },
  {
    name: "cell_neighbours",
    call: "neighbours",
    help: "How many other cells of a population lie within a radius of each cell.",
    parameters: [CELLS, POPULATION, { name: "radius", ...LENGTH, help: "Between centres." }],
    result: "measure",
  },
];

const aggregates: Operation[] = [
  {
    name: "find_aggregates",
    help: "DBSCAN on the cells of a population.",
    parameters: [CELLS, { ...POPULATION, optional: true }, ...AGGREGATE_SETTINGS],
    result: "data",
  },
  {
    name: "aggregate_members",
    help: "The cells that are in an aggregate.",
    parameters: [AGGREGATES],
    result: "population",
  },
  {
    name: "aggregate_table",
    help: "The aggregate and core flag of each cell of the population.",
    parameters: [CELLS, { ...POPULATION, optional: true }, AGGREGATES],
    result: "table",
  },
  {
    name: "aggregate_summary",
    help: "The size and centre of each aggregate.",
    parameters: [CELLS, AGGREGATES],
    result: "table",
  },
];

const distances: Operation[] = [
  {
    name: "nearest_cells",
    help: "The nearest cell of one population for each cell of another.",
    parameters: [
      CELLS,
      ...ENDS,
      { name: "from_name", type: "text", help: "For warnings." },
      { name: "to_name", type: "text", help: "For warnings." },
    ],
    result: "table",
    gpu: true,
  },
  {
    name: "distance_test",
    help: "Compares median nearest distances with those of shuffled labels.",
    parameters: [CELLS, ...ENDS, AMONG, ...SHUFFLES],
    result: "data",
    scope: "study",
    gpu: true,
  },
  {
    name: "distance_test_table",
    help: "One table of a distance test.",
    parameters: [
      { name: "result", type: "data", help: "The test." },
      { name: "part", type: "text", choices: ["test", "histogram"], help: "Which." },
    ],
    result: "table",
    scope: "study",
  },
];

const neighbourhoods: Operation[] = [
  {
    name: "first_population",
    help: "Labels each cell by the first population that holds it.",
    parameters: [
      { name: "populations", type: "population", list: true, help: "In order." },
      { name: "names", type: "text", list: true, help: "One for each." },
    ],
    result: "category",
  },
  {
    name: "neighbour_graph",
    help: "Links each cell to its neighbours.",
    parameters: [CELLS, ...LINKS],
    result: "data",
  },
  {
    name: "neighbour_shares",
    help: "Each label's share of each cell's neighbours.",
    parameters: [GRAPH, LABELS],
    result: "table",
  },
  {
    name: "neighbour_enrichment",
    help: "Compares the links between each two labels with those of shuffled labels.",
    parameters: [GRAPH, LABELS, ...SHUFFLES],
    result: "table",
  },
  {
    name: "neighbour_table",
    help: "Each cell's number of neighbours, their make-up and its neighbourhood.",
    parameters: [CELLS, GRAPH, SHARES, { ...CATEGORY, optional: true }],
    result: "table",
  },
  {
    name: "neighbour_links",
    help: "A row for each neighbour of each cell.",
    parameters: [CELLS, GRAPH],
    result: "table",
  },
  {
    name: "ripley",
    help: "Ripley's K and L for each label, corrected for the edges.",
    parameters: [CELLS, LABELS, RADII],
    result: "table",
  },
  {
    name: "neighbourhood_centres",
    help: "The typical make-ups of cells' neighbours, by k-means over all samples.",
    parameters: [SHARES, KINDS, SEED],
    result: "data",
    scope: "study",
  },
  {
    name: "neighbourhood_labels",
    help: "The typical make-up that is nearest to each cell's.",
    parameters: [SHARES, { name: "centres", type: "data", help: "The typical make-ups." }],
    result: "category",
  },
  {
    name: "neighbourhood_composition",
    help: "The size and mean make-up of each neighbourhood.",
    parameters: [SHARES, CATEGORY],
    result: "table",
    scope: "study",
  },
];

export const operations: readonly Operation[] = [
  ...functions,
  ...aggregates,
  ...distances,
  ...neighbourhoods,
];
