import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compile, run } from "../mod.ts";
import { HEAD, problems, STUDY } from "./study.ts";
import { cellplan, scratch } from "./support.ts";

const DETECT =
  "[detect d]\nsignal = CD3\nobject_type = circle\nobject_quality = bright_on_dark_contrast\nmin_quality = 1\n";

/** What follows the head, the line of the one error that it has, and what that must say. */
const CASES: [string, number, RegExp][] = [
  [`${DETECT}radius_rnge = (1, 2)`, 13, /no key `radius_rnge`.*did you mean `radius_rng`\?/],
  [`${DETECT}radius_rng = (5, 2, 0.5)`, 13, /reversed => write `\(2, 5, 0.5\)`/],
  [
    `${DETECT}radius_rng = (1 px, 2 um)`,
    13,
    /pixel size of `a`, `b` is not known => add `pixel_size/,
  ],
  [`${DETECT}radius_rng = (1, 2 deg)`, 13, /takes a length, but `2 deg` is an angle/],
  ["[types]\nT = CD8 & CD3 > 0.15", 9, /`CD8` is a number for each cell.*Write `CD8 > 0`/],
  ["[types]\nT = cd3 > 1", 9, /nothing is named `cd3` => did you mean `CD3`\?/],
  ["[types]\nT = area > 3 px", 9, /`3 px` is a length, but it meets an area/],
  ["[types]\nT = area > 3 pz", 9, /`pz` is not a unit => did you mean `px`/],
  ["[masks]\nm = CD3 > 1\n[types]\nT = m", 11, /overlap\(m\)/],
  ["[masks]\nm = area > 1", 9, /measure of each cell/],
  ["[masks]\nm = smoth(CD3, 1) > 1", 9, /did you mean `smooth`/],
  ["[objects]\no = keep(bodies)", 9, /needs `rule`/],
  ["[images]\ni = smooth(CD3, -1)", 9, /`sigma` must be/],
  ["[images]\ni = smooth(CD3, sigm = 1)", 9, /did you mean `sigma`/],
  ["[images]\ni = log(1, 2, 3)", 9, /takes 1 or 2 values, not 3/],
  ["[images]\ni = channel(3)", 9, /channel `3` is missing from samples `a`, `b`/],
  ["[images]\ni = j + 1\nj = k\nk = i", 9, /i → j → k → i/],
  ["[params]\np = q\nq = p\n[images]\ni = CD3 * p", 9, /p → q → p/],
  ["[images]\ni = CD3\n[masks]\ni = CD3 > 1", 11, /already defined, at .*x.recipe:9/],
  ["[images]\nCD3 = CD8", 9, /already the name of a channel/],
  ["[objects]\no = CD3 > 1", 9, /`components\(CD3 > 1\)`/],
  ["[phenotypes Tcell]\nP = CD3 > 1\n[types]\nT_cell = CD3 > 0", 8, /did you mean `T_cell`/],
  ["[measures]\nx = CD3", 9, /already has a column `x`/],
  ["[measures]\ntype = CD3\n[types]\nT = CD3 > 1", 9, /already has a column `type`/],
  ['[measures]\nm = type == "T"', 9, /own name stands for its cells/],
  ["[types]\nT = z > 1", 9, /the images are 2D/],
  ["[objects]\no = masks/{sample}.tif", 9, /needs quotes.*`labels\("masks\/{sample}.tif"\)`/],
  ["[objects]\no = labels(masks/a.tif)", 9, /needs quotes.*"masks\/a.tif"/],
  ["[recipe]\nuse = nowhere.recipe\n[types]\nT = CD3 > theirs", 9, /there is no recipe/],
  ["[types]\nT = CD3_max > 1", 9, /write `max\(CD3\)`/],
  ["[clusters k]\nmarkers = CD3\n[types]\nT = k == 0", 11, /`cluster\(k, 0\)`/],
  ["[params]\nsolidity = 0.9\n[types]\nT = solidity > 0.5", 11, /here is the parameter/],
  ["[mask]\nm = 1", 8, /did you mean `masks`/],
  ["[detect]", 8, /needs a name/],
  ["[recipe]\nuse = nowhere.recipe", 9, /there is no recipe/],
  ["[output]\nlabels = 0,5", 9, /decimal with a point/],
];

Deno.test("each mistake gets one error, at its line, with its fix", async () => {
  using folder = scratch(STUDY);
  for (const [text, line, words] of CASES) {
    const found = await problems(folder, HEAD + text);
    assert.equal(found.length, 1, `${text}\n${found.join("\n")}`);
    assert.match(found[0], words);
    assert.ok(found[0].startsWith(`${line}: `), found[0]);
  }
});

Deno.test("a channel whose name parses as arithmetic gets the hint to quote it", async () => {
  using folder = scratch({
    ...STUDY,
    "raw/a-HLA-DR.tif": STUDY["raw/a-CD3.tif"],
    "raw/a-4E-BP1.tif": STUDY["raw/a-CD3.tif"],
  });
  const head = "[samples]\nfiles = raw/a-{channel}.tif\n[masks]\n";
  assert.match(
    (await problems(folder, `${head}m = 2 * HLA-DR > 1`)).join("\n"),
    /^4: .*backticks: `HLA-DR`$/,
  );
  assert.match(
    (await problems(folder, `${head}m = 4E-BP1 > 1`)).join("\n"),
    /^4: .*backticks: `4E-BP1`$/,
  );
  assert.deepEqual(await problems(folder, `${head}m = \`HLA-DR\` > CD3-CD8`), []);
});

