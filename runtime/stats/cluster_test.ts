import assert from "node:assert/strict";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { randomStream } from "../random.ts";
import { clusterCells } from "./cluster.ts";
import { findCommunities } from "./communities.ts";
import { principalComponents, standardize } from "./embed.ts";
import { sharedNeighbourGraph } from "./graph.ts";
import { nearestNeighbours, type Points } from "./neighbours.ts";

/** Cell `i` is of population `i % kinds`, in which one marker is raised by `gap`. */
function populations(cells: number, { kinds = 4, markers = 6, gap = 5 } = {}): Float64Array[] {
  const random = randomStream(7);
  return Array.from(
    { length: markers },
    (_, marker) =>
      Float64Array.from({ length: cells }, (_, i) => {
        return random() + random() + random() + (i % kinds === marker ? gap : 0);
      }),
  );
}

function trueNeighbours({ count, dimensions, data }: Points, point: number): number[] {
  const distance = Float64Array.from({ length: count }, (_, other) => {
    let sum = 0;
    for (let d = 0; d < dimensions; d++) {
      sum += (data[point * dimensions + d] - data[other * dimensions + d]) ** 2;
    }
    return sum;
  });
  return [...distance.keys()].sort((a, b) => distance[a] - distance[b]).slice(1);
}

Deno.test("standardize gives capped z-scores, and 0 for a constant", () => {
  const scaled = (values: number[]) => {
    const array = Float64Array.from(values);
    standardize(array);
    return [...array];
  };
  assert.deepEqual(scaled([2, 4, 6]), [-1, 0, 1]);
  assert.deepEqual(scaled([0.1, 0.1, 0.1]), [0, 0, 0]);
  assert.equal(scaled([1, ...Array(999).fill(0)])[0], 10);
});

Deno.test("the first principal component runs along the line that points lie on", () => {
  const { data } = principalComponents([Float64Array.of(0, 3, 6), Float64Array.of(0, 4, 8)], 1);
  assert.deepEqual([...data].map(Math.abs), [5, 0, 5]);
});

Deno.test("nearestNeighbours is exact for few points and nearly so for many", async () => {
  for (const [cells, recall] of [[400, 1], [6000, 0.97]]) {
    const points = principalComponents(populations(cells, { markers: 12, gap: 0 }), 12);
    const { index } = await nearestNeighbours(points, { k: 29, seed: 0, compute: directCompute() });
    let found = 0;
    for (let point = 0; point < 50; point++) {
      const ours = new Set(index.subarray(point * 29, point * 29 + 29));
      found += trueNeighbours(points, point).slice(0, 29).filter((other) => ours.has(other)).length;
    }
    assert(found >= recall * 50 * 29, `found ${found} of ${50 * 29}`);
  }
});

Deno.test("the graph holds exactly the Jaccard overlaps of 1/15 or more", async () => {
  const points = principalComponents(populations(80, { gap: 0 }), 6);
  const sets = Array.from(
    { length: 80 },
    (_, point) => new Set([point, ...trueNeighbours(points, point).slice(0, 11)]),
  );
  const { start, index, weight } = sharedNeighbourGraph(
    await nearestNeighbours(points, { k: 11, seed: 0, compute: directCompute() }),
  );
  sets.forEach((own, point) => {
    const expected = sets.map((set) => own.intersection(set).size / own.union(set).size)
      .map((overlap, other) => other !== point && overlap >= 1 / 15 ? Math.fround(overlap) : 0);
    const actual = expected.map(() => 0);
    for (let e = start[point]; e < start[point + 1]; e++) actual[index[e]] = weight[e];
    assert.deepEqual(actual, expected);
  });
});

for (const method of ["louvain", "leiden"] as const) {
  Deno.test(`${method} parts a ring of cliques, and joins them at a low resolution`, () => {
    // Node 5c is tied to the clique before, and node 5c + 4 to the one after.
    const lists = Array.from({ length: 40 }, (_, node) => [
      ...[0, 1, 2, 3, 4].map((i) => node - node % 5 + i).filter((other) => other !== node),
      ...node % 5 === 0 ? [(node + 39) % 40] : node % 5 === 4 ? [(node + 1) % 40] : [],
    ]);
    const index = Int32Array.from(lists.flat());
    const start = new Int32Array(41).map((_, node) => lists.slice(0, node).flat().length);
    const graph = { start, index, weight: new Float32Array(index.length).fill(1) };
    const found = (
      resolution: number,
    ) => [...findCommunities(graph, { method, resolution, key: 1 })];
    assert.deepEqual(found(1), lists.map((_, node) => Math.floor(node / 5)));
    assert.equal(new Set(found(0.01)).size, 1);
  });

  Deno.test(`${method} recovers separated populations, largest first`, async () => {
    const { clusters } = await clusterCells(populations(603), { method, resolutions: [0.5, 6] });
    assert.deepEqual([...clusters[0]], Array.from({ length: 603 }, (_, i) => i % 4));
    assert(new Set(clusters[1]).size > 4);
  });
}

Deno.test("clusters do not depend on the number of threads", async () => {
  const markers = populations(3200, { gap: 0.5 });
  using threads = new Threads(2);
  assert.deepEqual(
    await clusterCells(markers, { neighbours: 10, compute: directCompute({ threads }) }),
    await clusterCells(markers, { neighbours: 10 }),
  );
});

Deno.test("in the UMAP each cell's nearest is of its own population", async () => {
  const [x, y] = (await clusterCells(populations(300), { umap: true })).umap!;
  const plane = principalComponents([Float64Array.from(x), Float64Array.from(y)], 2);
  for (let cell = 0; cell < 300; cell++) assert.equal(trueNeighbours(plane, cell)[0] % 4, cell % 4);
});

Deno.test("no cells, a few cells and equal cells get clusters and finite coordinates", async () => {
  for (const values of [[], [1], [1, 2], [1, 2, 4], [3, 3, 3], [...Array(50).fill(0), 1]]) {
    const { clusters, umap } = await clusterCells([Float64Array.from(values)], { umap: true });
    assert.equal(clusters[0].length, values.length);
    assert(clusters[0].every((id) => id >= 0 && id < 2));
    assert(umap!.every((axis) => axis.length === values.length && axis.every(Number.isFinite)));
  }
});
