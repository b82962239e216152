import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Gpu } from "../../gpu/device.ts";
import { noGpu } from "../../tests/support.ts";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { sizeOf } from "../values.ts";
import { findCandidates, type StarMaps } from "./candidates.ts";
import { fuse, type FusionOptions } from "./fuse.ts";
import { guessOnDevice, prepare } from "./fuse_gpu.ts";
import { Grower } from "./grow.ts";
import { lanesFor, secondsFor } from "./lanes.ts";
import type { Merged } from "./merged.ts";
import { polygonRays } from "./rays.ts";
import { areasOf, drawn, noisyMaps, plainFusion } from "./stars_testing.ts";
import { suppress } from "./suppress.ts";
import { mapsFromLabels } from "./targets.ts";
import expected from "./testdata/expected.json" with { type: "json" };
import { OPTIONS, SCENES } from "./testdata/scenes.ts";

function signed({ data, overlaps = new Uint32Array() }: Merged): Int32Array {
  const labels = new Int32Array(data);
  for (const place of overlaps) labels[place] = -1;
  return labels;
}

function uniform(
  shape: number[],
  { rays, length }: { rays: number; length: number },
): Required<StarMaps> {
  const prob = { shape, data: new Float32Array(sizeOf(shape)).fill(0.9) };
  const dist = {
    shape: [...shape, rays],
    data: new Float32Array(rays * sizeOf(shape)).fill(length),
  };
  return { prob, dist, shape, grid: [1, 1], rays: polygonRays(rays) };
}

Deno.test("fuse gives naive_fusion's objects under every option and kind of grid", async () => {
  for (const [i, scene] of SCENES.entries()) {
    const maps = noisyMaps(scene);
    for (const [k, options] of OPTIONS.entries()) {
      const areas = areasOf(await fuse(maps, options));
      assert.deepEqual(areas, expected.merges[i].fusion[k], JSON.stringify([scene, options]));
    }
  }
});

Deno.test("fuse equals fusion on plain sets of pixels", async () => {
  const scene = fc.constantFrom([1, 1], [2, 2], [3, 3], [2, 1], [2, 2, 2], [1, 2, 2]).chain((
    grid,
  ) =>
    fc.record({
      grid: fc.constant(grid),
      shape: fc.constant(grid.length === 2 ? [24, 42] : [6, 12, 16]),
      rays: fc.integer({ min: 6, max: 12 }),
      seed: fc.nat(),
    })
  );
  const options = fc.record<FusionOptions>({
    noSlicing: fc.boolean(),
    maxFullOverlaps: fc.nat(6),
    eraseProbsAtFullOverlap: fc.boolean(),
    showOverlaps: fc.boolean(),
    respectProbs: fc.boolean(),
    subtractDist: fc.constantFrom(0, 0.5, 2),
  });
  await fc.assert(
    fc.asyncProperty(scene, options, async (scene, options) => {
      const maps = noisyMaps(scene);
      assert.deepEqual(signed(await fuse(maps, options)), plainFusion(maps, options).data);
    }),
    { seed: 1, numRuns: 25 },
  );
});

Deno.test("the window follows the longest distance, even one outside the candidates", async () => {
  const maps = uniform([7, 40], { rays: 8, length: 2.3 });
  maps.prob.data[279] = 0;
  const counts: number[] = [];
  for (const far of [2.3, 6]) {
    maps.dist.data[8 * 279] = far;
    const options = { maxFullOverlaps: 50 }, fused = await fuse(maps, options);
    assert.deepEqual(signed(fused), plainFusion(maps, options).data);
    assert.deepEqual(fused.data, (await fuse(findCandidates(maps), options)).data);
    counts.push(fused.count);
  }
  assert(counts[1] < counts[0]);
});

