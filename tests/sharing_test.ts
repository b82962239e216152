import assert from "node:assert/strict";
import { join } from "node:path";
import { HEAD, STUDY, tiff } from "./study.ts";
import { cellplan, ROOT, scratch } from "./support.ts";

const under = (folder: string, files: Record<string, Uint8Array>) =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`${folder}/${name}`, bytes]));

Deno.test("a bundle carries its imports and panel, and its run says what differs", async () => {
  using folder = scratch({
    ...under("sender", STUDY),
    ...under("receiver", STUDY),
    "lab/gates.recipe": "[params]\nlow = 5\n[types]\nT = Tcr > low\n",
    "sender/panel.csv": "channel,marker\nCD3,Tcr\n",
    "sender/x.recipe": `[recipe]\nuse = ../lab/gates.recipe\n${HEAD}[samples]\npanel = panel.csv\n`,
  });
  const [sender, receiver] = [folder.path("sender"), folder.path("receiver")];
  await cellplan(["run", "x.recipe", "--no-report"], sender);
  assert.equal(
    (await cellplan(["pack", "x.recipe", "-o", "../receiver/x.cellplan"], sender)).code,
    0,
  );
  Deno.removeSync(folder.path("lab"), { recursive: true });
  const same = await cellplan(["run", "x.cellplan", "--no-report"], receiver);
  assert.match(same.stdout, /nothing differs.*inputs and tables/);
  assert.equal(folder.read("receiver/results/cells.csv"), folder.read("sender/results/cells.csv"));
  folder.write("receiver/masks/b.tif", tiff([1, 0, 0, 0, 0], [0, 0, 0, 0, 0], [0, 0, 0, 0, 0]));
  const other = await cellplan(["run", "x.cellplan", "--no-report", "--set", "low=2"], receiver);
  assert.match(
    other.stdout,
    /set anew: `low=2`\n.*inputs with other content: `masks\/b.tif`\n.*tables with other content: `cells.csv`/,
  );
});

Deno.test("a bundle that was written to another folder finds the inputs it was packed from", async () => {
  using folder = scratch({ ...under("study", STUDY), "study/x.recipe": HEAD });
  await cellplan(["pack", "study/x.recipe", "-o", "sent/x.cellplan"], folder.path());
  const { stdout } = await cellplan(["run", "sent/x.cellplan", "--no-report"], folder.path());
  assert.match(stdout, /nothing differs/);
});

Deno.test("a recipe runs with only the permissions that explain prints", async () => {
  using folder = scratch({
    ...STUDY,
    "x.recipe": `${HEAD}[types]\nT = CD3 > 5\n[output]\nformats = geojson, h5ad`,
  });
  const { stdout } = await cellplan(["explain", "x.recipe", "--out", "out"], folder.path());
  assert.match(stdout, /Reads\n {2}x.recipe\n[^]*masks\/a.tif[^]*Writes, under out\n[^]*cells.csv/);
  const flags = stdout.trim().split("\n").at(-1)!.trim().split(" ");
  assert.deepEqual(flags.filter((flag) => !/^--allow-(?:read|env)=/.test(flag)), [
    "--allow-write=out",
  ]);
  const done = await new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "--no-prompt",
      ...flags,
      join(ROOT, "cli.ts"),
      "run",
      "x.recipe",
      "--out",
      "out",
      "--no-cache",
    ],
    cwd: folder.path(),
  }).output();
  assert.equal(done.code, 0, new TextDecoder().decode(done.stderr));
  assert.equal(folder.read("out/cells.csv").trim().split("\n").length, 7);
});

Deno.test("init writes a formatted recipe that runs, and replaces no file", async () => {
  const discs = Array.from(
    { length: 60 },
    (_, y) =>
      Array.from(
        { length: 90 },
        (_, x) =>
          Math.hypot(x % 30 - 15, y % 30 - 15) < 7 ? 200 + (x * y) % 7 : 10 + (x + y * y) % 5,
      ),
  );
  using folder = scratch({ "my images/a.tif": tiff(...discs), "my images/b.tif": tiff(...discs) });
  assert.equal(
    (await cellplan(["init", "my images/a.tif", "my images/b.tif"], folder.path())).code,
    0,
  );
  assert.match(folder.read("cells.recipe"), /^files = my images\/\*\.tif$/m);
  assert.match(
    (await cellplan(["run", "cells.recipe", "--no-report"], folder.path())).stdout,
    /cells: 12 in 2 samples/,
  );
  assert.equal((await cellplan(["fmt", "--check", "cells.recipe"], folder.path())).code, 0);
  assert.match(
    (await cellplan(["init", "my images/a.tif"], folder.path())).stderr,
    /already exists/,
  );
});
