import assert from "node:assert/strict";
import { matching } from "../evaluate/matching.ts";
import { findCandidates } from "./candidates.ts";
import { goldenSpiralRays, polygonRays } from "./rays.ts";
import { blobs, drawn, noisyMaps } from "./stars_testing.ts";
import { suppress } from "./suppress.ts";
import { objectProbabilities, starDistances } from "./targets.ts";
import expected from "./testdata/expected.json" with { type: "json" };
import { labelsOf, SCENES } from "./testdata/scenes.ts";
import { optimizeThresholds } from "./thresholds.ts";

Deno.test("star distances and probabilities add up to StarDist's", () => {
  for (const [i, scene] of SCENES.entries()) {
    const { grid, anisotropy } = scene, labels = labelsOf(scene);
    const rays = grid.length === 2
      ? polygonRays(scene.rays)
      : goldenSpiralRays(scene.rays, anisotropy);
    const sums = new Float64Array(rays.count);
    starDistances(labels, { rays, grid }).data.forEach((length, at) =>
      sums[at % rays.count] += length
    );
    sums.forEach((sum, ray) => assert(Math.abs(sum - expected.merges[i].ray_sums[ray]) < 0.02));
    const total = objectProbabilities(labels, { anisotropy }).data.reduce((a, b) => a + b);
    assert(Math.abs(total - expected.merges[i].prob_sum) < 0.01);
  }
});

Deno.test("rays end at the edge of the last pixel, and one object's edge is the border", () => {
  const bar = drawn([3, 5], () => 70000);
  assert.deepEqual([...starDistances(bar, { rays: polygonRays(4) }).data.subarray(24, 28)], [
    3.5,
    1.5,
    1.5,
    1.5,
  ]);
  assert.deepEqual([...objectProbabilities(bar).data.subarray(5, 10)], [0.5, 1, 1, 1, 0.5]);
  assert.throws(() => starDistances(bar, { rays: goldenSpiralRays(8) }), /labels are 2D/);
});

Deno.test("optimizeThresholds finds the best pair that trying each on its own finds", async () => {
  const scene = { shape: [64, 64], grid: [2, 2], rays: 16, seed: 9 };
  const candidates = findCandidates(noisyMaps(scene), 0.1),
    truth = blobs(scene.shape, { count: 32, seed: 9 });
  const [probThreshs, nmsThreshs] = [[0.2, 0.4, 0.6, 0.8, 0.9], [0.05, 0.5, 0.9]];
  const scores = new Map<string, number>();
  for (const probThresh of probThreshs) {
    for (const nmsThresh of nmsThreshs) {
      const found = await suppress(candidates, { probThresh, nmsThresh });
      scores.set(`${probThresh} ${nmsThresh}`, matching(truth, found)[0].f1);
    }
  }
  const search = { probThreshs, nmsThreshs, iouThreshs: [0.5], measure: "f1" } as const;
  const { prob, nms, score } = await optimizeThresholds([{ candidates, truth }], search);
  assert.equal(score, Math.max(...scores.values()));
  assert.equal(scores.get(`${prob} ${nms}`), score);
  assert(score > Math.min(...scores.values()) + 0.2);
  await assert.rejects(optimizeThresholds([]), /needs a labelled image/);
});
