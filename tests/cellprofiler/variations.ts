/** One pipeline that varies the settings of every module, for images named DNA, Body and Colour. */

import {
  arithmetic,
  exporting,
  filtering,
  loadData,
  type Module,
  module,
  primary,
  rescaling,
  saving,
  secondary,
  thresholding,
} from "./pipeline.ts";

type Changes<Settings extends (changes?: never) => unknown> = Parameters<Settings>[0];

function saved(image: string, changes: Changes<typeof saving> = {}): Module {
  return module("SaveImages 16", saving({ image, name: `\\g<sample_name>-${image}`, ...changes }));
}

function labelsSaved(objects: string): Module[] {
  return [
    module("ConvertObjectsToImage 1", [objects, `${objects}Labels`, "uint16", "Default"]),
    saved(`${objects}Labels`, { depth: "16-bit integer" }),
  ];
}

const ROBUST = "Robust Background";
const ENTROPY = "Minimum Cross-Entropy";

function thresholds(): Module[] {
  const ways: Record<string, Changes<typeof thresholding>> = {
    Entropy: { method: ENTROPY, smoothing: 2, factor: 1.1 },
    OtsuLog: { log: true },
    ThreeHigh: { classes: "Three classes", middle: "Background", bounds: "0.05,0.5" },
    Mode: { method: ROBUST, centre: "Mode", spread: "Median absolute deviation", upper: 0.3 },
    Untrimmed: { method: ROBUST, lower: 0, centre: "Median", deviations: 0.5 },
    Measured: {
      method: "Measurement",
      measurement: "Threshold_FinalThreshold_Bright",
      factor: 1.2,
    },
    LocalEntropy: { strategy: "Adaptive", local: ENTROPY, window: 20 },
    LocalLog: { strategy: "Adaptive", log: true, window: 33, smoothing: 1 },
    LocalThree: { strategy: "Adaptive", classes: "Three classes", window: 40, factor: 0.9 },
    LocalRobust: { strategy: "Adaptive", local: ROBUST, window: 25, deviations: 1 },
    Sauvola: { strategy: "Adaptive", local: "Sauvola", window: 14 },
  };
  const old = thresholding({ classes: "Three classes" }).toSpliced(8, 1);
  return [
    ...Object.entries(ways).flatMap(([name, way]) =>
      ["DNA", "Inside"].flatMap((image) => [
        module("Threshold 12", [image, name + image, ...thresholding(way)]),
        saved(name + image, { depth: "8-bit integer" }),
      ])
    ),
    ...[10, 11].flatMap((revision) => [
      module(`Threshold ${revision}`, ["DNA", `Old${revision}`, ...old]),
      saved(`Old${revision}`, { format: "png" }),
    ]),
  ];
}

function arithmetics(): Module[] {
  const pair = (a: string, b: string, weight = 1) => ["Image", a, 1, "", "Image", b, weight, ""];
  const ways: [Changes<typeof arithmetic>, (string | number)[]][] = [
    [
      { operation: "Absolute Difference", power: 0.5, gain: 1.3, offset: -0.1 },
      pair("DNA", "Inside", 0.7),
    ],
    [{ operation: "Minimum", ignoreMasks: true }, pair("Inside", "DNA")],
    [{ operation: "Divide", clipHigh: false }, pair("DNA", "Body", 3)],
    [{ operation: "Standard Deviation", ignoreMasks: true }, [
      ...pair("DNA", "Body"),
      "Image",
      "Gray",
      1,
      "",
    ]],
    [{ operation: "Log transform (base 2)" }, pair("DNA", "None")],
    [{ operation: "Log transform (legacy)", gain: -0.1 }, pair("Body", "None")],
    [{ operation: "None", gain: 2 }, pair("DNA", "None")],
    [{ operation: "Multiply" }, pair("DNA", "Bright")],
    [{ operation: "Subtract" }, [
      "Image",
      "DNA",
      1,
      "",
      "Measurement",
      "None",
      1,
      "Threshold_FinalThreshold_Bright",
    ]],
    ...["Add", "Subtract", "Absolute Difference", "Invert", "And", "Or", "Not", "Equals"]
      .map((operation): typeof ways[0] => [{ operation }, pair("Bright", "EntropyDNA")]),
  ];
  return ways.flatMap(([way, operands], k) => [
    module("ImageMath 5", [...arithmetic({ ...way, name: `Math${k}` }), ...operands]),
    saved(`Math${k}`),
  ]);
}

