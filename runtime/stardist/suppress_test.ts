import assert from "node:assert/strict";
import * as fc from "fast-check";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { sizeOf } from "../values.ts";
import { findCandidates, perAxis, type StarMaps } from "./candidates.ts";
import { lanesFor, secondsFor } from "./lanes.ts";
import { describeObjects } from "./merged.ts";
import { goldenSpiralRays, polygonRays, raysFromRecord } from "./rays.ts";
import { areasOf, drawn, noisyMaps, starHolds } from "./stars_testing.ts";
import { drawStars, suppress } from "./suppress.ts";
import expected from "./testdata/expected.json" with { type: "json" };
import { SCENES } from "./testdata/scenes.ts";

/** Maps that are 0 but for some round stars, each as its place, probability and radius. */
function roundStars(shape: number[], stars: number[][]): StarMaps {
  const prob = new Float32Array(sizeOf(shape)), dist = new Float32Array(32 * prob.length);
  for (const [y, x, odds, radius] of stars) {
    prob[y * shape[1] + x] = odds;
    dist.fill(radius, 32 * (y * shape[1] + x), 32 * (y * shape[1] + x + 1));
  }
  return { prob: { shape, data: prob }, dist: { shape: [...shape, 32], data: dist } };
}

Deno.test("suppress keeps StarDist's stars and draws its pixels", async () => {
  for (const [i, scene] of SCENES.entries()) {
    const candidates = findCandidates(noisyMaps(scene));
    const kept = await suppress(candidates), table = describeObjects(kept, candidates).table!;
    const axes = [..."zyx"].flatMap((axis) => [table.get(axis) as Float64Array].filter(Boolean));
    const points = [...kept.seeds.keys()].flatMap((row) => axes.map((axis) => axis[row]));
    assert.deepEqual(points, expected.merges[i].points);
    assert.deepEqual(areasOf(kept), expected.merges[i].nms);
  }
});

Deno.test("drawStars sets the pixels of a star's triangles or tetrahedra, and no others", async () => {
  const kinds = [
    polygonRays(3),
    polygonRays(32),
    goldenSpiralRays(20, [2, 1, 1]),
    raysFromRecord({ name: "Rays_Octo", kwargs: { n_level: 1 } }),
    raysFromRecord({ name: "Rays_Cartesian", kwargs: { n_rays_x: 4, n_rays_z: 4 } }),
  ];
  // Whole lengths put corners and edges exactly on pixels.
  const length = fc.oneof(
    fc.integer({ min: -1, max: 9 }),
    fc.integer({ min: 1, max: 2e4 }).map((n) => n / 997),
  );
  const lengths = fc.array(length, { minLength: 32, maxLength: 32 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...kinds), lengths, fc.nat(69), async (rays, lengths, x) => {
      const shape = rays.faces ? [5, 9, 70] : [21, 70], centre = [rays.faces ? 2 : 0, 6, x];
      const dist = Float32Array.from(lengths.slice(0, rays.count));
      // The rays of one pole agree, as a network's do.
      if (rays.count === 16) dist.fill(dist[0], 0, 4).fill(dist[12], 12);
      const star = {
        rays,
        dist,
        centres: Int32Array.from(centre),
        prob: Float32Array.of(1),
        longest: 20,
      };
      const ours = await drawStars({ ...star, shape, mapShape: shape, grid: shape.map(() => 1) }, {
        seeds: Int32Array.of(0),
      });
      const holds = starHolds(rays, [...dist]);
      assert.deepEqual(
        ours.data,
        drawn(shape, (...pixel) => +holds(pixel.map((part, i) => part - centre[i]))).data,
      );
    }),
    { seed: 1, numRuns: 80 },
  );
});

Deno.test("the overlap is over the smaller star, and the better star keeps shared pixels", async () => {
  const nested = await suppress(roundStars([60, 60], [[30, 30, 0.9, 20], [32, 32, 0.8, 3]]));
  assert.equal(nested.count, 1);
  // Discs of radius 10 that are 12 apart share 28% of each.
  const pair = roundStars([40, 60], [[20, 20, 0.7, 10], [20, 32, 0.8, 10]]);
  assert.equal((await suppress(pair, { nmsThresh: 0.25 })).count, 1);
  const both = await suppress(pair, { nmsThresh: 0.32 });
  assert.deepEqual([both.data[20 * 60 + 20], both.data[20 * 60 + 23]], [2, 1]);
});

Deno.test("of equal probabilities the first pixel wins, and the border is ignored", async () => {
  const candidates = findCandidates(
    roundStars([30, 30], [[1, 9, 1, 5], [10, 12, 0.75, 5], [11, 10, 0.75, 5]]),
  );
  const { table } = describeObjects(await suppress(candidates), candidates);
  assert.deepEqual(["y", "x", "prob"].map((name) => [...table!.get(name) as Float32Array]), [[10], [
    12,
  ], [0.75]]);
  assert.equal((await suppress(candidates, { border: 0 })).count, 2);
  assert.equal((await suppress(candidates, { probThresh: 0.75 })).count, 0);
});

Deno.test("double probabilities are ordered in double precision", () => {
  const prob = { shape: [1, 3], data: Float64Array.of(0.7, 0.7 + 1e-12, 0.7) };
  const { centres } = findCandidates({
    prob,
    dist: { shape: [1, 3, 4], data: new Float64Array(12) },
  });
  assert.deepEqual([centres[2], centres[5], centres[8]], [1, 0, 2]);
});

Deno.test("suppress gives the same labels on three threads", async () => {
  using threads = new Threads(3);
  const compute = directCompute({ threads });
  const candidates = findCandidates(
    noisyMaps({ shape: [24, 48, 48], grid: [1, 1, 1], rays: 64, seed: 6 }),
    0.1,
  );
  assert(lanesFor(secondsFor(candidates.prob.length * 0.7, candidates), compute) > 1);
  assert.deepEqual(
    (await suppress(candidates, { compute })).data,
    (await suppress(candidates)).data,
  );
});

Deno.test("missing, negative and huge distances give stars that stay in the image", async () => {
  for (const shape of [[12, 12], [6, 6, 6]]) {
    for (const length of [NaN, -3, 1e30]) {
      const prob = { shape, data: new Float32Array(sizeOf(shape)).fill(0.9) };
      const dist = {
        shape: [...shape, 8],
        data: new Float32Array(8 * prob.data.length).fill(length),
      };
      const { data, count } = await suppress({ prob, dist });
      const [depth, height, width] = perAxis(shape.map((side) => side - 4));
      assert.equal(count, length > 0 ? 1 : depth * height * width);
      assert.equal(data.filter(Boolean).length, length > 0 ? data.length : count);
    }
  }
});

Deno.test("maps that do not belong together are refused with the reason", () => {
  const { prob, dist } = roundStars([4, 5], []);
  assert.throws(() => findCandidates({ prob: dist, dist: prob }), /swapped: prob is 4 × 5 × 32/);
  assert.throws(() => findCandidates({ prob, dist: { ...dist, shape: [32, 4, 5] } }), {
    hint: /first to last/,
  });
  assert.throws(
    () => findCandidates({ prob, dist, grid: [2, 2, 2] }),
    /2D, but the grid is 2, 2, 2/,
  );
  assert.throws(() => findCandidates({ prob, dist, rays: polygonRays(8) }), /32 rays in 2D, but 8/);
});
