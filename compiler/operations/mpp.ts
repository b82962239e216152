/** Detection by a marked point process. The keys have Obj.MPP's names. */

import type { Operation, Parameter } from "../plan/operation.ts";
import { EDGE_MIN_QUALITY, EDGE_PARAMETERS, GUIDED_PARAMETERS } from "./mpp_guided.ts";
import { type MarkDeclaration, type ShapeDeclaration, SHAPES } from "./mpp_shapes.ts";

/** What the compiler knows of a quality. */
export interface QualityDeclaration {
  /** The value of `object_quality`. */
  name: string;
  /** The keys that tune it. Give each a default, or make it optional. */
  parameters?: readonly Parameter[];
  /** The default of `min_quality`; without one, recipes must give that key. */
  minQuality?: number;
  /** It accepts a signal of several channels. */
  multichannel?: boolean;
}

/** The `detect` operation, with the shapes and qualities that its keys belong to. */
export interface DetectOperation extends Operation {
  /** The choices of `object_type`. */
  shapes: readonly ShapeDeclaration[];
  /** The choices of `object_quality`. */
  qualities: readonly QualityDeclaration[];
}

/** What `contour` can make of the signal along an outline. */
export const CONTOUR_MEASURES = ["mean", "stddev", "variance", "median", "min", "max"] as const;

const CONTOUR: readonly Parameter[] = [{
  name: "measure",
  type: "text",
  choices: CONTOUR_MEASURES,
  default: "mean",
  help: "For `contour`: the statistic of the signal along the outline.",
}];

const CONTRAST: readonly Parameter[] = [
  {
    name: "ring_thickness_ext",
    type: "number",
    dimension: "length",
    above: 0,
    default: 1,
    help: "For a contrast: the width of the ring outside the object, rounded to whole pixels.",
  },
  {
    name: "ring_thickness_int",
    type: "number",
    dimension: "length",
    above: 0,
    optional: true,
    help: "For a contrast: the width of the ring inside the object; by default all of the object.",
  },
  {
    name: "normalized",
    type: "flag",
    default: false,
    help: "For a contrast: divide by the geometric mean of the two rings' standard deviations.",
  },
];

const GRADIENT: readonly Parameter[] = [
  {
    name: "max_hole_size",
    type: "number",
    min: 0,
    max: 1,
    default: 1,
    help: "For a gradient: the longest weak stretch allowed, as a share of the outline.",
  },
  {
    name: "unitary",
    type: "flag",
    default: false,
    help: "For a gradient: use its direction only, not its strength.",
  },
];

const QUALITIES: readonly QualityDeclaration[] = [
  { name: "contour", parameters: CONTOUR },
  { name: "bright_on_dark_contrast", parameters: CONTRAST, multichannel: true },
  { name: "dark_on_bright_contrast", parameters: CONTRAST, multichannel: true },
  { name: "bright_on_dark_gradient", parameters: GRADIENT },
  { name: "dark_on_bright_gradient", parameters: GRADIENT },
  { name: "bright_on_dark_edge", parameters: EDGE_PARAMETERS, minQuality: EDGE_MIN_QUALITY },
  { name: "dark_on_bright_edge", parameters: EDGE_PARAMETERS, minQuality: EDGE_MIN_QUALITY },
];

const SEARCH: readonly Parameter[] = [
  {
    name: "n_iterations",
    type: "number",
    integer: true,
    min: 0,
    max: 1e9,
    optional: true,
    help: "Rounds of random births; if left out, the search is guided and stops by itself.",
  },
  {
    name: "n_births_per_iteration",
    type: "number",
    integer: true,
    min: 1,
    max: 10_000_000,
    default: 20,
    help: "The objects proposed in each round.",
  },
  {
    name: "seed",
    type: "number",
    integer: true,
    min: 0,
    max: 1e15,
    default: 0,
    help: "Fixes the draws.",
  },
  {
    name: "age_for_refinement",
    type: "number",
    integer: true,
    min: 0,
    optional: true,
    help: "An object that lasts this many rounds is refined; by default none is.",
  },
  {
    name: "n_refinement_attempts",
    type: "number",
    integer: true,
    min: 0,
    max: 100_000,
    default: 10,
    help: "The variants tried in one refinement.",
  },
  {
    name: "refinement_fraction",
    type: "number",
    min: 0,
    max: 10,
    default: 0.1,
    help: "How far a variant may stray, as a share of the object's size and marks.",
  },
  {
    name: "overlap_tolerance",
    type: "number",
    min: 0,
    max: 100,
    default: 20,
    help: "The percentage of the smaller of two objects that they may share.",
  },
  {
    name: "area_weight",
    type: "number",
    min: 0,
    max: 50,
    default: 0,
    help: "Above 0, larger objects are favoured where objects compete.",
  },
  {
    name: "only_uncropped",
    type: "flag",
    default: true,
    help: "Drop the objects that the image's border cuts.",
  },
];

