import assert from "node:assert/strict";
import { dirname, join, relative } from "node:path";
import { SUBJECTS } from "../compiler/operations/mod.ts";
import { VERSION } from "../runtime/version.ts";
import { REFERENCE, reference } from "../tools/reference.ts";
import { ROOT } from "./support.ts";

/** What each folder may import, besides itself. */
const MAY_IMPORT: Record<string, string[]> = {
  "dsl/": [],
  "gpu/": [],
  "compiler/": ["dsl/"],
  "compiler/plan/": [],
  "compiler/operations/": ["compiler/plan/"],
  "runtime/": ["gpu/", "compiler/plan/", "compiler/operations/"],
};

function sources(folder: string): string[] {
  return [...Deno.readDirSync(join(ROOT, folder))].flatMap(({ name, isDirectory }) =>
    isDirectory
      ? sources(`${folder}${name}/`)
      : /(?<!_test|_testing)\.ts$/.test(name)
      ? [folder + name]
      : []
  );
}

Deno.test("each folder imports only what the architecture allows", () => {
  for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
    for (const file of sources(folder)) {
      for (
        const [, specifier] of Deno.readTextFileSync(join(ROOT, file)).matchAll(
          /(?:from |import\()"([^"]+)"/g,
        )
      ) {
        const target = specifier.startsWith(".")
          ? relative(ROOT, join(ROOT, dirname(file), specifier)).replaceAll("\\", "/")
          : undefined;
        if (target) {
          assert.ok(
            [folder, ...allowed].some((each) => target.startsWith(each)),
            `${file} imports ${target}`,
          );
        } else {assert.ok(
            !/^cellplan/.test(specifier) && (specifier !== "chevrotain" || folder === "dsl/"),
            `${file} imports ${specifier}`,
          );}
      }
    }
  }
});

Deno.test("every declared operation is implemented in its subject, and no other is", async () => {
  for (const [subject, operations] of Object.entries(SUBJECTS)) {
    const { steps } = await import(`../runtime/${subject}/steps.ts`);
    assert.deepEqual(Object.keys(steps).sort(), operations.map(({ name }) => name).sort());
  }
  const names = Object.values(SUBJECTS).flat().map(({ name }) => name);
  assert.equal(new Set(names).size, names.length);
});

Deno.test("the reference page is what `deno task reference` writes", () => {
  assert.ok(Deno.readTextFileSync(REFERENCE) === reference(), "run `deno task reference`");
});

Deno.test("the runtime's version is the package's", () => {
  assert.equal(VERSION, JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json"))).version);
});
