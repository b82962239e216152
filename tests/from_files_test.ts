import assert from "node:assert/strict";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { column, HEAD, problems, runRecipe, STUDY, tiff } from "./study.ts";
import { cellplan, scratch } from "./support.ts";

Deno.test("without [samples], a path with {sample} gives a sample for each file", async () => {
  using folder = scratch(STUDY);
  const recipe = '[cells]\nobjects = expand(labels("masks/{sample}.tif"), 0)';
  const samples = async () => column((await runRecipe(folder, recipe)).tables.cells, "sample");
  assert.deepEqual(await samples(), ["a", "a", "a", "b", "b", "b"]);
  const starred = await runRecipe(folder, recipe.replace("{sample}", "*"));
  assert.deepEqual(column(starred.tables.cells, "sample"), await samples());
  folder.write("masks/sample.tif", tiff([1, 0]));
  assert.deepEqual(await samples(), ["sample"]);
});

Deno.test("a stack of labels alone is known to be 3D", async () => {
  using folder = scratch({
    "v.tif": encodeTiff({ shape: [2, 2, 2], data: new Uint16Array(8).fill(1) }),
  });
  const recipe = '[cells]\nobjects = labels("v.tif")\n';
  const { cells } = (await runRecipe(folder, recipe)).tables;
  assert.deepEqual([column(cells, "area"), cells.has("perimeter")], [[8], false]);
  assert.match((await problems(folder, `${recipe}[types]\nT = area > 2 px2`))[0], /a volume/);
});

Deno.test("a label that no row of the table has gets a warning", async () => {
  using folder = scratch({ "c.csv": "x,y,kind\n1,1,Tumour\n2,2,T\n" });
  const recipe = '[cells]\ntable = c.csv\n[types]\nA = kind == "T"\nB = kind == "Tumor"';
  assert.deepEqual(await problems(folder, recipe), [
    "5: no cell has `Tumor` in the column `kind` => did you mean `Tumour`?",
  ]);
});

Deno.test("UNASSIGNED names the cells without a type", async () => {
  using folder = scratch(STUDY);
  const { tables } = await runRecipe(
    folder,
    `${HEAD}[types]\nT = CD3 > 5\n[measures]\nrest = UNASSIGNED`,
  );
  assert.deepEqual(column(tables.cells, "rest"), [0, 1, 0, 1, 0, 1]);
});

Deno.test("[detect] takes an INI file's keys in one place, and finds the same objects", async () => {
  const disc = (x: number, y: number) => Math.hypot(x - 12, y - 11) < 5 ? 200 : 10;
  const side = [...Array(24).keys()];
  using folder = scratch({ "i.tif": tiff(...side.map((y) => side.map((x) => disc(x, y)))) });
  const ini = `[mpp]\nn_iterations = 20\nseed = 1\n[object]\nobject_type = circle
[object ranges]\nradius_rng = (4, 6)\n[quality]\nobject_quality = bright_on_dark_contrast
min_quality = 50\n[signal]\nsignal_path = i.tif\n[output]\nmarks_output = True`;
  const joined = `[detect d]\n${ini.replace(/^\[.*\]$/gm, "")}`;
  const { objects } = (await runRecipe(folder, ini)).tables;
  assert.equal(column(objects, "x").length, 1);
  const { tables, files } = await runRecipe(folder, joined, { out: folder.path("out") });
  assert.deepEqual(tables.d, objects);
  assert.ok(files.some((name) => name.includes("-marks-")));
  const implied = `[samples]\nfiles = i.tif\n${joined.replace("signal_path = i.tif", "")}`;
  assert.deepEqual((await runRecipe(folder, implied)).tables.d, objects);
});

Deno.test("check finds a flat shape on a stack without reading pixels", async () => {
  using folder = scratch({ "v.tif": encodeTiff({ shape: [2, 2, 2], data: new Uint16Array(8) }) });
  const found = await problems(
    folder,
    "[samples]\nfiles = v.tif\n[detect d]\nobject_type = circle\nradius_rng = (2, 3)\nobject_quality = bright_on_dark_edge",
  );
  assert.match(found.join("\n"), /^4: `circle` is a 2D shape, but sample `v` is a stack.*$/);
});

Deno.test("a file that is no recipe gets one error, and check takes the options of run", async () => {
  using folder = scratch({ ...STUDY, "x.recipe": HEAD });
  assert.match(
    (await problems(folder, "x,y\n1,2\n3,4\n")).join("\n"),
    /^1: this is not a recipe.*$/,
  );
  const flags = ["--out", "o", "--backend", "cpu", "--no-cache"];
  assert.equal((await cellplan(["check", "x.recipe", ...flags], folder.path())).code, 0);
  const { code, stderr } = await cellplan(["compile", "x.recipe", ...flags], folder.path());
  assert.deepEqual([code, /`--out` is an option of `run`/.test(stderr)], [2, true]);
});

Deno.test("a column `label` or `cell_id` gives the ids only if it holds ids", async () => {
  const cases = [
    ["label", "7", "9", [7, 9]],
    ["label", "T", "B", [1, 2]],
    ["label", "3", "3", [1, 2]],
    ["cell_id", "aab-1", "aac-1", [1, 2]],
  ] as const;
  for (const [name, first, second, ids] of cases) {
    using folder = scratch({ "c.csv": `x,y,${name}\n1,1,${first}\n2,2,${second}\n` });
    const { cells } = (await runRecipe(folder, "[cells]\ntable = c.csv")).tables;
    assert.deepEqual([column(cells, "id"), cells.has(name)], [ids, ids[0] === 1]);
  }
});

Deno.test("objects in a flattened stack have areas", async () => {
  using folder = scratch({
    "v.tif": encodeTiff({ shape: [2, 2, 2], data: new Uint16Array(8).fill(1) }),
  });
  const recipe = `[samples]\nfiles = v.tif\n[images]\np = project(image)
[cells]\nobjects = keep(components(p > 0), area > 3 px2)\nchannels = p`;
  assert.deepEqual(column((await runRecipe(folder, recipe)).tables.cells, "area"), [4]);
});
