/** One sample's rows of SIMPLI's tables of areas and cells. */

import type { SampleContext } from "../engine/step.ts";
import type { StudyClusters } from "../stats/study_clusters.ts";
import { pick, pickRows, stackTables } from "../tables.ts";
import {
  type Category,
  type Cells,
  type Column,
  MISSING,
  type Population,
  rowCount,
  sizeOf,
  type Table,
} from "../values.ts";
import {
  byText,
  cellNames,
  numbersOf,
  repeated,
  rowsWith,
  SAMPLE,
  tableFrom,
  textsOf,
} from "./columns.ts";

/** SIMPLI's name for each label, and the recipe's. */
type Names = [simpli: string, recipe: string][];

export function areaRows(
  { areas, rows }: { areas: Table; rows: { key: string; marker: string; main: string }[] },
  { sample }: SampleContext,
): Table {
  const keys = textsOf(areas, "name");
  const records = rows.map(({ key, marker, main }) => {
    const [area, whole] = ["area", "within_area"].map((column) =>
      numbersOf(areas, column)[keys.indexOf(key)]
    );
    return {
      sample_name: sample.name,
      main_marker: marker === main ? "total_ROI_area" : main,
      marker,
      area,
      main_marker_area: whole,
      total_ROI_area: sizeOf(sample.shape!),
      percentage: whole > 0 ? area / whole * 100 : 0,
    };
  });
  return tableFrom(records, Object.keys(records[0]) as (keyof typeof records[0])[]);
}

export function cellProfilerRows({ table }: { table: Table }, { sample }: SampleContext): Table {
  const rows = rowCount(table);
  return new Map([
    ["ImageNumber", new Uint8Array(rows).fill(1)],
    ["ObjectNumber", table.get("ObjectNumber")!],
    [SAMPLE, repeated(sample.name, rows)],
    ...table,
  ]);
}

/** `columns` names the shapes, each statistic of every image, and then x and y. */
export function starDistRows(
  { cells, shapes, intensities, columns }: {
    cells: Cells;
    shapes: Table;
    intensities: Table[];
    columns: string[];
  },
  { sample }: SampleContext,
): Table {
  // SIMPLI measures the transposed mask.
  const turned = numbersOf(shapes, "orientation").map((angle) =>
    (angle < 0 ? -1 : 1) * Math.PI / 2 - angle
  );
  const values = [
    ...new Map(shapes).set("orientation", turned).values(),
    ...["mean", "max", "min"].flatMap((statistic) => intensities.map((of) => of.get(statistic)!)),
    cells.x,
    cells.y,
  ];
  return new Map<string, Column>([
    [SAMPLE, repeated(sample.name, cells.id.length)],
    ["ObjectNumber", cells.id],
    ...columns.map((name, i) => [name, values[i]] as const),
  ]);
}

/** The cell of each row, or -1. A pipeline's table also has rows for labels without pixels. */
function cellsOfRows(table: Table, { id }: Pick<Cells, "id">): Int32Array {
  const same = new Int32Array(rowCount(table)).map((_, row) => row);
  if (same.length === id.length) return same;
  const places = new Map(Array.from(id, (label, cell) => [label, cell]));
  return Int32Array.from(numbersOf(table, "ObjectNumber"), (label) => places.get(label) ?? -1);
}

/** Each row's label under SIMPLI's name; `outside` is that of a row without one. */
function relabel(
  category: Category,
  { of, names, outside }: { of: Int32Array; names: Names; outside: string },
): Category {
  const levels = category.levels.map((level) =>
    names.find(([, own]) => own === level)?.[0] ?? level
  );
  const codes = of.map((cell) => category.codes[cell] >= 0 ? category.codes[cell] : levels.length);
  return { levels: [...levels, outside], codes };
}