function filters(): Module[] {
  const rescalings: Changes<typeof rescaling>[] = [
    { image: "Inside" },
    {
      method: "Choose specific values to be reset to the full intensity range",
      highFrom: "Maximum for each image",
    },
    {
      method: "Choose specific values to be reset to a custom range",
      lowFrom: "Minimum for each image",
    },
    { method: "Divide by the image's maximum", image: "Inside" },
    { method: "Divide each image by the same value" },
    {
      method: "Divide each image by a previously calculated value",
      measurement: "Threshold_OrigThreshold_Bright",
    },
    { method: "Match the image's maximum to another image's maximum" },
  ];
  const smoothings = [
    "Gaussian Filter",
    "Median Filter",
    "Circular Average Filter",
    "Smooth to Average",
    "Fit Polynomial",
    "Smooth Keeping Edges",
  ];
  const rgb = [
    true,
    "Red",
    false,
    "Green",
    true,
    "Blue",
    true,
    "Hue",
    true,
    "Saturation",
    true,
    "Value",
  ];
  return [
    ...rescalings.flatMap((
      way,
      k,
    ) => [
      module("RescaleIntensity 3", rescaling({ ...way, name: `Scaled${k}` })),
      saved(`Scaled${k}`),
    ]),
    ...smoothings.flatMap((method, k) =>
      ["DNA", "Inside"].flatMap((image) => [
        module("Smooth 2", [image, `Smooth${k}${image}`, method, image === "DNA", 9, 0.1, true]),
        saved(`Smooth${k}${image}`),
      ])
    ),
    ...[2, 5].flatMap((
      side,
    ) => [module("MedianFilter 1", ["Body", `Median${side}`, side]), saved(`Median${side}`)]),
    module("GaussianFilter 1", ["Scaled0", "Gauss", 2]),
    module("ColorToGray 4", ["Colour", "Split", "HSV", "None", 1, 1, 1, ...rgb, 1, 1, 1, "None"]),
    module("ColorToGray 4", [
      "Colour",
      "Split",
      "Channels",
      "None",
      1,
      1,
      1,
      ...rgb,
      1,
      2,
      1,
      "Second",
    ]),
    ...["Gauss", "Gray", "Hue", "Saturation", "Value", "Second"].map((image) => saved(image)),
    saved("Inside", { type: "Mask", naming: "Sequential numbers", name: "mask" }),
    saved("Gauss", {
      naming: "From image filename",
      prefixImage: "Body",
      suffixed: true,
      suffix: "_g",
      depth: "16-bit integer",
      place: "Default Output Folder sub-folder|\\g<sample_name>",
    }),
  ];
}

function primaries(): Module[] {
  const ways: Record<string, Changes<typeof primary>> = {
    Nuclei: {},
    Basic: { advanced: false, diameter: "12,40", autoFilter: false, filter: 5 },
    Shapes: {
      declump: "Shape",
      divide: "Shape",
      diameter: "13,35",
      fill: "Never",
      byBorder: false,
    },
    Mixed: { divide: "Shape", diameter: "11,35", autoDistance: false, distance: 5, bySize: false },
    Spread: { declump: "Shape", divide: "Propagate", fill: "After declumping only", coarse: false },
    Raw: { autoFilter: false, filter: 0, image: "Scaled0", diameter: "3,20" },
    Masked: { image: "Inside", declump: "None" },
    Erased: { excess: "Erase", most: 2 },
  };
  const settings = thresholding({ smoothing: 1.3488 });
  return [
    ...Object.entries(ways).map(([name, way]) =>
      module("IdentifyPrimaryObjects 15", [...primary({ ...way, name }), 12, ...settings])
    ),
    module("IdentifyPrimaryObjects 14", [
      ...primary({ name: "Older" }).toSpliced(15, 0, false, "Blue"),
      11,
      ...settings.toSpliced(8, 1),
    ]),
    ...[...Object.keys(ways), "Older"].flatMap(labelsSaved),
  ];
}

