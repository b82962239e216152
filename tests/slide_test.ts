/** A run in tiles against an untiled run of the same small image. */

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import * as fc from "fast-check";
import { type Layout, writeSlide } from "../bench/slide/tissue.ts";
import type { RunError, RunOptions, RunResult } from "../mod.ts";
import { asLabels } from "../runtime/core/read.ts";
import { matching } from "../runtime/evaluate/matching.ts";
import { percentiles } from "../runtime/image/percentile.ts";
import { readImage } from "../runtime/io/open.ts";
import { encodeTiff, tiffChunks } from "../runtime/io/tiff_write.ts";
import { directCompute } from "../runtime/engine/compute.ts";
import { randomBits } from "../runtime/random.ts";
import { paintRegion } from "../runtime/slide/reader.ts";
import { slidePercentiles } from "../runtime/slide/statistics.ts";
import { stitch } from "../runtime/slide/stitch.ts";
import type { SlideContext } from "../runtime/slide/values.ts";
import { column, runRecipe } from "./study.ts";
import { cellplan, data, noData, scratch } from "./support.ts";

const TILED = { slidePixels: 0, tile: 128, workers: 1 };
const SAMPLES = "[samples]\nfiles = s.ome.tif\n";

const DETECT = `[detect nuclei]
signal                = smooth(normalize(DNA), 0.7)
object_type           = ellipse
semi_minor_axis_rng   = (3, 8)
major_minor_ratio_rng = (1, 1.6)
object_quality        = bright_on_dark_edge
overlap_tolerance     = 20
only_uncropped        = False
`;

function slideFolder(layout: Partial<Layout> = {}) {
  const folder = scratch();
  const nuclei = writeSlide(folder.path("s.ome.tif"), {
    rows: 290,
    columns: 333,
    tile: 64,
    ...layout,
  });
  const run = (text: string, out: string, options: RunOptions = {}) =>
    runRecipe(folder, SAMPLES + text, { out: folder.path(out), workers: 1, ...options });
  const labels = async (out: string, name: string) =>
    asLabels(await readImage(folder.path(out, "s", `${name}.labels.tif`)), name);
  return { ...folder, nuclei, run, labels };
}

/** Runs a recipe both ways, and holds every table and TIFF file to the untiled one. */
async function assertSame(text: string, options: RunOptions = {}): Promise<RunResult> {
  using folder = slideFolder();
  const whole = await folder.run(text, "whole");
  const tiled = await folder.run(text, "tiled", { ...TILED, ...options });
  assert.deepEqual(tiled.files, whole.files);
  assert.deepEqual(tiled.record.warnings, whole.record.warnings);
  for (const [name, table] of Object.entries(whole.tables)) {
    for (const [key, values] of table) {
      assert.deepEqual(tiled.tables[name].get(key), values, `${key} of ${name}`);
    }
  }
  for (const file of whole.files.filter((file) => /\.(tif|geojson)$/.test(file))) {
    const [a, b] = await Promise.all(
      ["whole", "tiled"].map((out) =>
        file.endsWith(".tif")
          ? readImage(folder.path(out, file))
          : folder.read(`${out}/${file}`).split(/,?\n/).sort()
      ),
    );
    assert.ok(isDeepStrictEqual(a, b), `${file} differs`);
  }
  // Only the tiled run writes strips of four rows.
  const labels = whole.files.find((file) => file.endsWith(".labels.tif"))!;
  assert.notEqual(
    ...["whole", "tiled"].map((out) => Deno.statSync(folder.path(out, labels)).size) as [0, 0],
  );
  return tiled;
}

/** Runs that stream are told apart by the labels that `assertSame` looks at. */
const PATCHES = "[objects]\npatches = components(DNA > 600)\n";

Deno.test("filters, formulas and masks give the untiled pixels", async () => {
  const images = {
    scaled: "normalize(smooth(PanK, 1) - 150, 2, 99.5, interpolate = true, within = DNA < 600)",
    smoothed: 'smooth(normalize(DNA), 2.2 um, edge = "reflect")',
    ranked: "median(remove_hot_pixels(CD3, 5), 2) + top_hat(DNA, 7)",
    opened: "open(CD4, 3) - close(CD8, 2) + dilate(erode(CD20, 2), 1)",
    shaped: "close(open(PanK > 300, 2), 5) | erode(dilate(CD68 > 300, 3), 4)",
    filled: "fill_holes(CD3 > 300 | PanK > 300) & !fill_holes(DNA < 600, 60)",
    large: "remove_small(PanK > 300, 400) | clear_border(CD3 > 300, 2)",
    strong: "hysteresis(CD3, 300, 700)",
    rims: "outlines(patches) | mask(shrink(patches, 3))",
  };
  const lines = Object.entries(images).map(([name, text]) => `${name} = ${text}\n`);
  await assertSame(
    `${PATCHES}[images]\n${lines.slice(0, 4).join("")}[masks]\n${lines.slice(4).join("")}` +
      `[output]\noverlays = false\nimages = ${Object.keys(images)}`,
  );
});

