/** The words that can stand at a cursor, each with what it means. All come from the declarations. */

import { signatureOf } from "../compiler/check/calls.ts";
import { typedParameters, typesOf } from "../compiler/check/overloads.ts";
import { describe, isPerCell } from "../compiler/check/terms.ts";
import { SHAPE_FEATURES } from "../compiler/operations/cells.ts";
import { OPERATORS } from "../compiler/plan/formula.ts";
import type { Parameter } from "../compiler/plan/operation.ts";
import { SECTIONS } from "../compiler/sections/mod.ts";
import type { Span } from "../dsl/source.ts";
import type { Cursor } from "./document.ts";

export interface Meaning {
  name: string;
  kind: "section" | "key" | "choice" | "function" | "channel" | "definition" | "measure";
  /** Its type or signature. */
  detail: string;
  help?: string;
  /** Where the recipe defines it. */
  span?: Span;
}

function keyMeaning(parameter: Parameter): Meaning {
  const { name, help, dimension, default: given, choices } = parameter;
  const type = choices?.join(" | ") ?? typesOf(parameter).join(" | ");
  const detail = `${name}: ${type}${dimension ? ` (${dimension})` : ""}${
    given === undefined ? "" : ` = ${given}`
  }`;
  return { name, kind: "key", detail, help };
}

function definitions({ analysis }: Cursor): Meaning[] {
  return [...analysis.compilation.scope.definitions].map((
    [name, { kind, type, text, name: { span } }],
  ) => ({
    name,
    kind: "definition",
    detail: text ? `${name} = ${text.text}` : `${name}: ${type ?? "table"}`,
    help: text
      ? "A parameter."
      : `${type ? `It is ${describe(type)}, from` : "The result of"} [${kind}].`,
    span,
  }));
}

function inExpression(cursor: Cursor, parameter?: Parameter): Meaning[] {
  const { samples, operations, cellFile } = cursor.analysis.compilation;
  const types = parameter ? typesOf(parameter) : [SECTIONS.get(cursor.section!.kind.text)?.entries];
  const aboutCells = types.some(isPerCell) || cursor.inCall === "keep";
  const callable = [...operations.values()].filter(({ call, parameters }) =>
    call && (aboutCells || !parameters.some(({ implicit }) => implicit))
  );
  const channels = new Set(samples.flatMap((sample) => sample.channels.map(({ name }) => name)));
  const measures = [
    ...cellFile?.columns.map((name) => ({ name, help: "A column of the cell table." })) ?? [],
    ...SHAPE_FEATURES,
  ];
  return [
    ...definitions(cursor),
    ...[...channels].map((name): Meaning => ({
      name,
      kind: "channel",
      detail: `${name}: image`,
      help: aboutCells ? "A channel; for a cell, its mean." : "A channel.",
    })),
    ...(aboutCells ? measures : []).map(({ name, help }): Meaning => ({
      name,
      kind: "measure",
      detail: `${name}: measure`,
      help,
    })),
    ...callable.map((each): Meaning => ({
      name: each.call!,
      kind: "function",
      detail: `${signatureOf(each)}: ${each.result}`,
      help: each.help,
    })),
    ...[...OPERATORS].flatMap(([name, { help }]): Meaning[] =>
      help ? [{ name, kind: "function", detail: `${name}(…)`, help }] : []
    ),
    ...callable.filter(({ call }) => call === cursor.inCall).flatMap(typedParameters).map(
      keyMeaning,
    ),
  ];
}

/** Everything that may be written at the cursor. */
export function candidates(cursor: Cursor): Meaning[] {
  const { part, section, entry } = cursor;
  if (part === "header") {
    const named = section?.name && cursor.word.start >= section.name.span.offset;
    return named ? definitions(cursor) : [...SECTIONS].map(([name, { help }]) => ({
      name,
      kind: "section",
      detail: `[${name}]`,
      help,
    }));
  }
  if (part === "comment" || !section) return [];
  const keys = SECTIONS.get(section.kind.text)?.keys;
  if (part === "key") {
    return keys?.map(keyMeaning) ??
      definitions(cursor).filter(({ name }) => name === cursor.word.text);
  }
  const parameter = keys?.find(({ name }) => name === entry?.key.text);
  const types = parameter && typesOf(parameter);
  const choices = (parameter?.choices ?? (types?.includes("flag") ? ["true", "false"] : []))
    .map((name): Meaning => ({
      name,
      kind: "choice",
      detail: `${parameter!.name} = ${name}`,
      help: parameter!.help,
    }));
  const literal = types?.every((type) => ["text", "path", "flag"].includes(type));
  return [
    ...choices,
    ...literal
      ? definitions(cursor).filter(({ help }) => help === "A parameter.")
      : inExpression(cursor, parameter),
  ];
}

/** What the word under the cursor means; a function may have several forms. */
export function meaningsAt(cursor: Cursor): Meaning[] {
  const found = candidates(cursor).filter(({ name, kind }) =>
    name === cursor.word.text && (kind === "function") === cursor.called
  );
  return cursor.called ? found : found.slice(0, 1);
}
