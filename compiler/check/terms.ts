/** What checking an expression gives: its type, and the formula that computes it. */

import type { Span } from "../../dsl/source.ts";
import type { Section } from "../../dsl/syntax.ts";
import type { CellSet } from "../lowering.ts";
import type { Formula } from "../plan/formula.ts";
import type { ParameterType } from "../plan/operation.ts";
import type { ValueType } from "../plan/schema.ts";
import type { Unit } from "./units.ts";

/** Something that a plan can compute. */
export interface Value {
  type: ValueType | "flag";
  formula: Formula;
  unit?: Unit;
  /** The column of the cell table that it was read from; it may hold text. */
  column?: string;
}

/** A checked expression. Nothing stands for one whose error was reported. */
export type Term =
  | Value
  | { type: "text"; text: string }
  | { type: "none" }
  | { type: "list"; items: { term: Term; span: Span }[] };

/** Where an expression stands. */
export interface Place {
  /** It is about each of these cells, rather than each pixel. */
  cells?: CellSet;
  /** It is a rule of this section, whose other rules its names then mean. */
  rules?: Section;
  /** A number may stand for a truth value. */
  lenient?: boolean;
}

const DESCRIPTIONS: Record<Term["type"] | ParameterType, string> = {
  number: "a number",
  flag: "true or false",
  text: "text",
  none: "`None`",
  list: "a list",
  range: "a range",
  path: "a path",
  json: "a structure",
  image: "an image",
  mask: "a mask",
  objects: "a set of objects",
  cells: "cells",
  measure: "a number for each cell",
  population: "a population of cells",
  category: "a label for each cell",
  table: "a table",
  data: "an intermediate result",
  files: "files",
};

/** A type in words. */
export function describe(type: Term["type"] | ParameterType): string {
  return DESCRIPTIONS[type];
}

export const isTruth = (type?: string): boolean =>
  type === "flag" || type === "mask" || type === "population";
export const isNumeric = (type?: string): boolean =>
  type === "number" || type === "image" || type === "measure";
export const isPerCell = (type?: string): boolean =>
  type === "measure" || type === "population" || type === "category";
export const isPerPixel = (type?: string): boolean =>
  type === "image" || type === "mask" || type === "objects";

/** The type of an element-wise result. */
export function resultType(
  operands: readonly (string | undefined)[],
  truth = false,
): Value["type"] {
  if (operands.some(isPerCell)) return truth ? "population" : "measure";
  if (operands.some(isPerPixel)) return truth ? "mask" : "image";
  return truth ? "flag" : "number";
}

/** The user's own words for a span, short enough for a message. */
export function quoteSpan({ source, offset, length }: Span): string {
  const text = source.text.slice(offset, offset + length).replace(/\s+/g, " ");
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}
