/** The key of a step: a hash of its operation, version, arguments and its inputs' content. */

import { resolve } from "node:path";
import { isPathRef, isStepRef, mapArg, placeholdersOf, toJson } from "../../compiler/plan/args.ts";
import type { Operation } from "../../compiler/plan/operation.ts";
import { findChannel, pathFor } from "../../compiler/plan/sample.ts";
import type { ChannelSource, Plan, Sample, Step } from "../../compiler/plan/schema.ts";
import { VERSION } from "../version.ts";
import { sha256 } from "./hashes.ts";

function sourceOf({ op, args }: Step, sample: Sample): ChannelSource | undefined {
  return op === "channel"
    ? sample.channels[findChannel(sample, args.which as string | number)]
    : undefined;
}

/** The absolute paths that a step reads for a sample. */
export function filesOf(step: Step, where: { base: string; sample: Sample }): string[] {
  const file = sourceOf(step, where.sample)?.file;
  return [
    ...file ? [resolve(where.base, file)] : [],
    ...placeholdersOf(step.args).filter(isPathRef).map((path) => pathFor(path, where)),
  ];
}

/** Every path that a plan reads when it runs, each once. */
export function inputFiles({ steps, samples, base }: Plan): string[] {
  return [
    ...new Set(
      samples.flatMap((sample) => steps.flatMap((step) => filesOf(step, { base, sample }))),
    ),
  ];
}

export interface KeySources {
  plan: Plan;
  operations: ReadonlyMap<string, Operation>;
  /** A text that changes whenever the content of a file or folder does. */
  identify(path: string, sample: Sample): string;
  /** How each slide is cut up. */
  sheets: ReadonlyMap<Sample, unknown>;
  /** Kernels were asked for, so results that came from the CPU will not do. */
  kernels: boolean;
}

export class Keys {
  readonly #given: KeySources;
  readonly #known = new Map<string, string | undefined>();

  constructor(given: KeySources) {
    this.#given = given;
  }

  /**
   * Works out a step's key for a sample, or for the study of several. Its inputs' keys must be
   * known. A step has none if it, or one before it, depends on more than its arguments.
   */
  add(index: number, samples: readonly Sample[]): void {
    const { plan: { steps, base }, operations, identify, sheets, kernels } = this.#given;
    const step = steps[index];
    const { version = 1, volatile, gpu } = operations.get(step.op)!;
    let stable = step.type !== "files" && !volatile?.(step.args);
    const parts = samples.map((sample) => {
      const source = sourceOf(step, sample);
      const args = mapArg(step.args, (found) => {
        if (!isStepRef(found)) return found;
        const key = this.get(found.$step, sample);
        stable &&= key !== undefined;
        return key;
      });
      stable &&= source?.file !== ""; // pixels from memory
      const group = step.scope === "study" ? [sample.group, sample.color] : [];
      return [
        sample.name,
        sample.pixelSize,
        group,
        source,
        args,
        filesOf(step, { base, sample }).map((path) => identify(path, sample)),
        sheets.get(sample),
      ];
    });
    const key = stable
      ? sha256(toJson([VERSION, step.op, version, kernels && gpu || false, parts]))
      : undefined;
    this.#known.set(this.#slot(index, samples[0]), key);
  }

  get(index: number, sample?: Sample): string | undefined {
    return this.#known.get(this.#slot(index, sample));
  }

  #slot(index: number, sample?: Sample): string {
    return this.#given.plan.steps[index].scope === "study"
      ? `${index}`
      : `${index} ${sample!.name}`;
  }
}
