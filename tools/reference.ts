/** `deno task reference`: writes `docs/reference.md` from the declarations. A test holds it current. */

import { signatureOf } from "../compiler/check/calls.ts";
import { typedParameters, typesOf } from "../compiler/check/overloads.ts";
import { SHAPE_FEATURES } from "../compiler/operations/cells.ts";
import { SUBJECTS } from "../compiler/operations/mod.ts";
import { OPERATORS } from "../compiler/plan/formula.ts";
import type { Operation, Parameter } from "../compiler/plan/operation.ts";
import type { Arg } from "../compiler/plan/schema.ts";
import { SECTIONS } from "../compiler/sections/mod.ts";

export const REFERENCE: URL = new URL("../docs/reference.md", import.meta.url);

const code = (text: string): string => `\`${text}\``;

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => "---"), ...rows].map((row) =>
    `| ${row.map((field) => field.replaceAll("|", "\\|")).join(" | ")} |`
  ).join("\n");
}

function shown(value: Arg): string {
  if (Array.isArray(value)) return value.map(shown).join(", ");
  return typeof value === "number"
    ? `${Number(value.toPrecision(4))}`.replace("Infinity", "inf")
    : `${value}`;
}

function takes(parameter: Parameter): string {
  const { choices, dimension, integer, list, min, max, above } = parameter;
  const words = typesOf(parameter).map((type) => {
    if (type === "text" && choices) return choices.map(code).join(", ");
    if (type === "number") return dimension ?? (integer ? "whole number" : "number");
    return type === "range" && dimension ? `range of ${dimension}s` : type;
  });
  const limits = [[min, "≥"], [above, ">"], [max, "≤"]].flatMap(([limit, sign]) =>
    limit === undefined ? [] : `${sign} ${shown(limit)}`
  );
  return [list ? "list:" : "", words.join(" or "), limits.join(", ")].filter(Boolean).join(" ");
}

function parameterTable(heading: string, parameters: readonly Parameter[]): string {
  const rows = parameters.map((
    each,
  ) => [
    code(each.name),
    takes(each),
    each.default !== undefined ? code(shown(each.default)) : each.optional ? "" : "required",
    each.help,
  ]);
  return table([heading, "Takes", "Default", "Meaning"], rows);
}

function functionEntry(operation: Operation): string[] {
  const parameters = typedParameters(operation);
  return [
    `### ${code(signatureOf(operation))} → ${operation.result}`,
    operation.help,
    ...parameters.length > 0 ? [parameterTable("Parameter", parameters)] : [],
  ];
}

export function reference(): string {
  const calls = Object.values(SUBJECTS).flat().filter(({ call }) => call);
  const aboutCells = ({ parameters }: Operation): boolean =>
    parameters.some(({ implicit }) => implicit);
  return [
    "# Reference",
    "Every section, key and function. `deno task reference` writes this page from the declarations; [the language](language.md) gives the rules.",
    "## Sections",
    ...[...SECTIONS.values()].flatMap(({ kind, named, help, keys }) => [
      `### ${code(`[${kind}${named ? " NAME" : ""}]`)}`,
      help,
      ...keys ? [parameterTable("Key", keys.filter(({ implicit }) => !implicit))] : [],
    ]),
    "## Element-wise functions",
    "They work alike on numbers, on each pixel and on each cell.",
    table(
      ["Function", "Gives"],
      [...OPERATORS].flatMap(([name, { help }]) => help ? [[code(name), help]] : []),
    ),
    "## Measures of every cell",
    "Besides these, a cell has `id`, `x`, `y`, `z`, its detector's `quality` or its network's `prob`, `class_id` and `class_prob`; `all` is the population of all cells.",
    table(
      ["Name", "Meaning"],
      SHAPE_FEATURES.map(({ name, help, flat }) => [code(name), flat ? `${help} 2D only.` : help]),
    ),
    "## Functions of cells",
    ...calls.filter(aboutCells).flatMap(functionEntry),
    "## Functions of images, masks and objects",
    ...calls.filter((each) => !aboutCells(each)).flatMap(functionEntry),
  ].join("\n\n") + "\n";
}

if (import.meta.main) Deno.writeTextFileSync(REFERENCE, reference());
