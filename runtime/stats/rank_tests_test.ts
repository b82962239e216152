import assert from "node:assert/strict";
import * as fc from "fast-check";
import { benjaminiHochberg, kruskalWallis, type RankTest, wilcoxon } from "./rank_tests.ts";

const run = (length: number, from = 0) => Array.from({ length }, (_, i) => from + i);

/** Expected values are SciPy's `mannwhitneyu` and `kruskal`. */
function assertTest(test: RankTest, [statistic, p]: [number, number]): void {
  assert(Math.abs(test.statistic - statistic) < 1e-10, `${test.statistic} is not ${statistic}`);
  assert(Math.abs(test.p / p - 1) < 1e-11, `${test.p} is not ${p}`);
}

Deno.test("wilcoxon is exact for groups under 50 without ties, far into the tail", () => {
  const first = [0.8, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46];
  assertTest(wilcoxon(first, [1.15, 0.88, 0.9, 0.74, 1.21]), [35, 0.2544122544122544]);
  assertTest(wilcoxon(run(49), run(49, 30.5)), [171, 2.3327491185493606e-16]);
});

Deno.test("wilcoxon turns to the corrected normal with ties or 50 values", () => {
  assertTest(wilcoxon([0, 0, 1, 2, 2, 5], [2, 3, 5, 5, 8]), [4, 0.050290292752133155]);
  assertTest(wilcoxon(run(50), run(49, 30.5)), [190, 4.4871178595564257e-13]);
});

Deno.test("wilcoxon gives the same p whichever group is first", () => {
  const group = fc.array(fc.integer({ min: 0, max: 60 }), { minLength: 1, maxLength: 9 });
  fc.assert(
    fc.property(group, group, (a, b) => {
      assert.equal(wilcoxon(a, b).p.toFixed(12), wilcoxon(b, a).p.toFixed(12));
      assert.equal(wilcoxon(a, b).statistic + wilcoxon(b, a).statistic, a.length * b.length);
    }),
    { seed: 1 },
  );
});

Deno.test("kruskalWallis equals SciPy's, and passes over empty groups", () => {
  const tied = [[1, 2, 2, 7], [], [2, 5, 9], [8, 9, 11, 12]];
  assertTest(kruskalWallis(tied), [6.517441860465114, 0.03843753087235293]);
  const alike = [[1, 5, 9], [2, 6, 7], [3, 4, 12], [8, 0, 10]];
  assertTest(kruskalWallis(alike), [0.2307692307692335, 0.9724755896756897]);
  const apart = run(6).map((i) => run(20, 15 * i));
  assertTest(kruskalWallis(apart), [113.65914378982828, 6.900295766978306e-23]);
});

Deno.test("a test of an empty group or of equal values has no p", () => {
  const tests = [wilcoxon([], [1]), wilcoxon([2, 2], [2]), kruskalWallis([[1], [1], [1]])];
  assert.deepEqual(tests.map(({ p }) => p), [NaN, NaN, NaN]);
});

Deno.test("benjaminiHochberg equals SciPy's, and does not count missing values", () => {
  const adjusted = benjaminiHochberg([0.04, 0.001, NaN, 0.9, 0.03, 0.03]);
  assert.deepEqual(adjusted.map((p) => +p.toFixed(12)), [0.05, 0.005, NaN, 0.9, 0.05, 0.05]);
});
