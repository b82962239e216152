/** How a table file is laid out: its separator, its decimal mark and the row that is its header. */

import { InputError } from "../errors.ts";
import { Fields } from "./fields.ts";

export interface Dialect {
  /** A character code. */
  separator: number;
  decimal: "." | ",";
  /** Where the header starts, in bytes. */
  start: number;
}

interface Row {
  start: number;
  texts: string[];
}

/** In order of preference: a comma is the likeliest to be part of a field. */
const SEPARATORS = "\t;,|";
const SAMPLED_ROWS = 200;
const SAMPLED_BYTES = 1 << 20;
const NUMBER = /^[-+]?\d*[.,]?\d+(e[-+]?\d+)?$/i;

/** A column's name without what people vary: case, and spaces or hyphens for underscores. */
export function foldName(name: string): string {
  return name.toLowerCase().replace(/[\s-]+/g, "_");
}

function sampleRows(fields: Fields): Row[] {
  const rows: Row[] = [];
  while (!fields.done && rows.length < SAMPLED_ROWS) {
    const row = { start: fields.at, texts: fields.row() };
    if (row.texts.some(Boolean)) rows.push(row);
  }
  return rows;
}

/** R and pandas leave the heading of their row names empty, so the first field always counts. */
const filled = ({ texts }: Row) => texts.filter((text, at) => text || at === 0).length;

/** The first row that is no title, and how well the rows from there on make a table. */
function findHeader(rows: readonly Row[], expect: ReadonlySet<string>) {
  const known = rows.slice(0, 20).map(({ texts }, at) =>
    at > 0 && texts.some((text) => NUMBER.test(text))
      ? 0
      : texts.filter((text) => expect.has(foldName(text))).length
  );
  const mostKnown = Math.max(...known);
  const usual = rows.map(filled).sort((a, b) => a - b)[rows.length >> 1];
  const isHeader = (row: Row, at: number) =>
    filled(row) >= Math.min(usual, Math.max(2, usual * 0.6)) &&
    !(row.texts[0].startsWith("#") && row.texts.length !== rows.at(-1)!.texts.length) &&
    (at === 0 || !row.texts.every((text) => !text || NUMBER.test(text)));
  const at = mostKnown > 0 ? known.indexOf(mostKnown) : Math.max(0, rows.findIndex(isHeader));
  const width = rows[at].texts.length;
  const even = rows.slice(at).filter(({ texts }) => texts.length === width).length;
  const score = mostKnown * 1000 + (width > 1 ? 1 + even : 0);
  return { at, score };
}

/** A comma is the mark if it shows as one, or if semicolons separate and no point shows as one. */
function decimalMark(rows: readonly Row[], separator: string): "." | "," {
  const numbers = rows.flatMap(({ texts }) => texts).filter((text) => NUMBER.test(text));
  const shows = (mark: string) =>
    numbers.some((text) => text.includes(mark) && !/^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(text));
  if (shows(",")) return ",";
  return separator === ";" && !shows(".") && numbers.some((text) => text.includes(",")) ? "," : ".";
}

/** Works the dialect out from the first rows. `expect` names columns that mark the header. */
export function dialectOf(
  bytes: Uint8Array,
  { path, expect = [] }: { path: string; expect?: readonly string[] },
): Dialect {
  const head = bytes.subarray(0, SAMPLED_BYTES);
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(String.fromCharCode(...head.subarray(0, 8)));
  const names = new Set(expect.map(foldName));
  let best: { separator: string; rows: Row[]; score: number } | undefined;
  for (const separator of declared?.[1] ?? SEPARATORS) {
    const code = separator.charCodeAt(0);
    if (best && !head.includes(code)) continue;
    const rows = sampleRows(new Fields(head, code, declared?.[0].length));
    if (rows.length === 0) throw new InputError(`${path} is empty`, "it needs a row of headings");
    const { at, score } = findHeader(rows, names);
    if (!best || score > best.score) best = { separator, rows: rows.slice(at), score };
  }
  const { separator, rows } = best!;
  return {
    separator: separator.charCodeAt(0),
    decimal: decimalMark(rows.slice(1), separator),
    start: rows[0].start,
  };
}

/** The error for a row that has a value beyond the last heading. */
export function tooManyFields(fields: Fields, { path, width }: { path: string; width: number }) {
  return new InputError(
    `${path}, line ${
      fields.lineAt(fields.start)
    }: \`${fields.text()}\` lies beyond the header's ${width} columns`,
    "put a field that holds the separator in double quotes, or add the missing heading",
  );
}

/** Refuses text in which a quote was left open. */
export function checkQuotes(fields: Fields, path: string): void {
  if (fields.openQuote < 0) return;
  throw new InputError(
    `${path}, line ${fields.lineAt(fields.openQuote)}: a double quote opens and never closes`,
    "close it, or see whether the file was cut short",
  );
}