Deno.test("thresholds and areas are those of the whole image", async () => {
  const methods = ["otsu", "yen", "isodata", "triangle", "mean_threshold", "li"];
  const areas = methods.flatMap((method) => [
    `stored_${method} = DNA > ${method}(DNA)`,
    `computed_${method} = soft > ${method}(soft, DNA < 900) within PanK > 300`,
  ]);
  const { tables } = await assertSame(
    `${PATCHES}[images]\nsoft = smooth(PanK + CD3, 1)\n[areas]\n${areas.join("\n")}\n` +
      "top = soft > percentile(soft, 90)\n[output]\noverlays = false",
  );
  assert.ok(Math.abs(column(tables.areas, "percent").at(-1) as number - 10) < 0.01);
});

Deno.test("percentiles by passes equal those by selection, for every type of pixel", async () => {
  using folder = scratch();
  const types = [
    Uint8Array,
    Int8Array,
    Int16Array,
    Uint32Array,
    Int32Array,
    Float32Array,
    Float64Array,
  ];
  const value = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double({ min: -1e9, max: 1e9 }));
  const values = fc.array(value, { minLength: 70, maxLength: 70 }),
    percents = [0, 12.5, 50, 99, 100];
  const property = fc.asyncProperty(fc.constantFrom(...types), values, async (type, numbers) => {
    const image = { shape: [70, 1], data: new type(numbers) },
      sheet = { shape: [70, 1], tile: 128 };
    const file = { path: folder.write("a.tif", encodeTiff(image)), options: {}, selection: {} };
    const context = { sheet, compute: directCompute() } as unknown as SlideContext;
    const found = await slidePercentiles([{ image: { ...sheet, file } }], { percents, context });
    assert.deepEqual(
      found.map((each) => each + 0),
      percentiles(image.data, percents).map((each) => each + 0),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

Deno.test("objects that cross seams are grown, measured and related whole, on any workers", async () => {
  const { tables } = await assertSame(
    `[objects]
cores   = clear_border(remove_small(components(DNA > 600), 20))
bodies  = expand(cores, 2 um, within = PanK < 700)
rings   = subtract(bodies, cores)
nests   = components(smooth(PanK, 4) > 200, "side")
round   = keep(cores, eccentricity < 0.5)
[cells]
objects    = bodies
statistics = mean, sum, min, max, median, sd
[measures]
nuclear  = median(smooth(DNA, 1), cores)
ring     = mean(CD3, rings)
lit      = sd(CD8, CD3 > 300)
children = count(round)
inside   = overlap(nests)
away     = distance(PanK > 400)
[types]
Tumour = overlap(PanK > otsu(PanK)) > 0.5
T_cell = CD3 > 300
[distances contact]
from         = T_cell
to           = Tumour
permutations = 20
[evaluate accuracy]
objects = round
truth   = cores
[output]
formats  = geojson
overlays = false`,
    { workers: 2 },
  );
  assert.ok(column(tables.cells, "id").length > 180);
});

Deno.test("a label file is read in bands, and a bad pixel is placed in the whole image", async () => {
  using folder = slideFolder();
  const shape = [290, 333], labels = new Float32Array(290 * 333).map((_, at) => at % 7 * 20000);
  folder.write("l.tif", encodeTiff({ shape, data: labels }));
  const text = '[cells]\nobjects = labels("l.tif")\nshape = area\nchannels = DNA';
  const tiled = await folder.run(text, "tiled", TILED);
  assert.deepEqual(tiled.tables.cells, (await folder.run(text, "whole")).tables.cells);
  assert.deepEqual((await folder.labels("tiled", "cells")).data, new Uint32Array(labels));
  labels[200 * 333 + 5] = 0.5;
  folder.write("l.tif", encodeTiff({ shape, data: labels }));
  await assert.rejects(folder.run(text, "bad", { ...TILED, workers: 2 }), /x = 5, y = 200 is 0.5/);
});

Deno.test("the guided search finds the untiled objects, and a second run takes them from the cache", async () => {
  using folder = slideFolder();
  const text = `${DETECT}[cells]\nobjects = expand(nuclei, 3)`;
  const whole = await folder.run(text, "whole");
  const options = { ...TILED, workers: 2, cache: folder.path("cache") };
  const tiled = await folder.run(text, "tiled", options);
  const [expected, found] = [
    await folder.labels("whole", "nuclei"),
    await folder.labels("tiled", "nuclei"),
  ];
  const [{ fp, fn, tp }] = matching(expected, found, { thresholds: [0.9] });
  assert.deepEqual({ fp, fn }, { fp: 0, fn: 0 });
  assert.ok(Math.abs(tp / folder.nuclei.x.length - 1) < 0.1, `${tp} nuclei`);
  assert.deepEqual([...tiled.tables.nuclei.keys()], [...whole.tables.nuclei.keys()]);
  assert.ok(tiled.files.includes("s/nuclei.overlay.png"));

  const again = await folder.run(text, "again", options);
  const costly = again.record.steps
    .filter(({ section, sample }) => sample && ["nuclei", "cells"].includes(section));
  assert.deepEqual(costly.map(({ cached }) => cached), [true, true]);
  assert.equal(folder.read("again/cells.csv"), folder.read("tiled/cells.csv"));
  assert.deepEqual(await folder.labels("again", "nuclei"), found);
  const alone = await folder.run(text, "alone", TILED);
  assert.deepEqual(alone.tables.nuclei, tiled.tables.nuclei);
});

for (
  const [search, keys] of Object.entries({
    "a contrast": "object_quality = bright_on_dark_contrast\nmin_quality = 450",
    "a gradient, by birth and cut":
      "object_quality = bright_on_dark_gradient\nmin_quality = 2.9\nunitary = False\n" +
      "n_iterations = 120\nn_births_per_iteration = 2000",
  })
) {
  Deno.test(`tiles that search by ${search} neither lose nor double a nucleus`, async () => {
    using folder = slideFolder({ rows: 200, columns: 200 });
    const text = "[detect nuclei]\nsignal = DNA\nobject_type = circle\nradius_rng = (4, 6)\n" +
      `overlap_tolerance = 20\nonly_uncropped = False\n${keys}\n[output]\noverlays = false`;
    const { tables: { nuclei } } = await folder.run(text, "tiled", TILED);
    const [xs, ys, qualities] = ["x", "y", "quality"].map((name) =>
      column(nuclei, name) as number[]
    );
    folder.nuclei.x.forEach((x, at) => {
      const y = folder.nuclei.y[at];
      if (Math.min(x, y, 200 - x, 200 - y) < 8) return;
      const near = xs.filter((_, k) => Math.hypot(xs[k] - x, ys[k] - y) < 4);
      assert.equal(near.length, 1, `at ${x}, ${y}`);
    });
    const untiled = column((await folder.run(text, "whole")).tables.nuclei, "quality") as number[];
    assert.ok(Math.abs(qualities[40] / untiled[40] - 1) < 0.05);
  });
}

for (const merge of ["nms", "fusion"]) {
  Deno.test(`a network with ${merge} gives the untiled objects`, { ignore: noData }, async () => {
    using folder = slideFolder({ rows: 300, columns: 530 });
    const model = data("stardist-models", "dapi-2d-64rays");
    const text = `[segment nuclei]\nsignal = DNA\nmodel = ${model}\nmerge = ${merge}\n`;
    const whole = await folder.run(text, "whole");
    const tiled = await folder.run(text, "tiled", { ...TILED, tile: 256 });
    const [expected, found] = [
      await folder.labels("whole", "nuclei"),
      await folder.labels("tiled", "nuclei"),
    ];
    const [{ fp, fn, tp }] = matching(expected, found, { thresholds: [0.999] });
    assert.deepEqual({ fp, fn }, { fp: 0, fn: 0 });
    assert.ok(tp > 200, `${tp} nuclei`);
    const rows = ({ tables: { nuclei } }: RunResult) =>
      column(nuclei, "x").map((x, at) =>
        `${x} ${column(nuclei, "y")[at]} ${column(nuclei, "area")[at]}`
      ).sort();
    assert.deepEqual(rows(tiled), rows(whole));
  });
}

Deno.test("stitching keeps one of two versions of an object, and all of one that one tile missed", () => {
  const offer = (left: number, objects: { x: number; prob: number }[]) => ({
    window: { start: [0, left], shape: [1, 160] },
    runs: Int32Array.from(objects.flatMap(({ x }, row) => [row, 0, x - 2, 5])),
    table: new Map(Object.entries({
      id: new Float64Array(objects.length),
      x: Float64Array.from(objects, ({ x }) => x),
      y: new Float64Array(objects.length),
      prob: Float64Array.from(objects, ({ prob }) => prob),
      area: new Float64Array(objects.length).fill(5),
    })),
  });
  const objects = stitch(
    [offer(0, [{ x: 128, prob: 0.6 }]), offer(96, [{ x: 127, prob: 0.7 }, { x: 120, prob: 0.9 }])],
    { shape: [1, 256], tile: 128 },
  );
  const { data } = paintRegion(objects, { start: [0, 117], shape: [1, 15] });
  assert.equal(data.join(""), "011111000222220");
  assert.deepEqual(column(objects.table!, "x"), [120, 128]);
});

Deno.test("a step that cannot stream gets a small image whole, and names itself for a large one", async () => {
  using folder = slideFolder();
  const text = "[objects]\nparts = watershed(DNA > 600)\n[output]\noverlays = false";
  await folder.run(text, "whole");
  await folder.run(text, "tiled", TILED);
  assert.deepEqual(await folder.labels("tiled", "parts"), await folder.labels("whole", "parts"));

  const strips = Array(120).fill(new Uint8Array(100 * 12000));
  const chunks = tiffChunks({ shape: [12000, 12000], type: Uint8Array, strips });
  await Deno.writeFile(folder.path("large.tif"), ReadableStream.from(chunks));
  const large = `[samples]\nfiles = large.tif\n${text.replace("DNA", "image")}`;
  await assert.rejects(
    runRecipe(folder, large, { out: folder.path("large") }),
    (error: RunError) => {
      const [{ message, hint }] = error.result.record.failures;
      assert.match(message, /^`watershed` in `parts` needs the whole image .* 12,000 × 12,000/);
      return /CELLPLAN_SLIDE_PIXELS=144000000/.test(hint!);
    },
  );
});

Deno.test("the command line takes the sizes from its environment, and reports a slide to scale", async () => {
  using folder = slideFolder({ rows: 40, columns: 4200 });
  folder.write("x.recipe", `${SAMPLES}${PATCHES}`);
  const run = (tile: string) =>
    cellplan(["run", "x.recipe", "--out", "out", "--workers", "1"], folder.path(), {
      CELLPLAN_SLIDE_PIXELS: "1000",
      CELLPLAN_TILE: tile,
    });
  assert.match((await run("1000")).stderr, /a tile cannot be 1000 pixels wide/);
  const { code, stderr } = await run("1024");
  assert.equal(code, 0, stderr);
  assert.deepEqual((await readImage(folder.path("out/s/patches.overlay.png"))).shape, [20, 2100]);
  assert.match(folder.read("out/report.html"), /"shape":\[40,4200\],"step":2,/);
});

Deno.test("a huge input is hashed aside, and a change to it is noticed", async () => {
  using folder = slideFolder();
  const path = folder.path("s.ome.tif"), options = { ...TILED, cache: folder.path("cache") };
  // Bytes past the last directory are not read, and take no room on disk.
  Deno.truncateSync(path, 256e6);
  const text = "[areas]\nbright = DNA > 600";
  const cached = ({ record }: RunResult) =>
    record.steps.find(({ section }) => section === "areas")!.cached;
  const first = await folder.run(text, "out", options),
    second = await folder.run(text, "out", options);
  const hash = createHash("sha256").update(Deno.readFileSync(path)).digest("hex");
  for (const { record } of [first, second]) {
    assert.deepEqual(record.input_hashes, { "s.ome.tif": hash });
  }
  Deno.utimeSync(path, 1, 1);
  const third = await folder.run(text, "out", options);
  assert.deepEqual([first, second, third].map(cached), [false, true, false]);
});

Deno.test("an empty slide, one that lacks a channel and a small image share a study", async () => {
  using folder = scratch();
  const noise = (size: number) => new Uint16Array(size).map((_, at) => randomBits(1, at) % 50);
  const flat = new Uint16Array(150 * 140).fill(7);
  folder.write("raw/empty-DNA.tif", encodeTiff({ shape: [150, 140], data: flat }));
  folder.write("raw/small-DNA.tif", encodeTiff({ shape: [20, 30], data: noise(600) }));
  for (const channel of ["DNA", "CD3"]) {
    folder.write(`raw/full-${channel}.tif`, encodeTiff({ shape: [150, 140], data: noise(21000) }));
  }
  folder.write("raw/half-DNA.tif", encodeTiff({ shape: [150, 140], data: noise(21000) }));
  const text = `[samples]\nfiles = raw/{sample}-{channel}.tif\n${DETECT}vmap = DNA > 99\n` +
    "[cells]\nobjects = expand(components(DNA > percentile(DNA, 97)), 1)\nshape = area";
  const [whole, tiled] = [
    await runRecipe(folder, text, { out: folder.path("whole") }),
    await runRecipe(folder, text, { out: folder.path("tiled"), ...TILED, slidePixels: 1000 }),
  ];
  assert.deepEqual(tiled.tables, whole.tables);
  assert.deepEqual([...new Set(column(tiled.tables.cells, "sample"))], ["full", "half", "small"]);
});
