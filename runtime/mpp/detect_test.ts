import assert from "node:assert/strict";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { discs, drawn, hills, patchy, randomObjects, RANGES } from "./_testing.ts";
import type { DetectExtensions } from "./custom.ts";
import { detectObjects, scoreObjects } from "./detect.ts";
import { modelOf } from "./model.ts";
import { planProposals, Proposals } from "./proposals.ts";
import { Scoring } from "./scoring.ts";
import { Search } from "./search.ts";
import type { DetectedObjects, DetectSettings } from "./types.ts";

const SIZE = [60, 80];
const CENTRES = [[15, 15], [40, 30], [20, 55], [45, 78]];
const IMAGE = discs(SIZE, CENTRES, 6);
const CIRCLES = {
  object_type: "circle",
  radius_rng: [4, 8],
  object_quality: "bright_on_dark_contrast",
  min_quality: 100,
  n_iterations: 800,
  age_for_refinement: 5,
};

/** The whole pixels nearest to the centres, from left to right. */
function centresOf({ detections }: DetectedObjects): number[][] {
  return detections.map(({ centre }) => centre.map(Math.round)).sort((a, b) =>
    a.at(-1)! - b.at(-1)!
  );
}

function proposalsFor(settings: Partial<DetectSettings>) {
  const model = modelOf(IMAGE, { ...CIRCLES, ...settings });
  return { model, proposals: new Proposals(planProposals(model.settings, model.geometry)) };
}

/** Many births, each as z, y, x and its marks. */
function births(settings: Partial<DetectSettings>): number[][] {
  const { model, proposals } = proposalsFor(settings),
    row = new Float64Array(model.geometry.stride);
  return Array.from({ length: 4000 }, (_, key) => proposals.draw(key, row, 0) ? [...row] : []);
}

const distinct = (rows: number[][], at: number) =>
  [...new Set(rows.map((row) => row[at]))].sort((a, b) => a - b);

Deno.test("discs are found, best first, and a cropped one only on request", async () => {
  const found = await detectObjects(IMAGE, CIRCLES);
  assert.deepEqual(centresOf(found), CENTRES.slice(0, 3));
  assert.deepEqual([...found.table!.keys()], ["id", "x", "y", "radius", "quality"]);
  const qualities = found.detections.map(({ quality }) => quality);
  assert.deepEqual(qualities, qualities.toSorted((a, b) => b - a));
  assert.deepEqual([...scoreObjects(IMAGE, CIRCLES, { objects: found.detections })], qualities);
  found.detections.forEach(({ centre: [y, x], marks: [radius], area, age }, i) => {
    assert.ok(Math.abs(radius - 6) < 0.5 && age < 5);
    assert.equal(found.data[Math.round(y) * SIZE[1] + Math.round(x)], i + 1);
    assert.equal(found.data.filter((label) => label === i + 1).length, area);
  });
  assert.equal((await detectObjects(IMAGE, { ...CIRCLES, only_uncropped: false })).count, 4);
});

Deno.test("in 3D the minor axis starts along z, and the table's x is the last axis", async () => {
  const stack = drawn(
    [12, 24, 40],
    (z, y, x) => Math.hypot((z - 5) / 2.5, (y - 11) / 7.5, (x - 25) / 5) <= 1 ? 200 : 0,
  );
  const { table, count } = await detectObjects(stack, {
    ...CIRCLES,
    object_type: "ellipsoid",
    semi_minor_axis_rng: [2.5, 2.5],
    major_minor_ratio_rng: [3, 3],
    third_minor_ratio_rng: [2, 2],
    rc_angle_rng: [0, 0],
    rd_angle_rng: [0, 0],
  });
  assert.equal(count, 1);
  const centre = ["x", "y", "z"].map((axis) => Math.round((table!.get(axis) as Float64Array)[0]));
  assert.deepEqual(centre, [25, 11, 5]);
});

Deno.test("the seed fixes the result", async () => {
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map((seed) => detectObjects(IMAGE, { ...CIRCLES, seed, n_iterations: 30 })),
  );
  assert.deepEqual(again, first);
  assert.notDeepEqual(other.detections, first.detections);
});

