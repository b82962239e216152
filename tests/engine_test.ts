import assert from "node:assert/strict";
import { join } from "node:path";
import * as fc from "fast-check";
import {
  compile,
  type Extensions,
  type Image,
  InputError,
  parsePlan,
  run,
  RunError,
  type RunResult,
  stringifyPlan,
} from "../mod.ts";
import { column, HEAD, problems, runRecipe, STUDY, tiff } from "./study.ts";
import { cellplan, ROOT, scratch } from "./support.ts";

const GATED =
  `${HEAD}[params]\nlow = 5\n[images]\nsoft = smooth(CD3, 1)\n[measures]\nm = soft\n[types]\nT = CD3 > low\n`;

function filesIn(folder: string): string[] {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesIn(join(folder, name)) : [join(folder, name)]
  );
}

/** The results that were computed anew, as `section sample`. */
function computed({ record }: RunResult): string[] {
  return record.steps.filter(({ cached, section }) =>
    !cached && !["samples", "output"].includes(section)
  ).map(({ section, sample }) => `${section} ${sample ?? "all"}`).sort();
}

/** A function of the script's own that doubles an image, after calling `visit`. */
function doubling(visit: (sample: string) => void, version?: number): Extensions {
  const twice = ({ image }: { image: Image }, { sample }: { sample: { name: string } }) => {
    visit(sample.name);
    return { shape: image.shape, data: Float32Array.from(image.data, (value) => 2 * value) };
  };
  return {
    functions: [{
      name: "twice",
      help: "Doubles.",
      parameters: [{ name: "image", type: "image", help: "It." }],
      result: "image",
      version,
      run: twice,
    }],
  };
}

Deno.test("after one gate or one file changes, only what follows it runs again", async () => {
  using folder = scratch(STUDY);
  const options = { out: folder.path("out"), cache: folder.path("cache") };
  const first = await runRecipe(folder, GATED, options);
  const again = await runRecipe(folder, GATED, options);
  assert.ok(computed(first).includes("soft a"));
  assert.deepEqual([computed(again), again.tables, again.summary], [
    [],
    first.tables,
    first.summary,
  ]);
  const gated = await runRecipe(folder, GATED, { ...options, params: { low: 8.5 } });
  assert.deepEqual(
    computed(gated),
    ["T a", "T b", "cells a", "cells b", "tests a", "tests all", "tests b", "types a", "types b"]
      .filter((each) => computed(first).includes(each)),
  );
  assert.deepEqual(column(gated.tables.cells, "type").map((type) => +(type === "T")), [
    0,
    0,
    1,
    0,
    1,
    0,
  ]);
  folder.write("raw/b-CD3.tif", tiff([1, 1, 1, 1, 1], [1, 1, 1, 1, 1], [1, 1, 1, 1, 1]));
  const changed = await runRecipe(folder, GATED, options);
  assert.deepEqual(computed(changed).filter((each) => each.endsWith(" a")), []);
  assert.deepEqual(column(changed.tables.cells, "CD3"), [8, 3, 9, 1, 1, 1]);
});

Deno.test("damaged cache entries are computed again, and runs can share the cache", async () => {
  using folder = scratch(STUDY);
  const cache = folder.path("cache");
  const [{ tables }, other] = await Promise.all([
    runRecipe(folder, GATED, { cache }),
    runRecipe(folder, GATED, { cache }),
  ]);
  assert.deepEqual(other.tables, tables);
  for (const [turn, path] of filesIn(cache).entries()) {
    const bytes = Deno.readFileSync(path);
    bytes[turn % 2 ? bytes.length - 1 : 0] ^= 0x40;
    Deno.writeFileSync(path, turn % 3 ? bytes : bytes.subarray(0, bytes.length >> 1));
  }
  const after = await runRecipe(folder, GATED, { cache });
  assert.deepEqual([after.tables, after.record.steps.filter(({ cached }) => cached)], [tables, []]);
});

