/** `cellplan tune`: its edits, its runs, its guards and its page. */

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { request } from "node:http";
import { join } from "node:path";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { discs, drawn } from "../runtime/mpp/_testing.ts";
import { MemoryCache } from "../tune/memory_cache.ts";
import type { Click, Form, Preview, Settings } from "../tune/protocol.ts";
import { serve } from "../tune/server.ts";
import { Tuning, type TuningOptions } from "../tune/tuning.ts";
import { noBrowser, openBrowser } from "./browser.ts";
import { cellplan, data, noData, ROOT, scratch } from "./support.ts";

/** Six discs of radius 8 in two rows; those of the upper row are twice as bright. */
const SHAPE = [80, 120];
const CENTRES = [20, 60].flatMap((y) => [20, 60, 100].map((x) => [y, x]));
const PLAIN = discs(SHAPE, CENTRES, 8).data;
const IMAGE = encodeTiff(
  drawn(SHAPE, (_, y, x) => Math.min(PLAIN[y * 120 + x], y < 40 ? 255 : 100)),
);

const RECIPE = `# Six discs.
[params]
level = 150     # between the rows

[samples]
files      = discs.tif
pixel_size = 0.5 um

[detect spots]
signal         = image
object_type    = circle
radius_rng     = (3 um,   # least
                  5 um)
object_quality = bright_on_dark_edge
min_quality    = 0.5   # keep this

[cells]
objects = spots

[types]
Bright = image > level
Large  = area > 10 um2
`;

const INI = `[mpp]
n_iterations = 300 ; rounds
seed = 0

[object]
object_type = ellipse_t

[object ranges]
semi_minor_axis_rng = (3, 4.5, 0.25)'um
major_minor_ratio_rng = (1, 1.2)
angle_radian_rng = (0, math.pi / 2)

[units]
um = 2

[quality]
object_quality = bright_on_dark_contrast_t
min_quality = 40

[signal]
signal_path = discs.tif
`;

async function open(
  text: string | Uint8Array,
  { files, ...options }: TuningOptions & { files?: Record<string, string | Uint8Array> } = {},
) {
  const folder = scratch({ "discs.tif": IMAGE, "a.recipe": text, ...files });
  const tuning = await Tuning.open(folder.path("a.recipe"), {
    workers: 1,
    backend: "cpu",
    ...options,
  });
  return {
    ...folder,
    tuning,
    /** The file's text once these values are saved. */
    async saved(settings: Settings): Promise<string> {
      assert.deepEqual((await tuning.change({ settings })).problems, []);
      assert.equal((await tuning.save()).unsaved, false);
      return folder.read("a.recipe");
    },
    async shown(settings: Settings = {}, sample = "discs"): Promise<Preview> {
      await tuning.change({ settings });
      return (await tuning.preview({ sample }))!;
    },
  };
}

const controlOf = ({ controls }: Form, id: string) => controls.find((each) => each.id === id)!;
const countsOf = ({ counts }: Preview) => Object.fromEntries(counts.map((c) => [c.name, c.count]));
const ranOf = ({ steps }: Preview) => steps.filter(({ cached }) => !cached).map(({ name }) => name);
const clicksAt = (centres: number[][]): Click[] =>
  centres.map((centre) => ({
    z: centre.at(-3) ?? 0,
    y: centre.at(-2)! + 1,
    x: centre.at(-1)! - 2,
  }));

Deno.test("a change re-runs only the steps that depend on it", async () => {
  using session = await open(RECIPE);
  const first = await session.shown();
  assert.deepEqual(countsOf(first), { spots: 6, Bright: 3, Large: 3 });
  assert.ok(ranOf(first).includes("spots"));
  const gated = await session.shown({ level: [50] });
  assert.deepEqual(countsOf(gated), { spots: 6, Bright: 6, Large: 0 });
  assert.deepEqual(ranOf(gated).sort(), ["Bright", "types"]);
  assert.deepEqual(ranOf(await session.shown({ level: [150] })), []);
  assert.equal(countsOf(await session.shown({ "spots.min_quality": [1] })).spots, 0);
});

