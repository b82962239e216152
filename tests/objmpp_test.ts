import assert from "node:assert/strict";
import { compile, type CompileOptions, run, type RunOptions, type Table } from "../mod.ts";
import { readImage } from "../runtime/io/open.ts";
import { encodePng } from "../runtime/io/png.ts";
import { readTable } from "../runtime/io/table.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { fieldAt } from "../runtime/values.ts";
import { cellplan, data, noData, noGpu, scratch } from "./support.ts";

/** Two bright disks of radius 5, at (row, col) = (12, 12) and (26, 34). */
const DISKS = new Uint8Array(40 * 48).map((_, at) => {
  const row = Math.floor(at / 48), col = at % 48;
  return Math.hypot(row - 12, col - 12) <= 5 ? 200 : Math.hypot(row - 26, col - 34) <= 5 ? 150 : 10;
});
const GREY = encodePng({ width: 48, height: 40, data: DISKS });
/** The disks in green, on a constant red. */
const COLOUR = encodePng({
  width: 48,
  height: 40,
  data: new Uint8Array(3 * DISKS.length).map((_, at) => [10, DISKS[Math.floor(at / 3)], 0][at % 3]),
});

const INI = `[mpp]
n_iterations = 150
n_births_per_iteration = 1e2
[object]
object_type = circle
center_rng = (6, 34, 6, 42, 2)
[object ranges]
radius_rng = (4, 2*3, 1)
[quality]
object_quality = bright_on_dark_contrast
min_quality = 100
[signal]
signal_path = disks.png
[output]
console = False
`;

async function planOf(path: string, options: CompileOptions["options"] = {}) {
  const { plan, diagnostics } = await compile(Deno.readTextFileSync(path), { path, options });
  assert.deepEqual(diagnostics.map(({ message }) => message), []);
  return plan!;
}

async function runFile(path: string, given: RunOptions & Pick<CompileOptions, "options"> = {}) {
  const plan = await planOf(path, given.options);
  return await run(plan, { backend: "cpu", workers: 1, report: false, ...given });
}

function numbers(table: Table, name: string): number[] {
  return [...table.get(name) as Float64Array];
}

/** The last file of one of Obj.MPP's kinds in a folder. */
function fileOf(folder: string, kind: string): string {
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
  const pattern = new RegExp(`^\\w+-${kind}-\\d{4}y\\d\\dm\\d\\dd\\d\\dh\\d\\dm\\d\\ds\\d{3}l\\.`);
  return `${folder}/${names.findLast((name) => pattern.test(name))}`;
}

Deno.test("an INI file finds its objects, and its saved configuration repeats the run", async () => {
  using folder = scratch({ "day 1, left/disks.png": GREY, "a.ini": INI });
  const options = {
    "signal-signal_path": folder.path("day 1, left/disks.png"),
    "output-marks_output": "true",
  };
  const { tables: { objects } } = await runFile(folder.path("a.ini"), {
    out: folder.path("one"),
    options,
  });
  const columns = ["y", "x", "radius", "quality"].map((name) => numbers(objects, name));
  assert.deepEqual(columns, [[12, 26], [12, 34], [5, 5], [190, 140]]);
  const again = await runFile(fileOf(folder.path("one"), "config"), { out: folder.path("two") });
  assert.deepEqual(again.tables.objects, objects);
  const [first, second] = ["one", "two"].map((out) =>
    Deno.readTextFileSync(fileOf(folder.path(out), "marks"))
  );
  assert.equal(second, first);
});

Deno.test("import writes a recipe that finds the same objects from another folder", async () => {
  const ini = INI.replace("[object]", "seed = None\n[object]\nonly_uncropped = True");
  using folder = scratch({ "old/disks.png": GREY, "old/a.ini": ini });
  const { code, stderr } = await cellplan(["import", "old/a.ini", "-o", "a.recipe"], folder.path());
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(folder.read("a.recipe"), /seed|only_uncropped/);
  const imported = await runFile(folder.path("a.recipe"));
  assert.deepEqual(
    imported.tables.objects,
    (await runFile(folder.path("old/a.ini"))).tables.objects,
  );
});

