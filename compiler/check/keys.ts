/** The entries of a section against the keys that it declares. */

import { Problems } from "../../dsl/diagnostic.ts";
import { parseExpression } from "../../dsl/parser.ts";
import { closest, didYouMean } from "../../dsl/suggest.ts";
import type { Entry, Section, Text } from "../../dsl/syntax.ts";
import { splitList } from "../../dsl/values.ts";
import type { Compilation } from "../compilation.ts";
import type { Parameter } from "../plan/operation.ts";
import type { Arg } from "../plan/schema.ts";
import { checkArgument, literalArgument } from "./arguments.ts";
import type { Slot } from "./numbers.ts";
import { Guess, typesOf } from "./overloads.ts";

/** Whether a value is to be taken as written, since a path or a title need not parse. */
function isLiteral(c: Compilation, text: Text, parameter: Parameter): boolean {
  const types = typesOf(parameter);
  const literals = types.filter((type) => type === "text" || type === "path").length;
  if (literals === 0 || literals === types.length) return literals > 0;
  const expanded = c.expand(text);
  if (
    types.includes("path") && /\.\p{L}\w*$|\{sample\}/u.test(expanded.text) &&
    !/[()]/.test(expanded.text)
  ) {
    return new Guess(c, {}).type({
      kind: "name",
      name: expanded.text,
      quoted: true,
      span: text.span,
    }) === undefined;
  }
  return parseExpression(expanded, new Problems()).kind === "invalid" &&
    !expanded.text.includes("(");
}

/** The argument that a value gives; `null` for `None`, and nothing after an error. */
export function readValue(c: Compilation, text: Text, slot: Slot): Arg | undefined {
  const { parameter } = slot;
  if (text.text === "" && parameter.optional) return null;
  if (!isLiteral(c, text, parameter)) {
    return checkArgument(c, parseExpression(text, c.problems), slot);
  }
  if (!parameter.list) return literalArgument(c, text, parameter);
  const items = splitList(c.expand(text)).map((item) => literalArgument(c, item, parameter));
  return items.includes(undefined) ? undefined : items.filter((item) => item !== null) as Arg[];
}

/** The entry of a key. */
export function entryOf(section: Section | undefined, key: string): Entry | undefined {
  return section?.entries.find((entry) => entry.key.text === key);
}

/** The values of a section's keys, with defaults; nothing if any was wrong. */
export function readKeys(
  c: Compilation,
  section: Section,
  keys: readonly Parameter[],
): Record<string, Arg> | undefined {
  const kind = `\`[${section.kind.text}]\``;
  const names = keys.map(({ name }) => name);
  const values: Record<string, Arg> = {};
  const seen = new Set<string>();
  const misspelt = new Set<string | undefined>();
  const errors = c.problems.errors;
  let whole = true;
  for (const { key, value } of section.entries) {
    const parameter = keys.find(({ name }) => name === key.text);
    if (!parameter) {
      misspelt.add(closest(key.text, names));
      c.problems.error(key.span, `${kind} has no key \`${key.text}\``, didYouMean(key.text, names));
    } else if (seen.has(key.text)) {
      c.problems.error(key.span, `\`${key.text}\` is given twice`, "delete one");
    } else {
      seen.add(key.text);
      const arg = readValue(c, value, { parameter, place: { lenient: section.lenient } });
      if (arg === undefined) whole = false;
      else if (arg !== null) values[key.text] = arg;
    }
  }
  for (const { name, default: given, optional, implicit, help } of keys) {
    if (Object.hasOwn(values, name)) continue;
    if (given !== undefined) values[name] = given;
    else if (!optional && !implicit && !seen.has(name) && !misspelt.has(name)) {
      c.problems.error(section.span, `${kind} needs \`${name}\``, `add \`${name} = …\`. ${help}`);
    }
  }
  return whole && c.problems.errors === errors ? values : undefined;
}
