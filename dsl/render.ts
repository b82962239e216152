/** Diagnostics as text for a terminal. */

import { styleText } from "node:util";
import type { Diagnostic } from "./diagnostic.ts";

const COLORS = { error: "red", warning: "yellow", note: "cyan" } as const;

/** How much of a long line is shown on either side of the place, in characters. */
const CONTEXT = 100;

/** Text from a user's file, without the control characters that would drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "�");
}

/** A diagnostic as its message, its place, the underlined line and the fix. */
export function renderDiagnostic(
  diagnostic: Diagnostic,
  options: { color?: boolean } = {},
): string {
  const { severity, message, hint, file, line, column, span } = diagnostic;
  const paint = (style: Parameters<typeof styleText>[0], text: string): string =>
    options.color ? styleText(style, text, { validateStream: false }) : text;
  const { text } = span.source;
  const start = span.offset - Math.min(column - 1, CONTEXT);
  const before = text.slice(start, span.offset).replaceAll("\t", " ");
  const after = text.slice(span.offset, span.offset + 2 * CONTEXT).split(/[\r\n]/)[0];
  const marks = "^".repeat(Math.max(1, Math.min(span.length, after.length)));
  const gutter = " ".repeat(String(line).length);
  const lines = [
    `${paint(["bold", COLORS[severity]], severity)}: ${paint("bold", printable(message))}`,
    `${gutter}--> ${printable(file)}:${line}:${column}`,
  ];
  if (span.length > 0 || span.offset > 0) {
    lines.push(
      `${line} | ${printable(before + after.replaceAll("\t", " "))}`,
      `${gutter} | ${" ".repeat([...before].length)}${paint(COLORS[severity], marks)}`,
    );
  }
  if (hint) lines.push(`${gutter} = ${paint("bold", "fix")}: ${printable(hint)}`);
  return lines.join("\n");
}
