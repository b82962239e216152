/** Filters, thresholds, morphology and the making of objects from masks. */

import type { Operation, Parameter } from "../plan/operation.ts";

const IMAGE: Parameter = { name: "image", type: "image", help: "The image." };
const MASK: Parameter = { name: "mask", type: "mask", help: "The mask." };
const OBJECTS: Parameter = { name: "objects", type: "objects", help: "The objects." };
const WITHIN: Parameter = {
  name: "within",
  type: "mask",
  optional: true,
  help: "Only these pixels count.",
};
const LENGTH = { type: "number", dimension: "length", min: 0 } as const;
const PERCENT = { type: "number", min: 0, max: 100 } as const;
const RADIUS: Parameter = { name: "radius", ...LENGTH, default: 1, help: "The footprint's reach." };
const FOOTPRINT: Parameter = {
  name: "footprint",
  type: "text",
  choices: ["disk", "square"],
  default: "disk",
  help: "In 3D, a ball or a box.",
};
const EDGE: Parameter = {
  name: "edge",
  type: "text",
  choices: ["nearest", "reflect", "mirror", "constant"],
  default: "nearest",
  help: "What lies beyond the image, under SciPy's names.",
};
const CONNECTIVITY: Parameter = {
  name: "connectivity",
  type: "text",
  choices: ["corner", "side"],
  default: "corner",
  help: "Whether pixels that meet at a corner touch, or only those that share a side.",
};
const INTERPOLATE: Parameter = {
  name: "interpolate",
  type: "flag",
  help: "Interpolate between ranks as NumPy does, or take the rank below as SIMPLI does.",
};
/** A size is an area in 2D and a volume in 3D. */
const SIZES: Parameter[] = [
  { name: "area", type: "number", dimension: "area", min: 0, optional: true, help: "In 2D." },
  { name: "volume", type: "number", dimension: "volume", min: 0, optional: true, help: "In 3D." },
];
const BORDER: Parameter[] = [
  { name: "margin", ...LENGTH, default: 0, help: "How near to the edge counts as touching it." },
  { name: "planes", type: "flag", default: true, help: "A stack's end planes are edges too." },
];

/** A function of recipes. Those that share a call are told apart by a suffix: `dilate_mask`. */
function recipeFunction(name: string, declaration: Omit<Operation, "name">): Operation {
  return { name, call: name.replace(/_(image|mask|objects)$/, ""), ...declaration };
}

const THRESHOLDS = {
  otsu: "Otsu's threshold: the greatest variance between two classes.",
  li: "Li's threshold: the least cross entropy.",
  yen: "Yen's threshold: the greatest entropic correlation.",
  isodata: "The lowest threshold that lies midway between the means of its two classes.",
  triangle: "The triangle threshold, for a histogram with one peak and a long tail.",
  mean_threshold: "The mean of the pixels.",
};

const MORPHOLOGY = {
  dilate: ["The greatest value around each pixel.", "Grows a mask."],
  erode: ["The least value around each pixel.", "Shrinks a mask, but not from the image's edge."],
  open: ["Removes bright details.", "Removes the parts of a mask that the footprint does not fit."],
  close: ["Removes dark details.", "Fills the gaps that the footprint does not fit."],
};

const filters: Operation[] = [
  recipeFunction("normalize", {
    help: "Maps 0 to 0 and the 99th percentile to 1, and clips, as SIMPLI does.",
    parameters: [
      IMAGE,
      {
        name: "low",
        ...PERCENT,
        optional: true,
        help: "The percentile to map to 0, in place of 0.",
      },
      { name: "high", ...PERCENT, default: 99, help: "The percentile to map to 1." },
      { name: "clip", type: "flag", default: true, help: "Limit the result to 0..1." },
      { ...INTERPOLATE, default: false },
      WITHIN,
    ],
    result: "image",
  }),
  recipeFunction("rescale", {
    help: "Maps two fixed values to 0 and 1, so that samples stay comparable.",
    parameters: [
      IMAGE,
      { name: "from", type: "number", help: "The value to map to 0." },
      { name: "to", type: "number", help: "The value to map to 1." },
      { name: "clip", type: "flag", default: true, help: "Limit the result to 0..1." },
    ],
    result: "image",
  }),
  recipeFunction("percentile", {
    help: "A percentile of an image's pixels.",
    parameters: [
      IMAGE,
      { name: "percent", ...PERCENT, help: "From 0, the least value, to 100, the greatest." },
      WITHIN,
      { ...INTERPOLATE, default: true },
    ],
    result: "number",
  }),
  ...Object.entries(THRESHOLDS).map(([name, help]) =>
    recipeFunction(name, { help, parameters: [IMAGE, WITHIN], result: "number" })
  ),
  recipeFunction("smooth", {
    help: "Gaussian smoothing.",
    parameters: [
      IMAGE,
      { name: "sigma", ...LENGTH, default: 1, help: "The standard deviation." },
      EDGE,
    ],
    result: "image",
  }),
  {
    name: "median_filter",
    call: "median",
    help: "The median around each pixel; by default of 3 × 3.",
    parameters: [IMAGE, RADIUS, { ...FOOTPRINT, default: "square" }, EDGE],
    result: "image",
  },
  recipeFunction("top_hat", {
    help: "Subtracts the background: keeps bright things narrower than the footprint.",
    parameters: [IMAGE, { ...RADIUS, default: undefined }, FOOTPRINT],
    result: "image",
  }),
  recipeFunction("remove_hot_pixels", {
    help:
      "Lowers a pixel far above its eight neighbours to the greatest of them, as steinbock does.",
    parameters: [
      IMAGE,
      { name: "threshold", type: "number", min: 0, default: 50, help: "How far above." },
    ],
    result: "image",
  }),
  recipeFunction("project", {
    help: "Flattens a stack to 2D.",
    parameters: [IMAGE, {
      name: "method",
      type: "text",
      choices: ["max", "min", "mean", "sum"],
      default: "max",
      help: "How to combine the planes.",
    }],
    result: "image",
  }),
  recipeFunction("plane", {
    help: "One plane of a stack.",
    parameters: [IMAGE, { name: "number", type: "number", integer: true, min: 1, help: "From 1." }],
    result: "image",
  }),
];

