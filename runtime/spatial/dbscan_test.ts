import assert from "node:assert/strict";
import { dbscan, type DbscanOptions } from "./dbscan.ts";
import type { Points } from "./points.ts";
import { apart, listed, scene, scenes } from "./scenes_testing.ts";

/** The rules as they are stated, comparing every cell with every other. */
function plainly(points: Points, { population, reach, minCells, method }: Required<DbscanOptions>) {
  const aggregate = new Int32Array(population.length), core = new Uint8Array(population.length);
  const noise = new Set<number>();
  let counted = listed(population), number = 0;
  const near = (i: number) => counted.filter((j) => apart(points, [i, j]) <= reach);
  for (const seed of listed(population)) {
    if (aggregate[seed] > 0) continue;
    if (near(seed).length < minCells) {
      noise.add(seed);
      continue;
    }
    const own = near(seed), members = new Set(own.filter((j) => aggregate[j] === 0));
    number++;
    for (const i of members) {
      aggregate[i] = number;
      core[i] = +(near(i).length >= minCells);
      if (core[i]) { for (const j of near(i)) if (aggregate[j] === 0) members.add(j); }
    }
    if (method === "standard") continue;
    counted = counted.filter((j) => !(members.has(j) && noise.has(j) && !own.includes(j)));
  }
  return { aggregate, core };
}

Deno.test("dbscan follows the rules of each method", () => {
  let differences = 0;
  for (const { points, some } of scenes(400)) {
    const population = some(0.8);
    for (const [reach, minCells] of [[1, 3], [Math.SQRT2, 6], [6, 5], [15, 6], [2, 1]]) {
      const [simpli, standard] = (["simpli", "standard"] as const).map((method) => {
        const options = { population, reach, minCells, method }, found = dbscan(points, options);
        assert.deepEqual(found, plainly(points, options));
        return found.core.join();
      });
      differences += +(simpli !== standard);
    }
  }
  assert.ok(differences > 0, "no scene told the methods apart");
});

Deno.test("dbscan takes no cell, one cell and a boundless reach", () => {
  assert.equal(dbscan(scene(0).points, { reach: 1, minCells: 1 }).aggregate.length, 0);
  assert.deepEqual([...dbscan(scene(1).points, { reach: 1, minCells: 2 }).aggregate], [0]);
  assert.deepEqual([...dbscan(scene(3).points, { reach: Infinity, minCells: 3 }).core], [1, 1, 1]);
});
