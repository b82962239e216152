/** What a run has to tell: timings, warnings, failures and its summary. */

import type { Sample, Step } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import type { Message, StepRecord } from "./options.ts";

/** What a step said. The cache keeps it with the result, so that a cached run says the same. */
export type Remark = Message & { summary?: boolean };

export class Journal {
  readonly failures: Message[] = [];
  /** The first error that was no fault of the user's. */
  defect?: unknown;
  readonly #records = new Map<string, StepRecord>();
  readonly #remarks = new Map<string, Remark>();

  /** Takes over what another process's journal holds. */
  merge({ steps, remarks }: Pick<Journal, "steps" | "remarks">): void {
    for (const step of steps) this.record(step);
    for (const remark of remarks) this.remark(remark);
  }

  get steps(): StepRecord[] {
    return [...this.#records.values()].map((record) => ({
      ...record,
      seconds: Number(record.seconds.toFixed(4)),
    }));
  }

  get remarks(): Remark[] {
    return [...this.#remarks.values()];
  }

  /** Adds to the one record that a section has for each sample. */
  record(entry: StepRecord): void {
    const key = JSON.stringify([entry.section, entry.sample]);
    const { seconds = 0, cached = true, backend = "cpu" } = this.#records.get(key) ?? {};
    this.#records.set(key, {
      ...entry,
      backend: backend === "gpu" ? backend : entry.backend,
      seconds: seconds + entry.seconds,
      cached: cached && entry.cached,
    });
  }

  remark(remark: Remark): void {
    this.#remarks.set(JSON.stringify([remark.sample, remark.message]), remark);
  }

  fail(error: unknown, { step, sample }: { step?: Step; sample?: Sample }): void {
    const place = { sample: sample?.name, section: step?.section ?? "samples", at: step?.at };
    const { message = String(error), name } = error as Partial<Error>;
    if (error instanceof InputError) this.failures.push({ message, hint: error.hint, ...place });
    else if (name === "NotCapable") {
      this.failures.push({
        message,
        hint: "`cellplan explain` lists the permissions that a plan needs",
        ...place,
      });
    } else if (
      error instanceof RangeError && /allocation failed|array length|out of memory/i.test(message)
    ) {
      this.failures.push({
        message: `there is not enough memory for \`${step?.op}\``,
        hint: "close other programs, or crop the image",
        ...place,
      });
    } else {
      this.defect ??= error;
      const hint = step?.op.startsWith("host:")
        ? "mend the script's function"
        : "this is a defect of cellplan; CELLPLAN_DEBUG=1 shows where";
      this.failures.push({
        message: `\`${step?.op}\` failed: ${message.split("\n")[0]}`,
        hint,
        ...place,
      });
    }
  }
}
