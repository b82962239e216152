import assert from "node:assert/strict";
import { HEAD, STUDY } from "./study.ts";
import { cellplan, scratch } from "./support.ts";

async function snakemake(args: string[], cwd: string) {
  const { success, stderr } = await new Deno.Command("snakemake", { args, cwd }).output();
  return { success, log: new TextDecoder().decode(stderr) };
}

const ignore = await snakemake(["--version"], ".").then(() => false, () => true);

const ANALYSIS = `[types]
T = CD3 > 5
Other = all
[distances near]
from = T
to = Other
permutations = 20
[neighbourhoods hoods]
radius = 10
`;

Deno.test("an exported workflow gives a local run's tables, and redoes a failed job alone", {
  ignore,
}, async () => {
  using folder = scratch({ ...STUDY, "x.recipe": HEAD + ANALYSIS });
  const out = "it's {a} $(b)";
  await cellplan(["run", "x.recipe", "--out", "local", "--no-report"], folder.path());
  await cellplan(["export", "snakemake", "x.recipe", "--out", out, "--no-report"], folder.path());
  folder.write("raw/b-CD3.tif", "not an image");
  assert.equal(
    (await snakemake(["--cores", "2", "--keep-going"], folder.path("workflow"))).success,
    false,
  );
  const made = () => Deno.statSync(folder.path("workflow/parts/1.part")).mtime;
  const first = made();
  folder.write("raw/b-CD3.tif", STUDY["raw/b-CD3.tif"]);
  const { success, log } = await snakemake(["--cores", "2"], folder.path("workflow"));
  assert.ok(success, log);
  assert.deepEqual([made(), log.match(/number=\d+/g)], [first, ["number=2"]]);
  const tables = [...Deno.readDirSync(folder.path("local"))].map(({ name }) => name).filter((
    name,
  ) => name.endsWith(".csv"));
  assert.ok(tables.includes("near.test.csv"));
  for (const name of tables) {
    assert.equal(folder.read(`${out}/${name}`), folder.read(`local/${name}`), name);
  }
});
