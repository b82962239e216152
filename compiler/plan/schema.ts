/** The plan: a graph of typed steps, as plain JSON. It holds data, never text to evaluate. */

/** The version of the plan format that this release writes. */
export const PLAN_VERSION = 1;

/** What a step can give. `data` is private to the steps that share it; `files` marks a writer. */
export type ValueType =
  | "number"
  | "image"
  | "mask"
  | "objects"
  | "cells"
  | "measure"
  | "population"
  | "category"
  | "table"
  | "data"
  | "files";

/** Stands for the result of an earlier step. */
export interface StepRef {
  /** Position in `Plan.steps`, from 0. */
  $step: number;
}

/** Stands for a physical size; a step receives it in pixels of its sample. */
export interface Physical {
  /** The size in µm, µm² or µm³. */
  $um: number;
  /** 1 for a length, 2 for an area, 3 for a volume. */
  power: number;
}

/** Stands for an input file or folder; a step receives its absolute path. */
export interface PathRef {
  /** Relative to `Plan.base`, or absolute. `{sample}` stands for the sample's name. */
  $path: string;
}

/** An argument: JSON in which the three `$` forms may stand at any depth. Numbers may be infinite. */
export type Arg =
  | null
  | boolean
  | number
  | string
  | StepRef
  | Physical
  | PathRef
  | readonly Arg[]
  | { readonly [key: string]: Arg | undefined };

/** One application of an operation. */
export interface Step {
  /** The operation's name. */
  op: string;
  /** The type of the result. */
  type: ValueType;
  /** Whether it runs once for each sample or once for all of them. */
  scope: "sample" | "study";
  /** Every parameter that has a value, defaults included. */
  args: Record<string, Arg>;
  /** The recipe's name for the result, or for the result that this step helps to make. */
  section: string;
  /** Where the recipe asks for it, as `file:line`. */
  at?: string;
}

/** The size of a pixel in µm. */
export interface PixelSize {
  /** Along a row. */
  x: number;
  /** Along a column. */
  y: number;
  /** Between planes. */
  z?: number;
}

/** Where one channel of a sample is stored. */
export interface ChannelSource {
  /** The name that the recipe uses. */
  name: string;
  /** Relative to `Plan.base`, or absolute. */
  file: string;
  /** The channel in the file, from 0, or the luminance of an RGB file. */
  index: number | "gray";
  /** Which acquisition, in a file that holds several. */
  acquisition?: string;
  /** The file's pages are its channels, though it does not say so. */
  planes?: boolean;
  /** Which time point, from 0. */
  time?: number;
}

/** One image of the study, with all its channels. */
export interface Sample {
  /** As the user wrote it. */
  name: string;
  /** The comparison group; a sample without one takes no part in group tests. */
  group?: string;
  /** An R colour name or a hex code. */
  color?: string;
  /** From the recipe or the file. */
  pixelSize?: PixelSize;
  /** Rows and columns, after planes in 3D. */
  shape?: number[];
  /** In the order of the files. */
  channels: ChannelSource[];
  /** Why its files cannot be read. A run reports this and goes on with the others. */
  fault?: string;
}

/** A value that the recipe names, and that a script can take from a run. */
export interface NamedResult {
  /** The recipe's name for it. */
  name: string;
  /** Position in `Plan.steps`, from 0. */
  step: number;
}

/** A compiled recipe. */
export interface Plan {
  /** Marks the JSON as a plan. */
  format: "cellplan-plan";
  /** The version of the format. */
  version: number;
  /** The recipe's title. */
  title?: string;
  /** The folder that relative paths start from. In a stored plan it is relative to the plan's file. */
  base: string;
  /** The output folder that the source file asks for, relative to `base`. */
  out?: string;
  /** The recipe's text, shown in the report and never evaluated. */
  sources: { path: string; text: string }[];
  /** What the compiler warned of, for the report; `at` is `file:line`. */
  warnings?: { message: string; hint?: string; at: string }[];
  /** The samples, in the order of the tables' rows. */
  samples: Sample[];
  /** The steps; each refers only to earlier ones. */
  steps: Step[];
  /** The named values. */
  results: NamedResult[];
}