Deno.test("workers give the qualities that one thread gives", async () => {
  using threads = new Threads(2);
  const settings = { ...RANGES, ...CIRCLES, object_type: "ellipse", vmap: patchy([44, 70]) };
  const image = hills([44, 70]), objects = randomObjects("ellipse", 5000);
  const { scorer, geometry, portable } = modelOf(image, settings);
  const expected = scoreObjects(image, settings, { objects }), rows = geometry.rowsOf(objects);
  let scoredHere = 0;
  const counting = {
    score: (rows: Float64Array, at: number) => (scoredHere++, scorer.score(rows, at)),
  };
  const options = {
    stride: geometry.stride,
    threads,
    portable,
    checkpoint: () => Promise.resolve(),
  };
  const scoring = new Scoring(counting, { ...options, patience: 0 });
  // This thread does all the work until the worker has started.
  do {
    scoredHere = 0;
    assert.deepEqual(await scoring.scoreBatch(rows, -Infinity), expected);
    await new Promise((resolve) => setTimeout(resolve, 10));
  } while (scoredHere === objects.length);
});

Deno.test("marks take the values min + k × precision, and defaults have their own", () => {
  assert.deepEqual(distinct(births({ radius_rng: [1.25, 4, 1] }), 3), [1.25, 2.25, 3.25]);
  assert.deepEqual(distinct(births({ radius_rng: [0, 6, 2] }), 3), [2, 4, 6]);
  const squares = births({ object_type: "square", half_side_rng: [3, 4] });
  assert.ok(distinct(squares, 3).length > 3900);
  assert.equal(distinct(squares, 4).length, 72);
  assert.ok(distinct(squares, 4).at(-1)! < Math.PI / 2);
});

Deno.test("centres follow a box, a step, a mask, a density and the validity map", () => {
  const stepped = births({ center_rng: [10, 20, -4, 7, 5] });
  assert.deepEqual([distinct(stepped, 1), distinct(stepped, 2)], [[10, 15, 20], [1, 6]]);
  const mask = drawn(SIZE, (_, _y, x) => x === 7 || x === 9 ? 5 : 3);
  assert.deepEqual(distinct(births({ center_map: mask }), 2), [7, 9]);
  const dense = births({ center_map: drawn(SIZE, (_, _y, x) => x === 7 ? 1 : x === 9 ? 3 : 0) });
  assert.ok(Math.abs(dense.filter((row) => row[2] === 9).length / dense.length - 0.75) < 0.03);
  const vmap = patchy(SIZE);
  assert.ok(births({ vmap }).every(([, y, x]) => vmap.data[y * SIZE[1] + x] === 1));
});

Deno.test("a variant stays in the ranges, and an angle of 0 can turn either way", () => {
  const { proposals } = proposalsFor({ ...RANGES, object_type: "ellipse" });
  const row = new Float64Array(6), parent = [0, 0, 30, 4, 1, 0];
  const variants = Array.from({ length: 200 }, (_, key) => {
    assert.ok(proposals.vary(parent, 0.1, key, row, 0));
    return [...row];
  });
  for (const [, y, x, minor, ratio, angle] of variants) {
    assert.ok(y >= 0 && y <= 0.4 && Math.abs(x - 30) <= 0.4);
    assert.ok(minor >= 3.6 && minor <= 4 && ratio >= 1 && ratio <= 1.1);
    assert.ok(angle >= 0 && Math.min(angle, Math.PI - angle) <= 0.05 * Math.PI);
  }
  assert.ok(variants.some((row) => row[5] > 3) && variants.some((row) => row[5] > 0 && row[5] < 1));
});

Deno.test("area_weight makes weight rise with area, even when all areas are one", () => {
  for (const radius_rng of [[3, 9], [5, 5]]) {
    const { model, proposals } = proposalsFor({ area_weight: 0.5, radius_rng });
    const search = new Search(model, { proposals, compute: directCompute() });
    const weights = [2, 3, 3.3, 5, 7, 9]
      .map((radius) => search.body(Float64Array.of(0, 30, 40, radius), 0, 10)!.weight);
    assert.deepEqual(weights, weights.toSorted((a, b) => a - b));
    assert.ok(weights[0] > 0 && weights[5] === 10);
    assert.equal(weights[0] < 1, radius_rng[0] < radius_rng[1]);
  }
});

