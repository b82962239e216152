import assert from "node:assert/strict";
import * as fc from "fast-check";
import { SHAPES } from "../../../compiler/operations/mpp_shapes.ts";
import { frameOf, Geometry } from "../geometry.ts";
import { Body, Population } from "../population.ts";
import { sharedPixels } from "../region.ts";
import { Pool } from "./pool.ts";

const geometry = new Geometry(SHAPES[0], frameOf([40, 60]));

/** Offers each list of circles, as `[y, x, radius, weight]`, and settles after each. */
function choose(...rounds: number[][][]): Pool {
  const pool = new Pool(new Population(geometry, { tolerance: 0, size: [1, 8, 8] }));
  for (const circles of rounds) {
    for (const [y, x, radius, weight] of circles) {
      const row = Float64Array.of(0, y, x, radius);
      pool.offer(new Body(row, geometry.trace(row, 0).copy(), weight, weight), weight);
    }
    pool.settle();
  }
  return pool;
}

Deno.test("two light objects replace a heavy one only if they outweigh it together", () => {
  const pair = [[20, 20, 5, 2], [20, 32, 5, 2]];
  assert.equal(choose([[20, 26, 12, 3]], pair).choice.length, 2);
  assert.equal(choose([[20, 26, 12, 5]], pair).choice.length, 1);
});

Deno.test("a pool's choice has no conflict, and no candidate outweighs those in its way", () => {
  const circle = fc.tuple(
    fc.nat(39),
    fc.nat(59),
    fc.integer({ min: 2, max: 10 }),
    fc.integer({ min: 1, max: 20 }),
  );
  const circles = fc.array(circle, { maxLength: 25, size: "max" });
  fc.assert(
    fc.property(circles, circles, (first, second) => {
      const { choice, candidates } = choose(first, second);
      for (const body of candidates) {
        const rivals = choice.filter(({ region }) => sharedPixels(region, body.region, geometry));
        if (choice.includes(body)) assert.deepEqual(rivals, [body]);
        else assert.ok(rivals.reduce((sum, { weight }) => sum + weight, 0) >= body.weight);
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});