const masks: Operation[] = [
  ...Object.entries(MORPHOLOGY).flatMap(([name, [ofImage, ofMask]]) => [
    recipeFunction(`${name}_mask`, {
      help: ofMask,
      parameters: [MASK, RADIUS, FOOTPRINT],
      result: "mask",
    }),
    recipeFunction(`${name}_image`, {
      help: ofImage,
      parameters: [IMAGE, RADIUS, FOOTPRINT],
      result: "image",
    }),
  ]),
  recipeFunction("hysteresis", {
    help: "The patches above a low threshold that somewhere exceed a high one.",
    parameters: [
      IMAGE,
      { name: "low", type: "number", help: "The low threshold." },
      { name: "high", type: "number", help: "The high threshold." },
    ],
    result: "mask",
  }),
  recipeFunction("fill_holes_mask", {
    help: "Fills enclosed background: all of it, or the holes up to a size.",
    parameters: [MASK, ...SIZES],
    result: "mask",
  }),
  recipeFunction("remove_small_mask", {
    help: "Removes the patches below a size.",
    parameters: [MASK, ...SIZES, CONNECTIVITY],
    result: "mask",
  }),
  recipeFunction("clear_border_mask", {
    help: "Removes the patches that touch the image's edge.",
    parameters: [MASK, ...BORDER],
    result: "mask",
  }),
  recipeFunction("distance_mask", {
    help: "The Euclidean distance from each pixel of a mask to the nearest pixel outside it.",
    parameters: [MASK],
    result: "image",
    dimension: "length",
  }),
  recipeFunction("mask", {
    help: "The pixels of all objects.",
    parameters: [OBJECTS],
    result: "mask",
  }),
  recipeFunction("outlines", {
    help: "The outermost pixels of each object, plane by plane.",
    parameters: [OBJECTS],
    result: "mask",
  }),
];

const objects: Operation[] = [
  recipeFunction("components", {
    help: "An object for each connected patch of a mask.",
    parameters: [MASK, CONNECTIVITY],
    result: "objects",
  }),
  recipeFunction("peaks", {
    help: "An object of one pixel at each local maximum that stands out.",
    parameters: [
      IMAGE,
      {
        name: "prominence",
        type: "number",
        min: 0,
        help: "Its rise above the pass to a higher one.",
      },
      WITHIN,
    ],
    result: "objects",
  }),
  recipeFunction("watershed_mask", {
    help: "Splits a mask into objects at its necks.",
    parameters: [
      MASK,
      { name: "seeds", type: "objects", optional: true, help: "One for each object, if known." },
      {
        name: "prominence",
        ...LENGTH,
        default: 0.5,
        help: "Without seeds: by how much a part's inner radius must exceed its neck's.",
      },
    ],
    result: "objects",
  }),
  recipeFunction("watershed_image", {
    help: "Grows seeds over an image from its low values up, so that they meet on its ridges.",
    parameters: [
      IMAGE,
      { name: "seeds", type: "objects", help: "They keep their ids." },
      WITHIN,
      { ...CONNECTIVITY, default: "side" },
    ],
    result: "objects",
  }),
  recipeFunction("expand", {
    help: "Grows objects; a pixel goes to the nearest, and to the lowest id of those equally near.",
    parameters: [OBJECTS, { name: "distance", ...LENGTH, help: "How far." }, WITHIN],
    result: "objects",
  }),
  recipeFunction("shrink", {
    help: "Erodes each object on its own; one that is too thin disappears.",
    parameters: [OBJECTS, { name: "distance", ...LENGTH, help: "How far." }],
    result: "objects",
  }),
  recipeFunction("keep", {
    help: "The objects for which a rule holds, with their ids.",
    parameters: [
      OBJECTS,
      { name: "rule", type: "population", per: "objects", help: "About each object." },
    ],
    result: "objects",
  }),
  recipeFunction("subtract", {
    help: "Objects without the pixels of others: cells without their nuclei are the cytoplasm.",
    parameters: [OBJECTS, { name: "other", type: ["objects", "mask"], help: "What to take away." }],
    result: "objects",
  }),
  recipeFunction("fill_holes_objects", {
    help: "Gives each object the holes that it alone encloses: all, or those up to a size.",
    parameters: [OBJECTS, ...SIZES],
    result: "objects",
  }),
  recipeFunction("remove_small_objects", {
    help: "Removes the objects below a size.",
    parameters: [OBJECTS, ...SIZES],
    result: "objects",
  }),
  recipeFunction("clear_border_objects", {
    help: "Removes the objects that touch the image's edge.",
    parameters: [OBJECTS, ...BORDER],
    result: "objects",
  }),
];

export const operations: readonly Operation[] = [...filters, ...masks, ...objects, {
  name: "write_overlay",
  help: "Writes SAMPLE/NAME.overlay.png: the outlines of objects over an image.",
  parameters: [
    { name: "name", type: "text", help: "The objects' name." },
    OBJECTS,
    { ...IMAGE, optional: true },
    { name: "category", type: "category", optional: true, help: "Colours the outlines." },
    { name: "cells", type: "cells", optional: true, help: "The cells that the category labels." },
    { name: "colors", type: "json", optional: true, help: "The recipe's colours." },
  ],
  result: "files",
}];
