/** Runs a plan from start to end. */

import { toJson } from "../../compiler/plan/args.ts";
import type { Plan } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { parsePlan } from "../stored_plan.ts";
import { stackTables, withSampleColumn } from "../tables.ts";
import type { Table } from "../values.ts";
import { RunError, type RunOptions, type RunResult, type SampleResult } from "./options.ts";
import { runSample, runStudy } from "./passes.ts";
import { Session, type SessionOptions } from "./session.ts";
import { SLIDE_PIXELS, TILE } from "./slides.ts";
import { describeSamples } from "./supplied.ts";

/** The share of a round's progress that its samples take. */
const SAMPLES_SHARE = 0.9;

/** Checks a plan and the options, and opens a session on them. */
export function openSession(given: Plan, options: SessionOptions): Session {
  const { samples, extensions, workers = 1, backend = "auto", keep = [] } = options;
  const { slidePixels = SLIDE_PIXELS, tile = TILE } = options;
  if (!given) {
    throw new InputError("there is no plan to run", "the diagnostics of `compile` say why");
  }
  const plan = parsePlan(
    toJson(samples ? { ...given, samples: describeSamples(samples) } : given),
    { extensions },
  );
  if (!Number.isInteger(workers) || workers < 1 || workers > 1024) {
    throw new InputError(`cannot run on ${workers} workers`, "give 1 to 1024");
  }
  if (!["auto", "gpu", "cpu"].includes(backend)) {
    throw new InputError(`there is no back end \`${backend}\``, "choose `auto`, `gpu` or `cpu`");
  }
  if (!(slidePixels >= 0)) {
    throw new InputError(`a slide cannot start at ${slidePixels} pixels`, "give a number from 0");
  }
  if (!Number.isInteger(Math.log2(tile)) || tile < 128 || tile > 8192) {
    throw new InputError(`a tile cannot be ${tile} pixels wide`, "give 128, 256, 512, … or 8192");
  }
  const unknown = keep.find((name) => !plan.results.some((result) => result.name === name));
  if (unknown !== undefined) {
    throw new InputError(
      `the plan has no result \`${unknown}\``,
      `it has ${[...new Set(plan.results.map(({ name }) => name))].join(", ")}`,
    );
  }
  return new Session(plan, options);
}

function collect(
  { plan, kept, alive, store, studies, slides }: Session,
): Pick<RunResult, "tables" | "samples"> {
  const positions = [...alive].map((sample) => plan.samples.indexOf(sample));
  const samples = [...alive].map(({ name }): SampleResult => ({
    name,
    images: {},
    objects: {},
    cells: {},
  }));
  const tables: [string, Table][] = [];
  for (const { name, step } of kept) {
    const study = studies.get(step);
    if (!study && (positions.length === 0 || !store.has(step, positions[0]))) continue;
    const valueOf = (at: number): unknown =>
      study
        ? (study.value as (at: number) => unknown)(
          study.samples.indexOf(plan.samples[positions[at]]),
        )
        : store.get(step, positions[at]);
    const { type } = plan.steps[step];
    if (type === "table") {
      const parts = study?.value instanceof Map
        ? [study.value]
        : withSampleColumn(samples.map((each) => each.name), valueOf as (at: number) => Table);
      tables.push([name, stackTables([...parts])]);
    } else {
      const shelf = type === "objects"
        ? "objects"
        : type === "image" || type === "mask"
        ? "images"
        : "cells";
      samples.forEach((sample, at) => {
        // A slide's pixels are too many to return.
        if (shelf !== "cells" && slides.has(plan.samples[positions[at]])) return;
        Object.defineProperty(sample[shelf], name, {
          value: valueOf(at),
          enumerable: true,
          configurable: true,
        });
      });
    }
  }
  return { tables: Object.fromEntries(tables), samples };
}

/** Runs the rounds, leaving out the first round's samples if their results are already stored. */
export async function finish(session: Session, { samplesDone = false } = {}): Promise<RunResult> {
  const { rounds } = session.schedule;
  try {
    for (const [turn, round] of rounds.entries()) {
      const at = (share: number): number => (turn + share) / rounds.length;
      const samples = samplesDone && turn === 0 ? [] : [...session.alive];
      for (const [index, sample] of samples.entries()) {
        const [from, to] = [index, index + 1].map((count) =>
          at(SAMPLES_SHARE * count / samples.length)
        );
        await runSample(session, sample, { goals: round.sample, from, to });
      }
      await session.release({ all: true });
      await runStudy(session, { goals: round.study, from: at(SAMPLES_SHARE), to: at(1) });
    }
  } finally {
    await session.release({ all: true });
  }
  const record = session.record();
  await session.output?.write(["run.json"], `${JSON.stringify(record, null, 1)}\n`);
  await session.checkpoint({ done: 1, section: "output" });
  const result = {
    ...collect(session),
    files: [...session.output?.files ?? []],
    summary: session.summary(),
    record,
  };
  if (record.failures.length > 0) throw new RunError(result, { cause: session.journal.defect });
  return result;
}

/**
 * Runs a plan. The same plan and inputs give the same results on any back end and workers.
 *
 * @throws {InputError} if the plan or an option is unusable.
 * @throws {RunError} if a sample or step failed; it holds the results of the others.
 */
export async function run(plan: Plan, options: RunOptions = {}): Promise<RunResult> {
  using session = openSession(plan, options);
  await session.prepare();
  return await finish(session);
}
