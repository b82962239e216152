import assert from "node:assert/strict";
import { Gpu } from "../../gpu/device.ts";
import { noGpu } from "../../tests/support.ts";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { distanceToMask, nearestCells } from "./nearest.ts";
import { apart, listed, scene, scenes } from "./scenes_testing.ts";

Deno.test("nearestCells finds what a comparison of all pairs finds, ties and self matches too", async () => {
  for (const { points, some } of scenes(500)) {
    const from = some(0.3), to = some(0.5);
    for (const [self, ties] of [[false, false], [true, false], [false, true], [true, true]]) {
      const expected = listed(from).flatMap((i) => {
        const rows = listed(to).filter((j) => self || j !== i).map((
          j,
        ) => [i, j, apart(points, [i, j])]);
        const least = Math.min(...rows.map((row) => row[2]).filter(Number.isFinite));
        return rows.filter((row) => row[2] === least).slice(0, ties ? undefined : 1);
      });
      const found = await nearestCells(points, { from, to, self, ties });
      assert.deepEqual(
        Array.from(found.from, (i, row) => [i, found.to[row], found.distance[row]]),
        expected,
      );
    }
  }
});

Deno.test("nearestCells gives no row without a partner, and takes a heap of cells at one place", async () => {
  for (const count of [0, 1]) {
    assert.equal((await nearestCells(scene(count).points)).from.length, 0);
  }
  const { to } = await nearestCells({ x: new Float64Array(50000), y: new Float64Array(50000) });
  assert.ok(to.every((j, i) => j === (i === 0 ? 1 : 0)));
});

Deno.test("nearestCells is the same on several threads", async () => {
  using threads = new Threads(3);
  const { points } = scene(300000);
  assert.deepEqual(
    await nearestCells(points, { compute: directCompute({ threads }) }),
    await nearestCells(points),
  );
});

Deno.test({
  name: "the nearest kernel agrees exactly with the CPU, and settles most cells itself",
  ignore: await noGpu(),
  async fn() {
    using gpu = (await Gpu.open())!;
    const compute = directCompute({ gpu });
    for (const { points, some } of [...scenes(3000), scene(1), scene(2)]) {
      const ends = { from: some(0.9), to: some(0.9) };
      assert.deepEqual(
        await nearestCells(points, { ...ends, compute }),
        await nearestCells(points, ends),
      );
    }
    let answers = new Int32Array();
    const read = gpu.read.bind(gpu);
    gpu.read = async (...args) => (answers = new Int32Array(await read(...args))).buffer;
    await nearestCells(scene(3000).points, { compute });
    assert.ok(answers.filter((point) => point >= 0).length > 2950);
  },
});

Deno.test("distanceToMask measures to the nearest pixel, in pixel widths", async () => {
  const { points, some } = scene(4 * 15 * 15, { spread: "lattice", solid: true });
  const mask = { shape: [4, 15, 15], data: some(0.02).fill(1, 230, 700) };
  const compute = directCompute(), pixelSize = { x: 0.5, y: 0.5, z: 1.5 };
  const found = await distanceToMask(points, { mask, pixelSize, compute });
  found.forEach((distance, i) => {
    const all = listed(mask.data).map((p) =>
      Math.hypot(
        p % 15 - points.x[i],
        Math.floor(p / 15) % 15 - points.y[i],
        3 * (Math.floor(p / 225) - points.z![i]),
      )
    );
    assert.ok(Math.abs(distance - Math.min(...all)) < 1e-9);
  });
  const empty = await distanceToMask(points, { mask: { ...mask, data: some(0) }, compute });
  assert.ok(empty.every(Number.isNaN));
});
