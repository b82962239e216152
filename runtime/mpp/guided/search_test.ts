import assert from "node:assert/strict";
import { Gpu } from "../../../gpu/device.ts";
import { noGpu } from "../../../tests/support.ts";
import { directCompute } from "../../engine/compute.ts";
import { Threads } from "../../engine/threads.ts";
import { drawn } from "../_testing.ts";
import { detectObjects } from "../detect.ts";
import type { DetectedObjects, DetectSettings, MarkedPoint } from "../types.ts";
import { CROWD, crowd, scene } from "./_testing.ts";
import { calibrate } from "./calibrate.ts";

/** The detections are the objects, each within a distance of its centre. */
function assertFinds({ detections }: DetectedObjects, objects: MarkedPoint[], within = 1.5): void {
  const centres = detections.map(({ centre }) => `(${centre.map(Math.round)})`).join(" ");
  assert.equal(detections.length, objects.length, `found ${centres}`);
  for (const { centre } of objects) {
    const near = (found: MarkedPoint) =>
      Math.hypot(...centre.map((place, i) => place - found.centre[i])) <= within;
    assert.ok(detections.some(near), `(${centre}) is not among ${centres}`);
  }
}

const LONG = { semi_minor_axis_rng: [4, 9], major_minor_ratio_rng: [1, 2.2] } as const;
const EXPONENTS = { minor_exponent_rng: [2, 5], major_exponent_rng: [2, 5] } as const;
const CASES: [shape: string, ranges: Partial<DetectSettings>, marks: number[][]][] = [
  ["circle", { radius_rng: [4, 13] }, [[6], [11]]],
  ["ellipse", LONG, [[5, 2, 0.6], [8, 1.4, 2]]],
  ["rectangle", LONG, [[5, 1.8, 0.6], [7, 1.3, 2]]],
  ["square", { half_side_rng: [4, 10] }, [[6, 0.3], [9, 1]]],
  ["superquadric", { ...LONG, ...EXPONENTS }, [[5, 1.8, 4, 4, 0.6], [8, 1.3, 2.5, 3, 2]]],
  ["ellipsoid", { ...LONG, third_minor_ratio_rng: [1, 1.5] }, [
    [5, 1.8, 1.2, 0.6, 1],
    [7, 1.3, 1, 2, 4],
  ]],
];

for (const [shape, ranges, marks] of CASES) {
  Deno.test(`the guided search finds each ${shape} by edges, gradients and contrast`, async () => {
    const size = shape === "ellipsoid" ? [28, 36, 66] : [44, 70];
    const objects = [[13, 18, 17], [14, 19, 48]]
      .map((centre, i) => ({ centre: centre.slice(-size.length), marks: marks[i] }));
    for (
      const [object_quality, min_quality] of [
        ["bright_on_dark_edge", undefined],
        ["dark_on_bright_edge", undefined],
        ["dark_on_bright_gradient", 5],
        ["bright_on_dark_contrast", 75],
      ] as const
    ) {
      const contrast = object_quality.startsWith("dark") ? -100 : 100;
      const image = scene(size, { shape, objects: objects.map((one) => ({ ...one, contrast })) });
      // Without it, the greatest sum of contrasts is that of small objects packed along an edge.
      const area_weight = min_quality ? 1 : 0;
      const settings = { object_type: shape, ...ranges, object_quality, min_quality, area_weight };
      assertFinds(await detectObjects(image, settings), objects);
    }
  });
}

Deno.test("the guided search finds rings, which are no blobs, by their contour", async () => {
  const objects = [{ centre: [20, 20], marks: [9] }, { centre: [25, 55], marks: [12] }];
  const onRing = (_: number, y: number, x: number) =>
    objects.some(({ centre, marks }) =>
      Math.abs(Math.hypot(y - centre[0], x - centre[1]) - marks[0] + 0.5) < 1.5
    );
  const image = drawn([48, 80], (z, y, x) => +onRing(z, y, x));
  const settings = { object_type: "circle", radius_rng: [7, 14], object_quality: "contour" };
  assertFinds(await detectObjects(image, { ...settings, min_quality: 0.9 }), objects);
});

Deno.test("the guided search parts a touching pair, and keeps a spotted object whole", async () => {
  const objects = [[25, 20], [25, 39], [25, 80]].map((centre) => ({ centre, marks: [10] }));
  const spots = [[22, 77], [28, 84]].map((centre) => ({ centre, marks: [3], contrast: 150 }));
  const image = scene([50, 110], { shape: "circle", objects: [...objects, ...spots] });
  const ranges = { semi_minor_axis_rng: [2, 20], major_minor_ratio_rng: [1, 3] };
  assertFinds(await detectObjects(image, { ...CROWD, ...ranges, prior_weight: 1 }), objects);
});

Deno.test("the guided search finds nothing in noise, a flat image or a tiny one", async () => {
  for (
    const [size, noise] of [[[200, 200], 10], [[50, 50], 0], [[1, 1], 1], [[2, 30], 1]] as const
  ) {
    const image = scene([...size], { shape: "ellipse", objects: [], noise });
    for (const more of [{}, { min_quality: 0.37, prior_weight: 1, edge_inset: 0.7 }]) {
      const settings = { ...CROWD, semi_minor_axis_rng: [2, 60], ...more };
      assertFinds(await detectObjects(image, settings), []);
    }
  }
});

const FEW = crowd(4, 5), IMAGE = scene([80, 100], { shape: "ellipse", objects: FEW });

