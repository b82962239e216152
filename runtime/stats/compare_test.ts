import assert from "node:assert/strict";
import { fieldAt, type Table } from "../values.ts";
import { groupsOf, sharesOf, testsTable } from "./compare.ts";

/** The tests of samples given as a group and the counts of its labels. */
function tested(study: [string | undefined, Record<string, number>][]): Table {
  const samples = study.map(([group], i) => ({ name: `s${i}`, group }));
  const tallies = study.map(([, counts]) => new Map(Object.entries(counts)));
  return testsTable(
    sharesOf(tallies, { samples, kind: "type", family: "type" }),
    groupsOf(samples),
  );
}

const first = (table: Table, ...columns: string[]) =>
  columns.map((column) => fieldAt(table.get(column)!, 0));

Deno.test("a label that a sample lacks counts as 0%, and a sample without a group not at all", () => {
  const table = tested([
    ["a", { T: 1, B: 3 }],
    ["a", { B: 2 }],
    ["b", { T: 3, B: 1 }],
    ["b", { T: 1, B: 1 }],
    [undefined, { T: 9 }],
  ]);
  assert.deepEqual(
    first(table, "label", "test", "n_a", "median_a", "n_b", "statistic", "p", "note"),
    ["T", "wilcoxon_exact", 2, 12.5, 2, 0, 1 / 3, ""],
  );
});

Deno.test("three groups get the Kruskal-Wallis test", () => {
  const table = tested([["a", { T: 1, B: 1 }], ["b", { T: 1, B: 2 }], ["c", { T: 1, B: 3 }]]);
  assert.deepEqual(first(table, "test", "statistic"), ["kruskal_wallis", 2]);
});

Deno.test("a test that cannot be computed says why", () => {
  const outcome = (table: Table) => first(table, "p", "note");
  assert.deepEqual(outcome(tested([["a", { T: 1 }]])), [NaN, "there is only one group"]);
  assert.deepEqual(
    outcome(tested([["a", { T: 1 }], ["b", { T: 4 }]])),
    [NaN, "every sample has the same percentage"],
  );
  assert.deepEqual(
    outcome(tested([["a", { T: 1 }], ["b", { T: 0 }]])),
    [NaN, "no sample of b has a percentage; left out 1 of 2 samples, whose total is 0"],
  );
});