Deno.test("mkpt files bring the objects back exactly as history", async () => {
  using folder = scratch({ "disks.png": GREY, "a.ini": `${INI}mkpt_output = True` });
  const out = folder.path("out");
  const free = { "object-center_rng": "None", "object_ranges-radius_rng": "[4, 6]" };
  const first = await runFile(folder.path("a.ini"), { out, options: free });
  const options = { ...free, "mpp-use_history": "True", "mpp-n_iterations": "0", "mpp-seed": "9" };
  const second = await runFile(folder.path("a.ini"), { out, options });
  assert.ok(numbers(first.tables.objects, "radius").some((radius) => radius % 1 !== 0));
  assert.deepEqual(second.tables.objects, first.tables.objects);
});

Deno.test("units, Python's spellings and old keys give the same plan as plain values", async () => {
  using folder = scratch({ "disks.png": GREY });
  const detectorOf = async (ranges: string, more = "") => {
    const text = INI.replace("circle", "ellipse").replace(/radius_rng.*/, ranges) + more;
    return (await planOf(folder.write("a.ini", text))).steps.find(({ op }) => op === "detect")!
      .args;
  };
  const plain = await detectorOf("semi_minor_axis_rng = (4, 6)\nangle_rng = (0, pi / 2)");
  assert.deepEqual([plain.semi_minor_axis_rng, plain.angle_rng], [[4, 6], [0, Math.PI / 2]]);
  assert.deepEqual(
    await detectorOf(
      "angle_rng = (0, 90)'d\nsemi_minor_axis_rng = (2, 1+2)'um",
      "[units]\num = 4/2",
    ),
    plain,
  );
  assert.deepEqual(
    await detectorOf("semi_minor_axis_rng = [4, 6]\nangle_radian_rng = (0, math.pi/2)"),
    plain,
  );
  const fromZero = await detectorOf("semi_minor_axis_rng = (0, 10, 2)");
  assert.deepEqual(fromZero.semi_minor_axis_rng, [0, 10, 2]);
});

Deno.test("each loader and channel reads a folder of grey and colour images", async () => {
  using folder = scratch({
    "in/a.png": GREY,
    "in/b.png": COLOUR,
    "in/notes.md": "no image",
    "a.ini": INI.replace("disks.png", "in").replace("= 100", "= 0.5").replace("= 150", "= 60"),
  });
  const best = async (channel?: string) => {
    const options = channel === undefined ? undefined : {
      "signal-signal_loading_function": "signal_loading:SingleChannelOfImage",
      "signal_loading_prm-channel": channel,
    };
    const { tables: { objects } } = await runFile(folder.path("a.ini"), { options });
    const qualities = numbers(objects, "quality");
    return ["a", "b"].map((name) =>
      qualities.find((_, row) => fieldAt(objects.get("sample")!, row) === name)
    );
  };
  assert.deepEqual(await best(), [190, 190]);
  assert.deepEqual(await best("GRAY"), [190, 120 - 9]);
  assert.deepEqual(await best("1"), [190, 190]);
  assert.deepEqual(await best("r"), [190, undefined]);
  assert.equal((await best("V"))[1]!.toFixed(6), "0.950000");
});

