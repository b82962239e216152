import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { decode } from "fast-png";
import { unzipSync } from "fflate";
import { parseModelConfig } from "../../compiler/operations/stardist_config.ts";
import { data, noData, scratch } from "../../tests/support.ts";
import { matching } from "../evaluate/matching.ts";
import { readNpy } from "../io/npy.ts";
import { readImage } from "../io/open.ts";
import { randomUnit } from "../random.ts";
import { type Image, sizeOf } from "../values.ts";
import { findCandidates } from "./candidates.ts";
import { describeObjects } from "./merged.ts";
import { loadModel } from "./model.ts";
import { OnnxGraph } from "./onnx.ts";
import { predictCandidates, predictMaps } from "./predict.ts";
import { boundsOf, prepareSignal } from "./prepare.ts";
import { suppress } from "./suppress.ts";

const ONE = { threads: 1 };
const SMALL = ["unet-2d-classes-keras3", "unet-3d", "resnet-3d", "resnet-3d-batchnorm"];
const archive = (name: string) => fileURLToPath(new URL(`testdata/${name}.zip`, import.meta.url));

/** A small model as a folder, with its input and StarDist's outputs. */
function unpacked(name: string) {
  const files = Object.entries(unzipSync(Deno.readFileSync(archive(name))));
  return scratch(
    Object.fromEntries(
      files.map(([path, bytes]) => [path.split("/")[1], bytes]).filter(([path]) => path),
    ),
  );
}

const noise = (shape: number[], key = 1) => ({
  shape,
  data: new Float32Array(sizeOf(shape)).map((_, i) => randomUnit(key, i)),
});

function assertClose(ours: Image, theirs: Image, tolerance: number) {
  assert.deepEqual(ours.shape, theirs.shape);
  const worst = Math.max(...Array.from(ours.data, (value, i) => Math.abs(value - theirs.data[i])));
  assert(worst <= tolerance, `values differ by ${worst}`);
}

Deno.test("U-Nets and ResNets in both Keras layouts predict what StarDist predicts", async () => {
  for (const name of SMALL) {
    using folder = unpacked(name);
    using model = await loadModel(archive(name), ONE);
    const image = await readNpy(folder.path("image.npy")),
      shape = image.shape.slice(1),
      size = sizeOf(shape);
    const signal = Array.from(
      { length: model.channels },
      (_, c) => ({ shape, data: image.data.subarray(c * size, (c + 1) * size) }),
    );
    const maps = await predictMaps(model, { signal, normalize: "none" });
    assert.equal(Boolean(maps.classProb), name.includes("classes"));
    for (const key of ["prob", "dist", "classProb"] as const) {
      if (maps[key]) assertClose(maps[key], await readNpy(folder.path(`${key}.npy`)), 1e-4);
    }
  }
});

Deno.test("tiles change no value, and nothing beyond the reach does", async () => {
  for (const name of SMALL) {
    using model = await loadModel(archive(name), ONE);
    const shape = model.dimensions === 2 ? [230, 421] : [31, 58, 45];
    const signal = Array.from({ length: model.channels }, (_, c) => noise(shape, c));
    const options = { signal, normalize: "none" } as const,
      whole = await predictMaps(model, options);
    assert.deepEqual(await predictMaps(model, { ...options, tiles: [3] }), whole, name);
    // Spoils every row that lies beyond the reach of the first row of the maps.
    const size = sizeOf(shape.slice(1)), row = sizeOf(whole.dist.shape.slice(1));
    for (const { data } of signal) data.fill(50, (model.grid[0] + model.reach[0]) * size);
    const spoilt = await predictMaps(model, options);
    assert.deepEqual(spoilt.dist.data.subarray(0, row), whole.dist.data.subarray(0, row));
    assert.notDeepEqual(spoilt.dist.data, whole.dist.data);
  }
});

