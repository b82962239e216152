/** The tissue demo recovers what was planted, and `[clusters]` copes with awkward studies. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { PLANTED, simulateStudy } from "../examples/tissue/simulate.ts";
import { rowsOf, runStudy } from "./simpli_support.ts";
import { cellplan, ROOT, scratch } from "./support.ts";

Deno.test("the tissue recipe finds the planted differences, and no others", async () => {
  using folder = scratch({
    "tissue.recipe": Deno.readTextFileSync(join(ROOT, "examples/tissue/tissue.recipe")),
  });
  simulateStudy(folder.path());
  await runStudy(folder.path("tissue.recipe"), { out: folder.path("out") });
  const table = (name: string) => rowsOf(folder.path("out", `${name}.csv`));

  const tests = await table("tests");
  const differing = tests.filter(({ kind, label, fdr }) =>
    kind !== "neighbourhood" && label !== "UNASSIGNED" && +fdr < 0.05 && fdr !== ""
  );
  assert.deepEqual(differing.map(({ label }) => label), [
    "t_cell_area",
    "dividing_area",
    "T_cell",
    "Proliferating",
  ]);
  const dividing = tests.find(({ label }) => label === "Proliferating")!;
  for (const [group, { proliferating }] of Object.entries(PLANTED)) {
    assert.deepEqual([dividing.family, dividing[`n_${group}`]], ["Tumour", "6"]);
    assert(Math.abs(+dividing[`median_${group}`] - 100 * proliferating) < 4);
  }

  const closer = new Map((await table("contact.test")).map((row) => [row.name, +row.p_closer]));
  assert(closer.get("treated")! < 0.001 && closer.get("control")! > 0.05);
  assert.equal((await table("follicles.summary")).length, 24);
  const tCells = (await table("cells")).filter(({ type }) => type === "T_cell");
  assert.equal(new Set(tCells.map((cell) => `${cell.phenotype} ${cell.subsets}`)).size, 2);
  assert.deepEqual(Object.keys((await table("subsets"))[0]), [
    "sample",
    "id",
    "res_0.02",
    "umap_1",
    "umap_2",
  ]);
});

Deno.test("clusters pass over missing values, constant markers and empty populations, and feed later sections", async () => {
  const rows = Array.from(
    { length: 120 },
    (_, i) => `s${i % 3},${i},0,${(i < 80 ? 0 : 50) + i * 7 % 11},4`,
  );
  using folder = scratch({
    "cells.csv": ["sample,x,y,a,flat", ...rows, "s0,0,5,,4"].join("\n"),
    "x.recipe": `[cells]
table = cells.csv
[clusters found]
markers     = a, flat
resolutions = 0.01, 2
[clusters nothing]
cells   = a > 1000
markers = a
[aggregates lumps]
cells = cluster(found, 1)
reach = 3
`,
  });
  const { code, stderr } = await cellplan(
    ["run", "x.recipe", "--out", "out", "--no-report"],
    folder.path(),
  );
  assert.equal(code, 0, stderr);
  for (
    const words of [
      "a marker is missing in 1 of 121 cells",
      "`flat` is 4 in every cell",
      "no cells to cluster",
    ]
  ) {
    assert(stderr.includes(words), stderr);
  }
  const cells = await rowsOf(folder.path("out/cells.csv"));
  for (const cell of cells) {
    assert.equal(cell["found_0.01"], cell.a === "" ? "" : +cell.a < 50 ? "0" : "1");
  }
  assert.equal((await rowsOf(folder.path("out/lumps.csv"))).length, 40);
  assert.equal(folder.read("out/nothing.csv"), "sample,id,res_1,umap_1,umap_2\n");
});
