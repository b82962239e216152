import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { compile, run } from "../mod.ts";
import { drawStudy } from "./docs_study.ts";
import { ROOT, scratch } from "./support.ts";

const PAGES = [
  "README.md",
  ...[...Deno.readDirSync(join(ROOT, "docs"))].flatMap(({ name }) =>
    name.endsWith(".md") ? `docs/${name}` : []
  ),
].sort();

for (const page of PAGES) {
  const text = Deno.readTextFileSync(join(ROOT, page));
  for (const { 1: language, 2: code, index } of text.matchAll(/^```(ini|ts)\n([^]*?)^```/gm)) {
    Deno.test(`the snippet at ${page}:${text.slice(0, index).split("\n").length} runs`, async () => {
      using folder = scratch();
      await drawStudy(folder, { ome: code.includes(".ome.tif") });
      if (language === "ts") {
        const args = [
          "run",
          "-A",
          "--config",
          join(ROOT, "deno.json"),
          folder.write("snippet.ts", code),
        ];
        const { success, stderr } = await new Deno.Command(Deno.execPath(), {
          args,
          cwd: folder.path(),
        }).output();
        return assert.ok(success, new TextDecoder().decode(stderr));
      }
      // The tutorial's paths start from the checkout.
      const path = code.includes("examples/") ? join(ROOT, "x.recipe") : folder.path("x.recipe");
      const { plan, diagnostics } = await compile(code, { path });
      assert.deepEqual(diagnostics.map(({ message }) => message), []);
      const { files } = await run(plan!, { out: folder.path("out"), report: false });
      assert.ok(files.some((file) => file.endsWith(".csv")));
    });
  }
}

Deno.test("the manual's scripts type-check", async () => {
  using folder = scratch();
  const scripts = PAGES.flatMap((
    page,
  ) => [...Deno.readTextFileSync(join(ROOT, page)).matchAll(/^```ts\n([^]*?)^```/gm)]);
  const files = scripts.map(([, code], at) => folder.write(`${at}.ts`, code));
  const args = ["check", "--config", join(ROOT, "deno.json"), ...files];
  const { success, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  assert.ok(success && files.length > 0, new TextDecoder().decode(stderr));
});

Deno.test("every link in the manual leads to a file, and the README lists every page", () => {
  for (const page of PAGES) {
    for (
      const [, target] of Deno.readTextFileSync(join(ROOT, page)).matchAll(
        /\]\((?!https?:)([^)#]+)/g,
      )
    ) {
      assert.doesNotThrow(
        () => Deno.statSync(join(ROOT, dirname(page), target)),
        `${page} links to ${target}`,
      );
    }
  }
  const readme = Deno.readTextFileSync(join(ROOT, "README.md"));
  assert.deepEqual(PAGES.slice(1).filter((page) => !readme.includes(`(${page})`)), []);
});
