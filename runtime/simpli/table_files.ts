/** Writes SIMPLI's tables. */

import type { PerSample, StudyContext } from "../engine/step.ts";
import { csvChunks } from "../io/csv.ts";
import { readTable } from "../io/table.ts";
import { pickRows, stackTables } from "../tables.ts";
import { rowCount, type Table } from "../values.ts";
import { byName, DIGITS, numbersOf, SAMPLE, textsOf } from "./columns.ts";

/** The samples' rows in the order of the file that they came from, a run of one sample at a time. */
async function inOrderOf(
  file: string,
  { table, names }: { table: PerSample<Table>; names: string[] },
): Promise<Iterable<Table>> {
  const owners = textsOf(await readTable(file, { expect: [SAMPLE], text: [SAMPLE] }), SAMPLE)
    .map((name) => names.indexOf(name.normalize())).filter((sample) => sample >= 0);
  const runs = owners.filter((sample, row) => sample !== owners[row - 1]);
  if (runs.length === 0) return [table(0)];
  if (new Set(runs).size === runs.length) return runs.values().map((sample) => table(sample));
  const order = [...owners.keys()].sort((a, b) => owners[a] - owners[b]);
  const places = new Int32Array(order.length);
  order.forEach((row, place) => places[row] = place);
  return [pickRows(stackTables(names.map((_, sample) => table(sample))), places)];
}

export async function writeRows(
  args: {
    path: string[];
    tables: PerSample<Table>[];
    by_name?: boolean;
    order_of?: string;
    quote?: boolean;
    missing?: string;
  },
  { samples, output }: StudyContext,
): Promise<void> {
  const { path, tables, order_of } = args;
  const options = { digits: DIGITS, quoteText: args.quote, missing: args.missing };
  const names = samples.map(({ name }) => name);
  if (path.includes("{sample}")) {
    for (const [sample, name] of names.entries()) {
      const own = path.map((part) => part.replace("{sample}", () => name));
      await output.write(own, csvChunks([tables[0](sample)], options));
    }
    return;
  }
  const order = args.by_name ? byName(samples) : [...samples.keys()];
  const parts = order_of && samples.length > 1
    ? await inOrderOf(order_of, { table: tables[0], names })
    : tables.values().flatMap((table) => order.values().map((sample) => table(sample)));
  await output.write(path, csvChunks(parts, options));
}

/** The markers become `X`, and the other columns and the UMAP coordinates `obs`. */
export async function writeH5ad(
  { path, cells, umap, markers }: {
    path: string[];
    cells: PerSample<Table>;
    umap: PerSample<Table>;
    markers: string[];
  },
  { samples, output }: StudyContext,
): Promise<void> {
  const { encodeH5ad } = await import("../export/h5ad.ts");
  const all = stackTables(
    byName(samples).map((sample) => new Map([...cells(sample), ...umap(sample)])),
  );
  const numbers = (columns: string[]): Table =>
    new Map(columns.map((name) => [name, numbersOf(all, name)]));
  const obs: Table = new Map(
    [...all].filter(([name]) => name !== "CellName" && !markers.includes(name)),
  );
  for (const name of obs.keys()) if (/^res_.*_ids$/.test(name)) obs.set(name, textsOf(all, name));
  const axes = ["Location_Center_X", "Location_Center_Y"];
  const spatial = axes.every((axis) => all.has(axis)) ? numbers(axes) : undefined;
  await output.write(
    path,
    await encodeH5ad({ x: numbers(markers), obs, names: textsOf(all, "CellName"), spatial }),
  );
}

/** Writes the percentages of the samples that have a group, and the tests. */
export async function writeStatistics(
  { name, values, tests }: { name: string; values: Table; tests: Table },
  { output }: StudyContext,
): Promise<void> {
  const groups = textsOf(values, "comparison");
  const grouped = [...groups.keys()].filter((row) => groups[row] !== "NA");
  const options = { digits: DIGITS, quoteText: true, missing: "NA" };
  const shown = grouped.length > 0 ? pickRows(values, grouped) : values;
  await output.write(["statistics", `${name}_values.csv`], csvChunks([shown], options));
  if (rowCount(tests) > 0) {
    await output.write(["statistics", `${name}_tests.csv`], csvChunks([tests], options));
  }
}
