/** What is at a place in a recipe, for completion, hover and go to definition. */

import type { Analysis } from "../compiler/compile.ts";
import { Problems } from "../dsl/diagnostic.ts";
import { parseRecipe } from "../dsl/parser.ts";
import type { Source } from "../dsl/source.ts";
import type { Entry, Section } from "../dsl/syntax.ts";

export interface Cursor {
  analysis: Analysis;
  /** What is being written there. */
  part: "header" | "key" | "value" | "comment";
  section?: Section;
  entry?: Entry;
  /** The name under the cursor, without backticks, and where it starts and ends with them. */
  word: { text: string; start: number; end: number };
  /** The word is followed by `(`. */
  called: boolean;
  /** The function whose brackets the cursor is in. */
  inCall?: string;
}

function enclosingCall(before: string): string | undefined {
  const open: (string | undefined)[] = [];
  for (const [token, name] of before.matchAll(/([\w.]+)?\(|\)/g)) {
    if (token === ")") open.pop();
    else open.push(name);
  }
  return open.findLast(Boolean);
}

export function cursorAt(
  source: Source,
  { offset, analysis }: { offset: number; analysis: Analysis },
): Cursor {
  const { text } = source;
  const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const before = text.slice(lineStart, offset);
  const line = before + text.slice(offset).split("\n", 1)[0];
  const found = [...line.matchAll(/`[^`]*`?|[\p{L}\p{M}\p{N}_.]+/gu)]
    .find(({ 0: word, index }) => index <= before.length && before.length <= index + word.length);
  const start = found ? lineStart + found.index : offset;
  const word = {
    text: found?.[0].replaceAll("`", "") ?? "",
    start,
    end: start + (found?.[0].length ?? 0),
  };
  const section = parseRecipe(source, new Problems()).findLast(({ span }) => span.offset <= offset);
  const entry = section?.entries.findLast(({ key }) => key.span.offset <= offset);
  const continues = !!entry && entry.key.span.offset < lineStart &&
    offset <= entry.value.span.offset + entry.value.span.length;
  const part = /(?:^|\s)[#;]/.test(before)
    ? "comment"
    : /^\s*\[/.test(before)
    ? "header"
    : continues || before.includes("=")
    ? "value"
    : "key";
  const inCall = entry && part === "value"
    ? enclosingCall(text.slice(entry.value.span.offset, offset))
    : undefined;
  return { analysis, part, section, entry, word, called: text[word.end] === "(", inCall };
}