Deno.test("a phenotype's histogram has the cells of its type, and shared gates are one", async () => {
  using session = await open(`${RECIPE}Dim = image <= level\n[phenotypes Bright]\nLeft = x < 30\n`);
  const { histograms } = await session.shown();
  assert.deepEqual(
    histograms.map(({ rule, below, above }) => [rule, below, above]),
    [["Bright, Dim", 3, 3], ["Large", 0, 6], ["Left", 1, 2]],
  );
});

Deno.test("a sample whose run fails still shows its image", async () => {
  const files = { "truth.tif": encodeTiff(drawn(SHAPE, () => -0.5)) };
  using session = await open(`${RECIPE}[objects]\ntruth = labels("truth.tif")\n`, { files });
  const { channels, counts, problems } = await session.shown();
  assert.deepEqual([channels.length, counts, problems[0].severity], [1, [], "error"]);
});

Deno.test("a later change cancels the run in hand", async () => {
  using session = await open(RECIPE);
  const { tuning } = session;
  await tuning.change({ settings: { "spots.n_iterations": [1e9] } });
  const endless = tuning.preview({ sample: "discs" });
  await new Promise((resume) => setTimeout(resume, 50));
  assert.equal(countsOf(await session.shown({ "spots.n_iterations": null })).spots, 6);
  assert.equal(await endless, null);
});

Deno.test("the cache forgets what was used longest ago", () => {
  const cache = new MemoryCache(25_000);
  const put = (key: string, bytes = 10_000) => cache.put(key, { value: new Uint8Array(bytes) });
  put("a"), put("b"), cache.get("a"), put("c"), put("huge", 30_000);
  assert.deepEqual(["a", "b", "c", "huge"].filter((key) => cache.get(key)), ["a", "c"]);
});

Deno.test("saving keeps comments, units and layout, and adds absent keys", async () => {
  using session = await open(RECIPE);
  const { histograms: [, area] } = await session.shown();
  // A disc of radius 8 covers about 50 µm².
  assert.ok(area.unit === "um2" && area.threshold === 10 && area.low > 35 && area.high < 65);
  const text = await session.saved({
    "level": [99.25],
    "spots.radius_rng": [2.5, 6],
    "spots.only_uncropped": false,
    [area.control!]: [45],
  });
  assert.equal(
    text,
    RECIPE.replace("150     #", "99.25   #").replace("(3 um,   #", "(2.5 um,  #")
      .replace(" 5 um)", " 6 um)").replace("10 um2", "45 um2")
      .replace("keep this\n", "keep this\nonly_uncropped = False\n"),
  );
});

Deno.test("saving keeps the encoding, the line ends, the mode and a link", async () => {
  const windows = (text: string) =>
    text.replaceAll("\n", "\r\n").replaceAll(" um", "\u00a0µm").trimEnd();
  const after = RECIPE.replace(" 5 um)", " 7 um)").replace("this\n", "this\nseed           = 3\n");
  const encodings = [
    (text: string) => Buffer.from(`\ufeff${text}`),
    (text: string) => Buffer.from(text, "latin1"),
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  ];
  for (const encode of encodings) {
    using session = await open(encode(windows(RECIPE)));
    const [link, target] = [session.path("a.recipe"), session.path("b.recipe")];
    Deno.renameSync(link, target), Deno.symlinkSync(target, link), Deno.chmodSync(target, 0o640);
    await session.saved({ "spots.radius_rng": [3, 7], "spots.seed": [3] });
    assert.deepEqual(Buffer.from(Deno.readFileSync(target)), encode(windows(after)));
    assert.equal(Deno.statSync(target).mode! & 0o777, 0o640);
  }
});

Deno.test("a file that changed on disk, or a recipe with errors, is not written", async () => {
  using session = await open(RECIPE);
  const { tuning } = session, edited = `# Meanwhile.\n${RECIPE}`;
  const { problems } = await tuning.change({ settings: { "spots.overlap_tolerance": [101] } });
  assert.deepEqual(problems.map(({ severity, line }) => [severity, line]), [["error", 16]]);
  await assert.rejects(tuning.save(), /has errors/);
  await tuning.change({ settings: { level: [120] }, undo: ["spots.overlap_tolerance"] });
  session.write("a.recipe", edited);
  await assert.rejects(tuning.save(), /changed on disk/);
  assert.equal(session.read("a.recipe"), edited);
  await tuning.reload();
  assert.equal(await session.saved({}), edited.replace("150", "120"));
});

