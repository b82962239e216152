/** Values that are plain numbers: reading them, and changing them without touching the rest. */

import { withUnit } from "../compiler/check/units.ts";
import { isPhysical } from "../compiler/plan/args.ts";
import type { Arg } from "../compiler/plan/schema.ts";
import type { Edit } from "./edits.ts";

interface Numeral {
  value: number;
  /** Of its digits, in the value's text. */
  offset: number;
  length: number;
  /** What follows them, with its space: ` px`. */
  unit: string;
}

/** `3 px`, `1, 99.8` or `(0, 90, 5)'d`. */
export interface Numerals {
  items: Numeral[];
  bracketed: boolean;
  /** The unit after the brackets, as written. */
  suffix: string;
}

const BRACKETED = /^[([]([^]*)[)\]](\s*'?[\p{L}°]\w*)?$/u;
const ITEM = /^(\s*)([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(\s*[\p{L}°][\p{L}\d²³]*)?\s*$/iu;

/** Nothing, if the text is anything but numbers and units. */
export function readNumerals(text: string): Numerals | undefined {
  const [, inner, suffix = ""] = BRACKETED.exec(text) ?? [];
  const bracketed = inner !== undefined, items: Numeral[] = [];
  let offset = +bracketed;
  for (const part of (inner ?? text).replace(/,\s*(?:None\s*)?$/, "").split(",")) {
    const [, space, digits, unit = ""] = ITEM.exec(part) ?? [];
    if (!digits || unit && !withUnit(1, unit.trim())) return undefined;
    items.push({ value: +digits, offset: offset + space.length, length: digits.length, unit });
    offset += part.length + 1;
  }
  return { items, bracketed, suffix };
}

/** The name of the unit of the number at `index`; one past the end has that of the last. */
export function unitAt(numerals: Numerals | undefined, index: number): string {
  if (!numerals) return "";
  const { items, suffix } = numerals;
  return ((items[index] ?? items.at(-1)).unit || suffix).replace(/^[\s']+/, "");
}

/** Numbers in the manner of `like`. */
export function spellNumbers(
  numbers: readonly number[],
  { like, range }: { like?: Numerals; range: boolean },
): string {
  const list = numbers.map((value, at) =>
    `${value}${(like?.items[at] ?? like?.items.at(-1))?.unit ?? ""}`
  ).join(", ");
  return range || like?.bracketed && numbers.length > 1 ? `(${list})${like?.suffix ?? ""}` : list;
}

/** Edits of the digits that differ, in a value that starts at `start` and has as many numbers. */
export function editDigits(
  { items }: Numerals,
  { numbers, start }: { numbers: readonly number[]; start: number },
): Edit[] {
  return items.flatMap(({ value, offset, length }, at) =>
    value === numbers[at] ? [] : { offset: start + offset, length, text: `${numbers[at]}` }
  );
}

/** A compiled constant as a recipe would have it. */
export function spellArg(arg: Arg | undefined): string | undefined {
  if (typeof arg === "number") return `${+arg.toPrecision(6)}`;
  if (typeof arg === "boolean") return arg ? "True" : "False";
  if (typeof arg === "string") return arg;
  if (isPhysical(arg)) return `${spellArg(arg.$um)} um${arg.power > 1 ? arg.power : ""}`;
  return Array.isArray(arg) ? arg.map(spellArg).join(", ") : undefined;
}
