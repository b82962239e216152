/** The keys that the edge qualities and the self-converging search add to `[detect]`. */

import type { Parameter } from "../plan/operation.ts";

/** Keys of `bright_on_dark_edge` and `dark_on_bright_edge`. */
export const EDGE_PARAMETERS: readonly Parameter[] = [
  {
    name: "prior_weight",
    type: "number",
    min: 0,
    default: 0,
    help: "For an edge quality in a guided search: at 1, an object needs more quality if it is " +
      "smaller, larger or dimmer than the image's typical one, or long.",
  },
  {
    name: "edge_inset",
    type: "number",
    dimension: "length",
    min: 0,
    default: 0,
    help: "For an edge quality: how far an object reaches beyond the steepest part of its edge.",
  },
  {
    name: "edge_smoothing",
    type: "number",
    dimension: "length",
    min: 0,
    max: 100,
    optional: true,
    help: "For an edge quality: the sigma of the smoothing; by default it suits size and noise.",
  },
  {
    name: "background_level",
    type: "number",
    optional: true,
    help: "For an edge quality: the signal where there is no object; by default measured.",
  },
  {
    name: "typical_radius",
    type: "number",
    dimension: "length",
    above: 0,
    max: 1000,
    optional: true,
    help: "For an edge quality: the radius of a typical object; by default measured.",
  },
  {
    name: "typical_contrast",
    type: "number",
    above: 0,
    optional: true,
    help: "For an edge quality: how far a typical object stands out; by default measured.",
  },
  {
    name: "radius_spread",
    type: "number",
    above: 0,
    optional: true,
    help: "For `prior_weight`: the deviation of the radius's logarithm; by default measured.",
  },
];

/** The `min_quality` of the edge qualities when a recipe gives none. */
export const EDGE_MIN_QUALITY = 0.5;

/** Keys of the search that runs when `n_iterations` is left out. */
export const GUIDED_PARAMETERS: readonly Parameter[] = [
  {
    name: "noise_level",
    type: "number",
    min: 0,
    optional: true,
    help: "For a guided search or an edge quality: a pixel's standard deviation; by default " +
      "measured.",
  },
];
