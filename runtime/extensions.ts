/** What a host script adds to the language. Give the same object to `compile` and to `run`. */

import { OPERATIONS } from "../compiler/operations/mod.ts";
import { declareDetect } from "../compiler/operations/mpp.ts";
import type { Dimension, Operation, Parameter } from "../compiler/plan/operation.ts";
import type { Sample } from "../compiler/plan/schema.ts";
import { InputError } from "./errors.ts";
import type { DetectExtensions } from "./mpp/custom.ts";

/** A function that recipes can call. It runs once for each sample. */
export interface CustomFunction {
  /** Its name in recipes. */
  name: string;
  /** One sentence, shown in errors. */
  help: string;
  /** In the order of positional arguments; calls are checked against them. */
  parameters: readonly Parameter[];
  /** The type of what `run` gives. */
  result: "number" | "image" | "mask" | "objects" | "measure" | "population";
  /** What a resulting number or measure measures, in pixels. */
  dimension?: Dimension;
  /** With a version its results are cached; raise it whenever they change. */
  version?: number;
  /** Receives the arguments by name, with sizes in pixels. It must not change them. */
  run(args: never, context: { readonly sample: Sample }): unknown;
}

/** A script's own functions, shapes and quality measures. */
export interface Extensions extends DetectExtensions {
  /** Functions for expressions. */
  functions?: readonly CustomFunction[];
}

/** Whether the script changes what `[detect]` can do. */
export function extendsDetect({ shapes = [], qualities = [] }: Extensions): boolean {
  return shapes.length + qualities.length > 0;
}

/** The declarations of a script's extensions. */
export function declarationsOf(extensions: Extensions = {}): Operation[] {
  const functions = (extensions.functions ?? []).map(({ run: _, ...declared }): Operation => {
    const { name, version } = declared;
    if ([...OPERATIONS.values()].some(({ call }) => call === name)) {
      throw new InputError(
        `cannot register \`${name}\`: a built-in function has that name`,
        "choose another",
      );
    }
    return { ...declared, name: `host:${name}`, call: name, volatile: () => version === undefined };
  });
  return extendsDetect(extensions)
    ? [...functions, { ...declareDetect(extensions), volatile: () => true }]
    : functions;
}

/** Built-in operations and a script's own, by name. */
export function operationsWith(extensions?: Extensions): ReadonlyMap<string, Operation> {
  return new Map([
    ...OPERATIONS,
    ...declarationsOf(extensions).map((each) => [each.name, each] as const),
  ]);
}
