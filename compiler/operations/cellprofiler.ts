/** Classic segmentation of 2D images by thresholds and seeds, with its filters and measurements. */

import type { Operation, Parameter } from "../plan/operation.ts";
import { FEATURE_GROUPS, words } from "./cellprofiler_features.ts";

const IMAGE: Parameter = { name: "image", type: "image", help: "The image." };
const OBJECTS: Parameter = { name: "objects", type: "objects", help: "The objects." };
const LENGTH = { type: "number", dimension: "length", min: 0 } as const;

function optional(name: string, type: Parameter["type"], help: string): Parameter {
  return { name, type, optional: true, help };
}

/** A parameter whose default is the first of its choices. */
function choice(name: string, list: string, help: string): Parameter {
  return { name, type: "text", choices: words(list), default: words(list)[0], help };
}

function preset(name: string, value: number | boolean, help: string): Parameter {
  return { name, type: typeof value === "number" ? "number" : "flag", default: value, help };
}

const WITHIN = optional("within", "mask", "Only these pixels count.");
const WEIGHTS = { ...optional("weights", "number", "A factor for each image."), list: true };
const KEEP_BORDER = "Keep the objects that touch the image's edge or the rim of `within`.";
const OTHER: Parameter[] = [
  optional("of", ["image", "objects"], "The image of an intensity, or the parents or children."),
  WITHIN,
  optional("via", "objects", "Relate parents and children through these objects, which hold both."),
];

type Declaration = Omit<Operation, "name" | "call">;

