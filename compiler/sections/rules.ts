/**
 * `[types]` and `[phenotypes]`: ordered rules that give each cell one label. Inside its section a
 * name means the cells for which its rule holds; elsewhere, the cells that end up with that label.
 */

import { parseExpression } from "../../dsl/parser.ts";
import type { Section, Text } from "../../dsl/syntax.ts";
import { checkArgument } from "../check/arguments.ts";
import type { Place, Value } from "../check/terms.ts";
import type { Compilation } from "../compilation.ts";
import { isStepRef } from "../plan/args.ts";
import type { Formula } from "../plan/formula.ts";
import type { Parameter } from "../plan/operation.ts";
import type { StepRef } from "../plan/schema.ts";
import type { DefiningKind } from "./kind.ts";

const RULE: Parameter = {
  name: "a rule",
  type: "population",
  help: "write a condition, such as `CD3 > 0.1`",
};

/** The rules of one section. Products: `rule`, with `rule`, `population` and, if any, `of`. */
class Rules {
  readonly section: Section;
  readonly #c: Compilation;
  readonly #wins: "first" | "last";
  readonly #rules: (() => StepRef | undefined)[];
  readonly #parent: () => StepRef | undefined;

  constructor(c: Compilation, section: Section) {
    this.#c = c;
    this.section = section;
    this.#wins = section.kind.text === "types" ? "first" : "last";
    this.#rules = section.entries.map(({ key, value }) =>
      c.scope.once(
        key,
        () => c.graph.within({ name: key.text, span: key.span }, () => this.#lower(value)),
      )
    );
    const { name } = section;
    this.#parent = name ? c.scope.once(name, () => this.#lowerParent(name)) : () => undefined;
  }

  /** What the label means at a place. */
  population(label: string, place: Place): Formula | undefined {
    const own = this.section.entries.flatMap(({ key }, index) => key.text === label ? [index] : []);
    if (place.rules === this.section) {
      const parent = this.#parent();
      const holds = union(own.map((index) => this.#rules[index]()));
      return holds !== undefined && parent ? ["&", parent, holds] : holds;
    }
    // Only the rules that can overrule it matter, which leaves the others free to depend on it.
    const category = this.#wins === "first"
      ? this.#category(0, own.at(-1)! + 1)
      : this.#category(own[0]);
    return category && this.#within(label, () => this.#c.step("has_label", { category, label }));
  }

  /** The cells for which no rule holds. */
  unassigned(): Value | undefined {
    const category = this.#category(0);
    const label = "UNASSIGNED";
    return category && {
      type: "population",
      formula: this.#within(label, () => this.#c.step("has_label", { category, label })),
    };
  }

  /** Checks every rule, and records the labelling. */
  lower(): void {
    const c = this.#c;
    const { kind, name, entries } = this.section;
    const category = entries.length > 0 && this.#category(0);
    if (!category) return;
    const labelling = kind.text === "types" ? "type" : "phenotype";
    c.labellings.push({ kind: labelling, name: labelling, of: name?.text, category });
    entries.forEach(({ key }, index) => {
      const population = this.population(key.text, {}) as StepRef;
      c.results.push({ name: key.text, step: population.$step });
      c.products.push({
        kind: "rule",
        name: key.text,
        parts: { rule: this.#rules[index]()!, population, ...name && { of: name.text } },
      });
    });
  }

  #within<Result>(name: string, work: () => Result): Result {
    return this.#c.graph.within({ name, span: this.section.span }, work);
  }

  #category(from: number, to?: number): StepRef | undefined {
    const rules = this.#rules.slice(from, to).map((rule) => rule());
    const within = this.#parent();
    if (!rules.every(isStepRef) || this.section.name && !within) return undefined;
    const labels = this.section.entries.slice(from, to).map(({ key }) => key.text);
    const step = (): StepRef =>
      this.#c.step("label_cells", { rules, labels, wins: this.#wins, within });
    return this.#within(this.section.kind.text, step);
  }

  #lower(text: Text): StepRef | undefined {
    const { section } = this;
    const expression = parseExpression(text, this.#c.problems);
    const cells = this.#c.cells(section.kind);
    const place = { cells, rules: section, lenient: section.lenient };
    return cells &&
      checkArgument(this.#c, expression, { parameter: RULE, place }) as StepRef | undefined;
  }

  #lowerParent({ text, span }: Text): StepRef | undefined {
    const parameter = { ...RULE, name: "[phenotypes]", help: "name a type from `[types]`" };
    return checkArgument(this.#c, { kind: "name", name: text, quoted: true, span }, {
      parameter,
      place: {},
    }) as StepRef | undefined;
  }
}

function union(parts: readonly (Formula | undefined)[]): Formula | undefined {
  return parts.includes(undefined)
    ? undefined
    : (parts as Formula[]).reduce((all, part) => ["|", all, part]);
}

/** The sections that give each label. Several types may share a phenotype's name. */
const givers = new WeakMap<object, Rules[]>();

function declare(section: Section, c: Compilation): () => void {
  const rules = new Rules(c, section);
  const kind = section.kind.text;
  for (const { key } of section.entries) {
    const earlier = c.scope.definitions.get(key.text);
    const others = earlier?.kind === kind ? givers.get(earlier) : undefined;
    if (others && !others.includes(rules)) others.push(rules);
    else if (!section.lenient || !earlier) {
      const all = [rules];
      const value = (place: Place): Value | undefined => {
        const own = all.filter((each) => each.section === place.rules);
        const formula = union(
          (own.length > 0 ? own : all).map((each) => each.population(key.text, place)),
        );
        return formula === undefined ? undefined : { type: "population", formula };
      };
      const definition = { name: key, kind, type: "population" as const, value };
      if (c.scope.define(definition)) givers.set(definition, all);
    }
  }
  if (kind === "types" && section.entries.length > 0) {
    c.untyped = {
      name: { text: "UNASSIGNED", span: section.span },
      kind,
      value: () => rules.unassigned(),
    };
  }
  return () => rules.lower();
}

export const types: DefiningKind = {
  kind: "types",
  help: "Cell types. The first rule that holds wins; other cells are `UNASSIGNED`.",
  entries: "population",
  declare,
};

export const phenotypes: DefiningKind = {
  kind: "phenotypes",
  named: "optional",
  help: "Phenotypes of the named type, or of all cells. The last rule that holds wins.",
  entries: "population",
  declare,
};
