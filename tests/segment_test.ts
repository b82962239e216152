import assert from "node:assert/strict";
import { join } from "node:path";
import { compile, run } from "cellplan";
import { writeTinyModel } from "../examples/stardist/tiny_model.ts";
import { encodeNpy } from "../runtime/io/npy.ts";
import { readImage } from "../runtime/io/open.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { areasOf, drawn, noisyMaps } from "../runtime/stardist/stars_testing.ts";
import expected from "../runtime/stardist/testdata/expected.json" with { type: "json" };
import { SCENES } from "../runtime/stardist/testdata/scenes.ts";
import { rowCount } from "../runtime/values.ts";
import { cellplan, data, noData, ROOT, scratch } from "./support.ts";

type Folder = ReturnType<typeof scratch>;

const compiled = (folder: Folder, text: string) => compile(text, { path: folder.path("a.recipe") });

async function ran(folder: Folder, text: string, options: { out?: string } = {}) {
  const { plan, diagnostics } = await compiled(folder, text);
  assert.deepEqual(diagnostics.map(({ message }) => message), []);
  return run(plan!, { workers: 1, ...options });
}

function withMaps(scene: number): Folder {
  const { prob, dist } = noisyMaps(SCENES[scene]);
  return scratch({ "p.npy": encodeNpy(prob), "d.npy": encodeNpy(dist) });
}

/** The tiny model, an image of three discs, an empty one and a stack. */
async function withModel(): Promise<Folder> {
  const tiff = (shape: number[], value: Parameters<typeof drawn>[1]) =>
    encodeTiff({ shape, data: Uint8Array.from(drawn(shape, value).data) });
  const folder = scratch({
    "discs.tif": tiff([32, 90], (_, y, x) => Math.hypot(y - 16, x % 30 - 15) < 8 ? 200 : 10),
    "empty.tif": tiff([32, 32], () => 7),
    "stack.tif": tiff([5, 8, 8], (z) => z),
  });
  await writeTinyModel(folder.path("tiny"));
  return folder;
}

const FILES = "prob = p.npy\ndist = d.npy\n";

Deno.test("maps from files give the peers' objects under both merges, in 2D and 3D", async () => {
  for (
    const [scene, keys] of [[1, "grid = 2, 2"], [
      4,
      "grid = 1, 2, 2\nanisotropy = 1.5, 1, 1",
    ]] as const
  ) {
    using folder = withMaps(scene);
    const section = (name: string, more = "") => `[segment ${name}]\n${FILES}${keys}\n${more}\n`;
    await ran(
      folder,
      section("kept") + section("shown", "merge = fusion\nshow_overlaps = true") +
        section(
          "erased",
          "merge = fusion\nmax_full_overlaps = 9\nerase_probs_at_full_overlap = true\nsubtract_dist = 0.5 px\nprob_thresh = 0.3",
        ),
      { out: folder.path("out") },
    );
    const { nms, fusion } = expected.merges[scene];
    for (
      const [name, areas] of Object.entries({ kept: nms, shown: fusion[2], erased: fusion[4] })
    ) {
      const { shape, data } = await readImage(folder.path(`out/sample/${name}.labels.tif`));
      const labels = { shape, data: new Uint32Array(data), count: areas.length - 1 };
      assert.deepEqual(areasOf(labels), areas.with(-1, 0));
    }
    const overlaps = await readImage(folder.path("out/sample/shown.overlaps.tif"));
    assert.equal(overlaps.data.filter((label) => label === -1).length, fusion[2].at(-1));
    assert.equal(
      folder.read("out/kept.csv").split("\n")[0],
      `sample,id,x,y,${scene === 4 ? "z," : ""}prob,area`,
    );
  }
});

Deno.test("a model finds the discs at any scale, and nothing in an empty image", async () => {
  using folder = await withModel();
  const { tables, samples } = await ran(
    folder,
    "[samples]\nfiles = discs.tif, empty.tif\n[segment plain]\nmodel = tiny\n" +
      "[segment scaled]\nmodel = tiny/best.weights.h5\nscale = 0.75\nmerge = fusion\nmax_full_overlaps = 50\n",
  );
  for (const name of ["plain", "scaled"]) {
    assert.equal(rowCount(tables[name]), 3);
    for (const area of tables[name].get("area") as Uint32Array) {
      assert(Math.abs(area / (Math.PI * 64) - 1) < 0.25, `${area}`);
    }
    const { data } = samples[0].objects[name];
    assert.deepEqual([15, 45, 75].map((x) => data[16 * 90 + x]).sort(), [1, 2, 3]);
    assert.equal(samples[1].objects[name].count, 0);
  }
});

Deno.test("sections that differ in thresholds or merge share one run of the network", async () => {
  using folder = await withModel();
  const sections = ["", "prob_thresh = 0.3", "nms_thresh = 0.6", "merge = fusion"]
    .map((key, i) => `[segment s${i}]\nmodel = tiny\n${key}\n`);
  const { plan } = await compiled(folder, `[samples]\nfiles = discs.tif\n${sections.join("")}`);
  assert.equal(plan!.steps.filter(({ op }) => op === "predict_stars").length, 1);
});

