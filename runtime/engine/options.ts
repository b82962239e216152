/** What a run takes and gives. */

import type { PixelSize } from "../../compiler/plan/schema.ts";
import type { Extensions } from "../extensions.ts";
import type { Category, Image, Measure, Objects, Population, Table } from "../values.ts";

/** A sample whose pixels are in memory. */
export interface SampleData {
  /** Unique in the run. */
  name: string;
  /** Its channels by name, all of one shape. */
  channels: Readonly<Record<string, Image>>;
  /** The comparison group. */
  group?: string;
  /** Needed if the recipe has physical sizes. */
  pixelSize?: PixelSize;
}

/** How far a run has come. */
export interface Progress {
  /** From 0 to 1; it never falls. */
  done: number;
  /** The recipe's name for the result in hand. */
  section: string;
  /** The sample in hand, unless the step is about all of them. */
  sample?: string;
}

/** How to run a plan. */
export interface RunOptions {
  /** The output folder. Without one, nothing is written. */
  out?: string;
  /** `auto`, the default, takes a hardware adapter for long work; `gpu` takes any, and needs one. */
  backend?: "auto" | "gpu" | "cpu";
  /** How many threads work; the default is one for each core. It never changes a result. */
  workers?: number;
  /** A folder in which results are kept for later runs. The default is to keep none. */
  cache?: string;
  /** The size that the cache is kept under, in bytes. The default is 4 GB. */
  cacheBytes?: number;
  /** A flat image of more pixels than this is worked on in tiles. The default is 2²⁵. */
  slidePixels?: number;
  /** The side of those tiles: a power of two from 128 to 8192. The default is 2048. */
  tile?: number;
  /** False leaves out the report and the plots. */
  report?: boolean;
  /** Samples to run on, in place of the plan's. */
  samples?: readonly SampleData[];
  /** The named results to return. The default is the tables, and without `out` all others too. */
  keep?: readonly string[];
  /** What the recipe was compiled with. */
  extensions?: Extensions;
  /** Cancels the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called as the run goes. */
  onProgress?(progress: Progress): void;
}

/** A warning or a failure. */
export interface Message {
  /** What happened. */
  message: string;
  /** How to mend it. */
  hint?: string;
  /** The sample that it is about. */
  sample?: string;
  /** The recipe's name for the result that it is about. */
  section: string;
  /** Where the recipe asks for that result, as `file:line`. */
  at?: string;
}

/** The work on one named result for one sample, or for all. */
export interface StepRecord {
  /** The recipe's name for the result; `samples` for reading, `output` and `report` for writing. */
  section: string;
  /** Null for work on all samples together. */
  sample: string | null;
  /** Where it was computed. */
  backend: "cpu" | "gpu";
  /** Wall time. */
  seconds: number;
  /** The cache made computing it needless. */
  cached: boolean;
}

/** The content of `run.json`. */
export interface RunRecord {
  /** The release of cellplan. */
  version: string;
  /** The SHA-256 of the plan's samples and steps. */
  plan_hash: string;
  /** The SHA-256 of each input, by its path in the plan. */
  input_hashes: Record<string, string>;
  /** The seed of each result that draws random numbers. */
  seeds: Record<string, number>;
  /** The WebGPU adapter, if one was used. */
  adapter?: string;
  /** In the order that they were done. */
  steps: StepRecord[];
  /** What the user should know. */
  warnings: Message[];
  /** What could not be done. */
  failures: Message[];
}

/** The named results of one sample, by type and name. */
export interface SampleResult {
  /** The sample's name. */
  name: string;
  /** Images and masks. */
  images: Record<string, Image>;
  /** Label images. */
  objects: Record<string, Objects>;
  /** Measures, types and phenotypes, in the order of the sample's rows in the table `cells`. */
  cells: Record<string, Measure | Population | Category>;
}

/** What a run gives. */
export interface RunResult {
  /** The tables that go to `NAME.csv`, by name, all samples together. */
  tables: Record<string, Table>;
  /** The samples that came through. */
  samples: SampleResult[];
  /** The files written, relative to `out`. */
  files: string[];
  /** The main figures, as lines for people. */
  summary: string[];
  /** Provenance, timings, warnings and failures. */
  record: RunRecord;
}

/** Some samples or steps failed. All else was done, and written. */
export class RunError extends Error {
  /** Names the class in logs. */
  override readonly name = "RunError";
  /** What was done; `record.failures` says what was not. */
  readonly result: RunResult;

  /** Takes its message from the first failure. */
  constructor(result: RunResult, options?: ErrorOptions) {
    const [{ message, sample }, ...others] = result.record.failures;
    const more = others.length > 0 ? ` (and ${others.length} more)` : "";
    super(`${sample === undefined ? "" : `sample ${sample}: `}${message}${more}`, options);
    this.result = result;
  }
}