function derived(): Module[] {
  const grown: Record<string, Changes<typeof secondary>> = {
    Cells: {},
    Inner: {
      method: "Watershed - Image",
      byBorder: true,
      dropPrimary: true,
      newPrimary: "InnerNuclei",
    },
    Sloped: { method: "Watershed - Gradient", image: "Inside", from: "Shapes", fill: false },
    Near: { method: "Distance - N", from: "Raw", distance: 6 },
    Bounded: { method: "Distance - B", image: "Inside", byBorder: true },
    Stiff: { regularization: 0, from: "Basic", image: "DNA" },
  };
  const resized = [
    "Shrink objects to a point",
    "Expand objects until touching",
    "Add partial dividing lines between objects",
    "Shrink objects by a specified number of pixels",
    "Expand objects by a specified number of pixels",
    "Remove spurs",
    "Skeletonize each object",
  ];
  return [
    ...Object.entries(grown).map(([name, way]) =>
      module("IdentifySecondaryObjects 10", [
        ...secondary({ ...way, name }),
        12,
        ...thresholding({ factor: 0.7 }),
      ])
    ),
    module("IdentifyTertiaryObjects 3", ["Cells", "Nuclei", "Cytoplasm", true]),
    module("IdentifyTertiaryObjects 3", ["Inner", "Nuclei", "Ring", false]),
    ...resized.map((way, k) =>
      module("ExpandOrShrinkObjects 2", ["Cells", `Resized${k}`, way, 3, k === 0, "None"])
    ),
    module("IdentifySecondaryObjects 10", [
      ...secondary({ from: "Resized3", name: "Regrown" }),
      12,
      ...thresholding(),
    ]),
    ...[
      ...Object.keys(grown),
      "InnerNuclei",
      "Cytoplasm",
      "Ring",
      "Regrown",
      ...resized.map((_, k) => `Resized${k}`),
    ].flatMap(labelsSaved),
  ];
}

function selections(): Module[] {
  const by = (feature: string, least = 0) => [feature, true, least, false, 1];
  const bright = by("Intensity_IntegratedIntensity_DNA");
  const ways: Record<string, [Changes<typeof filtering>, ...(string | number | boolean)[]]> = {
    Round: [
      { additional: 1, keepRemoved: true, removed: "Odd" },
      ...by("AreaShape_FormFactor", 0.85),
      "Cells",
      "RoundCells",
    ],
    Parents: [{}, ...by("Children_Inner_Count", 1)],
    Dimmest: [{ method: "Minimal" }, ...bright],
    Brightest: [{ method: "Maximal per object", parents: "Masked" }, ...bright],
    Faintest: [{
      method: "Minimal per object",
      parents: "Stiff",
      assign: "Parent with most overlap",
    }, ...bright],
    Clear: [{ from: "Sloped", mode: "Image or mask border" }, ...bright],
  };
  return [
    module("MeasureObjectIntensity 4", ["DNA, Inside", "Nuclei, Cells, Erased"]),
    module("MeasureObjectSizeShape 3", ["Nuclei, Erased", true, true]),
    module("MeasureObjectSizeShape 2", ["Cytoplasm, Raw, Resized0", false]),
    ...Object.entries(ways).map(([name, [way, ...rest]]) =>
      module("FilterObjects 10", [...filtering({ ...way, name }), ...rest, false])
    ),
    module("FilterObjects 8", [
      ...filtering({ name: "Large" }).slice(0, 11),
      ...by("AreaShape_Area", 100),
    ]),
    ...[...Object.keys(ways), "Odd", "RoundCells", "Large"].flatMap(labelsSaved),
    ...["Grayscale", "Binary (black & white)"].flatMap((mode, k) => [
      module("ConvertObjectsToImage 1", ["Cells", `Drawn${k}`, mode, "Default"]),
      saved(`Drawn${k}`, { depth: "16-bit integer" }),
    ]),
    module("MaskImage 3", ["DNA", "Between", "Objects", "Cells", "None", true]),
    saved("Between"),
  ];
}

export function variations(): Module[] {
  const unused = [true, "A", true, "B", true, "C", true, "D", true, "E", true, "F", 1, 1, 1, "G"];
  const columns = "Nuclei|AreaShape_Area,Cells|Parent_Nuclei,Image|Count_Cells";
  return [
    loadData({ grouped: true, tags: "sample_name" }),
    module("ColorToGray 4", ["Colour", "Combine", "RGB", "Gray", 1, 2, 0.5, ...unused]),
    module("Threshold 12", ["Body", "Bright", ...thresholding({ smoothing: 6, factor: 0.6 })]),
    module("MaskImage 3", ["DNA", "Inside", "Image", "None", "Bright", false]),
    ...[thresholds, arithmetics, filters, primaries, derived, selections].flatMap((part) => part()),
    module("ExportToSpreadsheet 13", exporting()),
    module("ExportToSpreadsheet 12", [
      ...exporting({
        pick: true,
        columns,
        everything: false,
        means: true,
        medians: true,
        deviations: true,
        prefixed: true,
        data: "Image",
      }).toSpliced(2, 1),
      ...["Nuclei", false, "\\g<sample_name>.csv", false, "Cells", true, "", true],
    ]),
  ];
}
