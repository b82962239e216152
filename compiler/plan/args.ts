/** Telling the forms of an argument apart, and walking over them. */

import type { Arg, PathRef, Physical, StepRef } from "./schema.ts";

function has(value: unknown, key: string): boolean {
  return typeof value === "object" && value !== null && Object.hasOwn(value, key);
}

export const isStepRef = (arg: unknown): arg is StepRef => has(arg, "$step");
export const isPhysical = (arg: unknown): arg is Physical => has(arg, "$um");
export const isPathRef = (arg: unknown): arg is PathRef => has(arg, "$path");

/** An argument that stands for something else. */
export type Placeholder = StepRef | Physical | PathRef;

/** A copy of an argument with each placeholder replaced. */
export function mapArg(arg: Arg | undefined, replace: (found: Placeholder) => unknown): unknown {
  if (typeof arg !== "object" || arg === null) return arg;
  if (isStepRef(arg) || isPhysical(arg) || isPathRef(arg)) return replace(arg);
  if (Array.isArray(arg)) return arg.map((item) => mapArg(item, replace));
  return Object.fromEntries(Object.entries(arg).map(([key, item]) => [key, mapArg(item, replace)]));
}

/** The placeholders of an argument, in order. */
export function placeholdersOf(arg: Arg | undefined): Placeholder[] {
  const found: Placeholder[] = [];
  mapArg(arg, (placeholder) => found.push(placeholder));
  return found;
}

/** The steps that an argument refers to, each once. */
export function inputsOf(arg: Arg | undefined): number[] {
  return [...new Set(placeholdersOf(arg).filter(isStepRef).map((ref) => ref.$step))];
}

/** JSON that keeps infinities and NaN, as `{"$number": "Infinity"}`. */
export function toJson(value: unknown, indent?: number): string {
  const keep = (_: string, item: unknown): unknown =>
    typeof item === "number" && !Number.isFinite(item) ? { $number: String(item) } : item;
  return JSON.stringify(value, keep, indent);
}

/** The inverse of `toJson`. */
export function fromJson(text: string): unknown {
  return JSON.parse(text, (_, item) => has(item, "$number") ? Number(item.$number) : item);
}
