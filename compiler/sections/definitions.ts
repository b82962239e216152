/** The sections whose entries each name one value. */

import { parseExpression } from "../../dsl/parser.ts";
import type { Entry, Section } from "../../dsl/syntax.ts";
import { checkArgument } from "../check/arguments.ts";
import { check } from "../check/expression.ts";
import { isPerCell, type Value } from "../check/terms.ts";
import type { Compilation } from "../compilation.ts";
import { isStepRef } from "../plan/args.ts";
import type { StepRef, ValueType } from "../plan/schema.ts";
import type { DefiningKind } from "./kind.ts";

const ADVICE: Partial<Record<ValueType, string>> = {
  image:
    "build it from a channel; a number alone belongs in `[params]`, and objects in `[objects]`",
  mask: "compare an image with a threshold, as in `CD3 > 0.2`",
  objects: "make them with `components`, `watershed` or `labels`, or from other objects",
  measure: "build it from channels and shape measures",
};

/** Makes a named value a result of the plan, and something that outputs can find. */
export function publish(c: Compilation, name: string, value: StepRef): void {
  c.results.push({ name, step: value.$step });
  c.products.push({ kind: c.graph.steps[value.$step].type, name, parts: { value } });
}

function lowerEntry(
  c: Compilation,
  { key, value }: Entry,
  within: { type: ValueType; section: Section },
): Value | undefined {
  const { type, section } = within;
  const expression = parseExpression(value, c.problems);
  const cells = isPerCell(type) ? c.cells(section.kind) : undefined;
  if (isPerCell(type) && !cells) return undefined;
  const place = { cells, lenient: section.lenient };
  const parameter = { name: key.text, type, help: ADVICE[type]! };
  const formula = checkArgument(c, expression, { parameter, place });
  if (!isStepRef(formula)) return undefined;
  publish(c, key.text, formula);
  // A measure keeps its unit. Checking it again adds no step, as equal steps are one.
  const term = isPerCell(type) ? check(c, expression, place) : undefined;
  return { type, formula, unit: term && "unit" in term ? term.unit : undefined };
}

function definitions(kind: string, type: ValueType, help: string): DefiningKind {
  const declare = (section: Section, c: Compilation): () => void => {
    const values = section.entries.map((entry) => {
      const { key } = entry;
      const origin = { name: key.text, span: key.span };
      const value = c.scope.once(
        key,
        () => c.graph.within(origin, () => lowerEntry(c, entry, { type, section })),
      );
      c.scope.define({ name: key, kind, type, value });
      return value;
    });
    return () => values.forEach((value) => value());
  };
  return { kind, help, entries: type, declare };
}

export const images = definitions("images", "image", "Images computed from channels.");
export const masks = definitions("masks", "mask", "Sets of pixels, by thresholds and logic.");
export const objects = definitions(
  "objects",
  "objects",
  "Sets of objects, from files, masks or other objects.",
);
export const measures = definitions(
  "measures",
  "measure",
  "Numbers for each cell; a bare image means its mean.",
);
