/** The examples that detect nuclei, run as their comments say. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { readTable } from "../runtime/io/table.ts";
import { cellplan, data, noData, ROOT, scratch } from "./support.ts";

/** Runs an example, and gives what it printed and its pooled scores. */
async function runExample(name: string, params: string[] = []) {
  using folder = scratch();
  const recipe = join(ROOT, "examples", name), sets = params.flatMap((param) => ["--set", param]);
  const args = ["run", recipe, "--out", "out", "--no-report", ...sets];
  const { code, stdout, stderr } = await cellplan(args, folder.path());
  assert.equal(code, 0, stderr);
  const table = await readTable(folder.path("out", "accuracy.csv"));
  const [tp, fp, fn] = ["tp", "fp", "fn"].map((key) => (table.get(key) as Float64Array).at(-1)!);
  return { stdout, nuclei: tp + fn, accuracy: tp / (tp + fp + fn) };
}

Deno.test("the demo prints the counts, the accuracy and the overlay's path", async () => {
  const { stdout, nuclei, accuracy } = await runExample("demo.recipe");
  assert.equal(nuclei, 125);
  assert.ok(accuracy >= 0.78, `accuracy ${accuracy}`);
  for (const part of [/\d+ Condensed/, /\d+ Large/, /accuracy 0\.\d+/, /nuclei\.overlay\.png/]) {
    assert.match(stdout, part);
  }
});

Deno.test("nuclei.recipe runs as it stands", async () => {
  const { accuracy } = await runExample("nuclei.recipe");
  assert.ok(accuracy >= 0.78, `accuracy ${accuracy}`);
});

Deno.test("nuclei.recipe reaches 0.78 on the labelled images", { ignore: noData }, async () => {
  const { nuclei, accuracy } = await runExample("nuclei.recipe", [
    `images=${data("nuclei", "images", "*.png")}`,
    `truth=${data("nuclei", "labels", "{sample}.png")}`,
  ]);
  assert.equal(nuclei, 1064);
  assert.ok(accuracy >= 0.78, `accuracy ${accuracy}`);
});
