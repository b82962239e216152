import assert from "node:assert/strict";
import { Gpu } from "../../gpu/device.ts";
import { noGpu } from "../../tests/support.ts";
import { medianInPlace } from "../cells/select.ts";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { fieldAt, rowCount, type Table } from "../values.ts";
import { Dealer, deckOf } from "./dealer.ts";
import { type Labelled, layOut, nullMedians } from "./null_medians.ts";
import { distanceTest } from "./permutation.ts";
import { distancesOf } from "./shuffle.ts";
import { apart, listed, scene, scenes } from "./scenes_testing.ts";

function rowsOf(table: Table): Record<string, number>[] {
  return Array.from(
    { length: rowCount(table) },
    (_, row) =>
      Object.fromEntries(
        [...table].map(([name, column]) => [name, fieldAt(column, row) as number]),
      ),
  );
}

async function testOne(sample: Labelled, permutations: number) {
  return rowsOf(
    (await distanceTest([{ name: "a", load: () => sample }], { permutations })).test,
  )[0];
}

/** Rare, common and overlapping labels, so that each role is the commonest somewhere. */
function labellings(count: number): Labelled[] {
  const shares = [
    [0.1, 0.3],
    [0.8, 0.1],
    [0.05, 0.9],
    [0.9, 0.8],
    [0.01, 0.01],
    [1, 1],
    [0.5, 0.5],
    [0.3, 0.02],
  ];
  return scenes(count).map(({ points, some }, k) => ({
    points,
    from: some(shares[k][0]),
    to: some(shares[k][1]),
  }));
}

/** Cells of `from` are chosen by their distance from those of `to`. */
function planted(seed: number, rule: (distance: number) => boolean): Labelled {
  const { points, some } = scene(400, { seed }), to = some(0.1), targets = listed(to);
  const from = some(0.6).map((flag, i) =>
    flag & ~to[i] & +rule(Math.min(...targets.map((j) => apart(points, [i, j]))))
  );
  return { points, from, to };
}

Deno.test("the dealer makes every arrangement equally often", () => {
  const dealer = new Dealer(deckOf([2, 1, 2, 1], 7)), seen = new Map<string, number>();
  for (let shuffle = 0; shuffle < 18000; shuffle++) {
    const hand = dealer.holders(shuffle).join(" ");
    seen.set(hand, (seen.get(hand) ?? 0) + 1);
  }
  assert.equal(seen.size, 180);
  // Chi-squared on 179 degrees of freedom leaves this range once in 5,000 times.
  const chi = seen.values().reduce((sum, count) => sum + (count - 100) ** 2 / 100, 0);
  assert.ok(chi > 117 && chi < 258, `${chi}`);
});

Deno.test("walking the close pairs gives the medians of a search for each shuffle", async () => {
  for (const sample of [...labellings(700), ...labellings(33).slice(0, 4)]) {
    const found = await nullMedians(sample, {
      key: 5,
      first: 3,
      count: 140,
      compute: directCompute(),
    });
    const layout = layOut(sample, 5);
    assert.deepEqual(
      [...found],
      Array.from(found, (_, k) => medianInPlace(distancesOf(layout, 3 + k))),
    );
  }
});

Deno.test({
  name: "the shuffle kernel agrees exactly with the CPU, across several dispatches too",
  ignore: await noGpu(),
  async fn() {
    using gpu = (await Gpu.open())!;
    const [cpu, kernel] = [directCompute(), directCompute({ gpu })], read = gpu.read.bind(gpu);
    let middles = new Int32Array();
    gpu.read = async (...args) => (middles = new Int32Array(await read(...args))).buffer;
    for (const sample of [...labellings(700), labellings(60000)[0]]) {
      const options = { key: 5, first: 3, count: 70 };
      const expected = await nullMedians(sample, { ...options, compute: cpu });
      assert.deepEqual(await nullMedians(sample, { ...options, compute: kernel }), expected);
      assert.ok(middles.filter((pair) => pair > 0).length > 100, "the CPU did the kernel's work");
    }
  },
});

