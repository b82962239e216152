/**
 * The order of work. A run has one or more rounds; in each, every sample goes through its steps and
 * then the study steps run. A sample step that needs a study step's result waits for the next round.
 */

import { inputsOf } from "../../compiler/plan/args.ts";
import type { Step } from "../../compiler/plan/schema.ts";

/** The steps that one round must finish; they draw in the others. */
export interface Round {
  sample: number[];
  study: number[];
}

export interface Schedule {
  rounds: Round[];
  /** For each step, the steps that it refers to. */
  inputs: number[][];
  /** The steps whose results outlive their sample or round. */
  stored: Set<number>;
  /** Every step that the wanted ones need, and those, in order. */
  needed: number[];
}

/** Plans the work for `wanted`; of those, the results of `kept` are to be stored. */
export function schedule(
  steps: readonly Step[],
  { wanted, kept }: { wanted: readonly number[]; kept: readonly number[] },
): Schedule {
  const inputs = steps.map(({ args }) => inputsOf(args));
  const isStudy = (step: number): boolean => steps[step].scope === "study";
  const round: number[] = [];
  steps.forEach((_, step) => {
    round[step] = Math.max(
      0,
      ...inputs[step].map((input) => round[input] + +(isStudy(input) && !isStudy(step))),
    );
  });
  const needed = new Set([...wanted, ...kept]);
  const stored = new Set(kept);
  for (let step = steps.length - 1; step >= 0; step--) {
    if (!needed.has(step)) continue;
    for (const input of inputs[step]) {
      needed.add(input);
      // Reading a file again costs no more than keeping its pixels.
      const crosses = round[input] < round[step] && inputs[input].length > 0;
      if (isStudy(step) || isStudy(input) || crosses) stored.add(input);
    }
  }
  const ordered = [...needed].sort((a, b) => a - b);
  const last = Math.max(0, ...ordered.map((step) => round[step]));
  const rounds = Array.from({ length: last + 1 }, (): Round => ({ sample: [], study: [] }));
  const goals = new Set([...wanted, ...stored]);
  for (const step of ordered.filter((step) => goals.has(step))) {
    // Study writers come last, so that a report can tell of the whole run.
    const { scope, type } = steps[step];
    rounds[scope === "study" && type === "files" && !stored.has(step) ? last : round[step]][scope]
      .push(step);
  }
  return { rounds, inputs, stored, needed: ordered };
}
