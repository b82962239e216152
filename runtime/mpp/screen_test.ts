/** Holds the kernel to the CPU path. */

import assert from "node:assert/strict";
import { SHAPES } from "../../compiler/operations/mpp_shapes.ts";
import { Gpu } from "../../gpu/device.ts";
import { noGpu } from "../../tests/support.ts";
import { directCompute } from "../engine/compute.ts";
import { hills, patchy, randomObjects, RANGES, sizeFor } from "./_testing.ts";
import { detectObjects } from "./detect.ts";
import { type Model, modelOf } from "./model.ts";
import { openScreen } from "./screen.ts";
import type { Screen } from "./types.ts";

const ignore = await noGpu();

/** No bound is below the CPU's quality, and most are that quality to three digits. */
async function assertBounds(screen: Screen, { geometry, scorer, settings }: Model): Promise<void> {
  const rows = geometry.rowsOf(randomObjects(settings.object_type, 240));
  const bounds = await screen.bounds(rows), label = `${settings.object_type} ${settings.label}`;
  let tight = 0;
  bounds.forEach((bound, i) => {
    const exact = scorer.score(rows, i * geometry.stride);
    assert.ok(bound >= exact, `${label}, object ${i}: ${bound} is below ${exact}`);
    if (bound === exact || bound - exact < 2e-3 * (1 + Math.abs(exact))) tight++;
  });
  assert.ok(tight > 0.7 * bounds.length, `${label}: only ${tight} bounds are tight`);
}

const QUALITIES = [
  { object_quality: "bright_on_dark_contrast" },
  {
    object_quality: "dark_on_bright_contrast",
    ring_thickness_ext: 2,
    ring_thickness_int: 2,
    normalized: true,
  },
  { object_quality: "bright_on_dark_gradient" },
  { object_quality: "dark_on_bright_gradient", unitary: true },
  ...["mean", "stddev", "variance", "median", "min", "max"]
    .map((measure) => ({ object_quality: "contour", measure })),
];

for (const [index, { name }] of SHAPES.entries()) {
  Deno.test(`the kernel bounds each kind of quality of a ${name}`, { ignore }, async () => {
    using gpu = (await Gpu.open())!;
    const size = sizeFor(name), image = hills(size);
    // Each pairing costs a compilation, so one shape meets every quality and the others each kind.
    const chosen = name === "ellipse" ? QUALITIES.keys() : [index % 2, 3 - index % 2, 4 + index];
    for (const i of chosen) {
      const quality = QUALITIES[i];
      const vmap = i % 2 === 1 ? patchy(size) : undefined, label = Object.values(quality).join();
      const model = modelOf(image, { object_type: name, ...quality, vmap, label });
      using screen = await model.quality.screen!(gpu, model.field, model.geometry);
      await assertBounds(screen, model);
    }
  });
}

Deno.test("an image too large for one buffer is screened in slabs", { ignore }, async () => {
  using gpu = (await Gpu.open())!;
  const size = sizeFor("circle"), image = hills(size);
  const model = modelOf(image, { object_type: "circle", ...QUALITIES[3], vmap: patchy(size) });
  using screen = openScreen(gpu, {
    geometry: model.geometry,
    values: image.data,
    quality: { kind: "gradient", scale: 1, unitary: true },
    mostBytes: 4 * 30 * size[1],
  });
  await assertBounds(screen, model);
  assert.ok(gpu.traffic.dispatches > 1 && gpu.traffic.readBacks === 1);
});

Deno.test("both back ends find the same objects, in few read-backs", { ignore }, async () => {
  using gpu = (await Gpu.open())!;
  const image = hills([90, 120]), n_iterations = 60;
  const qualities = [QUALITIES[0], { ...QUALITIES[2], max_hole_size: 0.2 }];
  for (const quality of qualities) {
    const settings = {
      ...RANGES,
      ...quality,
      object_type: "ellipse",
      min_quality: 0.5,
      n_iterations,
      n_births_per_iteration: 50,
      age_for_refinement: 15,
    };
    const onCpu = await detectObjects(image, settings);
    assert.ok(onCpu.count > 20);
    assert.deepEqual(
      await detectObjects(image, settings, { compute: directCompute({ gpu }) }),
      onCpu,
    );
  }
  const { readBacks } = gpu.traffic;
  assert.ok(readBacks > 2 && readBacks <= 2 * (1 + n_iterations / 15), `${readBacks} read-backs`);
});