export function withTypes(
  { table, cells, category, names }: {
    table: Table;
    cells: Cells;
    category?: Category;
    names: Names;
  },
  { sample }: SampleContext,
): Table {
  const types = category ?? { levels: [], codes: new Int32Array() };
  return new Map(table).set("CellName", cellNames(table, sample.name))
    .set(
      "cell_type",
      relabel(types, { of: cellsOfRows(table, cells), names, outside: "UNASSIGNED" }),
    );
}

export function withPhenotypes(
  { table, cells, labellings }: {
    table: Table;
    cells: Cells;
    labellings: { column: string; category: Category; rules: Population[]; names: Names }[];
  },
  { warn }: SampleContext,
): Table {
  const of = cellsOfRows(table, cells);
  const result = new Map(table);
  for (const { column, category, rules, names } of labellings) {
    const labels = relabel(category, { of, names, outside: "NA" });
    of.forEach((cell, row) => {
      if (category.codes[cell] >= 0 && rules.some((rule) => rule[cell] === MISSING)) {
        labels.codes[row] = -1;
      }
    });
    if (labels.codes.includes(-1)) {
      warn(
        `${column} is empty where a rule met a missing value, as in SIMPLI; in cells.csv only that rule does not hold`,
      );
    }
    result.set(column, labels);
  }
  return result;
}

/** The clustered cells of a sample, by `CellName`. */
export function clusterRows(
  { table, clustering, columns }: { table: Table; clustering: StudyClusters; columns: string[] },
  { sample }: SampleContext,
): { cells: Table; umap: Table } {
  const { start, rows: places, id, cells: count } = clustering.samples.find(({ name }) =>
    name === sample.name
  )!;
  const labels = count === rowCount(table) ? undefined : numbersOf(table, "ObjectNumber");
  const rowOf = labels && new Map(Array.from(labels, (label, row) => [label, row]));
  const own = places.map((cell, i) => rowOf?.get(id[i]) ?? cell);
  const names = cellNames(table, sample.name);
  const order = [...own.keys()].sort((a, b) => byText(names[own[a]], names[own[b]]));
  const [rows, inStudy] = [order.map((i) => own[i]), order.map((i) => start + i)];
  const markers = [...clustering.markers.keys()].map((name) => numbersOf(clustering.markers, name));
  const summed = (term: (value: number) => number) =>
    Float64Array.from(
      inStudy,
      (cell) => markers.reduce((sum, values) => sum + term(values[cell]), 0),
    );
  const cells: Table = new Map([
    ["CellName", pick(names, rows)],
    [SAMPLE, repeated(sample.name, rows.length)],
    ["nGene", summed((value) => +(value > 0))],
    ["nUMI", summed((value) => value)],
    ...columns.map((name, i) => [name, pick(clustering.clusters[i], inStudy)] as const),
  ]);
  for (const [name, column] of pickRows(table, rows)) if (!cells.has(name)) cells.set(name, column);
  return {
    cells,
    umap: new Map(clustering.umap!.map((axis, i) => [`umap_${i + 1}`, pick(axis, inStudy)])),
  };
}

/** A resolution that a type was not clustered at is empty in its rows. */
export function mergedClusterRows({ types }: { types: { type: string; cells: Table }[] }): Table {
  const all = types.flatMap(({ cells }) => [...cells.keys()]).filter((name) =>
    !/^n(?:Gene|UMI)$/.test(name)
  );
  const names = new Set([
    "CellName",
    SAMPLE,
    ...all.filter((name) => /^res_.*_ids$/.test(name)),
    ...all,
  ]);
  return stackTables(types.map(({ type, cells }) => {
    const rows = rowCount(cells);
    const table: Table = new Map([["Comparison", repeated(`${type}-clusters.csv`, rows)]]);
    for (const name of names) table.set(name, cells.get(name) ?? new Float64Array(rows).fill(NaN));
    return table;
  }));
}

export function clusteredType({ table, type }: { table: Table; type: string }): Table {
  if (table.has("Comparison")) {
    return rowsWith({ table, values: [["Comparison", `${type}-clusters.csv`]] });
  }
  return type === "NA" ? table : rowsWith({ table, values: [["cell_type", type]] });
}
