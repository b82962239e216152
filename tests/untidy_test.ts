import assert from "node:assert/strict";
import { safeName } from "../runtime/engine/output.ts";
import { column, HEAD, problems, runRecipe, STUDY, tiff } from "./study.ts";
import { cellplan, scratch } from "./support.ts";

/** A mass cytometry text file of two pixels, whose channels hold 1, 2, … in order. */
function imc(...channels: string[]): string {
  const row = (x: number) => [0, 0, 0, x, 0, 0, ...channels.map((_, at) => at + 1)].join("\t");
  return [
    ["Start_push", "End_push", "Pushes_duration", "X", "Y", "Z", ...channels].join("\t"),
    row(0),
    row(1),
    "",
  ].join("\n");
}

const BATCHES = {
  "one.txt": imc("a(Nd142Di)", "b(Ir191Di)"),
  "two.txt": imc("b(Ir191Di)", "c(Sm152Di)"),
  "m.tif": tiff([1, 1]),
};
const PANELLED =
  '[samples]\nfiles = *.txt\npanel = panel.csv\n[cells]\nobjects = labels("m.tif")\n';

Deno.test("a missing mask and one of another size name their sample", async () => {
  using folder = scratch({ ...STUDY, "masks/b.tif": tiff([1, 2]) });
  Deno.renameSync(folder.path("masks/a.tif"), folder.path("masks/a.png"));
  const [missing, wrong] = await problems(folder, HEAD);
  assert.match(missing, /^4: sample `a` has no file .*a\.tif => did you mean `a.png`/);
  assert.match(wrong, /^4: .*b\.tif is 2×1, but sample `b` is 5×3/);
});

Deno.test("a marker missing from one sample is an error if used, else its cells have no value", async () => {
  using folder = scratch(STUDY);
  Deno.removeSync(folder.path("raw/b-CD8.tif"));
  assert.match(
    (await problems(folder, `${HEAD}[types]\nK = CD8 > 1`))[1],
    /^9: channel `CD8` is missing from sample `b`/,
  );
  assert.deepEqual(column((await runRecipe(folder, HEAD)).tables.cells, "CD8"), [
    1,
    6,
    7,
    NaN,
    NaN,
    NaN,
  ]);
});

Deno.test("one marker on different metals in two batches is joined by name", async () => {
  using folder = scratch({
    ...BATCHES,
    "panel.csv": "Metal;Marker\nNd142;CD3\n152Sm;CD3\nIr191;DNA\n",
  });
  const { cells } = (await runRecipe(folder, PANELLED)).tables;
  assert.deepEqual([column(cells, "CD3"), column(cells, "DNA")], [[1, 2], [2, 1]]);
});

Deno.test("a panel that disagrees with an image names the sample and the row", async () => {
  for (
    const [panel, words] of [
      ["metal,marker\nIr191,DNA\nNd142,CD3\n", /^3: sample `two` has no channel `Nd142` for `CD3`/],
      [
        "metal,marker\nIr191,CD3\nNd142,CD3\n",
        /^3: marker `CD3` names two channels of sample `one`/,
      ],
      ["index,marker\n1,A\n3,B\n", /^3: sample `one` has no channel `3`/],
      ["marker\nA\nB\nC\n", /^1: the panel has 3 rows, but sample `one` has 2 channels/],
      [
        "index,marker\n1,b\n2,a\n",
        /^2: the panel puts `b` in channel 1, but sample `one` has it in channel 2/,
      ],
    ] as const
  ) {
    using folder = scratch({ ...BATCHES, "panel.csv": panel });
    assert.match((await problems(folder, PANELLED))[0], words);
  }
});

Deno.test("a name that a file gives twice cannot be used by accident", async () => {
  using folder = scratch({ "s.txt": imc("DNA(Ir191Di)", "DNA(Ir193Di)") });
  const found = await problems(
    folder,
    "[samples]\nfiles = s.txt\n[masks]\nm = DNA > 1\nn = Ir191 > 1",
  );
  assert.match(
    found.join("\n"),
    /2: sample `s` has 2 channels named `DNA`.*\n4: sample `s` has more than one.*\n5: .*that metal's channel is `DNA`/,
  );
});

Deno.test("awkward sample names stay themselves in tables and are safe in paths", async () => {
  const names = ["001", "é b.c", "../up", "a/b", "a%2Fb", "=1+1", "CON"];
  using folder = scratch({
    ...STUDY,
    "s.csv": `sample_name,file_name\n${names.map((name) => `${name},raw/a-CD3.tif`).join("\n")}`,
  });
  const { tables, files } = await runRecipe(
    folder,
    '[samples]\ntable = s.csv\n[cells]\nobjects = labels("masks/a.tif")',
    { out: folder.path("out") },
  );
  assert.deepEqual([...new Set(column(tables.cells, "sample"))], names);
  const folders = [...Deno.readDirSync(folder.path("out"))].filter(({ isDirectory }) => isDirectory)
    .map(({ name }) => name);
  assert.deepEqual(folders.sort(), [
    "%2E.%2Fup",
    "%43ON",
    "001",
    "=1+1",
    "a%252Fb",
    "a%2Fb",
    "é b.c",
  ]);
  assert.ok(files.includes("001/cells.labels.tif"));
  assert.notEqual(
    safeName("x".repeat(300) + "1" + "x".repeat(50)),
    safeName("x".repeat(300) + "2" + "x".repeat(50)),
  );
});

Deno.test("a truncated file costs its own sample, and the exit code says so", async () => {
  using folder = scratch({
    ...STUDY,
    "raw/a-CD3.tif": STUDY["raw/a-CD3.tif"].slice(0, 40),
    "x.recipe": HEAD,
  });
  const { code, stderr } = await cellplan(
    ["run", "x.recipe", "--out", "out", "--no-report"],
    folder.path(),
  );
  assert.equal(code, 1);
  assert.match(stderr, /sample `a` cannot be read: .*a-CD3\.tif/);
  assert.deepEqual(folder.read("out/cells.csv").match(/^\w+/gm), ["sample", "b", "b", "b"]);
});

Deno.test("groups that match no sample are pointed out", async () => {
  using folder = scratch({ "001.tif": tiff([1]), "g.csv": "sample_name,comparison\n1,ill\n" });
  assert.match(
    (await problems(folder, "[samples]\nfiles = *.tif\ngroups = g.csv")).join("\n"),
    /`001` has no row.*\n.*dropped the zeros of `001`/,
  );
});

Deno.test("keys, headers and columns in another case, and quoted numbers, give the clean result", async () => {
  using folder = scratch({ "t.csv": "X,Y,cd3\n1,2,3\n" });
  const text =
    '[Cells]\nTable = t.csv\n[types]\nT = CD3 > 2\n[aggregates a]\ncells = T\nREACH = "5"\nmin_cells = 1';
  const { cells, a } = (await runRecipe(folder, text)).tables;
  assert.deepEqual([column(cells, "y"), column(cells, "type"), column(a, "aggregate")], [
    [2],
    ["T"],
    [1],
  ]);
  assert.match(
    (await problems(folder, `${text}\n[params]\nlow = 2,5\n[measures]\nm = x - low`))[0],
    /decimal comma/,
  );
});

Deno.test("an excluded sample may keep its row in the groups", async () => {
  using folder = scratch({ ...STUDY, "g.csv": "sample_name,comparison\na,ill\nb,well\n" });
  assert.deepEqual(await problems(folder, `${HEAD}[samples]\ngroups = g.csv\nexclude = b`), []);
});
