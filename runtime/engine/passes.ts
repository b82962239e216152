/** The two halves of a round: one sample through its steps, and the study steps. */

import type { Sample } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { apply, type Outcome, recall } from "./apply.ts";
import type { Session } from "./session.ts";
import { sheetOf } from "./slides.ts";

/** The share of the whole run that a pass covers. */
export interface Stretch {
  from: number;
  to: number;
}

/** Works back from the goals, so that a cached step spares all before it; frees results at last use. */
class SamplePass {
  /** The step in hand. */
  current?: number;
  readonly #session: Session;
  readonly #sample: Sample;
  readonly #position: number;
  readonly #stretch: Stretch;
  /** For each step of the pass, how many have yet to use it. */
  readonly #users = new Map<number, number>();
  readonly #outcomes = new Map<number, Outcome>();
  #finished = 0;

  constructor(session: Session, { sample, stretch }: { sample: Sample; stretch: Stretch }) {
    this.#session = session;
    this.#sample = sample;
    this.#position = session.plan.samples.indexOf(sample);
    this.#stretch = stretch;
  }

  async run(goals: readonly number[]): Promise<void> {
    const { keys, store, schedule } = this.#session;
    for (const goal of goals) this.#users.set(goal, 1);
    for (const step of schedule.needed.toReversed()) {
      for (const input of this.#users.has(step) ? this.#inputsOf(step) : []) {
        this.#users.set(input, (this.#users.get(input) ?? 0) + 1);
      }
    }
    for (const step of schedule.needed) if (this.#users.has(step)) keys?.add(step, [this.#sample]);
    const kept: [number, unknown][] = [];
    for (const goal of goals) {
      const { value } = await this.#outcome(goal);
      if (schedule.stored.has(goal)) kept.push([goal, value]);
      this.#release(goal);
    }
    for (const [step, value] of kept) store.set(step, this.#position, value);
  }

  /** The inputs that this pass has to supply. */
  #inputsOf(step: number): number[] {
    const { schedule, store, plan } = this.#session;
    return schedule.inputs[step].filter((input) =>
      plan.steps[input].scope === "sample" && !store.has(input, this.#position)
    );
  }

  async #outcome(step: number): Promise<Outcome> {
    // Awaiting first keeps a long chain of steps off the stack.
    let outcome = await this.#outcomes.get(step);
    if (outcome) return outcome;
    outcome = recall(this.#session, step, this.#sample);
    if (!outcome) {
      const inputs = new Map<number, Outcome>();
      for (const input of this.#inputsOf(step)) inputs.set(input, await this.#outcome(input));
      const { from, to } = this.#stretch;
      const progress = (done: number): number =>
        from + (to - from) * (this.#finished + done) / this.#users.size;
      this.current = step;
      outcome = await apply(this.#session, step, { sample: this.#sample, inputs, progress });
    }
    this.#finished++;
    this.#outcomes.set(step, outcome);
    for (const input of this.#inputsOf(step)) this.#release(input);
    return outcome;
  }

  #release(first: number): void {
    const steps = [first];
    for (const step of steps) {
      this.#users.set(step, this.#users.get(step)! - 1);
      if (this.#users.get(step)! > 0 || this.#outcomes.delete(step)) continue;
      const { section } = this.#session.plan.steps[step];
      this.#session.journal.record({
        section,
        sample: this.#sample.name,
        backend: "cpu",
        seconds: 0,
        cached: true,
      });
      this.#finished++;
      steps.push(...this.#inputsOf(step));
    }
  }
}

/** Whether every study step that this step waits on, however indirectly, has a result. */
function isReady(session: Session, goal: number): boolean {
  const { steps } = session.plan;
  const before = new Set(session.schedule.inputs[goal]);
  for (const step of before) {
    if (steps[step].scope === "study" && !session.studies.has(step)) return false;
    for (const input of session.schedule.inputs[step]) before.add(input);
  }
  return true;
}

/** The goals that no failed study step stands in the way of. */
function reachable(session: Session, goals: readonly number[]): readonly number[] {
  const failed = session.journal.failures.some(({ sample }) => sample === undefined);
  return failed ? goals.filter((goal) => isReady(session, goal)) : goals;
}

/** Takes a sample through the steps of a round. If one fails, the sample leaves the run. */
export async function runSample(
  session: Session,
  sample: Sample,
  round: Stretch & { goals: readonly number[] },
): Promise<void> {
  const pass = new SamplePass(session, { sample, stretch: round });
  try {
    if (sample.fault) throw new InputError(sample.fault);
    const sheet = await sheetOf(session, sample);
    if (sheet) session.slides.set(sample, sheet);
    session.hashAside(sample);
    await pass.run(reachable(session, round.goals));
  } catch (error) {
    session.options.signal?.throwIfAborted();
    session.journal.fail(error, { step: session.plan.steps[pass.current!], sample });
    session.alive.delete(sample);
  }
  await session.release({ all: false });
}

/** Runs the study steps of a round. If one fails, those that do not need it still run. */
export async function runStudy(
  session: Session,
  { goals, from, to }: Stretch & { goals: readonly number[] },
): Promise<void> {
  const samples = [...session.alive];
  await session.hashed();
  for (const [turn, step] of samples.length > 0 ? goals.entries() : []) {
    if (reachable(session, [step]).length === 0) continue;
    const progress = (done: number): number => from + (to - from) * (turn + done) / goals.length;
    try {
      session.keys?.add(step, samples);
      const { value } = recall(session, step) ??
        await apply(session, step, { inputs: new Map(), progress });
      session.studies.set(step, { value, samples });
    } catch (error) {
      session.options.signal?.throwIfAborted();
      session.journal.fail(error, { step: session.plan.steps[step] });
    }
  }
}