const PLACES: readonly Parameter[] = [
  {
    name: "center_rng",
    type: ["number", "path"],
    list: true,
    dimension: "length",
    optional: true,
    help: "Where centres may lie: a least and a greatest index for each axis, slowest first, " +
      "then an optional step; or the path of a mask or density image (see also `center_map`).",
  },
  {
    name: "center_map",
    type: ["mask", "image"],
    optional: true,
    help: "Where centres may lie, as a mask or a density of this recipe.",
  },
  {
    name: "vmap_path",
    type: "path",
    optional: true,
    help: "An image that is 0 at the pixels to ignore, or a folder of them named as the samples.",
  },
  { name: "vmap", type: "mask", optional: true, help: "The pixels to use, as a mask." },
];

const HISTORY: readonly Parameter[] = [
  {
    name: "use_history",
    type: "flag",
    default: false,
    help: "Start from the sample's latest `mkpt` file in the output folder, if there is one.",
  },
  {
    name: "history_path",
    type: "path",
    mayBeAbsent: true,
    optional: true,
    help: "Start from this `mkpt` file, or from the sample's latest one in this folder.",
  },
  {
    name: "history",
    type: "objects",
    optional: true,
    help: "Start from the objects of another detector of the same shape.",
  },
  {
    name: "fixed_history",
    type: "flag",
    default: false,
    help: "Never replace or move the starting objects; their quality is infinite.",
  },
];

/** A range may start at a limit that no value reaches, as the radii `(0, 10)` do. */
function rangeKey({ name, help, dimension, min, above }: MarkDeclaration): Parameter {
  const limits = { min: min ?? above, max: 1e9 };
  return { name: `${name}_rng`, type: "range", optional: true, help, dimension, ...limits };
}

/** Shapes and qualities to add to the built-in ones. One of the same name replaces the built-in. */
export interface DetectDeclarations {
  /** Further choices of `object_type`. */
  shapes?: readonly ShapeDeclaration[];
  /** Further choices of `object_quality`. */
  qualities?: readonly QualityDeclaration[];
}

/** The last item of each name, in the place of the first. */
function byName<Item extends { name: string }>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [item.name, item])).values()];
}

/** The declaration of `detect`, extended with a script's own shapes and qualities. */
export function declareDetect(own: DetectDeclarations = {}): DetectOperation {
  const shapes = byName([...SHAPES, ...own.shapes ?? []]);
  const qualities = byName([...QUALITIES, ...own.qualities ?? []]);
  const parameters = byName<Parameter>([
    {
      name: "signal",
      type: "image",
      list: true,
      help:
        "The image to search; the contrasts take several and add them up. It may be left out where the files have one channel, or `gray`.",
    },
    {
      name: "object_type",
      type: "text",
      choices: shapes.map(({ name }) => name),
      help: "The shape of the objects.",
    },
    ...shapes.flatMap(({ marks }) => marks.map(rangeKey)),
    {
      name: "object_quality",
      type: "text",
      choices: qualities.map(({ name }) => name),
      help: "How an object's fit to the signal is scored.",
    },
    {
      name: "min_quality",
      type: "number",
      optional: true,
      help: "The least quality of an object; only the edge qualities have a default.",
    },
    ...qualities.flatMap(({ parameters }) => parameters ?? []),
    ...SEARCH,
    ...GUIDED_PARAMETERS,
    ...PLACES,
    ...HISTORY,
  ]);
  return {
    name: "detect",
    help: "Finds objects of a given shape by a marked point process.",
    parameters,
    result: "objects",
    gpu: true,
    // A run adds to the folder that the next one takes its history from.
    volatile: (args) => args.use_history === true || args.history_path !== undefined,
    shapes,
    qualities,
  };
}

export const operations: readonly Operation[] = [declareDetect()];
