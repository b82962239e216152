/**
 * A run in pieces, for a cluster: a job takes one sample through the first round and saves what
 * outlives it as a part; one more job gathers the parts and does the rest.
 */

import type { Plan } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { decode, encode } from "./codec.ts";
import { hashPlan } from "./hashes.ts";
import type { Journal } from "./journal.ts";
import { RunError, type RunOptions, type RunResult } from "./options.ts";
import { writeWhole } from "./output.ts";
import { runSample } from "./passes.ts";
import { finish, openSession } from "./run.ts";
import type { Session } from "./session.ts";

interface Part extends Pick<Journal, "steps" | "remarks"> {
  /** What it was made for. */
  stamp: string;
  values: Map<number, unknown>;
  hashes: Map<string, string>;
  files: string[];
}

function stampOf({ plan, schedule }: Session, sample: number): string {
  return `${hashPlan(plan)} ${sample} ${schedule.rounds[0].sample}`;
}

/** Does the job of the sample at a position, from 0. A failure leaves no part. */
export async function runPart(
  plan: Plan,
  options: RunOptions & { sample: number; part: string },
): Promise<RunResult> {
  using session = openSession(plan, options);
  const { schedule: { rounds, stored }, store, journal } = session;
  const sample = session.plan.samples[options.sample];
  if (!sample) {
    throw new InputError(
      `the plan has no sample ${options.sample + 1}`,
      "export the workflow again",
    );
  }
  await session.prepare();
  const goals = rounds[0].sample;
  await runSample(session, sample, { goals, from: 0, to: 1 });
  await session.release({ all: true });
  await session.hashed();
  const files = [...session.output!.files];
  const result = { tables: {}, samples: [], files, summary: [], record: session.record([sample]) };
  if (journal.failures.length > 0) throw new RunError(result, { cause: journal.defect });
  const values = new Map(
    goals.filter((step) => stored.has(step)).map((step) => [step, store.get(step, options.sample)]),
  );
  const part: Part = {
    stamp: stampOf(session, options.sample),
    values,
    hashes: session.hashes,
    files,
    steps: journal.steps,
    remarks: journal.remarks,
  };
  await writeWhole(options.part, encode(part).chunks, options.signal);
  return result;
}

function readPart(path: string, stamp: string): Part {
  try {
    using file = Deno.openSync(path);
    const part = decode(file) as Part;
    if (part.stamp !== stamp) {
      throw new Error("it is from another plan, or was made with other options");
    }
    return part;
  } catch (error) {
    throw new InputError(
      `cannot use ${path}: ${(error as Error).message}`,
      "delete it, and run the workflow again",
    );
  }
}

/** Finishes a run from the parts of all its samples; `parts` gives the file of each. */
export async function gatherParts(
  plan: Plan,
  options: RunOptions & { parts(sample: number): string },
): Promise<RunResult> {
  using session = openSession(plan, { ...options, cache: undefined });
  await session.prepare();
  for (const sample of session.plan.samples.keys()) {
    const part = readPart(options.parts(sample), stampOf(session, sample));
    part.values.forEach((value, step) => session.store.set(step, sample, value));
    part.hashes.forEach((hash, path) => session.hashes.set(path, hash));
    for (const file of part.files) session.output!.files.add(file);
    session.journal.merge(part);
  }
  return await finish(session, { samplesDone: true });
}