Deno.test("img_basename draws contours and the box of centres; a stack gets TIFF files", async () => {
  const drawn =
    "region_output = True\nresult_output_function = Output2DObjects\n[output prm]\nimg_basename = seen";
  const stack = { shape: [3, 40, 48], data: Uint8Array.of(...DISKS, ...DISKS, ...DISKS) };
  using folder = scratch({
    "disks.png": GREY,
    "stack.tif": encodeTiff(stack),
    "a.ini": INI + drawn,
  });
  await runFile(folder.path("a.ini"), { out: folder.path("flat") });
  const [red, green] = await Promise.all(
    [0, 1].map((channel) => readImage(fileOf(folder.path("flat"), "seen"), { channel })),
  );
  const colourAt = (row: number, col: number) =>
    [red, green].map(({ data }) => data[row * 48 + col]);
  assert.deepEqual([colourAt(12, 17), colourAt(26, 39), colourAt(34, 10)], [[255, 0], [128, 0], [
    0,
    255,
  ]]);

  const solid = (INI + drawn).replace("circle", "ellipsoid").replace("radius", "semi_minor_axis")
    .replace(/center_rng.*/, "only_uncropped = False").replace("disks.png", "stack.tif").replace(
      "= 150",
      "= 20",
    );
  await runFile(folder.write("b.ini", solid), { out: folder.path("deep") });
  for (const kind of ["region", "seen"]) {
    assert.deepEqual((await readImage(fileOf(folder.path("deep"), kind))).shape, stack.shape);
  }
});

Deno.test("each mistake in an INI file gets one error, with its fix", async () => {
  using folder = scratch({ "disks.png": GREY });
  const cases: [from: string | RegExp, to: string, expected: RegExp][] = [
    ["n_iterations", "n_iteration", /no key `n_iteration`.*did you mean `n_iterations`/],
    ["n_iterations = 150", "area_weight = 1", /move it to `\[incitations\]`/],
    ["[quality]", "[qualty]", /did you mean `\[quality\]`/],
    ["min_quality", "min_value", /2026 releases.*`min_quality`/],
    ["radius_rng", "radius", /2026 releases.*`radius_rng`/],
    ["radius_rng", "radius_rgn", /did you mean `radius_rng`/],
    ["bright_on_dark_contrast", "contrast_bright_on_dark", /2026.*`bright_on_dark_contrast`/],
    ["circle", "shapes/star.py:star_t", /Python file.*extensions\.shapes/],
    ["[signal]", "[signal]\nsignal_loading_function = mine.py:Load", /Python file.*`samples`/],
    ["(6, 34, 6, 42, 2)", "[[0 0 ... 0]\n [0 0 ... 0]]", /printed array/],
    ["2*3, 1)", "6)'parsec", /no unit `parsec`/],
    [/min_quality.*/, "", /`\[quality\]` needs `min_quality`/],
    [/signal_path.*/, "", /`\[signal\]` needs `signal_path`/],
    ["False", "maybe", /`console` cannot be `maybe`/],
    ["1e2", "__import__('os')", /__import__/],
  ];
  for (const [from, to, expected] of cases) {
    const { plan, diagnostics } = await compile(INI.replace(from, to), {
      path: folder.path("a.ini"),
    });
    const words = diagnostics.map(({ message, hint }) => `${message}: ${hint}`);
    assert.equal(plan, undefined, to);
    assert.equal(words.length, 1, words.join("\n"));
    assert.match(words[0], expected);
  }
  const { diagnostics } = await compile(INI, {
    path: folder.path("a.ini"),
    options: { seed: "1" },
  });
  assert.deepEqual(diagnostics.map(({ hint }) => hint), ["did you mean `--mpp-seed`?"]);
});

Deno.test("real INI files of 2020 and 2021 compile", { ignore: noData }, async () => {
  using folder = scratch({ "disks.png": GREY });
  const options = {
    "signal-signal_path": folder.path("disks.png"),
    "object-center_rng": folder.path("disks.png"),
  };
  const names = [
    "circle",
    "ellipse-area-weight",
    "ellipse-commented",
    "ellipse-template",
    "saved-run-2020-06",
    "saved-run-2020-07/config",
  ];
  for (const name of names) await planOf(data("objmpp", `${name}.ini`), options);
  const [written, saved] = await Promise.all(
    [data("objmpp/run/config.ini"), fileOf(data("objmpp/run"), "config")].map(async (path) =>
      (await runFile(path)).tables.objects
    ),
  );
  assert.deepEqual(saved, written);
});