Deno.test("errors of a used recipe lie in its file, and its parameters can be overridden", async () => {
  using folder = scratch({
    ...STUDY,
    "lab/common.recipe": "[params]\nlow = 1\n[masks]\nm = CD33 > low\n",
    "lab/loop.recipe": "[recipe]\nuse = ../x.recipe",
  });
  const { diagnostics } = await compile(
    `[recipe]\nuse = lab/common.recipe, lab/loop.recipe\n[params]\nlow = 2\n${HEAD}`,
    { path: folder.path("x.recipe") },
  );
  assert.deepEqual(diagnostics.map(({ file, line }) => `${file.split(/[\\/]/).at(-1)}:${line}`), [
    "loop.recipe:2",
    "common.recipe:4",
  ]);
  assert.match(diagnostics[0].message, /x.recipe → .*loop.recipe → .*x.recipe/);
});

Deno.test("check prints all errors in one pass, and exit codes tell faults from usage", async () => {
  using folder = scratch({
    ...STUDY,
    "x.recipe": `${HEAD}[types]\nA = CD4 > 1\nB = (CD3 > 1\noops\n`,
    "ok.recipe": HEAD,
  });
  const { code, stderr } = await cellplan(["check", "x.recipe"], folder.path());
  assert.equal(code, 1);
  assert.deepEqual(stderr.match(/x\.recipe:\d+:\d+/g), [
    "x.recipe:9:5",
    "x.recipe:10:5",
    "x.recipe:11:1",
  ]);
  assert.match(stderr, /9 \| A = CD4 > 1\n {2}\| {5}\^\^\^\n/);
  for (
    const [args, expected] of [
      ["check ok.recipe", 0],
      ["run none.recipe", 1],
      ["run ok.recipe --set p=1", 1],
      ["run", 2],
      ["run ok.recipe --bogus 1", 2],
      ["run ok.recipe --workers 0", 2],
      ["frob", 2],
    ] as const
  ) {
    const done = await cellplan(args.split(" "), folder.path());
    assert.equal(done.code, expected, args);
    assert.doesNotMatch(done.stderr, /\n\s+at |defect/);
  }
});

Deno.test("deep or explosive definitions are compiled or refused quickly", async () => {
  using folder = scratch(STUDY);
  const chain = (count: number, entry: (i: number) => string) =>
    Array.from({ length: count }, (_, i) => entry(i)).join("\n");
  assert.match(
    (await problems(
      folder,
      `${HEAD}[images]\n${chain(500, (i) => `i${i} = i${i + 1} + 1`)}\ni500 = CD3`,
    ))[0],
    /wait on one another/,
  );
  assert.deepEqual(
    await problems(
      folder,
      `${HEAD}[params]\np0 = CD3\n${
        chain(60, (i) => `p${i + 1} = p${i} + p${i}`)
      }\n[images]\ni = p60`,
    ),
    [],
  );
  assert.deepEqual(
    await problems(
      folder,
      `${HEAD}[params]\np0 = otsu(CD3) > 1\n${
        chain(60, (i) => `p${i + 1} = p${i} & p${i}`)
      }\n[masks]\ni = p60 & CD3 > 1`,
    ),
    [],
  );
  assert.match((await problems(folder, "[recipe]\nversion = 2\n[future]"))[0], /version 2 recipe/);
});

Deno.test("a recipe of random pieces gives diagnostics or a plan that runs", async () => {
  using folder = scratch(STUDY);
  const atom = fc.constantFrom(
    "CD3",
    "CD8",
    "bodies",
    "n0",
    "n1",
    "n2",
    "2",
    "0",
    "1 px",
    "area",
    "all",
    "true",
    "None",
    '"t"',
    "(1, 2)",
    "x",
    "constructor",
  );
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { depthSize: "small", maxDepth: 3 },
      atom,
      fc.tuple(
        tie("expression"),
        fc.constantFrom("+", "/", ">", "==", "&", "|", "^"),
        tie("expression"),
      ).map((parts) => `(${parts.join(" ")})`),
      fc.tuple(
        fc.constantFrom(
          "!",
          "smooth",
          "keep",
          "overlap",
          "distance",
          "mean",
          "max",
          "median",
          "otsu",
          "ifelse",
          "expand",
          "components",
          "gate",
          "neighbours",
          "channel",
        ),
        fc.array(tie("expression"), { maxLength: 2 }),
      )
        .map(([name, args]) => `${name}(${args.join(", ")})`),
    ),
  }));
  const section = fc.tuple(
    fc.constantFrom(
      "params",
      "images",
      "masks",
      "objects",
      "measures",
      "types",
      "phenotypes",
      "phenotypes n0",
      "areas",
    ),
    expression,
  );
  let ran = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(section, { minLength: 1, maxLength: 2 }), async (sections) => {
      const text = HEAD +
        sections.map(([kind, value], i) => `[${kind}]\nn${i} = ${value}\n`).join("");
      const { plan, diagnostics } = await compile(text, { path: folder.path("x.recipe") });
      if (!plan) return assert.ok(diagnostics.some(({ severity }) => severity === "error"), text);
      ran++;
      await run(plan).catch((error) =>
        assert.ok(
          error.name === "RunError" && !error.cause,
          `${text}\n${error.cause?.stack ?? error}`,
        )
      );
    }),
    { seed: 3, numRuns: 800 },
  );
  assert.ok(ran > 50, `only ${ran} recipes compiled`);
});
