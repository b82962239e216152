import assert from "node:assert/strict";
import { compile } from "../mod.ts";
import { column, HEAD, problems, runRecipe, STUDY } from "./study.ts";
import { scratch } from "./support.ts";

Deno.test("the cell table has position, area, each channel's mean and the measures", async () => {
  using folder = scratch(STUDY);
  const { cells } = (await runRecipe(
    folder,
    `${HEAD}[measures]\nratio = CD8 / CD3\nsummed = sum(CD3 + CD8)\ntop = max(CD3, CD8)`,
  )).tables;
  assert.deepEqual([...cells.keys()], [
    "sample",
    "id",
    "x",
    "y",
    "area",
    "CD3",
    "CD8",
    "ratio",
    "summed",
    "top",
  ]);
  const first = (name: string) => column(cells, name).slice(0, 3);
  assert.deepEqual(["id", "x", "y", "area", "CD3"].map(first), [
    [1, 2, 5],
    [0.5, 3, 4],
    [0.5, 0.5, 2],
    [4, 2, 1],
    [8, 3, 9],
  ]);
  assert.deepEqual(["ratio", "summed", "top"].map(first), [[1 / 8, 2, 7 / 9], [36, 18, 16], [
    8,
    6,
    9,
  ]]);
});

Deno.test("the first type wins, the last phenotype wins, and a name means its rule only in its section", async () => {
  using folder = scratch(STUDY);
  const { tables, samples } = await runRecipe(
    folder,
    `${HEAD}[phenotypes T]
    Killer = CD8 > 0.5
    Strong = Killer & CD8 > 6.5
    [types]
    Dim = Any & CD3 < 2
    T   = CD3 > 5
    Any = CD3 > 0
    [phenotypes Any]
    Killer = CD8 > 5
    [measures]
    killer = Killer`,
  );
  assert.deepEqual(column(tables.cells, "type"), ["T", "Any", "T", "Dim", "T", "Dim"]);
  assert.deepEqual(column(tables.cells, "phenotype"), [
    "Killer",
    "Killer",
    "Strong",
    "",
    "Strong",
    "",
  ]);
  assert.deepEqual(column(tables.cells, "killer"), [1, 1, 0, 0, 0, 0]);
  assert.deepEqual([...samples[0].cells.Any as Uint8Array], [0, 1, 0]);
});

Deno.test("a rule that comes out missing does not hold, by R's three-valued logic", async () => {
  using folder = scratch({ "cells.csv": "x,y,a,b\n0,0,,1\n1,0,,0\n2,0,1,NA\n3,0,0,0\n" });
  const { cells } = (await runRecipe(
    folder,
    "[cells]\ntable = cells.csv\n[types]\nEither = a > 0 | b > 0\nNeither = !(a > 0 | b > 0)",
  )).tables;
  assert.deepEqual(column(cells, "type"), ["Either", "UNASSIGNED", "Either", "Neither"]);
  assert.deepEqual([column(cells, "sample")[0], column(cells, "id")], ["sample", [1, 2, 3, 4]]);
});

Deno.test("a table's sample column splits it, keeps `001`, and its text columns can be tested", async () => {
  using folder = scratch({
    "t.csv":
      "Metadata_sample_name,ObjectNumber,Location_Center_X,Location_Center_Y,kind\n001,7,0,0,T\n01,7,3,4,B\n001,9,3,4,B\n",
  });
  const { cells } =
    (await runRecipe(folder, '[cells]\ntable = t.csv\n[measures]\nd = distance(kind == "T")'))
      .tables;
  assert.deepEqual([...cells.keys()], ["sample", "id", "x", "y", "kind", "d"]);
  assert.deepEqual([column(cells, "sample"), column(cells, "id"), column(cells, "d")], [
    ["001", "001", "01"],
    [7, 9, 7],
    [NaN, 5, NaN],
  ]);
});

Deno.test("physical sizes become each sample's own pixels", async () => {
  using folder = scratch({
    ...STUDY,
    "s.csv": "sample_name,file_name,pixel_size\na,raw/a-CD3.tif,0.5\nb,raw/b-CD3.tif,2\n",
  });
  const text = `${
    HEAD.replace(/files = .*/, "table = s.csv")
  }[params]\nside = 1000 nm\n[measures]\num2 = area / side^2\nmixed = (1 μm + 1 px) * 2`;
  const { cells } = (await runRecipe(folder, text)).tables;
  assert.deepEqual([column(cells, "um2"), column(cells, "mixed")], [[1, 0.5, 0.25, 16, 8, 4], [
    6,
    6,
    6,
    3,
    3,
    3,
  ]]);
});

Deno.test("parameters serve as numbers, rules and paths, and can be overridden", async () => {
  using folder = scratch(STUDY);
  const text =
    `[params]\nleast = 3\nrule = area >= least\nfolder = masks\nfile = {folder}/{sample}.tif\n${
      HEAD.replace(/labels.*/, "keep(labels(file), rule)")
    }`;
  const ids = async (params = {}) =>
    column((await runRecipe(folder, text, { params })).tables.cells, "id");
  assert.deepEqual([await ids(), await ids({ least: 2 })], [[1, 1], [1, 2, 1, 2]]);
  assert.deepEqual(await ids({ "samples.exclude": "a", "rule": "CD8 < 1" }), [5]);
  assert.match((await problems(folder, text, { params: { leest: 1 } }))[0], /did you mean `least`/);
});

Deno.test("equal steps are merged and constants folded", async () => {
  using folder = scratch(STUDY);
  const text =
    `${HEAD}[images]\ni = smooth(CD3, 2 * pi / pi)\n[masks]\nm = smooth(CD3, sigma = 2 px) > 2^3 - 1`;
  const { steps } = (await compile(text, { path: folder.path("x.recipe") })).plan!;
  const smooth = steps.filter(({ op }) => op === "smooth");
  assert.deepEqual(smooth.map(({ args }) => args.sigma), [2]);
  assert.deepEqual(steps.find(({ op }) => op === "mask_formula")!.args.formula, [">", {
    $step: steps.indexOf(smooth[0]),
  }, 7]);
});

Deno.test("a column of the input table that the recipe replaces is kept", async () => {
  using folder = scratch({ "t.csv": "x,y,type\n0,0,old\n" });
  const { cells } = (await runRecipe(folder, "[cells]\ntable = t.csv\n[types]\nNew = all")).tables;
  assert.deepEqual([column(cells, "type"), column(cells, "type_input")], [["New"], ["old"]]);
});
