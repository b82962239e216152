/** Putting the samples' tables together. */

import { type Category, type Column, fieldAt, rowCount, type Table } from "./values.ts";

/** Each sample's table behind a `sample` column, all with the same columns; one is read at a time. */
export function* withSampleColumn(
  names: readonly string[],
  tableOf: (sample: number) => Table,
): Generator<Table> {
  const columns = new Set(["sample"]);
  if (names.length > 1) {
    names.forEach((_, sample) => tableOf(sample).forEach((_, column) => columns.add(column)));
  }
  for (const [sample, name] of names.entries()) {
    const own = tableOf(sample);
    const rows = rowCount(own);
    const table: Table = new Map(
      [...columns].map((
        column,
      ) => [column, new Float64Array(own.has(column) ? 0 : rows).fill(NaN)]),
    );
    own.forEach((values, column) => table.set(column, values));
    yield table.set("sample", { levels: [name], codes: new Int32Array(rows) });
  }
}

/** A column as labels: numbers become their text, and missing or empty fields none. */
export function categoryOf(column: Column): Category {
  if ("codes" in column) return column;
  const levels = new Map<string, number>();
  const codes = Int32Array.from({ length: column.length }, (_, row) => {
    const field = column[row];
    if (field === "" || Number.isNaN(field)) return -1;
    if (!levels.has(`${field}`)) levels.set(`${field}`, levels.size);
    return levels.get(`${field}`)!;
  });
  return { levels: [...levels.keys()], codes };
}

/** Tables with the same columns, one under another: numbers as doubles, and texts as strings. */
export function stackTables(tables: readonly Table[]): Table {
  const rows = tables.reduce((sum, table) => sum + rowCount(table), 0);
  return new Map([...tables[0]?.keys() ?? []].map((name): [string, Column] => {
    const parts = tables.map((table) => table.get(name)!);
    if (!parts.every((part) => ArrayBuffer.isView(part))) {
      const texts = parts.flatMap((part, at) =>
        Array.from({ length: rowCount(tables[at]) }, (_, row) => fieldAt(part, row))
      );
      return [name, texts.map((field) => Number.isNaN(field) ? "" : `${field}`)];
    }
    const numbers = new Float64Array(rows);
    parts.reduce((at, part) => (numbers.set(part, at), at + part.length), 0);
    return [name, numbers];
  }));
}

/** Some rows of a column, in the order given; numbers become doubles. */
export function pick(column: Column, rows: ArrayLike<number>): Column {
  if ("codes" in column) {
    return {
      ...column,
      codes: new Int32Array(rows).map((row) => column.codes[row]),
    };
  }
  return ArrayBuffer.isView(column)
    ? new Float64Array(rows).map((row) => column[row])
    : Array.from(rows, (row) => column[row]);
}

/** Some rows of a table, in the order given. */
export function pickRows(table: Table, rows: ArrayLike<number>): Table {
  return new Map([...table].map(([name, column]) => [name, pick(column, rows)]));
}