Deno.test("starting objects are scored again, or kept as they are when fixed", async () => {
  const start = [{ centre: [17, 17], marks: [5] }];
  const free = await detectObjects(IMAGE, CIRCLES, { start });
  assert.deepEqual(centresOf(free), CENTRES.slice(0, 3));
  const fixed = await detectObjects(IMAGE, { ...CIRCLES, fixed_history: true }, { start });
  assert.deepEqual(centresOf(fixed), [[17, 17], ...CENTRES.slice(1, 3)]);
  assert.equal(fixed.detections[0].quality, Infinity);
});

Deno.test("a pixel that is not a number is ignored, and an empty mask finds nothing", async () => {
  const data = IMAGE.data.slice();
  data[15 * SIZE[1]] = data[40 * SIZE[1] + 31] = NaN;
  assert.deepEqual(
    centresOf(await detectObjects({ shape: SIZE, data }, CIRCLES)),
    CENTRES.slice(0, 3),
  );
  const none = await detectObjects(IMAGE, { ...CIRCLES, center_map: drawn(SIZE, () => 0) });
  assert.equal(none.count, 0);
});

Deno.test("a script's own shape and quality mix with the built-in ones", async () => {
  const extensions: DetectExtensions = {
    shapes: [{
      name: "ring",
      dimensions: 2,
      marks: [{ name: "outer", dimension: "length", help: "Its outer radius." }],
      reach: ([outer]) => outer,
      contains: ([y, x], [outer]) => Math.abs(Math.hypot(y, x) - 0.75 * outer) <= outer / 4,
    }],
    qualities: [{
      name: "excess",
      parameters: [{ name: "level", type: "number", default: 100, help: "The break-even value." }],
      prepare: ([{ data }], { level }) => ({ region }) =>
        region.reduce((sum, pixel) => sum + data[pixel] - Number(level), 0),
    }],
  };
  const own = await detectObjects(IMAGE, {
    ...CIRCLES,
    object_quality: "excess",
    min_quality: 5000,
  }, {
    extensions,
  });
  assert.deepEqual(centresOf(own), CENTRES.slice(0, 3));
  const ring = drawn(
    [30, 30],
    (_, y, x) => Math.abs(Math.hypot(y - 14, x - 16) - 6) <= 2 ? 200 : 0,
  );
  for (
    const [object_quality, min_quality] of [["bright_on_dark_contrast", 80], [
      "bright_on_dark_gradient",
      1.5,
    ]] as const
  ) {
    const settings = { ...CIRCLES, object_type: "ring", outer_rng: [7, 9], n_iterations: 150 };
    const found = await detectObjects(ring, { ...settings, object_quality, min_quality }, {
      extensions,
    });
    assert.deepEqual(centresOf(found), [[14, 16]]);
    assert.equal(found.data[14 * 30 + 16], 0);
  }
});

Deno.test("settings that do not suit the signal are named", async () => {
  const faults: [Partial<DetectSettings>, RegExp][] = [
    [{ object_type: "ellipsoid" }, /3D shape, but the signal is 2D/],
    [{ radius_rng: undefined }, /need `radius_rng`/],
    [{ radius_rng: [8, 4] }, /not a range/],
    [{ min_quality: undefined }, /needs `min_quality`/],
    [{ center_rng: [70, 90, 0, 10] }, /allows y from 70 to 90, but the image has y from 0 to 59/],
    [{ vmap: patchy([5, 5]) }, /validity map is 5 × 5 pixels/],
    [{ center_map: drawn(SIZE, (_, y) => y - 5) }, /values from -5 to 54/],
  ];
  for (const [settings, message] of faults) {
    const run = detectObjects(IMAGE, { ...CIRCLES, ...settings });
    await assert.rejects(run, { name: "InputError", message });
  }
});
