/** What the implementation of an operation receives. Each subject lists its own in a `steps.ts`. */

import type { Plan, Sample } from "../../compiler/plan/schema.ts";
import type { Compute } from "./compute.ts";
import type { RunRecord } from "./options.ts";

/** Writes under the output folder. A file appears whole or not at all. */
export interface Output {
  /** The folder, absolute. */
  readonly folder: string;
  /** Each part of `path` is one name, made safe here, so a sample's name can be a part as it is. */
  write(path: readonly string[], content: Content): Promise<void>;
  /** The relative path, with `/`, that `write` gives those parts. */
  pathOf(path: readonly string[]): string;
}

/** A file's content, whole or in pieces. */
export type Content =
  | string
  | Uint8Array
  | Iterable<string | Uint8Array>
  | AsyncIterable<string | Uint8Array>;

/** The surroundings of any step. */
export interface StepContext {
  /** Workers, the adapter, progress and cancellation. */
  readonly compute: Compute;
  /** Only for steps that give `files`; they are skipped when a run has no output folder. */
  readonly output: Output;
  /** The plan that is running. */
  readonly plan: Plan;
  /** Tells the user something that does not stop the run. */
  warn(message: string): void;
  /** Adds a line to the summary that the command line prints at the end. */
  summarize(line: string): void;
}

/** The surroundings of a step that runs for each sample. */
export interface SampleContext extends StepContext {
  /** The sample in hand. */
  readonly sample: Sample;
  /**
   * Something costly to open, such as a file, made once for a key. It is kept while one sample after
   * another asks for it, and then disposed of.
   */
  hold<Resource>(key: string, open: () => Promise<Resource>): Promise<Resource>;
}

/** The surroundings of a step that runs once. */
export interface StudyContext extends StepContext {
  /** The samples that came through, in order. */
  readonly samples: readonly Sample[];
  /** The run so far: provenance, warnings and failures, and the lines of its summary. */
  soFar(): { record: RunRecord; summary: readonly string[] };
}

/**
 * How a study step receives what differs by sample: the result of a sample step, or a physical
 * size. It gives the value for an index into `context.samples`, perhaps from disk, so take one at a
 * time. A study step may return one too; other study steps then receive it as they would a sample
 * step's result.
 */
export type PerSample<Value> = (sample: number) => Value;

/** The value for one sample of a number that may or may not differ by sample. */
export function forSample(value: number | PerSample<number>, sample: number): number {
  return typeof value === "function" ? value(sample) : value;
}

/**
 * Implementations by operation name. Each is `(args, context) => result`, perhaps async, where
 * `args` has the declared parameters with references, sizes and paths resolved. It must not change
 * its inputs, and its result must be plain data (objects, arrays, maps, typed arrays) to be cached.
 */
export type Implementations = Record<string, (args: never, context: never) => unknown>;
