/** Checks a plan that came from outside, so that the runtime can trust its form. */

import { isPathRef, isPhysical, isStepRef, placeholdersOf } from "./args.ts";
import { OPERATORS } from "./formula.ts";
import type { Operation, Parameter, ParameterType } from "./operation.ts";
import { type Arg, type Plan, PLAN_VERSION, type Step } from "./schema.ts";

type Fields = Record<string, unknown>;
type Test = (value: unknown) => boolean;

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const text: Test = (value) => typeof value === "string";
const count: Test = (value) => Number.isSafeInteger(value) && value as number >= 0;
const positive: Test = (value) => typeof value === "number" && value > 0 && value < Infinity;
const maybe = (test: Test): Test => (value) => value === undefined || test(value);
const each = (test: Test): Test => (value) => Array.isArray(value) && value.every(test);
const fields = (tests: Record<string, Test>): Test => (value) =>
  isFields(value) && Object.entries(tests).every(([key, test]) => test(value[key]));

const PARTS: Record<string, Test> = {
  title: maybe(text),
  base: text,
  out: maybe(text),
  sources: each(fields({ path: text, text })),
  warnings: maybe(each(fields({ message: text, hint: maybe(text), at: text }))),
  samples: each(fields({
    name: text,
    group: maybe(text),
    color: maybe(text),
    fault: maybe(text),
    shape: maybe(each(count)),
    pixelSize: maybe(fields({ x: positive, y: positive, z: maybe(positive) })),
    channels: each(fields({
      name: text,
      file: text,
      index: (value) => value === "gray" || count(value),
      acquisition: maybe(text),
      time: maybe(count),
    })),
  })),
  steps: each(
    fields({ op: text, type: text, scope: text, section: text, at: maybe(text), args: isFields }),
  ),
  results: each(fields({ name: text, step: count })),
};

function isFormula(value: unknown): boolean {
  if (!Array.isArray(value)) {
    return typeof value === "number" || isStepRef(value) || isPhysical(value);
  }
  const [least, most] = OPERATORS.get(value[0])?.arity ?? [1, 0];
  return value.length > least && value.length <= most + 1 && value.slice(1).every(isFormula);
}

function fits(
  value: unknown,
  type: ParameterType,
  within: { parameter: Parameter; steps: readonly Step[] },
): boolean {
  const { parameter, steps } = within;
  if (type === "json") return parameter.name !== "formula" || isFormula(value);
  if (isStepRef(value)) {
    const given = steps[value.$step].type;
    return given === type || given === "mask" && type === "image";
  }
  const { min = -Infinity, max = Infinity, above, choices } = parameter;
  switch (type) {
    case "number":
      return isPhysical(value) ||
        typeof value === "number" && value >= min && value <= max && !(value <= above!);
    case "range":
      return Array.isArray(value) && value.length >= 2 && value.length <= 3 &&
        value.every((item) => typeof item === "number" || isPhysical(item) || isStepRef(item));
    case "text":
      return typeof value === "string" &&
        (!choices || choices.includes(value) || [parameter.type].flat().length > 1);
    case "flag":
      return typeof value === "boolean";
    default:
      return type === "path" && isPathRef(value);
  }
}

function stepFault(
  steps: readonly Step[],
  index: number,
  operation?: Operation,
): string | undefined {
  const { op, type, scope, args } = steps[index];
  if (!operation) {
    return op.startsWith("host:")
      ? `it needs the function \`${op.slice(5)}\`, which a script must register`
      : "this cellplan has no such operation";
  }
  if (type !== operation.result || scope !== (operation.scope ?? "sample")) {
    return "its type or scope is not the operation's";
  }
  const sound = placeholdersOf(args).every((found) =>
    isStepRef(found)
      ? count(found.$step) && found.$step < index
      : isPhysical(found)
      ? typeof found.$um === "number" && typeof found.power === "number"
      : text(found.$path)
  );
  if (!sound) return "an argument is malformed, or refers to a step that is not an earlier one";
  const stray = Object.keys(args).find((key) =>
    !operation.parameters.some(({ name }) => name === key)
  );
  if (stray !== undefined) return `it has no parameter \`${stray}\``;
  for (const parameter of operation.parameters) {
    const value: Arg | undefined = args[parameter.name];
    if (value === undefined || value === null) {
      if (parameter.optional || parameter.default !== undefined) continue;
      return `\`${parameter.name}\` is missing`;
    }
    const one: Test = (item) =>
      [parameter.type].flat().some((each) => fits(item, each, { parameter, steps }));
    if (!(parameter.list ? each(one) : one)(value)) {
      return `\`${parameter.name}\` has a value that it cannot take`;
    }
  }
}

/** What is wrong with a plan, or nothing. */
export function planFault(
  value: unknown,
  operations: ReadonlyMap<string, Operation>,
): string | undefined {
  if (!isFields(value) || value.format !== "cellplan-plan") return "it is not a cellplan plan";
  if (value.version !== PLAN_VERSION) {
    return `it has version ${
      JSON.stringify(value.version)
    }, and this cellplan reads version ${PLAN_VERSION}`;
  }
  const broken = Object.keys(PARTS).find((key) => !PARTS[key](value[key]));
  if (broken) return `its \`${broken}\` is malformed`;
  const { steps, results, samples } = value as unknown as Plan;
  if (results.some(({ step }) => step >= steps.length)) return "a result names no step";
  if (new Set(samples.map(({ name }) => name)).size < samples.length) {
    return "two samples have one name";
  }
  for (const [index, { op }] of steps.entries()) {
    const fault = stepFault(steps, index, operations.get(op));
    if (fault) return `step ${index} (\`${op}\`): ${fault}`;
  }
}