Deno.test("a C-shaped object comes out whole under fusion, and in pieces under suppression", async () => {
  const truth = drawn(
    [64, 64],
    (_, y, x) => +(Math.abs(Math.hypot(y - 32, x - 32) - 20) < 6 && x < 46),
  );
  const maps = mapsFromLabels(truth, { rays: polygonRays(32), grid: [2, 2] });
  const { data, count } = await fuse(maps, { maxFullOverlaps: 50 });
  assert.equal(count, 1);
  const wrong = data.filter((label, i) => label !== truth.data[i]).length;
  assert(wrong < 0.1 * areasOf(truth)[0], `${wrong} pixels are wrong`);
  assert((await suppress(maps)).count > 1);
});

Deno.test("labels go past 65,535, and no candidates give no objects", async () => {
  const maps = uniform([260, 260], { rays: 4, length: 0.4 });
  const { data, count } = await fuse(maps);
  assert.equal(count, 67600);
  assert(data.every((label, i) => label === i + 1));
  const none = await fuse(maps, { probThresh: 0.95 });
  assert.deepEqual([none.count, none.data.some(Boolean)], [0, false]);
});

Deno.test("probability 0.9 everywhere covers the image, alike on one thread and on three", async () => {
  using threads = new Threads(3);
  const compute = directCompute({ threads });
  const candidates = findCandidates(uniform([400, 400], { rays: 32, length: 6.3 }));
  const alone = await fuse(candidates);
  assert(alone.data.every(Boolean));
  assert.deepEqual((await fuse(candidates, { compute })).data, alone.data);
});

Deno.test("threads that grow objects ahead of their turn change nothing", async () => {
  using threads = new Threads(3);
  const compute = directCompute({ threads });
  const maps = noisyMaps({ shape: [24, 64, 48], grid: [1, 1, 1], rays: 96, seed: 7 });
  const candidates = findCandidates(maps, 0.1);
  assert(lanesFor(secondsFor(candidates.prob.length / 2, candidates), compute) > 1);
  for (const options of [{ respectProbs: true }, { eraseProbsAtFullOverlap: true }]) {
    assert.deepEqual(
      (await fuse(candidates, { ...options, compute })).data,
      (await fuse(candidates, options)).data,
    );
  }
});

const ignore = await noGpu();

Deno.test("the kernels give the CPU's labels, whole and in small batches", { ignore }, async () => {
  using gpu = (await Gpu.open())!;
  const compute = directCompute({ gpu });
  // Whole lengths put pixels on outlines, which the kernels must leave to the CPU.
  const all = [...SCENES.map(noisyMaps), uniform([20, 20], { rays: 4, length: 3 })];
  for (const maps of all) {
    for (const options of OPTIONS) {
      assert.deepEqual(
        signed(await fuse(maps, { ...options, compute })),
        signed(await fuse(maps, options)),
      );
    }
  }
  const tall = noisyMaps({ shape: [400, 40], grid: [1, 1], rays: 16, seed: 8 }),
    before = gpu.traffic.dispatches;
  Object.defineProperty(gpu, "mostBytes", { value: 60_000 });
  assert.deepEqual((await fuse(tall, { compute })).data, (await fuse(tall)).data);
  assert(gpu.traffic.dispatches - before > 4);
});

Deno.test(
  "the growth kernel grows each object as the CPU would grow it first",
  { ignore },
  async () => {
    using gpu = (await Gpu.open())!;
    for (const [i, scene] of SCENES.entries()) {
      const candidates = findCandidates(noisyMaps(scene));
      const growth = { candidates, windowed: true, maxFullOverlaps: 3, erase: i % 2 === 1 };
      using device = prepare(gpu, candidates)!;
      const guesses = await guessOnDevice(device, growth);
      const ordered = (
        record: number[],
      ) => [record.filter((entry) => entry & 3), record.toSorted()];
      let count = 0;
      for (let at = 0; at < guesses.length; at += guesses[at] + 1, count++) {
        const record: number[] = [];
        new Grower(growth).grow(guesses[at + 1] >> 2, record);
        assert.deepEqual(
          ordered([...guesses.subarray(at + 1, at + 1 + guesses[at])]),
          ordered(record),
        );
      }
      assert(
        count >= (expected.merges[i].fusion[0].length - 1) / 3,
        `only ${count} objects were grown`,
      );
    }
  },
);
