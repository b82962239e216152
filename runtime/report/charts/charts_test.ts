import assert from "node:assert/strict";
import type { Chart } from "./chart.ts";
import { distanceDensities, gateHistogram } from "./distributions.ts";
import { boxOf, stackedBars } from "./shares.ts";

const valuesOf = (chart?: Chart) => (chart!.data as { values: Record<string, number>[] }).values;

Deno.test("a box has the quartiles, and whiskers that stop short of outliers", () => {
  assert.deepEqual(boxOf([1, 2, 3, 4, 100]), { q1: 2, median: 3, q3: 4, low: 1, high: 4 });
});

Deno.test("a group's bar pools its samples' cells, and leaves out samples without a group", () => {
  const counts = [
    { sample: "a", group: "g", label: "T", count: 1 },
    { sample: "b", group: "g", label: "B", count: 3 },
    { sample: "c", label: "T", count: 50 },
  ];
  const chart = stackedBars(counts, { title: "", unit: "", key: new Map(), by: "group" });
  assert.deepEqual(valuesOf(chart).map(({ percent }) => percent), [25, 75]);
});

Deno.test("a gate's histogram counts every finite value once, on either kind of axis", () => {
  for (const values of [[0, 0, 0.1, 3, 900, NaN], [-2, -2, 0, 1, 5, Infinity], [7, 7, 7, 7, 7]]) {
    const options = { title: "", measure: "", colour: "", gates: [1] };
    const [bars] = gateHistogram(Float64Array.from(values), options)!.layer as Chart[];
    assert.equal(valuesOf(bars).slice(0, -1).reduce((sum, { count }) => sum + count, 0), 5);
  }
});

Deno.test("the density of evenly spread distances is flat, down to zero", () => {
  const series = new Map([["a", new Float64Array(5000).map((_, at) => at / 100)]]);
  const curve = valuesOf(distanceDensities(series, { title: "", unit: "", key: new Map() }));
  for (const { y } of curve.filter(({ x }) => x < 40)) assert.ok(Math.abs(y - 1 / 50) < 1e-3);
});
