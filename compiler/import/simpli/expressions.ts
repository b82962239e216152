/** SIMPLI's R expressions as recipe expressions. */

import { isIdentifier, quoteName } from "../../../dsl/characters.ts";
import { Problems } from "../../../dsl/diagnostic.ts";
import { parseExpression } from "../../../dsl/parser.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Expression, Text } from "../../../dsl/syntax.ts";
import { spanIn } from "../../../dsl/values.ts";
import { CONSTANTS } from "../../check/names.ts";
import type { Phenotype } from "./product.ts";

/** The names that an expression may use. */
export interface Vocabulary {
  names: readonly string[];
  /** What one is, for messages. */
  noun: string;
  /** The recipe's name for one. */
  use(name: string): string;
  problems: Problems;
}

/** SIMPLI evaluates one cell at a time, so these give their argument back. */
const IDENTITIES = /\b(?:mean|median|sum|min|max|as\.numeric|as\.double)(?=\([^(),]*\))/g;

/**
 * Puts the recipe's names in, and reports unknown ones. A name such as `HLA-DR` is matched whole,
 * with or without backticks.
 */
export function translate(expression: Text, { names, noun, use, problems }: Vocabulary): Text {
  const awkward = names.filter((name) => !isIdentifier(name) && /\p{L}/u.test(name))
    .sort((a, b) => b.length - a.length).map((name) => `${RegExp.escape(name)}|`).join("");
  const word = String.raw`[\p{L}\p{M}\p{N}_.]`;
  const token = new RegExp(
    `"[^"]*"|'[^']*'|\`([^\`]+)\`|(?<!${word})(${awkward}[\\p{L}_]${word}*)(?!${word}|\\s*\\(|\\s*=[^=])`,
    "gu",
  );
  if (!expression.text) problems.error(expression.span, "an expression is needed here");
  const text = expression.text.replace(IDENTITIES, (callee) => " ".repeat(callee.length))
    .replace(token, (written, quoted, bare, offset) => {
      const name = quoted ?? bare;
      if (names.includes(name)) return quoteName(use(name));
      if (name === undefined || CONSTANTS.has(name)) return written;
      if (name === "T" || name === "F") return name === "T" ? "TRUE" : "FALSE";
      const span = spanIn(expression, offset, written.length);
      problems.error(span, `there is no ${noun} \`${name}\``, didYouMean(name, names));
      return "NA";
    });
  return { text, span: expression.span };
}

/** Every node of an expression, with offsets in its text; none if it cannot be parsed. */
function nodesOf(text: string): Expression[] {
  const span = { source: { path: "", text }, offset: 0, length: text.length };
  const nodes = [parseExpression({ text, span }, new Problems())];
  for (const node of nodes) {
    if (node.kind === "unary") nodes.push(node.operand);
    if (node.kind === "binary") nodes.push(node.left, node.right);
    if (node.kind === "call") nodes.push(...node.args.map(({ value }) => value));
  }
  return nodes;
}

const isLogic = (node: Expression): boolean => "operator" in node && /^[&|!]$/.test(node.operator);

function isNumber(node: Expression): boolean {
  if (node.kind === "name") return !CONSTANTS.has(node.name);
  if (node.kind === "call") {
    return /^(?:abs|sqrt|exp|log\w*|asinh|p?min|p?max)$/.test(node.callee.text);
  }
  return "operator" in node && /^[-+*/^%]/.test(node.operator);
}

/** Spells out the `!= 0` that R applies to a number in a condition, and warns of each. */
export function spellOutTruth(rule: Text, problems: Problems): Text {
  const nodes = nodesOf(rule.text);
  const conditions = nodes.filter(isLogic).flatMap((node) =>
    node.kind === "binary" ? [node.left, node.right] : node.kind === "unary" ? [node.operand] : []
  );
  let { text } = rule;
  const numbers = [nodes[0], ...conditions].filter(isNumber).map(({ span }) => span);
  for (const { offset, length } of numbers.sort((a, b) => b.offset - a.offset)) {
    const words = rule.text.slice(offset, offset + length);
    problems.warning(
      spanIn(rule, offset, length),
      `\`${words}\` is a number, but a condition is needed here; it is read as \`${words} != 0\`, as in SIMPLI`,
      `is a comparison missing? Write \`${words} > 0\`, or another threshold`,
    );
    text = `${text.slice(0, offset + length)} != 0${text.slice(offset + length)}`;
  }
  return { ...rule, text };
}

/** The columns that a rule uses, each with the numbers that it is compared with. */
export function gatesOf(rule: string): Phenotype["gates"] {
  const nodes = nodesOf(rule);
  const compared = nodes.flatMap((node) => {
    if (node.kind !== "binary" || !/^[<>]/.test(node.operator)) return [];
    return [[node.left, node.right], [node.right, node.left]].flatMap(([name, number]) =>
      name.kind === "name" && number.kind === "number"
        ? [{ column: name.name, value: number.value }]
        : []
    );
  });
  const named = nodes.flatMap((node) => node.kind === "name" && isNumber(node) ? [node.name] : []);
  const others = new Set(named).difference(new Set(compared.map(({ column }) => column)));
  return [...compared, ...[...others].map((column) => ({ column }))];
}

/**
 * One rule for each label, from rules in falling priority in which a label may come again. A label
 * keeps its first place, so its later rules must give way to those in between.
 */
export function mergeRules(rules: readonly { label: string; rule: Text }[]): Map<string, Text> {
  const merged = new Map<string, Text>();
  rules.forEach(({ label, rule }, place) => {
    const first = merged.get(label);
    if (!first) return merged.set(label, rule);
    const between = rules.slice(rules.findIndex((other) => other.label === label), place)
      .filter((other) => other.label !== label).map((other) => ` & !(${other.rule.text})`);
    merged.set(label, { ...first, text: `${first.text} | (${rule.text})${between.join("")}` });
  });
  return merged;
}
