/** Cells from table files, and the table of cells. */

import type { SampleContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import { readTable } from "../io/table.ts";
import { categoryOf, pickRows } from "../tables.ts";
import {
  type Category,
  type Cells,
  type Column,
  type Measure,
  type Objects,
  rowCount,
  type Table,
} from "../values.ts";

export async function readCells(
  args: { file: string; sample_column?: string; header: string[] },
  { sample, hold }: SampleContext,
): Promise<Table> {
  const { file, sample_column: owner, header } = args;
  const { table, rows } = await hold(`cells ${file}`, async () => {
    const table = await readTable(file, {
      expect: header,
      text: owner === undefined ? [] : [owner],
    });
    const names = table.get(owner!) as string[] | undefined;
    return { table, rows: names && Map.groupBy(names.keys(), (row) => names[row].normalize()) };
  });
  if (!rows || rows.get(sample.name)?.length === rowCount(table)) return table;
  return pickRows(table, rows.get(sample.name) ?? []);
}

function columnOf(table: Table, name: string): Column {
  const column = table.get(name);
  if (column) return column;
  throw new InputError(
    `the table has no column \`${name}\``,
    `it has ${[...table.keys()].join(", ")}`,
  );
}

export function textColumn({ table, column }: { table: Table; column: string }): Category {
  return categoryOf(columnOf(table, column));
}

export function numberColumn({ table, column }: { table: Table; column: string }): Measure {
  const values = columnOf(table, column);
  if (ArrayBuffer.isView(values)) {
    return values instanceof Float64Array ? values : Float64Array.from(values);
  }
  const texts = "codes" in values ? values.levels : values;
  if (texts.length === 0) return new Float64Array(0);
  const odd = texts.find((text) =>
    text !== "" && text !== "NA" && Number.isNaN(Number(text.replace(",", ".")))
  );
  throw new InputError(
    `column \`${column}\` is used as numbers, but the table holds text there${
      odd === undefined ? "" : `, such as \`${odd}\``
    }`,
    `correct that field, or leave it empty; to test for a label, write \`${column} == "label"\``,
  );
}

/** Without a column of ids the rows count from 1, and without one of positions those are missing. */
export function tableCells(
  { table, columns }: { table: Table; columns: Partial<Record<keyof Cells, string>> },
): Cells {
  const count = rowCount(table);
  const numbers = (column?: string): Float64Array =>
    column === undefined ? new Float64Array(count).fill(NaN) : numberColumn({ table, column });
  const given = columns.id === undefined
    ? Float64Array.from({ length: count }, (_, row) => row + 1)
    : numbers(columns.id);
  const id = Uint32Array.from(given);
  const odd = given.findIndex((value, row) => value !== id[row]);
  if (odd >= 0) {
    throw new InputError(
      `column \`${columns.id}\` has ${given[odd]} for the sample's cell ${odd + 1}`,
      "ids are whole numbers from 0",
    );
  }
  const sorted = id.toSorted();
  const twice = sorted.find((value, at) => at > 0 && value === sorted[at - 1]);
  if (twice !== undefined) {
    throw new InputError(
      `two cells have the id ${twice} in column \`${columns.id}\``,
      "if the table holds several samples, name their column `sample`",
    );
  }
  const position = (column?: string): Float64Array => {
    const values = numbers(column);
    const far = values.findIndex((value) => Math.abs(value) === Infinity);
    if (far < 0) return values;
    throw new InputError(
      `column \`${column}\` is infinite for cell ${id[far]}`,
      "correct that field, or leave it empty",
    );
  };
  return {
    id,
    x: position(columns.x),
    y: position(columns.y),
    ...columns.z !== undefined && { z: position(columns.z) },
  };
}

export function coordinate({ cells, axis }: { cells: Cells; axis: keyof Cells }): Measure {
  return Float64Array.from(cells[axis] ?? new Float64Array(cells.id.length));
}

/** Objects that no detector or network made have a table without rows. */
export function objectTable({ objects }: { objects: Objects }): Table {
  return objects.table ?? new Map([["id", new Uint32Array(0)]]);
}

export function objectColumn(
  { cells, objects, column }: { cells: Cells; objects: Objects; column: string },
): Measure {
  const { table } = objects;
  if (!table) {
    throw new InputError(
      "these objects have no values from a detector or a network",
      "use those of `[detect]` or `[segment]`",
    );
  }
  const values = numberColumn({ table, column });
  const byLabel = new Float64Array(objects.count + 1).fill(NaN);
  numberColumn({ table, column: "id" }).forEach((id, row) => byLabel[id] = values[row]);
  return Float64Array.from(cells.id, (id) => byLabel[id] ?? NaN);
}

/** A column of the input table that a later one replaces is kept as `NAME_input`. */
export function cellTable(
  { cells, parts, omit }: { cells: Cells; parts: (Table | [string, Column])[]; omit: string[] },
): Table {
  const { id, x, y, z } = cells;
  const table: Table = new Map(Object.entries({ id, x, y, ...z && { z } }));
  for (const part of parts) {
    const columns = part instanceof Map
      ? [...part].filter(([name]) => !omit.includes(name))
      : [part];
    for (const [name, column] of columns) {
      const rows = rowCount(new Map([[name, column]]));
      if (rows !== id.length) {
        throw new InputError(
          `\`${name}\` has ${rows} values for ${id.length} cells`,
          "a script's function must give one for each cell",
        );
      }
      if (table.has(name)) table.set(`${name}_input`, table.get(name)!);
      table.set(name, column);
    }
  }
  return table;
}
