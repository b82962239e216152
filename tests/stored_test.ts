import assert from "node:assert/strict";
import { STUDY } from "./study.ts";
import { cellplan, scratch } from "./support.ts";
import { surface } from "./surface.ts";

const stored = (name: string) =>
  Deno.readTextFileSync(new URL(`fixtures/v1/${name}`, import.meta.url));

for (const name of ["study.recipe", "study.plan.json", "study.cellplan"]) {
  Deno.test(`the version-1 file ${name} still gives its results`, async () => {
    using folder = scratch({ ...STUDY, [name]: stored(name) });
    const report = name.endsWith(".json") ? [] : ["--no-report"];
    const { code, stderr } = await cellplan(
      ["run", name, "--out", "out", ...report],
      folder.path(),
    );
    assert.equal(code, 0, stderr);
    const column = (table: string, wanted: string) => {
      const [header, ...rows] = folder.read(`out/${table}.csv`).trim().split("\n").map((line) =>
        line.split(",")
      );
      return rows.map((row) => row[header.indexOf(wanted)]).join(" ");
    };
    assert.equal(column("cells", "type"), "T Other T Other T Other");
    assert.equal(column("cells", "phenotype"), "UNASSIGNED  Killer  Killer ");
    assert.equal(column("areas", "area"), "5 2");
    assert.equal(column("contact", "distance"), `2.5 ${Math.sqrt(3.25)} ${Math.sqrt(3.25)}`);
    assert.equal(column("clumps", "aggregate"), "1 1 0");
    assert.equal(column("accuracy", "tp"), "2 2 4");
    assert.deepEqual([column("subsets", "id"), column("spots", "id")], ["1 2 5 1 2 5", ""]);
  });
}

Deno.test("every name that version 1 offers is still offered", async () => {
  const offered = new Set(await surface());
  assert.deepEqual(
    stored("surface.txt").trim().split("\n").filter((name) => !offered.has(name)),
    [],
  );
});