Deno.test("predictCandidates gives the candidates of the maps, and each object its class", async () => {
  using model = await loadModel(archive(SMALL[0]), ONE);
  const options = { signal: [1, 2, 3].map((key) => noise([45, 70], key)), tiles: [2] };
  const maps = await predictMaps(model, options), probThresh = maps.prob.data.toSorted()[200];
  const stars = await predictCandidates(model, { ...options, probThresh }),
    plain = findCandidates(maps, probThresh);
  assert.deepEqual([stars.centres, stars.prob, stars.longest], [
    plain.centres,
    plain.prob,
    plain.longest,
  ]);
  assert.deepEqual(stars.dist.map((length) => Math.max(length, 1e-3)), plain.dist);
  const table = describeObjects(await suppress(stars), stars).table!;
  const [y, x, ids, odds] = ["y", "x", "class_id", "class_prob"].map((name) =>
    table.get(name) as Float32Array
  );
  assert(ids.length > 10);
  ids.forEach((id, row) => {
    const at = 3 * (y[row] / 2 * maps.prob.shape[1] + x[row] / 4),
      own = maps.classProb!.data.subarray(at, at + 3);
    assert.deepEqual([odds[row], own[id]], [Math.max(...own), Math.max(...own)]);
  });
});

Deno.test("an ONNX file runs with channels first or last, without a config", async () => {
  const constant = (graph: OnnxGraph, values: number[]) =>
    graph.constant({ shape: [values.length / 2, 2, 1, 1], data: Float32Array.from(values) });
  const signal = [noise([9, 14], 1), noise([9, 14], 2)];
  for (const last of [false, true]) {
    const graph = new OnnxGraph(""),
      turn = (x: string, perm: number[]) => last ? graph.apply("Transpose", [x], { perm }) : x;
    const x = turn("image", [0, 3, 1, 2]);
    const outputs = [[1, 0, 2, 0, 3, 0, 0, 4], [0, 1]]
      .map((weights) =>
        turn(graph.apply("Conv", [x, constant(graph, weights)], { strides: [1, 2] }), [0, 2, 3, 1])
      );
    using folder = scratch({
      "net.onnx": graph.encode(
        [{ name: "image", shape: last ? [1, 0, 0, 2] : [1, 2, 0, 0] }],
        outputs,
      ),
    });
    using model = await loadModel(folder.path("net.onnx"), ONE);
    assert.deepEqual([model.grid, model.multiple, model.rays.count, model.channels], [
      [1, 2],
      [1, 2],
      4,
      2,
    ]);
    const { prob, dist } = await predictMaps(model, { signal, normalize: "none" });
    assert.deepEqual(prob.data, signal[1].data.filter((_, i) => i % 2 === 0));
    const [a, b] = signal.map(({ data }) => data[16]);
    assertClose({ shape: [4], data: dist.data.subarray(32, 36) }, {
      shape: [4],
      data: Float32Array.of(a, 2 * a, 3 * a, 4 * b),
    }, 1e-6);
    assert.equal(
      (await predictCandidates(model, { signal, normalize: "none" })).longest,
      Math.max(...dist.data),
    );
  }
});

