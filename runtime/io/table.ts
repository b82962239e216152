/** Large tables, read into columns. */

import { InputError } from "../errors.ts";
import type { Table } from "../values.ts";
import { readBytes, truncated } from "./bytes.ts";
import { checkQuotes, dialectOf, foldName, tooManyFields } from "./dialect.ts";
import { Fields } from "./fields.ts";
import { toUtf8 } from "./text.ts";

/** How to read a table. Names match in any letter case, and the column takes this spelling. */
export interface TableOptions {
  /** Columns that the header should have; they tell it from a title above. */
  expect?: readonly string[];
  /** Columns to keep as text even if they hold numbers, so that `001` stays `001`. */
  text?: readonly string[];
}

const MISSING = /^(|na|nan|n\/a|#n\/a|null|none|#div\/0!|#num!|#value!|[-–—])$/i;
const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** The value of a field that is no plain number, or nothing if it is text. */
function spelledNumber(field: string, decimal: string): number | "ambiguous" | undefined {
  if (MISSING.test(field)) return NaN;
  const text = field.normalize("NFKC").replace(/^[−–]/, "-").replace(
    /(?<=\d)[\s'’](?=\d{3}(\D|$))/g,
    "",
  );
  if (/^[-+]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  const other = decimal === "." ? "," : ".";
  if (/^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(text) && text.includes(other)) return "ambiguous";
  const grouped = /^[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?$/.exec(text);
  const bare = grouped && (grouped[2] || grouped[3]) ? text.replaceAll(grouped[1], "") : text;
  const plain = bare.replace(",", ".");
  return PLAIN.test(plain) ? Number(plain) : undefined;
}

/** Gives every column of numbers room for this many rows. */
function reserve(columns: Body["columns"], rows: number): void {
  columns.forEach((column, at) => {
    if (Array.isArray(column) || column.length >= rows) return;
    columns[at] = new Float64Array((column.buffer as ArrayBuffer).transfer(rows * 8));
  });
}

/** The headings, in the spelling of `wanted` where they differ from it only in case. */
function namesOf(header: readonly string[], wanted: readonly string[]): string[] {
  const names = [...header];
  for (const name of wanted) {
    const at = names.findIndex((given) =>
      foldName(given) === foldName(name) && !wanted.includes(given)
    );
    if (at >= 0 && !names.includes(name)) names[at] = name;
  }
  return names;
}

interface Body {
  path: string;
  decimal: string;
  /** A column is read as numbers until a field shows it to be text. */
  columns: (Float64Array | string[])[];
}

/** Fills the columns. Returns the number of rows, and the columns found too late to be text. */
function readRows(fields: Fields, { path, decimal, columns }: Body) {
  const mark = decimal.charCodeAt(0);
  const width = columns.length;
  const late = new Set<number>();
  const doubts = new Map<number, { at: number; text: string }>();
  let rows = 0, room = 0, ragged = false;
  while (!fields.done) {
    if (rows === room) {
      // The rows so far tell roughly how many the file has.
      room = Math.ceil(rows * 1.05 * fields.bytes.length / fields.at) + 1024;
      reserve(columns, room);
    }
    let column = 0, blank = true;
    do {
      const target = columns[column];
      if (column >= width) {
        fields.next();
        if (fields.text()) throw tooManyFields(fields, { path, width });
      } else if (Array.isArray(target)) {
        fields.next();
        const text = fields.text();
        // Runs of one sample or type then share a string.
        target[rows] = rows > 0 && text === target[rows - 1] ? target[rows - 1] : text;
      } else {
        const value = target[rows] = fields.nextNumber(mark);
        if (value !== value && fields.start < fields.end && !late.has(column)) {
          const text = fields.text();
          const spelled = spelledNumber(text, decimal);
          if (typeof spelled === "number") target[rows] = spelled;
          else if (spelled) doubts.set(column, doubts.get(column) ?? { at: fields.start, text });
          else if (rows === 0) columns[column] = [text];
          else late.add(column);
        }
      }
      blank &&= fields.start === fields.end;
      column++;
    } while (!fields.last);
    if (blank) continue;
    if (column < width && fields.at > fields.bytes.length && rows > 0 && !ragged) {
      throw truncated(path, `its last line has ${column} of ${width} fields and no line end`);
    }
    ragged ||= column < width;
    for (; column < width; column++) {
      columns[column][rows] = Array.isArray(columns[column]) ? "" : NaN;
    }
    rows++;
  }
  checkQuotes(fields, path);
  for (const [column, { at, text }] of doubts) {
    if (late.has(column)) continue;
    throw new InputError(
      `${path}, line ${fields.lineAt(at)}: \`${text}\` could be ${text.replace(/[.,]/, "")} or ${
        text.replace(",", ".")
      }`,
      "save the table with one decimal mark and without thousands separators",
    );
  }
  return { rows, late };
}

function readTableSync(path: string, { expect = [], text = [] }: TableOptions): Table {
  const bytes = toUtf8(readBytes(path), path);
  const { separator, decimal, start } = dialectOf(bytes, { path, expect });
  const fields = new Fields(bytes, separator, start);
  const names = namesOf(fields.row(), [...expect, ...text]);
  const twice = names.find((name, at) => name && names.indexOf(name) < at);
  if (twice) throw new InputError(`${path} has two columns named \`${twice}\``, "rename one");

  const bodyStart = fields.at;
  const columns = names.map((name) => !name || text.includes(name) ? [] : new Float64Array());
  const body: Body = { path, decimal, columns };
  const { rows, late } = readRows(fields, body);
  if (late.size > 0) {
    for (const column of late) columns[column] = [];
    readRows(new Fields(bytes, separator, bodyStart), body);
  }
  const table: Table = new Map();
  columns.forEach((column, at) => {
    const filled = Array.isArray(column) ? column.slice(0, rows) : column.subarray(0, rows);
    if (names[at]) table.set(names[at], filled);
  });
  return table;
}

/**
 * Reads a CSV or TSV file. A column of numbers becomes a `Float64Array`, with NaN for an empty
 * field or `NA`; any other becomes strings. A column without a heading is left out.
 */
export function readTable(path: string, options: TableOptions = {}): Promise<Table> {
  return Promise.try(() => readTableSync(path, options));
}
