/** SIMPLI's tables of aggregates and nearest cells, from any tables of cells. */

import type { SampleContext } from "../engine/step.ts";
import { dbscan } from "../spatial/dbscan.ts";
import { nearestCells } from "../spatial/nearest.ts";
import { membersOf } from "../spatial/points.ts";
import type { Column, Population, Table } from "../values.ts";
import { cellNames, numbersOf, repeated, SAMPLE, textsOf } from "./columns.ts";
import { pick } from "../tables.ts";

/** The cells of one sample that a row of SIMPLI's metadata can reach. */
export interface Pool {
  sample: string;
  names: string[];
  x: Float64Array;
  y: Float64Array;
  /** The cells of each selection, and the value that selected them. */
  selected: { value: string; members: Population }[];
}

/** Tables written with 15 and with 17 digits must agree on where a cell is. */
const SAME_PLACE = 1e-6;

/** Cells come in the order of the tables. Rows with one name and place are one cell. */
export function poolCells(
  { selections, among }: {
    selections: { table: Table; column: string; value: string }[];
    among?: Table;
  },
  { sample }: SampleContext,
): Pool {
  const names: string[] = [], x: number[] = [], y: number[] = [];
  const known = new Map<string, number>();
  const tables = new Set([...selections.map(({ table }) => table), ...among ? [among] : []]);
  const cellsOf = new Map([...tables].map((table) => {
    const [xs, ys] = ["X", "Y"].map((axis) => numbersOf(table, `Location_Center_${axis}`));
    const cells = cellNames(table, sample.name).map((name, row) => {
      const cell = known.get(name);
      if (
        cell !== undefined && Math.abs(x[cell] - xs[row]) + Math.abs(y[cell] - ys[row]) < SAME_PLACE
      ) return cell;
      if (cell === undefined) known.set(name, names.length);
      x.push(xs[row]);
      y.push(ys[row]);
      return names.push(name) - 1;
    });
    return [table, cells];
  }));
  const selected = selections.map(({ table, column, value }) => {
    const members = new Uint8Array(names.length), cells = cellsOf.get(table)!;
    textsOf(table, column).forEach((text, row) => members[cells[row]] |= +(text === value));
    return { value, members };
  });
  return { sample: sample.name, names, x: new Float64Array(x), y: new Float64Array(y), selected };
}

export function homotypicRows(
  { pool, reach, min_cells }: { pool: Pool; reach: number; min_cells: number },
): Table {
  const [{ value, members: population }] = pool.selected;
  const points = { x: pool.x, y: pool.y };
  const { aggregate, core } = dbscan(points, { population, reach, minCells: min_cells });
  const rows = membersOf(points, population);
  return new Map<string, Column>([
    ["CellName", pick(pool.names, rows)],
    [SAMPLE, repeated(pool.sample, rows.length)],
    ["Location_Center_X", pick(pool.x, rows)],
    ["Location_Center_Y", pick(pool.y, rows)],
    ["spatial_analysis_cell_type", repeated(value, rows.length)],
    ["cluster", pick(aggregate, rows)],
    ["isseed", pick({ levels: ["FALSE", "TRUE"], codes: new Int32Array(core) }, rows)],
  ]);
}

/** With `legacy`, a cell in both selections matches itself, and each exact tie has a row. */
export async function heterotypicRows(
  { pool, legacy }: { pool: Pool; legacy: boolean },
  { compute }: SampleContext,
): Promise<Table> {
  const [from, to] = pool.selected.map(({ members }) => members);
  const pairs = await nearestCells({ x: pool.x, y: pool.y }, {
    from,
    to,
    self: legacy,
    ties: legacy,
    compute,
  });
  const table: Table = new Map([[SAMPLE, repeated(pool.sample, pairs.from.length)]]);
  [pairs.from, pairs.to].forEach((rows, end) =>
    table.set(`CellName${end + 1}`, pick(pool.names, rows))
      .set(`Location_Center_X${end + 1}`, pick(pool.x, rows))
      .set(`Location_Center_Y${end + 1}`, pick(pool.y, rows))
      .set(`spatial_analysis_cell_type${end + 1}`, repeated(pool.selected[end].value, rows.length))
  );
  return table.set("distance", pairs.distance);
}
