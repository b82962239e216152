import type { Table } from "../values.ts";

/** A small table from its rows: the columns of text, then those of numbers. */
export function tableOf<Row>(
  rows: readonly Row[],
  columns: {
    texts?: Record<string, (row: Row) => string>;
    numbers: Record<string, (row: Row) => number>;
  },
): Table {
  const table: Table = new Map();
  for (const [name, of] of Object.entries(columns.texts ?? {})) table.set(name, rows.map(of));
  for (const [name, of] of Object.entries(columns.numbers)) {
    table.set(name, Float64Array.from(rows, of));
  }
  return table;
}
