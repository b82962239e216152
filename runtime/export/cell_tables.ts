/** The cell table, rearranged as AnnData and steinbock want it. */

import type { Sample } from "../../compiler/plan/schema.ts";
import { type Column, fieldAt, type Pixels, rowCount, type Table } from "../values.ts";
import type { AnnData } from "./h5ad.ts";

const AXES = ["x", "y", "z"];

function pick(table: Table, names: readonly string[]): Table {
  return new Map(names.flatMap((name) => table.has(name) ? [[name, table.get(name)!]] : []));
}

/** The channels; or, for cells that come from a table alone, every column of numbers. */
export function markersOf(table: Table, channels: readonly string[]): string[] {
  if (channels.length > 0) return [...channels];
  return [...table.keys()].filter((name) =>
    ArrayBuffer.isView(table.get(name)) && name !== "id" && !AXES.includes(name)
  );
}

/** One column from the tables of all samples. A sample that lacks it has missing values. */
function joinColumn(tables: readonly Table[], name: string): Column {
  const parts = tables.map((table) => ({ column: table.get(name), rows: rowCount(table) }));
  if (!parts.every(({ column, rows }) => !column || !rows || ArrayBuffer.isView(column))) {
    return parts.flatMap(({ column, rows }) =>
      Array.from({ length: rows }, (_, row) => column ? `${fieldAt(column, row)}` : "")
    );
  }
  const size = parts.reduce((sum, { rows }) => sum + rows, 0);
  const joined = name === "id" ? new Uint32Array(size) : new Float64Array(size).fill(NaN);
  let at = 0;
  for (const { column, rows } of parts) {
    if (column && rows) joined.set(column as Pixels, at);
    at += rows;
  }
  return joined;
}

/** `tables` has the cells of each sample. A row is named SAMPLE_ID. */
export function annDataOf(
  tables: readonly Table[],
  { samples, channels }: { samples: readonly Sample[]; channels: readonly string[] },
): AnnData {
  const names = new Set(tables.flatMap((table) => [...table.keys()]));
  const cells: Table = new Map([...names].map((name) => [name, joinColumn(tables, name)]));
  const perCell = (text: (sample: Sample) => string) =>
    samples.flatMap((sample, at) => Array<string>(rowCount(tables[at])).fill(text(sample)));
  const markers = markersOf(cells, channels);
  const [sample, ids] = [perCell(({ name }) => name), cells.get("id") as Uint32Array];
  const obs: Table = new Map([["sample", sample]]);
  if (samples.some(({ group }) => group)) obs.set("group", perCell(({ group }) => group ?? ""));
  for (const [name, column] of cells) if (!markers.includes(name)) obs.set(name, column);
  const rowNames = sample.map((name, row) => `${name}_${ids[row]}`);
  return { x: pick(cells, markers), obs, names: rowNames, spatial: pick(cells, AXES) };
}

/** A sample's files in steinbock's `intensities` and `regionprops` folders. */
export function steinbockTables(
  cells: Table,
  { channels, shapes = new Map() }: { channels: readonly string[]; shapes?: Table },
): { intensities: Table; regionprops: Table } {
  const object = ["Object", cells.get("id")!] as const;
  const centroids = [...pick(cells, AXES).values()].reverse()
    .map((column, axis) => [`centroid-${axis}`, column] as const);
  return {
    intensities: new Map([object, ...pick(cells, markersOf(cells, channels))]),
    regionprops: new Map([object, ...pick(shapes, ["area"]), ...centroids, ...shapes]),
  };
}