const functions: Record<string, Declaration> = {
  unit_scale: {
    help: "Intensities from 0 to 1: 8-bit pixels over 255, 16-bit over 65,535, floats unchanged.",
    parameters: [
      IMAGE,
      { ...optional("full_scale", "number", "The value that becomes 1 instead."), above: 0 },
      preset("shift_signed", false, "The lowest value of a signed type becomes 0."),
    ],
    result: "image",
  },
  quantize: {
    help: "Intensities from 0 to 1 as whole numbers up to 255 or 65,535.",
    parameters: [IMAGE, { ...preset("bits", 16, "8 or 16."), integer: true, min: 8, max: 16 }],
    result: "image",
  },
  masked: {
    help: "An image with zeros outside a mask.",
    parameters: [IMAGE, { name: "mask", type: "mask", help: "The pixels to keep." }],
    result: "image",
  },
  combine: {
    help: "Arithmetic on images from 0 to 1, rounded to single precision at each step and clipped.",
    parameters: [
      { name: "images", type: "image", list: true, help: "The images, from left to right." },
      choice(
        "how",
        "add subtract difference multiply divide average min max sd invert log2 log2_plus_1",
        "The operation; the last three take one image.",
      ),
      WEIGHTS,
      preset("power", 1, "The result is raised to this,"),
      preset("gain", 1, "then multiplied by this,"),
      preset("offset", 0, "and then this is added."),
      choice("clip", "both low high none", "Which of the limits 0 and 1 hold."),
      preset("keep_nan", false, "Leave undefined pixels so, rather than making them 0."),
      { ...WITHIN, help: "The result is 0 elsewhere." },
    ],
    result: "image",
  },
  stretch: {
    help: "Maps a range of intensities onto another, and clips what lies beyond it.",
    parameters: [
      IMAGE,
      optional("low", "number", "The start of the range; by default the darkest pixel."),
      optional("high", "number", "Its end; by default the brightest pixel."),
      { name: "to", type: "range", default: [0, 1], help: "The new range." },
      WITHIN,
    ],
    result: "image",
  },
  study_extreme: {
    help: "The darkest or the brightest pixel of an image in all samples.",
    parameters: [IMAGE, choice("which", "max min", "Which.")],
    scope: "study",
    result: "number",
  },
  divide_by: {
    help: "An image over a number, or over its own darkest or brightest pixel.",
    parameters: [
      IMAGE,
      { name: "divisor", type: ["number", "text"], choices: ["min", "max"], help: "By what." },
      optional("gain", "number", "The image is first multiplied by this."),
      WITHIN,
    ],
    result: "image",
  },
  gray_mix: {
    help: "The weighted mean of colour channels.",
    parameters: [{ name: "images", type: "image", list: true, help: "The channels." }, WEIGHTS],
    result: "image",
  },
  hsv: {
    help: "The hue, saturation or value of a colour image, from 0 to 1.",
    parameters: [
      ...words("red green blue").map((name): Parameter => ({
        ...IMAGE,
        name,
        help: `Its ${name}.`,
      })),
      choice("part", "hue saturation value", "Which."),
    ],
    result: "image",
  },
  blur: {
    help: "Removes details up to a diameter.",
    parameters: [
      IMAGE,
      {
        name: "diameter",
        ...LENGTH,
        optional: true,
        help: "By default a 40th of the mean side, from 1 to 30.",
      },
      choice(
        "method",
        "gaussian median disc edges mean quadratic quadratic_unclipped",
        "A local average or median, one that keeps edges, the whole image's mean, or a fitted surface.",
      ),
      {
        ...preset("contrast", 0.1, "For `edges`: the step of intensity that counts as one."),
        above: 0,
      },
      WITHIN,
    ],
    result: "image",
  },
  gaussian_filter: {
    help: "Like `smooth`, but a result of `stretch` keeps its double precision until the end.",
    parameters: [IMAGE, { name: "sigma", ...LENGTH, default: 1, help: "The standard deviation." }],
    result: "image",
  },
  median_square: {
    help: "The upper median of a square of pixels, with zeros beyond the image.",
    parameters: [IMAGE, {
      ...preset("side", 3, "In pixels; it may be even."),
      integer: true,
      min: 1,
    }],
    result: "image",
  },
  foreground: {
    help: "The pixels at or above a threshold, global or adaptive.",
    parameters: [
      IMAGE,
      choice(
        "method",
        "cross_entropy otsu otsu_low otsu_high robust sauvola",
        "How to choose it; `otsu_low` and `otsu_high` are the two cuts between three classes.",
      ),
      optional("level", "number", "The threshold, in place of a chosen one."),
      {
        name: "window",
        ...LENGTH,
        min: 1,
        optional: true,
        help: "Adapt it in blocks of this side.",
      },
      {
        name: "smoothing",
        ...LENGTH,
        default: 0,
        help: "Test pixels blurred over this width, 1.3488 sigmas.",
      },
      preset("factor", 1, "Multiplies the threshold."),
      optional("bounds", "range", "The least and greatest threshold, after the factor."),
      preset("log", false, "Choose it on the logarithm of the pixels."),
      {
        name: "trim",
        type: "number",
        list: true,
        min: 0,
        max: 1,
        default: [0.05, 0.05],
        help: "For `robust`: the shares of darkest and brightest pixels to leave out.",
      },
      choice("centre", "mean median mode", "For `robust`: the background's level."),
      choice("spread", "sd mad", "For `robust`: the background's deviation."),
      preset(
        "deviations",
        2,
        "For `robust`: how many of them the threshold lies above that level.",
      ),
      WITHIN,
    ],
    result: "mask",
  },
  threshold_of: {
    help: "The threshold that `foreground` used.",
    parameters: [
      { name: "mask", type: "mask", help: "A result of `foreground`." },
      choice(
        "which",
        "final original guide",
        "After or before the factor and bounds, or an adaptive one's global guide.",
      ),
    ],
    result: "number",
  },
  primary_objects: {
    help: "Bright objects such as nuclei, with clumps split at their peaks.",
    parameters: [
      IMAGE,
      optional("foreground", "mask", "By default `foreground(image, smoothing = 1.3488)`."),
      {
        name: "diameter",
        type: "range",
        dimension: "length",
        default: [10, 40],
        help: "The least and the greatest.",
      },
      choice("declump", "intensity shape none", "What has one peak in each object of a clump."),
      choice("divide", "intensity shape propagate", "What draws the lines between them."),
      {
        name: "peak_smoothing",
        ...LENGTH,
        optional: true,
        help: "The blur before peaks are found; by default 0.67 of the least diameter.",
      },
      {
        name: "peak_distance",
        ...LENGTH,
        optional: true,
        help: "The least distance between peaks; by default 2/3 of the least diameter.",
      },
      preset("coarse_peaks", true, "Seek peaks in an image shrunk until the least diameter is 10."),
      choice(
        "fill_holes",
        "both after never",
        "Before and after declumping, only after, or never.",
      ),
      preset("keep_border", false, KEEP_BORDER),
      preset("keep_any_size", false, "Keep objects whose area does not suit `diameter`."),
      { ...optional("most", "number", "An image with more objects gets none."), min: 0 },
      WITHIN,
    ],
    result: "objects",
  },
  secondary_objects: {
    help: "Objects such as cells, grown from primary ones and numbered like them.",
    parameters: [
      { ...OBJECTS, help: "The primary objects." },
      optional("image", "image", "What guides the growth; without it, objects grow by `distance`."),
      optional("foreground", "mask", "The pixels to share out; by default `foreground(image)`."),
      choice(
        "method",
        "propagate watershed gradient distance bounded_distance",
        "Cheapest paths, a watershed of the image or its gradient, or a distance, free or within the foreground.",
      ),
      { name: "distance", ...LENGTH, default: 10, help: "For the distance methods." },
      {
        ...preset(
          "regularization",
          0.05,
          "For `propagate`: the weight of distance against intensity.",
        ),
        min: 0,
      },
      preset("fill_holes", true, "Fill the background that one object encloses."),
      preset("keep_border", true, `${KEEP_BORDER} Without them the rest are renumbered.`),
      WITHIN,
    ],
    result: "objects",
  },
  tertiary_objects: {
    help: "Outer objects less inner ones, as cytoplasm is a cell less its nucleus.",
    parameters: [
      { ...OBJECTS, name: "outer", help: "The larger objects, whose labels are kept." },
      { ...OBJECTS, name: "inner", help: "The smaller objects." },
      preset("overlap", true, "The inner objects' outlines stay, so that no object is empty."),
    ],
    result: "objects",
  },
  grow_objects: {
    help: "Like `expand`, but a pixel equally near two objects goes to the one on its left.",
    parameters: [OBJECTS, {
      name: "distance",
      ...LENGTH,
      optional: true,
      help: "By default until they touch.",
    }],
    result: "objects",
  },
  thin_objects: {
    help: "Takes pixels off objects without splitting or losing any.",
    parameters: [
      OBJECTS,
      {
        ...optional("rounds", "number", "By default until nothing changes."),
        integer: true,
        min: 0,
      },
      choice(
        "remove",
        "layers spurs contacts flesh",
        "Outer layers, loose ends, where objects touch, or all but the skeleton.",
      ),
      preset("fill_holes", false, "Fill holes first, so that a ring can shrink to a point."),
    ],
    result: "objects",
  },
  select_objects: {
    help: "The objects for which a rule does not fail, renumbered from 1.",
    parameters: [OBJECTS, {
      name: "rule",
      type: "population",
      per: "objects",
      help: "About each object.",
    }],
    result: "objects",
  },
  best_objects: {
    help: "The object with the highest score, of all or in each parent, renumbered from 1.",
    parameters: [
      OBJECTS,
      { name: "score", type: "measure", per: "objects", help: "About each object." },
      optional("parents", "objects", "Keep the best that overlaps each of these."),
      preset("one_parent", false, "An object can be the best of only one parent."),
    ],
    result: "objects",
  },
  interior_objects: {
    help: "The objects clear of the image's edge and inside the rim of a mask, renumbered from 1.",
    parameters: [OBJECTS, WITHIN],
    result: "objects",
  },
  matching_objects: {
    help: "Keeps and renumbers objects as others with the same labels were kept and renumbered.",
    parameters: [
      OBJECTS,
      {
        ...OBJECTS,
        name: "like",
        help: "A result of `select_objects` or another function that renumbers.",
      },
      preset("removed", false, "Keep those that were removed instead."),
    ],
    result: "objects",
  },
  label_image: {
    help: "The labels of objects as an image.",
    parameters: [
      OBJECTS,
      {
        ...optional("bits", "number", "Store them in 8 or 16 bits."),
        integer: true,
        min: 8,
        max: 16,
      },
      preset("scaled", false, "Divide them by the greatest."),
    ],
    result: "image",
  },
  measurement: {
    help:
      'A feature of each cell under its name in a pipeline, as `measurement("Intensity_MADIntensity", DNA)`.',
    parameters: [
      { name: "cells", type: "cells", implicit: true, help: "The cells." },
      { ...OBJECTS, implicit: true },
      {
        name: "feature",
        type: "text",
        choices: Object.values(FEATURE_GROUPS).flat(),
        help: "Which.",
      },
      ...OTHER,
    ],
    result: "measure",
  },
};