Deno.test("a model's faults name the file and the cause", async () => {
  using folder = unpacked("unet-3d");
  const config = JSON.parse(folder.read("config.json"));
  const fails = (message: RegExp, path = folder.path()) =>
    assert.rejects(loadModel(path, ONE), { name: "InputError", message });
  for (
    const [change, message] of [
      [
        { n_rays: 7 },
        /weights_best.h5 do not fit.*`dist` is 1 × 1 × 1 × 4 × 6, and should be 1 × 1 × 1 × 4 × 7/,
      ],
      [{ unet_batch_norm: true }, /too few normalizations/],
      [{ grid: [1, 3, 3] }, /config.json is not StarDist's: `grid` is \[1,3,3\]/],
      [{ unet_activation: "toString" }, /activation `toString`/],
      [
        { rays_json: { name: "Rays_GoldenSpiral", kwargs: { n: 9 } } },
        /6 rays, but its `rays_json` gives 9/,
      ],
    ] as const
  ) {
    folder.write("config.json", JSON.stringify({ ...config, ...change }));
    await fails(message);
  }
  await fails(/not a usable ONNX file/, folder.write("net.onnx", "text"));
  await fails(/is not a model/, folder.path("image.npy"));
  await fails(/does not exist/, folder.path("nowhere"));
  folder.write(
    "weights_best.h5",
    Deno.readFileSync(folder.path("weights_best.h5")).subarray(0, 9000),
  );
  await fails(/does not hold Keras weights/);
  Deno.removeSync(folder.path("config.json"));
  await fails(/no config.json/);

  using model = await loadModel(archive(SMALL[0]), ONE);
  await assert.rejects(
    predictMaps(model, { signal: [noise([8, 8])] }),
    /takes 3 channels, but the signal has 1/,
  );
  await assert.rejects(
    predictMaps(model, { signal: [noise([4, 8, 8])] }),
    /model is 2D, but the image is 3D/,
  );
});

Deno.test("signals are scaled between percentiles or given bounds, and zoomed end to end", () => {
  const ramp = (step: number) => ({
    shape: [1, 5],
    data: Float32Array.of(0, 1, 2, 3, 4).map((value) => value * step),
  });
  const signal = [ramp(1), ramp(10)];
  assert.deepEqual(boundsOf(signal, { percentiles: [25, 100] }), [1, 4, 10, 40]);
  assert.deepEqual(boundsOf(signal, { percentiles: [0, 100], normalize: "joint" }), [0, 40, 0, 40]);
  assert.deepEqual(
    boundsOf([{ shape: [1, 5], data: Uint8Array.of(3, 3, 3, 3, 9) }], { percentiles: [0, 50] }),
    [3, 9],
  );
  const prepared = (
    options: Parameters<typeof prepareSignal>[1],
  ) => [...prepareSignal([ramp(1)], options).channels[0].data];
  assert.deepEqual(prepared({ bounds: [1, 3], clip: true }), [0, 0, 0.5, 1, 1]);
  assert.deepEqual(prepared({ normalize: "none", scale: [1, 1.8] }), [
    0,
    0.5,
    1,
    1.5,
    2,
    2.5,
    3,
    3.5,
    4,
  ]);
  assert.deepEqual(prepared({ normalize: "none", scale: [1, 0.5] }), [0, 4]);
});

const ignore = noData, trained = (...parts: string[]) => data("stardist-models", ...parts);

Deno.test("real configs are read, that of 2018 with StarDist's defaults", { ignore }, () => {
  const read = (name: string) =>
    parseModelConfig(Deno.readTextFileSync(trained("configs", name, "config.json")));
  const { dimensions, grid, backbone, convolutions, features } = read("2d-legacy-2018");
  assert.deepEqual([dimensions, grid, backbone, convolutions, features], [
    2,
    [1, 1],
    "unet",
    2,
    128,
  ]);
  for (const { name } of Deno.readDirSync(trained("configs"))) {
    assert.equal(read(name).dimensions, Number(name[0]));
  }
});

function correlation(a: number[], b: number[]): number {
  const centred = (values: number[]) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  };
  const dot = (x: number[], y: number[]) => x.reduce((sum, value, i) => sum + value * y[i], 0);
  const [x, y] = [centred(a), centred(b)];
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

Deno.test(
  "a trained model gives the outputs that Keras logged, and finds its cells",
  { ignore },
  async () => {
    using model = await loadModel(trained("rbc-2d-32rays"), ONE);
    const picture = (name: string, channel = 0) => {
      const { data, channels } = decode(
        Deno.readFileSync(trained("rbc-2d-32rays-keras-outputs", name)),
      );
      return [...data].filter((_, i) => i % channels === channel);
    };
    const signal = [await readImage(trained("rbc-2d-32rays-keras-outputs", "0_input.png"))];
    const { prob, dist } = await predictMaps(model, { signal, bounds: [0, 255] });
    assert(correlation([...prob.data], picture("0_prob.png")) > 0.999);
    for (const channel of [0, 1, 2]) {
      const ray = [...dist.data].filter((_, i) => i % 32 === 10 * channel);
      assert(correlation(ray, picture("0_dist_rays_0_10_20.png", channel)) > 0.998);
    }
    const [image, mask] = await Promise.all(
      ["crop0.tif", "crop0_mask.tif"].map((name) =>
        readImage(trained("rbc-2d-32rays-samples", name))
      ),
    );
    const found = await suppress(
      await predictCandidates(model, { signal: [image], percentiles: [0.1, 99.9], clip: true }),
    );
    const truth = {
      shape: mask.shape,
      data: Uint32Array.from(mask.data),
      count: Math.max(...mask.data),
    };
    assert(matching(truth, found)[0].f1 > 0.85);
  },
);