Deno.test("the guided search keeps to the precisions and the grid of centres", async () => {
  const found = await detectObjects(IMAGE, {
    ...CROWD,
    semi_minor_axis_rng: [3.25, 7, 1],
    major_minor_ratio_rng: [1, 1.5, 0.25],
    angle_rng: [0, 3, 0.5],
    center_rng: [0, 38, 1, 99, 2],
    min_quality: 0.4,
  });
  assertFinds(found, FEW.slice(0, 10), 2.5);
  for (const { centre: [y, x], marks: [minor, ratio, angle] } of found.detections) {
    const steps = [y / 2, (x - 1) / 2, minor - 3.25, ratio * 4, angle * 2];
    assert.ok(steps.every(Number.isInteger) && ratio <= 1.5 && minor < 7, `${steps}`);
  }
});

Deno.test("the guided search keeps to a sparse map of centres, and to valid pixels", async () => {
  const { shape } = IMAGE, wanted = FEW.filter((_, i) => i % 3 === 0);
  const points = new Uint8Array(8000), left = new Uint8Array(8000).map((_, i) => +(i % 100 < 40));
  for (const { centre: [y, x] } of wanted) points[Math.round(y) * 100 + Math.round(x)] = 1;
  assertFinds(
    await detectObjects(IMAGE, { ...CROWD, center_map: { shape, data: points } }),
    wanted,
  );
  const found = await detectObjects(IMAGE, { ...CROWD, vmap: { shape, data: left } });
  assertFinds(found, FEW.filter((_, i) => i % 5 < 2));
});

Deno.test("the guided search replaces a poor starting object, unless it is fixed", async () => {
  const start = [{ centre: [FEW[0].centre[0] + 4, FEW[0].centre[1]], marks: [6, 1, 0] }];
  assertFinds(await detectObjects(IMAGE, CROWD, { start }), FEW);
  const fixed = await detectObjects(IMAGE, { ...CROWD, fixed_history: true }, { start });
  assertFinds(fixed, [...start, ...FEW.slice(1)]);
});

Deno.test("overlap_tolerance decides whether overlapping objects are both kept", async () => {
  const objects = [[25, 22], [25, 38]].map((centre) => ({ centre, marks: [10] }));
  const image = scene([50, 60], { shape: "circle", objects });
  const settings = { ...CROWD, object_type: "circle", radius_rng: [9, 11], min_quality: 0.4 };
  assertFinds(await detectObjects(image, settings), objects);
  assert.equal((await detectObjects(image, { ...settings, overlap_tolerance: 0 })).count, 1);
});

Deno.test("the guided search finds a script's own shape", async () => {
  const inside = ([y, x]: ArrayLike<number> & Iterable<number>, size: number) =>
    Math.abs(y) + Math.abs(x) <= size;
  const image = drawn([40, 50], (_, y, x) => inside([y - 18, x - 27], 9) ? 200 : 10);
  const found = await detectObjects(
    image,
    { ...CROWD, object_type: "diamond", size_rng: [5, 14] },
    {
      extensions: {
        shapes: [{
          name: "diamond",
          dimensions: 2,
          marks: [{ name: "size", dimension: "length", above: 0, help: "From centre to corner." }],
          reach: ([size]) => size,
          contains: (offset, [size]) => inside(offset, size),
        }],
      },
    },
  );
  assertFinds(found, [{ centre: [18, 27], marks: [9] }]);
});

Deno.test("a calibrated tile with its origin gives the whole image's objects", async () => {
  const image = scene([240, 240], { shape: "ellipse", objects: crowd(12, 12), noise: 25 });
  const settings = { ...CROWD, ...calibrate([{ image }], CROWD) }, origin = [37, 51];
  const tile = drawn([180, 170], (_, y, x) => image.data[(y + origin[0]) * 240 + x + origin[1]]);
  const inner = ({ detections }: DetectedObjects, [top, left]: number[]) =>
    detections.map(({ centre: [y, x], marks }) => [y + top, x + left, ...marks])
      .filter(([y, x]) => y > 80 && y < 180 && x > 100 && x < 180)
      .map((numbers) => numbers.map((number) => number.toFixed(6)).join()).sort();
  const expected = inner(await detectObjects(image, settings), [0, 0]);
  assert.equal(expected.length, 20);
  assert.deepEqual(inner(await detectObjects(tile, { ...settings, origin }), origin), expected);
});

Deno.test("the guided search depends on the seed, but not on the threads", async () => {
  const objects = crowd(48, 48), image = scene([960, 960], { shape: "ellipse", objects });
  using threads = new Threads(3);
  const alone = await detectObjects(image, CROWD);
  const shared = await detectObjects(image, CROWD, { compute: directCompute({ threads }) });
  assert.equal(alone.count, objects.length);
  assert.deepEqual(shared.table, alone.table);
  const [first, second] = await Promise.all(
    [1, 2].map((seed) => detectObjects(IMAGE, { ...CROWD, seed })),
  );
  assert.notDeepEqual(first.table, second.table);
});

Deno.test("the guided search is the same on an adapter", { ignore: await noGpu() }, async () => {
  using gpu = (await Gpu.open())!;
  const image = scene([240, 240], { shape: "ellipse", objects: crowd(12, 12), noise: 25 });
  const found = await detectObjects(image, CROWD, { compute: directCompute({ gpu }) });
  assert.ok(gpu.traffic.dispatches > 0);
  assert.deepEqual(found.table, (await detectObjects(image, CROWD)).table);
});
