/** Applies one step: resolves its arguments, and calls its operation or takes its cached result. */

import { isPathRef, isPhysical, mapArg, type Placeholder } from "../../compiler/plan/args.ts";
import { findChannel, inPixels, pathFor } from "../../compiler/plan/sample.ts";
import type { Sample, Step } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { implementationOf } from "./implementations.ts";
import type { Remark } from "./journal.ts";
import type { Session } from "./session.ts";
import type { PerSample, SampleContext, StudyContext } from "./step.ts";

/** A step's result, with what it and the steps before it said. */
export interface Outcome {
  value: unknown;
  remarks: Remark[];
  backend: "cpu" | "gpu";
}

/** What a step is applied to. */
export interface Occasion {
  /** Absent for a study step. */
  sample?: Sample;
  /** The outcomes of its inputs, except those that the session has stored. */
  inputs: ReadonlyMap<number, Outcome>;
  /** The run's progress when the step has come this far. */
  progress(done: number): number;
}

function resolveFor(
  session: Session,
  found: Placeholder,
  { sample, inputs }: Occasion & { sample: Sample },
): unknown {
  if (isPathRef(found)) return pathFor(found, { base: session.plan.base, sample });
  if (isPhysical(found)) {
    const pixels = inPixels(found, sample);
    if (pixels !== undefined) return pixels;
    throw new InputError(
      `a size is physical, but the pixel size of \`${sample.name}\` is not known`,
      "give the sample its `pixelSize`",
    );
  }
  const study = session.studies.get(found.$step);
  if (study) {
    return typeof study.value === "function"
      ? study.value(study.samples.indexOf(sample))
      : study.value;
  }
  const own = inputs.get(found.$step);
  return own ? own.value : session.store.get(found.$step, session.plan.samples.indexOf(sample));
}

/** For a study step, what differs by sample becomes a `PerSample`. */
function resolveAcross(session: Session, found: Placeholder, occasion: Occasion): unknown {
  const samples = [...session.alive];
  const one = (sample: number): unknown =>
    resolveFor(session, found, { ...occasion, sample: samples[sample] });
  const study = "$step" in found && session.studies.get(found.$step);
  const same = study
    ? typeof study.value !== "function"
    : isPathRef(found) && !found.$path.includes("{sample}");
  return same ? one(0) : one;
}

/** The cached outcome of a step, if it has one. */
export function recall(session: Session, index: number, sample?: Sample): Outcome | undefined {
  const key = session.keys?.get(index, sample);
  const entry = key && session.cache!.get(key) as Outcome & { listed: boolean } | undefined;
  if (!entry) return undefined;
  const { section } = session.plan.steps[index];
  session.journal.record({
    section,
    sample: sample?.name ?? null,
    backend: entry.backend,
    seconds: 0,
    cached: true,
  });
  for (const remark of entry.remarks) session.journal.remark(remark);
  return entry.listed ? { ...entry, value: (at: number) => (entry.value as unknown[])[at] } : entry;
}

function remember(
  session: Session,
  key: string,
  { outcome, seconds }: { outcome: Outcome; seconds: number },
): void {
  const listed = typeof outcome.value === "function";
  const value = listed
    ? [...session.alive].map((_, at) => (outcome.value as PerSample<unknown>)(at))
    : outcome.value;
  session.cache!.put(key, { value: { ...outcome, value, listed }, seconds });
}

/** The pixels of a channel that the caller passed in. */
function supplied(session: Session, { op, args }: Step, sample?: Sample): unknown {
  if (op !== "channel" || !session.options.samples) return undefined;
  const name = sample!.channels[findChannel(sample!, args.which as string | number)]?.name;
  return session.options.samples.find((each) => each.name === sample!.name)!.channels[name];
}

/** A slide has forms of its own for the operations on pixels. */
async function implementationFor(session: Session, { op }: Step, sample?: Sample) {
  const sheet = sample && session.slides.get(sample);
  const form = sheet &&
    (await import("../slide/streaming.ts")).formOf(session.operations.get(op)!, sheet);
  return form ?? await implementationOf(op, session.options.extensions);
}

export async function apply(session: Session, index: number, occasion: Occasion): Promise<Outcome> {
  const { plan, journal, backend, threads } = session;
  const { sample } = occasion;
  const step = plan.steps[index];
  const { section, at } = step;
  const remarks = new Set([...occasion.inputs.values()].flatMap((input) => input.remarks));
  const say = (remark: Remark): void => {
    remarks.add(remark);
    journal.remark(remark);
  };
  const checkpoint = (done: number): Promise<void> =>
    session.checkpoint({ done: occasion.progress(done), section, sample: sample?.name });
  const context: SampleContext & StudyContext = {
    plan,
    sample: sample!,
    samples: [...session.alive],
    output: session.output!,
    compute: { threads, checkpoint, either: (paths) => backend.either(paths) },
    warn: (message) => say({ message, section, at, sample: sample?.name }),
    summarize: (message) => say({ message, section, sample: sample?.name, summary: true }),
    hold: (key, open) => session.hold(key, open),
    soFar: () => ({ record: session.record(), summary: session.summary() }),
  };
  await checkpoint(0);
  const [start, uses] = [performance.now(), backend.uses];
  const args = mapArg(
    step.args,
    (found) =>
      sample
        ? resolveFor(session, found, { ...occasion, sample })
        : resolveAcross(session, found, occasion),
  );
  const implementation = await implementationFor(session, step, sample);
  const value = supplied(session, step, sample) ??
    await implementation(args as Record<string, unknown>, context);
  const seconds = (performance.now() - start) / 1000;
  const outcome: Outcome = {
    value,
    remarks: [...remarks],
    backend: backend.uses > uses ? "gpu" : "cpu",
  };
  journal.record({
    section,
    sample: sample?.name ?? null,
    backend: outcome.backend,
    seconds,
    cached: false,
  });
  const key = session.keys?.get(index, sample);
  // An image file is as quick to read again as its copy would be.
  const copy = step.op === "channel" || step.op === "read_image";
  if (key && !copy) remember(session, key, { outcome, seconds });
  return outcome;
}
