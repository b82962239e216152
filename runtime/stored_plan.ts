/** Plans as files. */

import { dirname, relative, resolve, sep } from "node:path";
import { fromJson, toJson } from "../compiler/plan/args.ts";
import type { Plan } from "../compiler/plan/schema.ts";
import { planFault } from "../compiler/plan/validate.ts";
import { InputError } from "./errors.ts";
import { type Extensions, operationsWith } from "./extensions.ts";

/** Where a plan is stored, and what it may use. */
export interface PlanFileOptions {
  /** The plan's file. Its inputs are found from there, so the two can move together. */
  path?: string;
  /** What the recipe was compiled with. */
  extensions?: Extensions;
}

const AGAIN = "compile the recipe again with this cellplan";

/** A plan as JSON text. */
export function stringifyPlan(plan: Plan, options: PlanFileOptions = {}): string {
  const { path } = options;
  const base = path === undefined
    ? plan.base
    : relative(dirname(path), plan.base).replaceAll(sep, "/") || ".";
  return `${toJson({ ...plan, base }, 1)}\n`;
}

/**
 * The plan in a JSON text, validated.
 *
 * @throws {InputError} if it is malformed, too new, or needs an extension that is not given.
 */
export function parsePlan(text: string, options: PlanFileOptions = {}): Plan {
  const { path, extensions } = options;
  const operations = operationsWith(extensions);
  let plan: Plan;
  let fault: string | undefined;
  try {
    plan = fromJson(text) as Plan;
    fault = planFault(plan, operations);
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof RangeError)) throw error;
    fault = error instanceof SyntaxError
      ? `it is not JSON (${error.message})`
      : "it is nested too deeply";
  }
  if (fault) throw new InputError(`cannot use ${path ?? "the plan"}: ${fault}`, AGAIN);
  // A parameter added since the plan was stored takes its default.
  for (const { op, args } of plan!.steps) {
    for (const { name, default: given } of operations.get(op)!.parameters) {
      if (given !== undefined) args[name] ??= given;
    }
  }
  return { ...plan!, base: resolve(dirname(path ?? "."), plan!.base) };
}