Deno.test("for the same objects, the marks, region and contour files are Obj.MPP's", {
  ignore: noData,
}, async () => {
  const theirs = data("objmpp/run");
  const expected = await readTable(fileOf(theirs, "marks"), { text: ["UID"] });
  const history = numbers(expected, "Area").map((_, row) => {
    const uid = `${fieldAt(expected.get("UID")!, row)}`.slice(1, -1).split(",").map(Number);
    const how = {
      position: uid.slice(0, 2),
      semi_minor_axis: uid[2],
      major_minor_ratio: uid[3],
      angle: uid[6],
    };
    const tagged = Object.entries(how).map(([name, value]) => [name, ["float", null, value]]);
    return JSON.stringify({ what: "ellipse_t", how: Object.fromEntries(tagged) });
  });
  using folder = scratch({ "image_png-mkpt-0.json": history.join("\n") });
  const options = { "mpp-use_history": "True", "mpp-n_iterations": "0" };
  await runFile(`${theirs}/config.ini`, { out: folder.path(), options });

  const actual = await readTable(fileOf(folder.path(), "marks"), { text: ["UID"] });
  assert.deepEqual([...actual.keys()], [...expected.keys()]);
  for (const [name, column] of expected) {
    if (name === "Runtime UID" || name === "Age") continue;
    history.forEach((_, row) => {
      const [ours, wanted] = [actual.get(name)!, column].map((each) => fieldAt(each, row));
      assert.ok(
        ours === wanted || Math.abs(+ours - +wanted) < 1e-9,
        `${name}: ${ours}, not ${wanted}`,
      );
    });
  }
  for (const kind of ["region", "contour"]) {
    assert.deepEqual(
      await readImage(fileOf(folder.path(), kind)),
      await readImage(fileOf(theirs, kind)),
    );
  }
});

const TISSUE = `[mpp]
n_iterations = 40
n_births_per_iteration = 200
seed = 1

[object]
object_type = ellipse
only_uncropped = False

[object ranges]
semi_minor_axis_rng = (2.0, 4.0, 0.5)
angle_rng = (0, 175, 5)'d

[quality]
object_quality = bright_on_dark_contrast
min_quality = 0.08

[signal]
signal = smooth(normalize(H3K27Ac), 1)

[output]
console = False

[samples]
files = RAW/{sample}/{sample}-{channel}-raw.tiff

[cells]
objects = objects

[types]
Basal   = CK5 > 2 * Laminin + 1 & !(H3K27Ac > 30)
Stromal = Laminin > 8 | YBX1 / (CK5 + 1) > 6
`;

async function typeTissue(backend: "cpu" | "gpu"): Promise<Table> {
  const raw = data("simpli/expected/Images/Raw");
  using folder = scratch({ "tissue.ini": TISSUE.replace("RAW", raw) });
  return (await runFile(folder.path("tissue.ini"), { backend })).tables.cells;
}

Deno.test(
  "an INI file followed by marker logic types the cells of real tissue",
  { ignore: noData },
  async () => {
    const cells = await typeTissue("cpu");
    const [ck5, laminin, histone, ybx1] = ["CK5", "Laminin", "H3K27Ac", "YBX1"].map((name) =>
      numbers(cells, name)
    );
    const expected = ck5.map((_, at) => {
      if (ck5[at] > 2 * laminin[at] + 1 && !(histone[at] > 30)) return "Basal";
      return laminin[at] > 8 || ybx1[at] / (ck5[at] + 1) > 6 ? "Stromal" : "UNASSIGNED";
    });
    const types = ck5.map((_, at) => fieldAt(cells.get("type")!, at));
    assert.deepEqual(types, expected);
    const counts = Map.groupBy(types, (type) => type);
    assert.deepEqual([...counts.values()].map(({ length }) => length > 20), [true, true, true]);
  },
);

Deno.test(
  "both back ends give that tissue the same cells",
  { ignore: noData || await noGpu() },
  async () => {
    assert.deepEqual(await typeTissue("gpu"), await typeTissue("cpu"));
  },
);
