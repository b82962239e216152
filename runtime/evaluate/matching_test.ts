import assert from "node:assert/strict";
import * as fc from "fast-check";
import { grid, RUNS } from "../image/_testing.ts";
import type { Labels } from "../values.ts";
import { heaviestMatching } from "./assignment.ts";
import { type Matching, matching, poolMatchings } from "./matching.ts";
import { overlaps } from "./overlap.ts";

/** Shifted tiles, with every seventh left out. */
function tiles(height: number, width: number, shift: number): Labels {
  const data = new Uint32Array(40 * 50).map((_, at) => {
    const y = Math.floor(at / 50) + shift, x = at % 50 + shift;
    const label = Math.floor(y / height) * 20 + Math.floor(x / width) + 1;
    return label % 7 ? label : 0;
  });
  return { shape: [40, 50], data, count: 200 };
}

/** Compares with StarDist's numbers, in the order in which it lists them. */
function assertMetrics(actual: Matching, expected: number[]) {
  assert.deepEqual(Object.values(actual).map((value) => Number(value.toFixed(4))), expected);
}

Deno.test("matching equals StarDist's at each threshold", () => {
  const [any, low, half] = matching(tiles(8, 9, 0), tiles(8, 10, 1), { thresholds: [0, 0.2, 0.5] });
  assertMetrics(any, [0, 5, 26, 0, 0.8387, 1, 0.8387, 0.9123, 26, 31, 0.5111, 0.5111, 0.4663]);
  assertMetrics(low, [
    0.2,
    10,
    21,
    5,
    0.6774,
    0.8077,
    0.5833,
    0.7368,
    26,
    31,
    0.4781,
    0.592,
    0.4362,
  ]);
  assertMetrics(half, [
    0.5,
    18,
    13,
    13,
    0.4194,
    0.5,
    0.2955,
    0.4561,
    26,
    31,
    0.3484,
    0.6967,
    0.3178,
  ]);
});

Deno.test("poolMatchings equals StarDist's matching_dataset, pooled and by image", () => {
  const images = [
    ...matching(tiles(8, 9, 0), tiles(8, 10, 1)),
    ...matching(tiles(12, 12, 3), tiles(11, 12, 2)),
  ];
  assertMetrics(poolMatchings(images), [
    0.5,
    18,
    30,
    13,
    0.625,
    0.6977,
    0.4918,
    0.6593,
    43,
    48,
    0.505,
    0.7238,
    0.4773,
  ]);
  assertMetrics(poolMatchings(images, { byImage: true }), [
    0.5,
    18,
    30,
    13,
    0.7097,
    0.75,
    0.6477,
    0.7281,
    43,
    48,
    0.5465,
    0.7206,
    0.5312,
  ]);
});

Deno.test("matching counts a score on the threshold, and gives zeros for no objects", () => {
  assert.equal(matching(grid("1111111111"), grid("2222222..."), { thresholds: [0.7] })[0].tp, 1);
  assert.equal(matching(grid("1111"), grid("2..."), { criterion: "iop" })[0].mean_true_score, 1);
  assertMetrics(matching(grid(".."), grid("12"))[0], [0.5, 2, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0]);
  assert.throws(() => matching(grid("1"), grid("11")), /1 × 1 pixels but `objects` has 1 × 2/);
});

Deno.test("heaviestMatching is as heavy as the best of all matchings", () => {
  const row = fc.stringMatching(/^[0-6]{30}$/).map((digits) => grid(digits));
  fc.assert(
    fc.property(row, row, (first, second) => {
      const table = overlaps(first, second);
      const { starts, columns, shared } = table;
      const best = (row: number, used: number): number => {
        let most = row < starts.length - 1 ? best(row + 1, used) : 0;
        for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
          const bit = 1 << columns[entry];
          if (!(used & bit)) most = Math.max(most, shared[entry] + best(row + 1, used | bit));
        }
        return most;
      };
      const entries = heaviestMatching(table, Float64Array.from(shared)).filter((at) => at >= 0);
      assert.equal(new Set(entries.map((at) => columns[at])).size, entries.length);
      assert.equal(entries.reduce((sum, at) => sum + shared[at], 0), best(0, 0));
    }),
    RUNS,
  );
});
