/** Obj.MPP's values are Python. They are respelt as a recipe's values here, and never evaluated. */

import { dirname, resolve } from "node:path";
import { unquote } from "../../../dsl/characters.ts";
import type { Problems } from "../../../dsl/diagnostic.ts";
import { parseExpression } from "../../../dsl/parser.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import { spanIn, splitList } from "../../../dsl/values.ts";
import { NEW_NAMES, UNITS } from "./keys.ts";
import type { Configuration, Setting } from "./settings.ts";

/** Without Python's prefixes for constants, and with round brackets for a list. */
export function plainValue({ text, span }: Text): Text {
  const plain = text
    .replace(/\b(?:math|np|nmpy|numpy)\.(?=(?:pi|inf|sqrt)\b)/g, "")
    .replace(/\bfloat\(\s*["']([-+]?)inf["']\s*\)/g, "$1inf")
    .replace(/^\[([^[\]]*)\]/, "($1)");
  return { text: plain, span };
}

/** The truth value that a text spells, if any. */
export function truthOf(text: string): boolean | undefined {
  return /^(?:true|1)$/i.test(text) ? true : /^(?:false|0)$/i.test(text) ? false : undefined;
}

/** The absolute path that a setting names. */
export function pathOf({ value: { text, span } }: Setting): string {
  return resolve(dirname(span.source.path), unquote(text).replaceAll("\\", "/"));
}

/** A path as a recipe's value: in quotes, if it could be taken for a list or a formula. */
export function pathValue({ value }: Setting): Text {
  const text = unquote(value.text);
  if (/^[\p{L}\p{N}_./\\:{}-]+$/u.test(text)) return { ...value, text };
  return { ...value, text: text.includes('"') ? `'${text}'` : `"${text}"` };
}

/** A range with its `'unit` suffix worked into its numbers. */
export function withoutUnit(
  value: Text,
  { units }: Configuration,
  problems: Problems,
): Text | undefined {
  const [, list, unit] = /^\(([^]*)\)\s*'(\w+)$/.exec(value.text) ?? [];
  if (!unit) return value;
  const span = spanIn(value, value.text.length - unit.length, unit.length);
  const standard = UNITS.get(unit);
  if (standard === undefined) {
    return problems.error(span, `there is no unit \`${unit}\``, didYouMean(unit, UNITS.keys()));
  }
  const given = units.has(unit) ? plainValue(units.get(unit)!) : undefined;
  const factor = given?.text ?? `${standard}`;
  if (given && parseExpression(given, problems).kind === "invalid") return undefined;
  if (given && Number(factor) <= 0) {
    return problems.error(
      given.span,
      `\`${unit}\` must be above 0`,
      `give the pixels in one ${unit}`,
    );
  }
  if (unit === "d" && Number(factor) === standard) return { ...value, text: `(${list}) deg` };
  if (!given && /^[cmun]m$/.test(unit)) {
    problems.warning(
      span,
      `\`[units]\` does not set \`${unit}\`, so one ${unit} is ${standard} pixels`,
      `add \`${unit} = …\` there, with the pixels in one ${unit}`,
    );
  }
  const items = splitList({ text: list, span }).map(({ text }) => {
    const product = Number(text) * Number(factor);
    return Number.isNaN(product) ? `(${text}) * (${factor})` : `${product}`;
  });
  return { ...value, text: `(${items.join(", ")})` };
}

/** For each key that names Python code: the key of its module, and how a script does the same. */
const CODE = {
  object_type: ["object_module", "register the shape in `extensions.shapes`"],
  object_quality: ["object_quality_module", "register the quality in `extensions.qualities`"],
  signal_loading_function: ["signal_loading_module", "load the image, and pass it in `samples`"],
  result_output_function: ["result_output_module", "take the objects from the result"],
} as const;

/** Obj.MPP's own modules are Python names; a user's is a file. */
function isFile(module: string): boolean {
  return /\.py$|[/\\]/i.test(module);
}

/** The bare name of a shape, a quality or a function, from `name` or `module:name`. */
export function nameOf(
  key: keyof typeof CODE,
  { settings }: Configuration,
  problems: Problems,
): Text | undefined {
  const value = settings.get(key)?.value;
  if (!value) return undefined;
  const [moduleKey, how] = CODE[key];
  const text = unquote(value.text), colon = text.lastIndexOf(":");
  const name = text.slice(colon + 1).trim().replace(/_t$/, "");
  const module = settings.get(moduleKey)?.value;
  const file = [{ ...value, text: colon < 0 ? text : text.slice(0, colon) }, module]
    .find((part) => part && isFile(unquote(part.text)));
  if (file) {
    return problems.error(
      file.span,
      `\`${file.text}\` is a Python file, and a recipe cannot run code`,
      `call \`compile\` and \`run\` from a script, and ${how}; see docs/migrate-objmpp.md`,
    );
  }
  const equivalent = NEW_NAMES.get(name);
  if (!equivalent) return { ...value, text: name };
  const message = `\`${name}\` is a name of Obj.MPP's 2026 releases`;
  return problems.error(value.span, message, `write \`${equivalent}\``);
}
