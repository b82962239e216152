/** Where a value ends, and how it is cut into parts before it is parsed. */

import type { Span } from "./source.ts";
import type { Text } from "./syntax.ts";

/** The offset after the quoted stretch that opens at `at`, or nothing if none does. */
function afterQuote(text: string, at: number): number | undefined {
  const quote = text[at];
  if (quote !== '"' && quote !== "`" && quote !== "'") return undefined;
  // An apostrophe after a word or a bracket opens nothing: `it's`, `(0, 90)'d`.
  if (quote === "'" && /[\p{L}\p{N})]/u.test(text[at - 1] ?? "")) return undefined;
  for (let end = at + 1; end < text.length && text[end] !== "\n"; end++) {
    if (text[end] === quote) return end + 1;
  }
}

/**
 * Where the comment of one line of a value starts, or the line's length. `#` opens one anywhere and
 * `;` after a space, but a value may begin with `;` or a hex colour.
 */
export function commentStart(line: string, first: boolean): number {
  const lead = first
    ? /^\s*(?:#[\da-f]{6}(?:[\da-f]{2})?(?=\s|$)|;(?=\s*(?:#|$)))/i.exec(line)
    : null;
  for (let at = lead?.[0].length ?? 0; at < line.length;) {
    if (line[at] === "#" || line[at] === ";" && (at === 0 || /\s/.test(line[at - 1]))) return at;
    at = afterQuote(line, at) ?? at + 1;
  }
  return line.length;
}

/** The value's text with its comments blanked out. */
export function withoutComments(value: string): string {
  return value.split("\n")
    .map((line, index) => line.slice(0, commentStart(line, index === 0)).padEnd(line.length))
    .join("\n");
}

const STARTS_ITEM = /^\s*(?:(?:`[^`]*`|[\p{L}\p{N}_.+\- ]+)\s*=(?!=)|\[\s*\p{L})/u;

/**
 * The length of the value that starts at `start`. It runs on over lines indented further than its
 * key, except that one which looks like an entry or a header is one unless a bracket is open.
 */
export function valueLength(text: string, start: number): number {
  const keyLine = text.slice(text.lastIndexOf("\n", start - 1) + 1, start);
  const indent = keyLine.search(/\S/);
  let end = start;
  let open = 0;
  for (let at = start; at <= text.length;) {
    const next = text.indexOf("\n", at);
    const line = text.slice(at, next < 0 ? text.length : next);
    const code = line.slice(0, commentStart(line, at === start));
    if (at === start || code.trim()) {
      const closes = open > 0 && /^\s*\)/.test(code);
      const deeper = code.search(/\S/) > indent && (open > 0 || !STARTS_ITEM.test(code));
      if (at > start && !closes && !deeper) break;
      open += code.split("(").length - code.split(")").length;
      end = at + line.length;
    }
    at += line.length + 1;
  }
  return end - start;
}

/** The span of part of a text. */
export function spanIn({ text, span }: Text, offset: number, length: number): Span {
  return text.length === span.length ? { ...span, offset: span.offset + offset, length } : span;
}

/** Part of a text, trimmed. */
export function sliceText(whole: Text, start: number, end = whole.text.length): Text {
  const part = whole.text.slice(start, end);
  const text = part.trim();
  return { text, span: spanIn(whole, start + Math.max(0, part.search(/\S/)), text.length) };
}

/** The parts between the commas that stand outside quotes and brackets; empty ones are dropped. */
export function splitList(value: Text): Text[] {
  const { text } = value;
  const items: Text[] = [];
  let start = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at = afterQuote(text, at) ?? at + 1) {
    if ("({".includes(text[at])) depth++;
    else if (")}".includes(text[at])) depth--;
    else if (text[at] === "," && depth === 0) {
      items.push(sliceText(value, start, at));
      start = at + 1;
    }
  }
  return [...items, sliceText(value, start)].filter((item) => item.text);
}
