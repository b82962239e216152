/** Small tools for SIMPLI's tables. */

import type { Sample } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { type Category, type Column, fieldAt, rowCount, type Table } from "../values.ts";
import { pickRows } from "../tables.ts";

export const SAMPLE = "Metadata_sample_name";

/** R writes numbers to this many digits. */
export const DIGITS = 15;

/** Code-point order, as R's data.table sorts. */
export const byText = (a: string, b: string): number => a < b ? -1 : +(a > b);

/** The positions of some samples, in the order of their names. */
export function byName(samples: readonly Sample[]): number[] {
  return [...samples.keys()].sort((a, b) => byText(samples[a].name, samples[b].name));
}

/** A column with one text in every row. */
export const repeated = (text: string, rows: number): Category => ({
  levels: [text],
  codes: new Int32Array(rows),
});

export function columnOf(table: Table, name: string): Column {
  const column = table.get(name);
  if (column) return column;
  throw new InputError(
    `a table lacks the column \`${name}\``,
    `it has ${[...table.keys()].join(", ")}`,
  );
}

/** A column as text; a missing number is the empty text. */
export function textsOf(table: Table, name: string): readonly string[] {
  const column = columnOf(table, name);
  if (Array.isArray(column)) return column;
  return Array.from({ length: rowCount(table) }, (_, row) => {
    const field = fieldAt(column, row);
    return Number.isNaN(field) ? "" : `${field}`;
  });
}

export function numbersOf(table: Table, name: string): Float64Array {
  const column = columnOf(table, name);
  if (column instanceof Float64Array) return column;
  if (ArrayBuffer.isView(column)) return new Float64Array(column);
  const odd = textsOf(table, name).find((text) => text && text !== "NA" && Number.isNaN(+text));
  if (odd === undefined) return Float64Array.from(textsOf(table, name), (text) => +(text || NaN));
  throw new InputError(
    `column \`${name}\` should hold numbers, but has \`${odd}\``,
    "correct that field",
  );
}

/** The rows that have each value in its column, as text. */
export function rowsWith({ table, values }: { table: Table; values: [string, string][] }): Table {
  const tests = values.map(([name, value]) => ({ texts: textsOf(table, name), value }));
  const rows = new Int32Array(rowCount(table)).map((_, row) => row);
  return pickRows(
    table,
    rows.filter((row) => tests.every(({ texts, value }) => texts[row] === value)),
  );
}

/** A table from its rows. Missing numbers are NaN. */
export function tableFrom<Key extends string>(
  rows: readonly Record<NoInfer<Key>, string | number>[],
  columns: readonly Key[],
): Table {
  return new Map(columns.map((key): [string, Column] => {
    const fields = rows.map((row) => row[key]);
    return [
      key,
      fields.every((field) => typeof field === "number")
        ? Float64Array.from(fields)
        : fields.map(String),
    ];
  }));
}

/** Each row's `CellName`, or else the one that SIMPLI would give it. */
export function cellNames(table: Table, sample: string): readonly string[] {
  if (table.has("CellName")) return textsOf(table, "CellName");
  const ids = table.has("ObjectNumber") ? numbersOf(table, "ObjectNumber") : undefined;
  return Array.from({ length: rowCount(table) }, (_, row) => `${sample}-${ids?.[row] ?? row + 1}`);
}
