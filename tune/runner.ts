/** Runs some of a recipe's steps for one sample, and remembers their results. */

import { resolve } from "node:path";
import type { Plan, Sample, Step, StepRef } from "../compiler/plan/schema.ts";
import { RunError, type RunOptions, type RunResult } from "../runtime/engine/options.ts";
import { finish, openSession } from "../runtime/engine/run.ts";
import type { Session } from "../runtime/engine/session.ts";
import { MemoryCache } from "./memory_cache.ts";

const CACHE_BYTES = 1e9;

export interface Outcome extends Pick<RunResult, "summary" | "record"> {
  /** The sample came through, and no step failed. */
  done: boolean;
  /** The result of a wanted sample step, if `done`. */
  valueOf<Value>(step: StepRef): Value;
  /** The steps that it took, cached or not. */
  steps: Step[];
}

/** One sample of a plan, and a way to stop the work on it. */
export interface Job {
  plan: Plan;
  sample: Sample;
  signal?: AbortSignal;
}

/** Without an output folder, a detector has to be told where the last run left its history. */
function withHistory({ steps, base, out }: Plan): Step[] {
  const history_path = { $path: out === undefined ? resolve("results") : resolve(base, out) };
  return steps.map((step) =>
    step.args.use_history ? { ...step, args: { history_path, ...step.args } } : step
  );
}

export class Runner {
  readonly #options: RunOptions;
  readonly #cache: MemoryCache;

  constructor(options: RunOptions) {
    this.#options = options;
    this.#cache = new MemoryCache(options.cacheBytes ?? CACHE_BYTES);
  }

  async run(job: Job, wanted: readonly StepRef[]): Promise<Outcome> {
    using session = this.#open(job, wanted);
    await session.prepare();
    const { summary, record, samples: [own] } = await finish(session).catch((error) => {
      if (error instanceof RunError) return error.result;
      throw error;
    });
    const values = { ...own?.images, ...own?.objects, ...own?.cells } as Record<string, unknown>;
    return {
      summary,
      record,
      valueOf: <Value>({ $step }: StepRef) => values[`step ${$step}`] as Value,
      done: record.failures.length === 0,
      steps: session.schedule.needed.map((step) => job.plan.steps[step]),
    };
  }

  /** For each step, a text that stays the same while its result does; none if it is never cached. */
  keysOf(job: Job, steps: readonly StepRef[]): (string | undefined)[] {
    using session = this.#open(job, steps);
    for (const step of session.schedule.needed) session.keys!.add(step, [job.sample]);
    return steps.map(({ $step }) => session.keys!.get($step, job.sample));
  }

  #open({ plan, sample, signal }: Job, wanted: readonly StepRef[]): Session {
    const results = [...new Set(wanted.map(({ $step }) => $step))]
      .map((step) => ({ name: `step ${step}`, step }));
    const { backend, workers } = this.#options;
    return openSession(
      { ...plan, samples: [sample], steps: withHistory(plan), results },
      { backend, workers, signal, cache: this.#cache },
    );
  }
}
