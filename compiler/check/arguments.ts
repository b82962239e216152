/** Turns an expression into the argument that a parameter takes. `null` stands for `None`. */

import { unquote } from "../../dsl/characters.ts";
import type { Span } from "../../dsl/source.ts";
import { didYouMean } from "../../dsl/suggest.ts";
import type { Expression, Text } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import type { Parameter } from "../plan/operation.ts";
import type { Arg, PathRef } from "../plan/schema.ts";
import { check } from "./expression.ts";
import { numberArgument, rangeArgument, type Slot } from "./numbers.ts";
import { asTruth, materialize } from "./operators.ts";
import { Guess, typesOf } from "./overloads.ts";
import {
  describe,
  isNumeric,
  isPerCell,
  isPerPixel,
  isTruth,
  type Place,
  quoteSpan,
  type Term,
} from "./terms.ts";

/** The choice that a text makes, in any letter case. */
export function findChoice(text: string, { choices }: Parameter): string | undefined {
  return choices?.find((choice) => choice.toLowerCase() === unquote(text).toLowerCase());
}

function pathArgument(c: Compilation, text: Text, { mayBeAbsent }: Parameter): PathRef {
  const $path = c.stored(mayBeAbsent ? c.locate(text) : c.locateInput(text));
  if (!mayBeAbsent && !c.paths.has($path)) c.paths.set($path, c.expand(text).span);
  return { $path };
}

/** Takes a value as it is written: as a path, one of the choices, or free text. */
export function literalArgument(
  c: Compilation,
  given: Text,
  parameter: Parameter,
): Arg | undefined {
  const { text, span } = c.expand(given);
  const choice = findChoice(given.text, parameter) ?? findChoice(text, parameter);
  if (choice !== undefined) return choice;
  if (parameter.optional && (text === "" || text === "None")) return null;
  if (text === "") {
    return c.problems.error(span, `\`${parameter.name}\` has no value`, parameter.help);
  }
  if (typesOf(parameter).includes("path")) return pathArgument(c, given, parameter);
  if (!parameter.choices) return unquote(text).replace(/\s*\n\s*/g, " ");
  const message = `\`${parameter.name}\` cannot be \`${unquote(text)}\``;
  return c.problems.error(span, message, didYouMean(unquote(text), parameter.choices));
}

/** Whether the expression is about cells or pixels, given what the parameter takes. */
function placeFor(
  c: Compilation,
  expression: Expression,
  { parameter, place }: Slot,
): Place | undefined {
  const types = typesOf(parameter);
  const pixels = { lenient: place.lenient };
  if (!types.some(isPerCell)) return types.some(isPerPixel) ? pixels : place;
  if (types.some(isPerPixel) && new Guess(c, place).mentionsMask(expression)) return pixels;
  const cells = place.cells ?? c.cells({ text: parameter.name, span: expression.span });
  return cells && { ...place, cells };
}

function fromTerm(c: Compilation, term: Term, at: Slot & { span: Span }): Arg | undefined {
  const { parameter, place, span } = at;
  const types = typesOf(parameter);
  if (term.type === "none" && (parameter.optional || parameter.default !== undefined)) return null;
  if (term.type === "number" && types.includes("number")) return numberArgument(c, term, at);
  if (types.includes("range") && (term.type === "list" || term.type === "number")) {
    return rangeArgument(c, term, at);
  }
  if (
    term.type === "text" && types.includes("number") && !types.includes("text") &&
    /^-?[\d.]+$/.test(term.text)
  ) {
    return numberArgument(c, { type: "number", formula: Number(term.text) }, at);
  }
  if (term.type === "text" && (types.includes("text") || types.includes("path"))) {
    return literalArgument(c, { text: `"${term.text}"`, span }, parameter);
  }
  if ("formula" in term) {
    const { type, formula } = term;
    if (types.includes("flag") && (formula === 0 || formula === 1) && !isPerCell(type)) {
      return formula === 1;
    }
    if (type !== "flag" && types.includes(type)) return materialize(c, term, place);
    if (type === "mask" && types.includes("image")) return materialize(c, term, place);
    if (place.cells && (isTruth(type) || isNumeric(type))) {
      if (types.includes("measure")) return materialize(c, { ...term, type: "measure" }, place);
      const rule = asTruth(c, { term, span }, place);
      if (!rule || types.includes("population")) {
        return rule && materialize(c, { ...rule, type: "population" }, place);
      }
    }
    if (types.includes("mask") && isPerPixel(type)) {
      const mask = asTruth(c, { term, span }, place);
      return mask && materialize(c, mask, place);
    }
  }
  const words = quoteSpan(span);
  const hint = types.includes("objects") && term.type === "mask"
    ? `\`components(${words})\` or \`watershed(${words})\` turns a mask into objects`
    : types.includes("objects") && term.type === "text"
    ? `to read a label image, write \`labels(${words})\``
    : term.type === "list" && /^\d+,\d+\b/.test(words)
    ? `write a decimal with a point: \`${words.replace(",", ".")}\``
    : parameter.help;
  const wanted = types.map(describe).join(" or ");
  return c.problems.error(
    span,
    `\`${parameter.name}\` takes ${wanted}, but \`${words}\` is ${describe(term.type)}`,
    hint,
  );
}

/** The bare word or quoted text that an expression is, where the parameter would take it as written. */
function asWritten(c: Compilation, expression: Expression, parameter: Parameter): Text | undefined {
  const types = typesOf(parameter);
  if (expression.kind !== "name" || !types.includes("text") && !types.includes("path")) {
    return undefined;
  }
  const word = { text: expression.name, span: expression.span };
  const literal = types.every((type) => type === "text" || type === "path");
  const { text } = c.expand(word);
  if (findChoice(word.text, parameter) ?? findChoice(text, parameter)) return word;
  if (literal && (types.includes("text") || c.scope.parameter(word.text))) return word;
  return !literal && new Guess(c, {}).type(expression) === undefined ? word : undefined;
}

export function checkArgument(c: Compilation, expression: Expression, slot: Slot): Arg | undefined {
  const { parameter } = slot;
  const { span } = expression;
  const single = { ...slot, parameter: { ...parameter, list: false } };
  if (parameter.list && expression.kind === "list" && !expression.unit) {
    const items = expression.items.map((item) => checkArgument(c, item, single));
    return items.includes(undefined) ? undefined : items as Arg[];
  }
  const word = asWritten(c, expression, parameter);
  const place = word ? slot.place : placeFor(c, expression, slot);
  const term = place && !word ? check(c, expression, place) : undefined;
  if (!place || !word && !term) return undefined;
  if (parameter.list && term?.type === "list") {
    const items = term.items.map((item) =>
      fromTerm(c, item.term, { ...single, place, span: item.span })
    );
    return items.includes(undefined) ? undefined : items as Arg[];
  }
  const value = term
    ? fromTerm(c, term, { parameter, place, span })
    : literalArgument(c, word!, parameter);
  return parameter.list && value !== undefined && value !== null ? [value] : value;
}