Deno.test("another shape or quality takes out the keys of the old one", async () => {
  using session = await open(RECIPE.replace("this\n", "this\nprior_weight   = 1 # why\n"));
  const text = await session.saved({
    "spots.object_type": "ellipse",
    "spots.object_quality": "bright_on_dark_gradient",
  });
  assert.match(text, /^# radius_rng .*# least\n +# 5 um\)$/m);
  assert.match(text, /^# prior_weight {3}= 1 # why\nsemi_minor_axis_rng = \(3 um, 5 um\)$/m);
});

Deno.test("values of a used recipe are overridden, and that recipe is left alone", async () => {
  const main = "[recipe]\nuse = shared.recipe\n";
  using session = await open(main, { files: { "shared.recipe": RECIPE } });
  const { histograms: [level, area] } = await session.shown();
  assert.equal(area.control, undefined);
  assert.equal(
    await session.saved({ [level.control!]: [50], "spots.radius_rng": [3, 6] }),
    `${main}\n[params]\nlevel = 50\n\n[detect spots]\nradius_rng = (3 um, 6 um)\n`,
  );
  assert.equal(countsOf(await session.shown()).Bright, 6);
  assert.equal(session.read("shared.recipe"), RECIPE);
});

Deno.test("each parameter gets the control that its use calls for", async () => {
  const params = "[params]\nq = 0.5\nsizes = (6, 10)\nwhole = true\nshape = circle\nhow = otsu\n" +
    "stain = image\ncut = gate(stain, how)\nlevel";
  using session = await open(
    RECIPE.replace("[params]\nlevel", params).replace(
      /\(3 um[^)]*\)/,
      "sizes\nonly_uncropped = whole",
    )
      .replace("type    = circle", "type = shape").replace("0.5   #", "q #").replace(
        "image > level",
        "stain > cut",
      ),
    { params: { level: "3", "spots.edge_inset": "0.1 um" } },
  );
  const form = await session.tuning.change({});
  assert.deepEqual(
    form.controls.filter(({ group }) => group === "params").map(({ kind }) => kind),
    ["number", "range", "flag", "choice", "choice", "choice", "number", "number"],
  );
  assert.equal(controlOf(form, "spots.edge_inset").kind, "fixed");
  const text = await session.saved({ "spots.min_quality": [0.4], "whole": false, "cut": [140] });
  for (
    const line of ["q = 0.4", "whole = false", "cut = 140", "level = 3 ", "min_quality    = q"]
  ) {
    assert.ok(text.includes(`\n${line}`), line);
  }
  assert.ok(!text.includes("edge_inset"));
});

Deno.test("an Obj.MPP file is tuned in its own sections and units", async () => {
  using session = await open(INI);
  const { proposals: [best] } = (await session.tuning.propose({
    sample: "discs",
    detector: "objects",
    clicks: clicksAt(CENTRES.slice(2, 5)),
  }))!;
  const [least, most, step] = best.settings["objects.semi_minor_axis_rng"] as number[];
  assert.ok(least > 1 && least < 4 && most > 4 && most < 8 && step === 0.25, "8 px are 4 um");
  assert.equal(
    await session.saved({
      "objects.n_iterations": [500],
      "objects.seed": [2],
      "objects.semi_minor_axis_rng": [3, 5, 0.25],
      "objects.angle_rng": [0, 3],
      "objects.only_uncropped": false,
      "objects.overlap_tolerance": [10],
    }),
    INI.replace("300", "500").replace("seed = 0", "seed = 2").replace("4.5", "5")
      .replace("math.pi / 2", "3").replace("ellipse_t", "ellipse_t\nonly_uncropped = False") +
      "\n[constraints]\noverlap_tolerance = 10\n",
  );
  assert.equal(countsOf(await session.shown()).objects, 6);
});

Deno.test("examples lead to the other objects of a stack, dark ones too", async () => {
  const centres = [[8, 12, 12], [12, 12, 36], [10, 36, 14], [13, 35, 35]];
  const stack = discs([22, 48, 48], centres, 5);
  using session = await open(
    "[samples]\nfiles = stack.tif\n[detect spots]\nsignal = image\nobject_type = ellipsoid\n" +
      "semi_minor_axis_rng = (9, 10)\nobject_quality = bright_on_dark_edge\n",
    {
      files: {
        "stack.tif": encodeTiff({ ...stack, data: stack.data.map((value) => 255 - value) }),
      },
    },
  );
  const request = { sample: "stack", detector: "spots", clicks: clicksAt(centres.slice(0, 2)) };
  const { proposals: [best] } = (await session.tuning.propose(request))!;
  assert.match(best.quality, /^dark_on_bright/);
  const { counts, scene } = await session.shown(best.settings, "stack");
  assert.deepEqual([counts[0].count, scene!.shape], [4, [22, 48, 48]]);
});

Deno.test("four examples lead to the nuclei of a real image", { ignore: noData }, async () => {
  using session = await open(`[samples]
files = ${data("nuclei", "images", "b1f23c4d.png")}
[detect nuclei]
signal = image
object_type = ellipse
semi_minor_axis_rng = (40, 50)
object_quality = dark_on_bright_contrast
min_quality = 500
only_uncropped = False
[evaluate accuracy]
objects = nuclei
truth = labels("${data("nuclei", "labels", "b1f23c4d.png")}")
iou = 0.5`);
  const centres = [[426, 595], [125, 395], [157, 407], [362, 567]];
  const request = { sample: "b1f23c4d", detector: "nuclei", clicks: clicksAt(centres) };
  const { proposals: [best] } = (await session.tuning.propose(request))!;
  const { summary } = await session.shown(best.settings, request.sample);
  assert.ok(Number(/accuracy: ([\d.]+)/.exec(summary[0])![1]) > 0.8, summary[0]);
});

Deno.test("values from the page cannot add lines or choose files", async () => {
  using session = await open(
    RECIPE.replace("discs.tif", "{n}/{stem}.tif")
      .replace("[params]", "[params]\nn = m\nm = 1\nstem = image"),
    { files: { "1/image.tif": IMAGE, "2/image.tif": IMAGE } },
  );
  const wrong: [string, unknown][] = [
    ["m", [2]],
    ["n", [2]],
    ["stem", "image"],
    ["level", "1\n[samples]"],
    ["level", ["1\nx = 2"]],
    ["level", [1, 2]],
    ["level", null],
    ["spots.object_type", "circle\nvmap_path = other.tif"],
    ["spots.vmap_path", "other.tif"],
    ["spots.signal", 'read_image("other.tif")'],
    ["samples.files", "other.tif"],
  ];
  for (const [id, value] of wrong) {
    const settings = { "spots.seed": [1], [id]: value } as Settings;
    await assert.rejects(session.tuning.change({ settings }), /cannot be set/, id);
  }
  const { sound, unsaved } = await session.tuning.change({});
  assert.deepEqual({ sound, unsaved }, { sound: true, unsaved: false });
});

Deno.test("the server answers only its own page, on loopback", async () => {
  using session = await open(RECIPE);
  await using server = serve(session.tuning);
  const { hostname, port } = server.addr;
  assert.equal(hostname, "127.0.0.1");
  const status = (path: string, headers: Record<string, string> = {}, body?: string) =>
    new Promise((resolve, reject) => {
      const all = { "content-type": "application/json", ...headers };
      const method = body === undefined ? "GET" : "POST";
      request({ hostname, port, path, method, headers: all, agent: false }, (response) => {
        response.resume().on("end", () => resolve(response.statusCode));
      }).on("error", reject).end(body);
    });
  const change = '{"settings": {"level": [1]}}';
  assert.equal(await status("/"), 200);
  assert.equal(await status("/", { host: `other.invalid:${port}` }), 403);
  for (const origin of ["http://other.invalid", "null", `http://127.0.0.1:${port + 1}`]) {
    assert.equal(await status("/change", { origin }, change), 403);
  }
  assert.equal(await status("/change", { "content-type": "text/plain" }, change), 415);
  for (const path of ["/a.recipe", "/discs.tif", "/../a.recipe", "/save"]) {
    assert.equal(await status(path), 404);
  }
  assert.equal(await status("/change", {}, "{"), 400);
  assert.equal(await status("/preview", {}, '{"sample": "../discs"}'), 422);
  assert.equal((await session.tuning.change({})).unsaved, false);
  assert.equal(await status("/change", { origin: `http://127.0.0.1:${port}` }, change), 200);
  assert.throws(() => serve(session.tuning, port), /in use/);
});

Deno.test("the command says what it cannot tune", async () => {
  using folder = scratch({ "a.cppipe": "CellProfiler Pipeline: x\n" });
  const { code, stderr } = await cellplan(["tune", "a.cppipe"], folder.path());
  assert.equal(code, 1);
  assert.match(stderr, /cellplan import/);
});

Deno.test(
  "a recipe is tuned in a browser, from a control to the file",
  { ignore: noBrowser },
  async () => {
    const name = '<b>&"x"';
    const recipe =
      RECIPE.replace("Bright", `\`${name}\``).replace("3 um", "11 um").replace(" 5 um)", " 12 um)")
        .replace("files      = discs.tif\n", "") +
      `[sample first]\nimage = discs.tif\n[sample \`${name}\`]\nimage = one.tif\n`;
    const one = encodeTiff(discs(SHAPE, [[40, 60]], 8));
    using folder = scratch({ "discs.tif": IMAGE, "one.tif": one, "a.recipe": recipe });
    await using command = new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        "-A",
        "--config",
        join(ROOT, "deno.json"),
        join(ROOT, "cli.ts"),
        "tune",
        "a.recipe",
      ],
      cwd: folder.path(),
      stdout: "piped",
      stderr: "null",
    }).spawn();
    const output = command.stdout.pipeThrough(new TextDecoderStream()).getReader();
    const [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec((await output.read()).value!)!;
    await using browser = await openBrowser();
    const { page, errors } = await browser.open(address);
    const shown = async (selector: string): Promise<string> => {
      await page.waitForSelector("#page[aria-busy=false]");
      return (await page.locator(selector).innerText()).replace(/\s+/g, " ");
    };
    assert.match(await shown("#results"), /^0 spots/);

    await page.getByRole("button", { name: "Mark examples" }).click();
    const canvas = page.locator("canvas"), { width, height } = (await canvas.boundingBox())!;
    const zoom = Math.min(width / 120, height / 80);
    for (const [y, x] of [CENTRES[1], CENTRES[5]]) {
      await canvas.click({
        position: { x: width / 2 + (x - 58) * zoom, y: height / 2 + (y - 39) * zoom },
      });
    }
    assert.match(await shown("#viewer"), /your examples \(2\)/);
    await page.locator(".best button").click();
    assert.equal(await shown("#results"), `6 spots 3 ${name} 3 Large`);

    await page.getByLabel("level slider", { exact: true }).fill("50");
    assert.equal(await shown("#results"), `6 spots 6 ${name} 0 Large`);
    assert.match(await shown("#steps"), /Reused: .*spots/);

    const plot = page.getByRole("slider", { name: `${name}: image` });
    await plot.hover({ position: { x: 2, y: 30 } });
    const box = (await plot.boundingBox())!;
    await page.mouse.down();
    await page.mouse.move(box.x + box.width / 2, box.y + 30, { steps: 4 });
    await page.mouse.up();
    assert.equal(await shown("#results"), `6 spots 3 ${name} 3 Large`);
    const level = await page.getByLabel("level", { exact: true }).inputValue();

    await page.getByLabel("Sample").selectOption({ label: name });
    assert.equal(await shown("#results"), `1 spots 1 ${name} 0 Large`);
    assert.ok((await shown("#recipe")).includes(`\`${name}\` = image > level`));

    await page.getByRole("button", { name: "Save" }).click();
    assert.equal(await shown("#state"), "Saved");
    assert.deepEqual(errors, []);
    assert.match(
      folder.read("a.recipe"),
      new RegExp(`^level = ${level} +# between the rows$`, "m"),
    );
    const { stdout } = await cellplan(["run", "a.recipe", "--no-report"], folder.path());
    assert.ok(stdout.includes(`4 ${name}, 3 Large`), stdout);
    await output.cancel();
  },
);
