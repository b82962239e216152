import assert from "node:assert/strict";
import * as fc from "fast-check";
import { SHAPES } from "../../compiler/operations/mpp_shapes.ts";
import { randomStream } from "../random.ts";
import { Contest } from "./cut.ts";
import { frameOf, Geometry } from "./geometry.ts";
import { Body, Population } from "./population.ts";
import { sharedPixels } from "./region.ts";
import { compete } from "./select.ts";

const geometry = new Geometry(SHAPES[0], frameOf([100, 100]));
const empty = () => new Population(geometry, { tolerance: 10, size: [1, 8, 8] });

function disc(x: number, { y = 50, radius = 5, weight = 1 }): Body {
  const row = Float64Array.of(0, y, x, radius);
  return new Body(row, geometry.trace(row, 0).copy(), weight, weight);
}

/** The weights that are left, from left to right. */
function survivors(old: Body[], newcomers: Body[]): number[] {
  const population = empty();
  old.forEach((body) => population.add(body));
  compete(population, newcomers);
  return [...population].sort((a, b) => a.row[2] - b.row[2]).map(({ weight }) => weight);
}

Deno.test("the cut keeps the heaviest set without a conflict, and changes least", () => {
  const side = fc.nat(4);
  const graphs = fc.record({
    weights: fc.array(fc.nat(9), { minLength: 10, maxLength: 10 }),
    links: fc.array(fc.tuple(side, side.map((node) => node + 5)), { maxLength: 14, size: "max" }),
  });
  const holds = fc.property(graphs, ({ weights, links }) => {
    const contest = new Contest();
    weights.forEach((weight, node) => contest.enter(weight, node < 5));
    for (const [challenger, holder] of links) contest.link(challenger, holder);
    const stays = contest.settle().map((changes, node) => changes === node < 5);
    const worth = (kept: boolean[]) =>
      links.some(([a, b]) => kept[a] && kept[b]) ? -1 : weights.reduce(
        (sum, weight, node) => sum + 100 * (kept[node] ? weight : 0) + +(kept[node] !== node < 5),
        0,
      );
    const subsets = Array.from(
      { length: 1024 },
      (_, bits) => weights.map((_, i) => !!(bits >> i & 1)),
    );
    assert.equal(worth(stays), Math.max(...subsets.map(worth)));
  });
  fc.assert(holds, { seed: 1, numRuns: 200 });
});

Deno.test("a chain of conflicts can end as a mixture of old and new", () => {
  const old = [disc(20, { weight: 1 }), disc(32, { weight: 9 })];
  assert.deepEqual(survivors(old, [disc(14, { weight: 5 }), disc(26, { weight: 4 })]), [5, 9]);
});

Deno.test("two lighter newcomers together replace an object, but not on a tie", () => {
  const pair = () => [disc(14, { weight: 3 }), disc(26, { weight: 4 })];
  assert.deepEqual(survivors([disc(20, { weight: 6 })], pair()), [3, 4]);
  assert.deepEqual(survivors([disc(20, { weight: 7 })], pair()), [7]);
});

Deno.test("a poor newcomer does not block a better one", () => {
  assert.deepEqual(survivors([], [disc(20, { weight: 1 }), disc(22, { weight: 2 })]), [2]);
});

Deno.test("negative weights compete, and a fixed object always stays", () => {
  const old = [disc(20, { weight: -3 }), Object.assign(disc(50, { weight: 1 }), { fixed: true })];
  const newcomers = [disc(21, { weight: -2 }), disc(51, { weight: 8 }), disc(80, { weight: -5 })];
  assert.deepEqual(survivors(old, newcomers), [-2, 1, -5]);
});

Deno.test("the grid finds each conflict once, whatever the sizes", () => {
  const random = randomStream(5), population = empty();
  const bodies = Array.from(
    { length: 150 },
    () => disc(99 * random(), { y: 99 * random(), radius: 1 + 30 * random() ** 4 }),
  );
  bodies.forEach((body) => population.add(body));
  bodies.splice(0, 50).forEach((body) => population.remove(body));
  for (const body of bodies) {
    const expected = bodies.filter((other) =>
      other !== body && sharedPixels(body.region, other.region, geometry) >
        Math.min(body.region.area, other.region.area) / 10
    );
    const places = (found: Body[]) => found.map((other) => bodies.indexOf(other)).sort();
    assert.deepEqual(places(population.conflicts(body)), places(expected));
  }
});
