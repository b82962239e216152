/**
 * What the parts of the detector share.
 *
 * Objects travel as rows of a `Float64Array`: `z, y, x`, then the shape's marks in their declared
 * order. `z` is 0 in 2D. A function that takes `(rows, at)` reads the row that starts at `rows[at]`.
 */

import type { CONTOUR_MEASURES } from "../../compiler/operations/mpp.ts";
import type { MarkRange } from "../../compiler/operations/mpp_shapes.ts";
import type { Gpu } from "../../gpu/device.ts";
import type { Image, Mask, Objects } from "../values.ts";
import type { Geometry } from "./geometry.ts";

/** Where a row's marks start. */
export const MARKS = 3;

/** The keys of `[detect]`, with lengths in pixels and angles in radians. */
export interface DetectSettings {
  /** The shape: `circle`, `ellipse`, `rectangle`, `square`, `superquadric` or `ellipsoid`. */
  object_type: string;
  /** The quality, such as `bright_on_dark_contrast`. */
  object_quality: string;
  /** The least quality of an object. */
  min_quality?: number;
  /** The range of each mark, as `radius_rng`. */
  [range: `${string}_rng`]: MarkRange | readonly number[] | undefined;
  /** A least and a greatest index for each axis, slowest first, then an optional step. */
  center_rng?: readonly number[];
  /** Where centres may lie: a mask, or a density. */
  center_map?: Image;
  /** The pixels to use. */
  vmap?: Mask;
  /** Any other key of `[detect]`; one that is left out takes its default. */
  [key: string]: unknown;
}

/** Settings with every default filled in. */
export interface Settings extends DetectSettings {
  min_quality: number;
  measure: typeof CONTOUR_MEASURES[number];
  ring_thickness_ext: number;
  ring_thickness_int?: number;
  normalized: boolean;
  max_hole_size: number;
  unitary: boolean;
  /** For a tile: the mean length of the whole image's gradient. */
  mean_slope?: number;
  n_iterations?: number;
  n_births_per_iteration: number;
  seed: number;
  age_for_refinement?: number;
  n_refinement_attempts: number;
  refinement_fraction: number;
  overlap_tolerance: number;
  area_weight: number;
  only_uncropped: boolean;
  fixed_history: boolean;
}

/** Scores one object, in double precision. −∞ rules it out; NaN is never returned. */
export interface Scorer {
  score(rows: Float64Array, at: number): number;
}

/** A quality's kernel, with its images on the device. */
export interface Screen extends Disposable {
  /**
   * For each row, a number that its quality cannot exceed: the single-precision score plus its
   * error, or +∞ when the kernel cannot tell. The CPU scores those whose bound is high enough.
   */
  bounds(rows: Float64Array): Promise<Float32Array>;
}

/** A quality. `Field` is plain data with its large arrays in shared memory, for workers to use. */
export interface Quality<Field = unknown> {
  /** Works out, once for an image, what scoring needs. */
  prepare(signal: readonly Image[], settings: Settings): Field;
  /** Called on each thread, for each batch: keep it cheap. */
  scorer(field: Field, geometry: Geometry): Scorer;
  /** Without it, the quality runs on the CPU only. */
  screen?(gpu: Gpu, field: Field, geometry: Geometry): Screen | Promise<Screen>;
}

/** An object, in the terms of Obj.MPP's files. */
export interface MarkedPoint {
  /** In the order of the image's axes: (y, x) or (z, y, x). */
  centre: readonly number[];
  /** In the shape's order, in pixels and radians. */
  marks: readonly number[];
}

/** An object that was found. */
export interface Detection extends MarkedPoint {
  /** Infinite for a fixed starting object. */
  quality: number;
  /** Rounds since its birth or its last refinement. */
  age: number;
  /** Its pixels in the image, valid or not. */
  area: number;
}

/** A list of pixels for each object: object `i` has `pixels[starts[i]]` up to `starts[i + 1]`. */
export interface PixelLists {
  /** One more than there are objects. */
  starts: Uint32Array;
  /** Indices into the image's data, rising within each object. */
  pixels: Uint32Array;
}

/** The result of detection. Label `i + 1` is `detections[i]`; quality falls along the list. */
export interface DetectedObjects extends Objects {
  /** The shape's name. */
  objectType: string;
  /** The objects. */
  detections: Detection[];
  /** The valid pixels of each object, shared ones included. */
  regions: PixelLists;
  /** The contour of each object. */
  contours: PixelLists;
  /** The validity map, if there was one. */
  valid?: Mask;
}
