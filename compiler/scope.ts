/** The recipe's one namespace. A name is worked out when first used, so order does not matter. */

import type { Problems } from "../dsl/diagnostic.ts";
import { positionOf } from "../dsl/source.ts";
import type { Text } from "../dsl/syntax.ts";
import type { Place, Value } from "./check/terms.ts";
import type { ValueType } from "./plan/schema.ts";

/** A name that the recipe defines. */
export interface Definition {
  name: Text;
  /** The kind of section that defines it. */
  kind: string;
  /** Nothing, for a parameter or a result that expressions cannot use. */
  type?: ValueType;
  /** A parameter's value: text, read anew as whatever its user needs. */
  text?: Text;
  value?(place: Place): Value | undefined;
}

/** How many definitions may wait on one another, within the stack's size. */
const DEEPEST = 100;

export class Scope {
  readonly definitions: Map<string, Definition> = new Map();
  readonly #problems: Problems;
  readonly #open: Text[] = [];

  constructor(problems: Problems) {
    this.#problems = problems;
  }

  /** Adds a name; false if it is taken, which is reported. */
  define(definition: Definition): boolean {
    const { text, span } = definition.name;
    const earlier = this.definitions.get(text)?.name.span;
    if (earlier) {
      const place = `${earlier.source.path}:${positionOf(earlier).line}`;
      this.#problems.error(
        span,
        `\`${text}\` is already defined, at ${place}`,
        "rename one of them",
      );
    } else this.definitions.set(text, definition);
    return !earlier;
  }

  /** The text of a parameter, if the name is one. */
  parameter(name: string): Text | undefined {
    return this.definitions.get(name)?.text;
  }

  /** Works on `name`, unless that work is already under way: then it reports the cycle. */
  guarded<Result>(name: Text, work: () => Result): Result | undefined {
    const start = this.#open.indexOf(name);
    if (start >= 0) {
      const cycle = [...this.#open.slice(start), name].map(({ text }) => text).join(" → ");
      const hint = "break the cycle: a name cannot be defined through itself";
      return this.#problems.error(name.span, `\`${name.text}\` depends on itself: ${cycle}`, hint);
    }
    if (this.#open.length >= DEEPEST) {
      const message = `more than ${DEEPEST} definitions wait on one another here`;
      return this.#problems.error(name.span, message, "define each name before its use");
    }
    this.#open.push(name);
    try {
      return work();
    } finally {
      this.#open.pop();
    }
  }

  /** A function that does the work for `name` on its first call, and then remembers the result. */
  once<Result>(name: Text, work: () => Result): () => Result | undefined {
    let done: { result: Result } | undefined;
    return () => (done ??= this.guarded(name, () => ({ result: work() })))?.result;
  }
}