Deno.test("shuffles are the same on several threads", async () => {
  using threads = new Threads(3);
  const sample = labellings(20000)[0], options = { key: 1, first: 0, count: 12000 };
  assert.deepEqual(
    await nullMedians(sample, { ...options, compute: directCompute({ threads }) }),
    await nullMedians(sample, { ...options, compute: directCompute() }),
  );
});

Deno.test("p-values are uniform when labels are random", async () => {
  const ps: number[] = [];
  for (let seed = 0; seed < 300; seed++) {
    const { points, some } = scene(300, { seed, spread: seed % 2 ? "even" : "islands" });
    ps.push((await testOne({ points, from: some(0.2), to: some(0.3) }, 127)).p_closer);
  }
  const gap = Math.max(
    ...ps.sort((a, b) => a - b).map((p, k) => Math.abs(p - (k + 0.5) / ps.length)),
  );
  assert.ok(gap < 1.63 / Math.sqrt(ps.length), `Kolmogorov's distance is ${gap}`);
});

Deno.test("p-values reach those of a full enumeration, past the first batch of shuffles", async () => {
  // Of the 12 ordered pairs of these cells, 2 are 1 apart and 2 are 2 apart.
  const points = { x: new Float64Array([0, 1, 3, 10]), y: new Float64Array(4) };
  const row = await testOne({
    points,
    from: new Uint8Array([0, 1, 0, 0]),
    to: new Uint8Array([0, 0, 1, 0]),
  }, 70000);
  assert.equal(row.permutations, 70000);
  assert.ok(Math.abs(row.p_closer - 4 / 12) < 0.01 && Math.abs(row.p_farther - 10 / 12) < 0.01);
  assert.ok(Math.abs(row.expected - 32 / 6) < 0.05);
});

Deno.test("planted attraction and avoidance show in their own tails, in samples, groups and their difference", async () => {
  const samples = [0, 1, 2, 3, 4].map((k) => ({
    name: `s${k}`,
    group: ["drawn", "drawn", "shy", "shy"][k],
    load: () => planted(k, (distance) => k < 2 ? distance < 5 : distance > 13),
  }));
  const { test, histogram } = await distanceTest(samples, { permutations: 999 }),
    rows = rowsOf(test);
  assert.deepEqual(test.get("name"), [
    "s0",
    "s1",
    "s2",
    "s3",
    "s4",
    "drawn",
    "shy",
    "all",
    "drawn - shy",
  ]);
  for (const k of [0, 1, 5, 8]) {
    assert.deepEqual([rows[k].p_closer, rows[k].p_farther, rows[k].p], [0.001, 1, 0.002]);
  }
  for (const k of [2, 3, 4, 6]) assert.deepEqual([rows[k].p_closer, rows[k].p_farther], [1, 0.001]);
  assert.equal(rows[6].observed, (rows[2].median + rows[3].median) / 2);
  assert.equal((histogram.get("count") as Float64Array).reduce((a, b) => a + b), 9 * 999);
  const alone = await distanceTest(samples.slice(3, 4), { permutations: 999 });
  assert.deepEqual(rowsOf(alone.test)[0], rows[3]);
});

Deno.test("`among` keeps shuffled labels within a compartment", async () => {
  const { points, some } = scene(1000), among = new Uint8Array(points.x.map((x) => +(x < 20)));
  const [from, to] = [some(0.3), some(0.3)].map((flags) => flags.map((flag, i) => flag & among[i]));
  assert.ok((await testOne({ points, from, to }, 199)).z < -3);
  assert.ok(Math.abs((await testOne({ points, from, to, among }, 199)).z) < 3);
});

Deno.test("a sample without partners has an empty row, and a lone partner is not its own", async () => {
  const { points, some } = scene(5), to = new Uint8Array([1, 0, 0, 0, 0]);
  const none = await testOne({ points, from: some(1), to: some(0) }, 10);
  assert.deepEqual([none.cells, none.observed, none.p, none.permutations], [0, NaN, NaN, 0]);
  const lone = await testOne({ points, from: some(1), to }, 200);
  assert.ok(lone.cells === 4 && lone.p_closer >= 0.1 && lone.p_farther >= 0.1);
});
