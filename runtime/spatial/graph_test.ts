import assert from "node:assert/strict";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { neighbourEnrichment } from "./enrichment.ts";
import { countNeighbours, neighbourGraph, neighbourShares } from "./graph.ts";
import { assignCentres, findCentres } from "./recurring.ts";
import { ripley } from "./ripley.ts";
import { apart, listed, scene, scenes } from "./scenes_testing.ts";

Deno.test("graphs and counts of neighbours match a comparison of all pairs", async () => {
  for (const { points, some } of scenes(200)) {
    const all = listed(some(1)), population = some(0.5);
    const sorted = all.map((i) =>
      all.map((j) => [apart(points, [i, j]), j]).filter(([distance, j]) => j !== i && distance >= 0)
        .sort((a, b) => a[0] - b[0])
    );
    for (
      const options of [{ radius: 5 }, { nearest: 6 }, { radius: 5, nearest: 3 }, { nearest: 500 }]
    ) {
      const { first, neighbours } = await neighbourGraph(points, options);
      for (const i of all) {
        const expected = sorted[i].filter(([distance]) => distance <= (options.radius ?? Infinity));
        assert.deepEqual(
          new Set(neighbours.subarray(first[i], first[i + 1])),
          new Set(expected.slice(0, options.nearest).map(([, j]) => j)),
        );
      }
    }
    assert.deepEqual(
      [...countNeighbours(points, { population, radius: 5 })],
      sorted.map((rows) =>
        rows.length ? rows.filter(([d, j]) => d <= 5 && population[j]).length : NaN
      ),
    );
  }
});

/** A on the left and B on the right, with C sprinkled over both. */
function halves(count: number) {
  const { points, some } = scene(count), sprinkled = some(0.2);
  const codes = Int32Array.from(points.x, (x, i) => sprinkled[i] ? 2 : +(x > 50));
  return { points, labels: { levels: ["A", "B", "C", "absent"], codes } };
}

Deno.test("enrichment finds labels that keep together or apart, on any number of threads", async () => {
  using threads = new Threads(2);
  const { points, labels } = halves(3000), graph = await neighbourGraph(points, { nearest: 8 });
  const options = { labels, permutations: 999, key: 1 },
    table = await neighbourEnrichment(graph, options);
  const [observed, expected, z, more, fewer] = ["observed", "expected", "z", "p_more", "p_fewer"]
    .map((name) => table.get(name) as Float64Array);
  for (const links of [observed, expected]) {
    assert.equal(Math.round(links.reduce((a, b) => a + b)), 24000);
  }
  assert.deepEqual([more[0], fewer[0], more[1], fewer[1]], [0.001, 1, 1, 0.001]);
  assert.ok(z[0] > 10 && z[1] < -10 && Math.abs(z[10]) < 3);
  assert.deepEqual([observed[3], z[3], more[3]], [0, NaN, NaN]);
  assert.deepEqual(
    await neighbourEnrichment(graph, { ...options, compute: directCompute({ threads }) }),
    table,
  );
});

Deno.test("recurring neighbourhoods recover two regions, and no more than there are", async () => {
  const { points, labels } = halves(1000);
  const shares = neighbourShares(await neighbourGraph(points, { nearest: 10 }), labels);
  const codes = assignCentres(shares, findCentres(() => shares, { samples: 1, count: 2, seed: 1 }));
  const left = codes[points.x.findIndex((x) => x < 10)];
  points.x.forEach((x, i) => assert.ok(Math.abs(x - 50) < 5 || (codes[i] === left) === (x < 50)));
  const few = [new Float64Array([0, 1, 1, NaN])],
    centres = findCentres(() => few, { samples: 2, count: 5, seed: 1 });
  assert.deepEqual([...assignCentres(few, centres)], [1, 0, 0, -1]);
});

Deno.test("Ripley's L is the radius for random cells, even where edges matter, and more for clumps", () => {
  for (const solid of [false, true]) {
    const sides = solid ? [100, 100, 100] : [100, 100], radii = [10, 25, 40];
    const { L } = ripley(scene(2000, { solid }).points, { radii, sides });
    radii.forEach((radius, k) => assert.ok(Math.abs(L[k] / radius - 1) < 0.02, `${L[k]}`));
  }
  assert.ok(
    ripley(scene(500, { spread: "lattice" }).points, { radii: [5], sides: [100, 100] }).L[0] > 15,
  );
  const pair = { x: new Float64Array([1, 4]), y: new Float64Array([1, 5]) };
  assert.deepEqual(ripley(pair, { radii: [4, 5, 8], sides: [11, 8] }).K, [
    0,
    88 ** 2 / (8 * 4),
    NaN,
  ]);
});
