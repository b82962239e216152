/** StarDist: the network, and the two ways to merge its stars. */

import type { Operation, Parameter } from "../plan/operation.ts";

/** The models that StarDist's authors publish, with the SHA-256 of each archive. */
export const PRETRAINED = {
  "2D_versatile_fluo": {
    channels: 1,
    sha256: "4ad678d0758eed6e55625f1b5ae30771e59adb79f1239e09b9772eac8846c3dd",
  },
  "2D_versatile_he": {
    channels: 3,
    sha256: "f1696ef0631bd7e1c0e5c0d3017e2b4c6a95e284c6aab9c22fc2f08317817b28",
  },
  "2D_paper_dsb2018": {
    channels: 1,
    sha256: "4c11cf68512341d9e8ce3d1278c64ceb8ac400582739f85fcab079a2e82840d2",
  },
};

export const PRETRAINED_NAMES = Object.keys(PRETRAINED) as (keyof typeof PRETRAINED)[];

/** What is done to the signal before the network sees it. */
export const PREPARATION: readonly Parameter[] = [
  {
    name: "normalize",
    type: "text",
    choices: ["channel", "joint", "none"],
    default: "channel",
    help: "Scale each channel between its own percentiles, all between joint ones, or not at all.",
  },
  {
    name: "percentiles",
    type: "number",
    list: true,
    min: 0,
    max: 100,
    default: [1, 99.8],
    help: "The two percentiles of the signal that become 0 and 1.",
  },
  {
    name: "bounds",
    type: "number",
    list: true,
    optional: true,
    help: "The values that become 0 and 1, in place of percentiles: one pair, or a pair a channel.",
  },
  { name: "clip", type: "flag", default: false, help: "Cut the scaled signal to 0 to 1." },
  {
    name: "scale",
    type: "number",
    list: true,
    above: 0,
    optional: true,
    help: "Enlarge the image for the network by this factor, or one an axis; labels keep its size.",
  },
  {
    name: "n_tiles",
    type: "number",
    list: true,
    integer: true,
    min: 1,
    optional: true,
    help: "The least number of tiles along each axis. It changes memory, never the result.",
  },
];

/** Maps that were predicted elsewhere. */
export const MAP_FILES: readonly Parameter[] = [
  { name: "prob", type: "path", help: "A NumPy or TIFF file of object probabilities." },
  { name: "dist", type: "path", help: "A NumPy file of distances, with the rays as last axis." },
  {
    name: "grid",
    type: "number",
    list: true,
    integer: true,
    min: 1,
    optional: true,
    help: "Image pixels for each pixel of `prob`, along each axis. The default is 1.",
  },
  {
    name: "anisotropy",
    type: "number",
    list: true,
    above: 0,
    optional: true,
    help: "The anisotropy of the golden spiral of 3D rays in `dist`, along z, y and x.",
  },
];

/** Which stars are merged. */
export const SELECTION: readonly Parameter[] = [
  {
    name: "prob_thresh",
    type: "number",
    min: 0,
    max: 1,
    optional: true,
    help: "A pixel is a candidate above this probability. The default is the model's, or 0.5.",
  },
  {
    name: "subtract_dist",
    type: "number",
    dimension: "length",
    default: 0,
    help: "Shorten every ray by this much, as the napari plug-in of StarDist OPP does.",
  },
];

export const SUPPRESSION: readonly Parameter[] = [
  {
    name: "nms_thresh",
    type: "number",
    min: 0,
    max: 1,
    optional: true,
    help: "Suppression: the greatest overlap of two objects. The default is the model's, or 0.4.",
  },
];

const flag = (name: string, help: string): Parameter => (
  { name, type: "flag", default: false, help: `Fusion: ${help}` }
);

export const FUSION: readonly Parameter[] = [
  flag("no_slicing", "let an object reach further from its seed than twice the longest ray."),
  {
    name: "max_full_overlaps",
    type: "number",
    integer: true,
    min: 0,
    default: 2,
    help: "Fusion: an object is finished once more stars than this in a row add nothing to it.",
  },
  flag("erase_probs_at_full_overlap", "a star that adds nothing spends the candidates under it."),
  flag("show_overlaps", "a pixel of several objects goes to none, and is -1 in NAME.overlaps.tif."),
  flag("respect_probs", "a pixel of several objects goes to the more probable star."),
];

const FLOOR: Parameter = {
  name: "floor",
  type: "number",
  help: "Stars are kept above this probability, so that one result serves any higher threshold.",
};

const CANDIDATES: Parameter = { name: "candidates", type: "data", help: "The stars." };

export const operations: readonly Operation[] = [
  {
    name: "predict_stars",
    help: "Runs a StarDist network, and keeps the stars of its probable pixels.",
    parameters: [
      { name: "signal", type: "image", list: true, help: "An image for each input channel." },
      { name: "model", type: "path", optional: true, help: "The model's folder or file." },
      { name: "beside", type: "path", list: true, optional: true, help: "Its other files." },
      {
        name: "pretrained",
        type: "text",
        choices: PRETRAINED_NAMES,
        optional: true,
        help: "A published model, in place of `model`.",
      },
      ...PREPARATION,
      FLOOR,
    ],
    result: "data",
    needs: { ffi: true, env: ["ORT_DISABLE_TELEMETRY"] },
  },
  {
    name: "read_stars",
    help: "Reads the maps of a StarDist network, and keeps the stars of their probable pixels.",
    parameters: [...MAP_FILES, FLOOR],
    result: "data",
  },
  {
    name: "suppress_stars",
    help: "Objects by StarDist's non-maximum suppression.",
    parameters: [CANDIDATES, ...SELECTION, ...SUPPRESSION],
    result: "objects",
  },
  {
    name: "fuse_stars",
    help: "Objects by StarDist OPP's fusion.",
    parameters: [CANDIDATES, ...SELECTION, ...FUSION],
    result: "objects",
    gpu: true,
  },
  {
    name: "write_star_overlaps",
    help: "Writes SAMPLE/NAME.overlaps.tif: the labels of fusion, with -1 where objects overlap.",
    parameters: [
      { name: "name", type: "text", help: "The name of the objects." },
      { name: "objects", type: "objects", help: "The result of fusion." },
    ],
    result: "files",
  },
];
