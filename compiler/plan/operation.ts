/** How an operation is declared. Checking, completion and the reference page all read these. */

import type { Arg, ValueType } from "./schema.ts";

/** What a number measures. A bare number means pixels or radians. */
export type Dimension = "length" | "area" | "volume" | "angle";

/**
 * What a parameter takes: the result of a step, or a literal. A `range` is `(min, max)` or
 * `(min, max, precision)`; `json` is any `Arg`, built by a section and never typed by a user.
 */
export type ParameterType = ValueType | "flag" | "text" | "path" | "range" | "json";

/** A parameter of an operation, or a key of a section. */
export interface Parameter {
  /** As the user types it. */
  name: string;
  /** What it takes; with several, the first that fits. */
  type: ParameterType | readonly ParameterType[];
  /** One sentence. */
  help: string;
  /** Used when the recipe gives none. */
  default?: Arg;
  /** It may be left out, or be `None`, though it has no default. */
  optional?: boolean;
  /** It takes a comma-separated list, and the step receives an array. */
  list?: boolean;
  /** The units that a number or range may carry. */
  dimension?: Dimension;
  /** The number must be whole. */
  integer?: boolean;
  /** The least value allowed. */
  min?: number;
  /** The greatest value allowed. */
  max?: number;
  /** The value must exceed this. */
  above?: number;
  /** The texts allowed. */
  choices?: readonly string[];
  /** Never typed: a `cells` or `objects` parameter that takes the cells being measured. */
  implicit?: boolean;
  /** The path need not exist. */
  mayBeAbsent?: boolean;
  /** The expression is about each object of the named parameter, as the rule of `keep` is. */
  per?: string;
}

/** An operation that a step can apply. */
export interface Operation {
  /** Its name in a plan: unique, and fixed once released. */
  name: string;
  /**
   * Its name as a function in recipes; without one, only sections use it. Operations may share it:
   * in an expression about cells those with implicit parameters come first, then the first whose
   * arguments fit.
   */
  call?: string;
  /** One sentence. */
  help: string;
  /** In the order of positional arguments. */
  parameters: readonly Parameter[];
  /** The type of its result. */
  result: ValueType;
  /** What a resulting number or measure measures, in pixels. */
  dimension?: Dimension;
  /** A `study` step runs once, after the samples. The default is `sample`. */
  scope?: "sample" | "study";
  /** Raise it when results change, so that cached ones are not reused. The default is 1. */
  version?: number;
  /** Whether, with these arguments, it depends on something besides them, and so is never cached. */
  volatile?(args: Record<string, Arg>): boolean;
  /** What Deno must allow it, besides reading its inputs and writing under the output folder. */
  needs?: {
    /** Environment variables that it or its libraries look at. */
    env?: readonly string[];
    /** It loads native code. */
    ffi?: boolean;
  };
  /** It has a WebGPU kernel. */
  gpu?: boolean;
  /** It serves only the report and the plots, so `--no-report` drops it. */
  report?: boolean;
}
