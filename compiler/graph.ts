/** The growing list of steps, in which equal steps are one. */

import { positionOf, type Span } from "../dsl/source.ts";
import { toJson } from "./plan/args.ts";
import type { Operation } from "./plan/operation.ts";
import type { Arg, Step, StepRef } from "./plan/schema.ts";

/** The part of the recipe that steps are being made for. */
export interface Origin {
  name: string;
  span?: Span;
}

export class Graph {
  readonly steps: Step[] = [];
  readonly #operations: ReadonlyMap<string, Operation>;
  readonly #known = new Map<string, StepRef>();
  #origin: Pick<Step, "section" | "at"> = { section: "output" };

  constructor(operations: ReadonlyMap<string, Operation>) {
    this.#operations = operations;
  }

  /** The name of the part in hand. */
  get section(): string {
    return this.#origin.section;
  }

  /** Does some work, crediting the steps that it adds to `origin`. */
  within<Result>({ name, span }: Origin, work: () => Result): Result {
    const outer = this.#origin;
    this.#origin = { section: name, at: span && `${span.source.path}:${positionOf(span).line}` };
    try {
      return work();
    } finally {
      this.#origin = outer;
    }
  }

  add(name: string, given: Record<string, Arg | undefined>): StepRef {
    const operation = this.#operations.get(name);
    if (!operation) throw new Error(`cannot add a step: \`${name}\` is not declared`);
    const args: Record<string, Arg> = {};
    for (const parameter of operation.parameters) {
      const value = given[parameter.name] ?? parameter.default;
      if (value !== undefined) args[parameter.name] = value;
      else if (!parameter.optional) throw new Error(`\`${name}\` needs \`${parameter.name}\``);
    }
    const key = toJson([name, args]);
    let ref = this.#known.get(key);
    if (!ref) {
      this.#known.set(key, ref = { $step: this.steps.length });
      const { result: type, scope = "sample" } = operation;
      const section = operation.report
        ? "report"
        : type === "files"
        ? "output"
        : name === "channel"
        ? "samples"
        : this.#origin.section;
      this.steps.push({ op: name, type, scope, args, ...this.#origin, section });
    }
    return ref;
  }
}
