/** Writing tables as CSV. */

import { type Column, type Pixels, rowCount, type Table } from "../values.ts";

/** How to write a table. The defaults give plain RFC 4180 with `\n`. */
export interface CsvOptions {
  /** The default is a comma. */
  separator?: string;
  /** The default is `\n`. */
  lineEnd?: string;
  /** Significant digits. The default is the fewest that read back as the same number. */
  digits?: number;
  /** Put every text and heading in quotes, as R does. */
  quoteText?: boolean;
  /** What stands for NaN and for no label. The default is an empty field. */
  missing?: string;
  /** Whether to start with the headings. The default is true. */
  header?: boolean;
}

/** Characters in one piece of output. */
const PIECE = 1 << 16;

function textField(text: string, { separator = ",", quoteText }: CsvOptions): string {
  // A spreadsheet runs a field that starts like a formula, in quotes or not, unless `'` leads.
  const safe = /^\s*[-+=@]./s.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text;
  const quote = quoteText || safe.includes(separator) || /["\r\n;\t]|^\s|\s$/.test(safe);
  return quote ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** To significant digits. Whole numbers stay as they are. */
function rounded(value: number, digits: number): number {
  if (Math.floor(value) === value) return value;
  // A number that was read from text is often short already, and arithmetic shows that sooner.
  const whole = Math.round(value * 1e9);
  if (whole / 1e9 === value && Math.abs(whole) < 10 ** digits) return value;
  return Number(value.toPrecision(digits));
}

function writerOf(column: Column | undefined, options: CsvOptions): (row: number) => string {
  const { digits, missing = "" } = options;
  if (!column) return () => missing;
  if ("codes" in column) {
    const levels = column.levels.map((level) => textField(level, options));
    return (row) => levels[column.codes[row]] ?? missing;
  }
  if (!ArrayBuffer.isView(column)) {
    let [last, field] = ["", textField("", options)];
    return (row) => column[row] === last ? field : field = textField(last = column[row], options);
  }
  return (row) => {
    const value = column[row];
    if (value - value !== 0) return value > 0 ? "Inf" : value < 0 ? "-Inf" : missing;
    return `${digits ? rounded(value, digits) : value}`;
  };
}

/** JSON's numbers are the same, and it writes a list of them in half the time. */
function listWriter(
  columns: Pixels[],
  { digits, missing = "" }: CsvOptions,
): (row: number) => string {
  const doubles = columns.map((own) => own instanceof Float64Array ? own : new Float64Array(own));
  const values = doubles.map(() => NaN);
  return (row) => {
    let sum = 0;
    for (let at = 0; at < values.length; at++) {
      sum += values[at] = digits ? rounded(doubles[at][row], digits) : doubles[at][row];
    }
    const text = JSON.stringify(values).slice(1, -1);
    return Number.isNaN(sum) ? text.replaceAll("null", () => missing) : text;
  };
}

/** Writers for the fields of a row; one may write several. */
function writersOf(columns: (Column | undefined)[], options: CsvOptions) {
  const plain = (options.separator ?? ",") === ",";
  const groups: (Column | undefined)[][] = [];
  let open = false;
  for (const column of columns) {
    const listed = plain && ArrayBuffer.isView(column) && !column.includes(Infinity) &&
      !column.includes(-Infinity);
    if (listed && open) groups.at(-1)!.push(column);
    else groups.push([column]);
    open = listed;
  }
  return groups.flatMap((group) =>
    group.length > 2
      ? [listWriter(group as Pixels[], options)]
      : group.map((column) => writerOf(column, options))
  );
}

/** The rows of all the tables, in pieces, under the headings of the first that has columns. */
export function* csvChunks(tables: Iterable<Table>, options: CsvOptions = {}): Generator<string> {
  const { separator = ",", lineEnd = "\n", header = true } = options;
  let names: string[] | undefined;
  for (const table of tables) {
    if (table.size === 0) continue;
    if (!names) {
      names = [...table.keys()];
      if (header) yield names.map((name) => textField(name, options)).join(separator) + lineEnd;
    }
    const [first, ...others] = writersOf(names.map((name) => table.get(name)), options);
    let piece = "";
    for (let row = 0, rows = rowCount(table); row < rows; row++) {
      let line = first(row);
      for (const writer of others) line += separator + writer(row);
      piece += (line || '""') + lineEnd;
      if (piece.length < PIECE) continue;
      yield piece;
      piece = "";
    }
    if (piece) yield piece;
  }
}

/** One table as CSV. */
export function csvText(table: Table, options: CsvOptions = {}): string {
  return [...csvChunks([table], options)].join("");
}
