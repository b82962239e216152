/** Simulates a study in `out/tissue/`, runs `tissue.recipe` on it, and shows what was recovered. */

import { join } from "node:path";
import { compile, run } from "cellplan";
import { fieldAt, rowCount, type Table } from "../../runtime/values.ts";
import { simulateStudy } from "./simulate.ts";

/** The rows of a table, as records. */
function rowsOf(table: Table): Record<string, string | number>[] {
  return Array.from(
    { length: rowCount(table) },
    (_, row) =>
      Object.fromEntries([...table].map(([name, column]) => [name, fieldAt(column, row)])),
  );
}

function show(title: string, rows: (string | number)[][]): void {
  const texts = rows.map((row) =>
    row.map((field) => `${typeof field === "number" ? +field.toPrecision(3) : field}`)
  );
  const widths = texts[0].map((_, i) => Math.max(...texts.map((row) => row[i].length)));
  console.log(`\n${title}`);
  for (const row of texts) {
    console.log(`  ${row.map((text, i) => text.padEnd(widths[i])).join("   ").trimEnd()}`);
  }
}

const folder = Deno.args[0] ?? join("out", "tissue");
const [path, out] = [join(folder, "tissue.recipe"), join(folder, "results")];
simulateStudy(folder);
Deno.copyFileSync(new URL("tissue.recipe", import.meta.url), path);

const { plan, diagnostics } = await compile(Deno.readTextFileSync(path), { path });
if (!plan) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
const { tables } = await run(plan, { out });

const PLANTED_SHARES = {
  T_cell: "twice as many",
  Proliferating: "40% falls to 15%",
  Cytotoxic: "no difference",
  B_cell: "no difference",
  Macrophage: "no difference",
};
const tests = rowsOf(tables.tests);
show("Median percentages, and their tests (tests.csv)", [
  ["", "planted", "control", "treated", "FDR"],
  ...Object.entries(PLANTED_SHARES).map(([label, planted]) => {
    const test = tests.find((row) => row.label === label)!;
    return [label, planted, test.median_control, test.median_treated, test.fdr];
  }),
]);
show("From cytotoxic cells to the nearest macrophage, in µm (contact.test.csv)", [
  ["", "planted", "observed", "shuffled", "p, closer"],
  ...rowsOf(tables["contact.test"]).filter(({ scope }) => scope === "group").map((
    row,
  ) => [
    row.name,
    row.name === "treated" ? "attraction" : "none",
    row.observed,
    row.expected,
    row.p_closer,
  ]),
]);
show("Clusters of T cells, of which two kinds were planted (subsets.means.csv)", [
  ["cluster", "cells", "CD4", "CD8"],
  ...rowsOf(tables["subsets.means"]).map((row) => [row.cluster, `${row.cells}`, row.CD4, row.CD8]),
]);
const follicles = rowCount(tables["follicles.summary"]);
console.log(
  `\nB cell follicles: ${follicles} found, ${
    2 * plan.samples.length
  } planted (follicles.summary.csv)`,
);
console.log(`\nThe recipe is ${path}; its tables and report are in ${out}`);