Deno.test("the cache stays under its size and leaves other files alone", async () => {
  using folder = scratch({ ...STUDY, "cache/notes.txt": "mine" });
  await runRecipe(folder, GATED, { cache: folder.path("cache"), cacheBytes: 3000 });
  const sizes = filesIn(folder.path("cache")).map((path) => Deno.statSync(path).size);
  assert.ok(sizes.length > 2 && sizes.reduce((sum, size) => sum + size) <= 3004);
  assert.equal(folder.read("cache/notes.txt"), "mine");
});

Deno.test("a cancelled run rejects, and the next one resumes from the cache", async () => {
  using folder = scratch(STUDY);
  const control = new AbortController();
  const visits: string[] = [];
  const extensions = doubling((sample) => visits.push(sample), 1);
  const options = { extensions, out: folder.path("out"), cache: folder.path("cache") };
  const text = `${HEAD}[measures]\nm = twice(CD3)`;
  const onProgress = ({ sample }: { sample?: string }) =>
    sample === "b" && control.abort(new Error("enough"));
  await assert.rejects(
    runRecipe(folder, text, { ...options, signal: control.signal, onProgress }),
    /enough/,
  );
  assert.ok(!filesIn(folder.path("out")).some((path) => /partial|run\.json|cells\.csv/.test(path)));
  const shares: number[] = [];
  const { tables } = await runRecipe(folder, text, {
    ...options,
    onProgress: ({ done }) => shares.push(done),
  });
  assert.deepEqual([visits, column(tables.cells, "m")], [["a", "b"], [16, 6, 18, 2, 18, 2]]);
  assert.deepEqual([shares, shares.at(-1)], [shares.toSorted((a, b) => a - b), 1]);
});

Deno.test("a script's function is type-checked, and its failure costs one sample", async () => {
  using folder = scratch(STUDY);
  const extensions = doubling((sample) => assert.notEqual(sample, "a"));
  assert.match(
    (await problems(folder, `${HEAD}[images]\ni = twice(bodies)`, { extensions }))[0],
    /`image` takes an image/,
  );
  const error = await runRecipe(folder, `${HEAD}[measures]\nm = twice(CD3)`, { extensions }).catch((
    error,
  ) => error);
  assert.ok(error instanceof RunError);
  assert.deepEqual([
    error.result.record.failures.map(({ sample, section }) => `${sample} ${section}`),
    column(error.result.tables.cells, "m"),
  ], [["a m"], [2, 18, 2]]);
});

Deno.test("a stored plan moves with its data, and runs on images from memory", async () => {
  using folder = scratch(
    Object.fromEntries(Object.entries(STUDY).map(([name, bytes]) => [`old/${name}`, bytes])),
  );
  const { plan } = await compile(`${HEAD}[types]\nT = CD3 > 5 & CD3 < inf`, {
    path: folder.path("old/x.recipe"),
  });
  const text = stringifyPlan(plan!, { path: folder.path("old/plans/p.json") });
  Deno.renameSync(folder.path("old"), folder.path("new"));
  const moved = parsePlan(text, { path: folder.path("new/plans/p.json") });
  assert.deepEqual(column((await run(moved)).tables.cells, "type").map((type) => +(type === "T")), [
    1,
    0,
    1,
    0,
    1,
    0,
  ]);
  const flat = { shape: [3, 5], data: new Uint8Array(15).fill(6) };
  const { tables } = await run(moved, {
    samples: [{ name: "b", channels: { CD3: flat, CD8: flat } }],
  });
  assert.deepEqual(column(tables.cells, "type"), ["T", "T", "T"]);
});