const json = (name: string, help: string): Parameter => ({ name, type: "json", help });

const steps: Record<string, Declaration> = {
  object_features: {
    help: "One group of features, with a row for each label up to the greatest.",
    parameters: [
      OBJECTS,
      choice("group", Object.keys(FEATURE_GROUPS).join(" "), "Which."),
      ...OTHER,
    ],
    result: "table",
  },
  count_features: { help: "One row: the greatest label.", parameters: [OBJECTS], result: "table" },
  threshold_features: {
    help: "One row: the thresholds behind a mask or, given the image, how well it divides that.",
    parameters: [
      { name: "mask", type: "mask", help: "A result of `foreground`." },
      optional("image", "image", "The image."),
      WITHIN,
    ],
    result: "table",
  },
  aggregate_features: {
    help: "One row: a statistic of the finite values of each column.",
    parameters: [
      { name: "table", type: "table", help: "A row for each object." },
      choice("statistic", "Mean Median StDev", "Which."),
    ],
    result: "table",
  },
  pick_features: {
    help: "Columns of several tables under new names.",
    parameters: [json("columns", "For each, its `name`, its `table` and its `key` there.")],
    result: "table",
  },
  write_pipeline_image: {
    help: "Writes an image as CellProfiler's SaveImages does.",
    parameters: [
      IMAGE,
      json("files", "The `sample` and the `path` of each file."),
      choice("format", "tiff png npy", "The format."),
      preset("compress", false, "Deflate a TIFF."),
    ],
    result: "files",
  },
  write_pipeline_sheet: {
    help: "Writes one kind of file of CellProfiler's ExportToSpreadsheet.",
    parameters: [
      json("files", "The `path` of each file, and its `rows`: a `sample` and its `facts`."),
      json("facts", "The names of the columns that are known without pixels."),
      json("parts", "The `name` and the `table` of each set of objects, or of `Image`."),
      { name: "separator", type: "text", help: "Between fields." },
      { name: "missing", type: "text", help: "What stands for NaN." },
    ],
    scope: "study",
    result: "files",
  },
};

export const operations: readonly Operation[] = [
  ...Object.entries(functions).map(([name, rest]) => ({ name, call: name, ...rest })),
  ...Object.entries(steps).map(([name, rest]) => ({ name, ...rest })),
];