Deno.test("check reports what headers and the config can tell", async () => {
  using folder = await withModel();
  const { prob, dist } = noisyMaps(SCENES[1]);
  folder.write("p.npy", encodeNpy(prob));
  folder.write("d.npy", encodeNpy(dist));
  folder.write("bare/weights.h5", "");
  const on = (image: string, keys: string) =>
    `[samples]\nfiles = ${image}.tif\n[segment s]\n${keys}`;
  for (
    const [text, message] of [
      [
        "[segment s]\nprob = d.npy\ndist = p.npy",
        /swapped: prob is 48 × 40 × 16 and dist is 48 × 40/,
      ],
      [`[segment s]\n${FILES}grid = 2, 2, 2`, /maps are 2D, but the grid is 2, 2, 2/],
      [`[segment s]\n${FILES}anisotropy = 2, 1, 1`, /maps are 2D, but the anisotropy/],
      [`[segment s]\n${FILES}scale = 2`, /`scale` is for a model/],
      [`[segment s]\n${FILES}no_slicing = true`, /no effect with `merge = nms`/],
      ["[segment s]\nprob = p.npy", /needs `dist`/],
      [on("discs", "model = tiny\nsignal = image, image"), /takes 1 channel, but the signal has 2/],
      [on("discs", "model = 2D_versatile_he"), /takes 3 channels, but the signal has 1/],
      [on("stack", "model = tiny"), /model is 2D, but the image is 3D \(5 × 8 × 8\)/],
      [on("discs", "model = tiny\ngrid = 2, 2"), /`grid` is for maps from files/],
      [on("discs", "model = tiny\npercentiles = 99, 1"), /two numbers, the lower first/],
      [on("discs", "model = bare"), /has no config.json/],
      [on("discs", "model = 2D_versatile_flou"), /pretrained model is `2D_versatile_fluo`/],
    ] as const
  ) {
    const { diagnostics } = await compiled(folder, text);
    assert.match(diagnostics.map(({ message }) => message).join("\n"), message);
  }
});

Deno.test("a pretrained name is found in the Keras cache, and is not fetched unasked", async () => {
  using folder = await withModel();
  folder.write(
    "a.recipe",
    "[samples]\nfiles = discs.tif\n[segment s]\nmodel = 2D_versatile_fluo\n",
  );
  const env = { KERAS_HOME: folder.path("keras"), CELLPLAN_ALLOW_DOWNLOAD: "" };
  const start = () =>
    cellplan(["run", "a.recipe", "--out", "out", "--no-report"], folder.path(), env);
  const { code, stderr } = await start();
  assert.equal(code, 1);
  assert.match(stderr, /2D_versatile_fluo is not in [^]*--allow-download/);
  await writeTinyModel(folder.path("keras/models/StarDist2D/2D_versatile_fluo"));
  assert.equal((await start()).code, 0);
  assert.equal(folder.read("out/s.csv").trim().split("\n").length, 4);
});

Deno.test("models run with only the permissions that explain prints", async () => {
  using folder = await withModel();
  await writeTinyModel(folder.path("keras/models/StarDist2D/2D_paper_dsb2018"));
  const models = ["tiny/best.weights.h5", "2D_paper_dsb2018"];
  const sections = models.map((model, i) => `[segment s${i}]\nmodel = ${model}\n`);
  folder.write("a.recipe", `[samples]\nfiles = discs.tif\n${sections.join("")}`);
  const env = { KERAS_HOME: folder.path("keras") }, cwd = folder.path();
  const { stdout } = await cellplan(["explain", "a.recipe", "--out", "out"], cwd, env);
  const flags = stdout.trim().split("\n").at(-1)!.trim().split(" ");
  assert(flags.includes("--allow-ffi") && !flags.some((flag) => flag.startsWith("--allow-net")));
  const command = [
    join(ROOT, "cli.ts"),
    "run",
    "a.recipe",
    "--out",
    "out",
    "--no-cache",
    "--no-report",
  ];
  const args = ["run", "--no-prompt", ...flags, ...command];
  const { code, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd, env }).output();
  assert.equal(code, 0, new TextDecoder().decode(stderr));
  assert.equal(folder.read("out/s0.csv"), folder.read("out/s1.csv"));
});

Deno.test("no module imports ONNX Runtime in a way that Deno would fetch", async () => {
  const { stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["info", join(ROOT, "runtime/stardist/steps.ts")],
  }).output();
  const graph = new TextDecoder().decode(stdout);
  assert.match(graph, /onnx_runtime\.ts/);
  assert.doesNotMatch(graph, /onnxruntime-node/);
});

Deno.test("the example fuses every shape whole, where suppression breaks the bent ones", async () => {
  using folder = scratch();
  const args = ["run", "-A", join(ROOT, "examples/stardist/demo.ts"), folder.path()];
  const printed = new TextDecoder().decode(
    (await new Deno.Command(Deno.execPath(), { args }).output()).stdout,
  );
  assert.match(printed, /suppressed: \d\d objects, of which 6 match/);
  assert.match(printed, /fused: 12 objects, of which 12 match/);
});

Deno.test(
  "a trained 3D model finds the 26 spots that StarDist finds",
  { ignore: noData },
  async () => {
    using folder = scratch();
    const { tables } = await ran(
      folder,
      `[samples]\nfiles = ${data("formats/imagej-zyx-spots.tif")}\n` +
        `[segment spots]\nmodel = ${data("stardist-models/spots-3d-resnet")}\n`,
    );
    assert.equal(rowCount(tables.spots), 26);
  },
);