Deno.test("a plan with any one value changed is refused with a message, or runs to an end", async () => {
  using folder = scratch(STUDY);
  const text = stringifyPlan((await compile(GATED, { path: folder.path("x.recipe") })).plan!);
  const places = (value: unknown): [Record<string, unknown>, string][] =>
    value && typeof value === "object"
      ? Object.entries(value).flatMap((
        [key, inner],
      ) => [[value as Record<string, unknown>, key], ...places(inner)])
      : [];
  const odd = fc.constantFrom<unknown>(
    undefined,
    null,
    -1,
    0,
    1e9,
    0.5,
    "",
    "__proto__",
    [],
    {},
    true,
    { $step: 999 },
    { $step: 0 },
    { $um: "x" },
    { $path: 1 },
    ["?", 1],
  );
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(fc.noBias(fc.nat()), odd, async (place, value) => {
      const plan = JSON.parse(text);
      const all = places(plan);
      const [owner, key] = all[place % all.length];
      owner[key] = value;
      await run(plan).catch((error) => {
        refused += +(error instanceof InputError);
        assert.ok(error instanceof InputError || error instanceof RunError, error.stack);
      });
    }),
    { seed: 6, numRuns: 400 },
  );
  assert.ok(refused > 150);
  for (
    const broken of [
      text.slice(0, 99),
      "[".repeat(1e5),
      text.replace('"version": 1', '"version": 2'),
    ]
  ) assert.throws(() => parsePlan(broken), InputError);
});

Deno.test("a run never replaces one of its own inputs", async () => {
  using folder = scratch({ "cells.csv": "x,y\n1,2\n" });
  await assert.rejects(
    runRecipe(folder, "[cells]\ntable = cells.csv", { out: folder.path() }),
    /cells.csv is an input/,
  );
  assert.equal(folder.read("cells.csv"), "x,y\n1,2\n");
});

Deno.test("a write that the system refuses leaves no partial file and a non-zero exit", async () => {
  const rows = Array.from({ length: 20000 }, (_, row) => `${row},${row}\n`).join("");
  using folder = scratch({ "t.csv": `x,y\n${rows}`, "x.recipe": "[cells]\ntable = t.csv" });
  // A limit on file size stands in for a full disk.
  const script =
    `trap '' XFSZ; ulimit -f 200; exec "$0" run -A "$1" run x.recipe --out out --no-cache --no-report`;
  const { code, stderr } = await new Deno.Command("bash", {
    args: ["-c", script, Deno.execPath(), join(ROOT, "cli.ts")],
    cwd: folder.path(),
  }).output();
  assert.match(new TextDecoder().decode(stderr), /cannot write .*cells\.csv/);
  assert.deepEqual([code, filesIn(folder.path("out"))], [1, [folder.path("out/run.json")]]);
});

Deno.test("Ctrl-C stops a run and leaves only whole files", async () => {
  const detect =
    "[detect d]\nsignal = CD3\nobject_type = circle\nradius_rng = (1, 2)\nobject_quality = bright_on_dark_contrast\nmin_quality = 1\nn_iterations = 100000000";
  using folder = scratch({ ...STUDY, "x.recipe": HEAD + detect });
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-A",
      join(ROOT, "cli.ts"),
      "run",
      "x.recipe",
      "--out",
      "out",
      "--no-cache",
      "--backend",
      "cpu",
    ],
    cwd: folder.path(),
    stderr: "piped",
  }).spawn();
  for (
    let waited = 0;
    waited < 600 && ![...Deno.readDirSync(folder.path())].some(({ name }) => name === "out");
    waited++
  ) {
    await new Promise((resume) => setTimeout(resume, 100));
  }
  child.kill("SIGINT");
  const { code, stderr } = await child.output();
  assert.match(new TextDecoder().decode(stderr), /stopped/);
  assert.deepEqual([
    code,
    filesIn(folder.path("out")).filter((path) => /partial|run\.json/.test(path)),
  ], [130, []]);
});

Deno.test("a file may not choose an output folder outside the working one", async () => {
  using folder = scratch({
    "work/t.csv": "x,y\n1,2\n",
    "work/x.recipe": "[cells]\ntable = t.csv\n[output]\nfolder = ../elsewhere",
  });
  const { code, stderr } = await cellplan(["run", "x.recipe"], folder.path("work"));
  assert.match(stderr, /outside the working folder[^]*--out/);
  assert.deepEqual([code, [...Deno.readDirSync(folder.path())].map(({ name }) => name)], [1, [
    "work",
  ]]);
});
