import assert from "node:assert/strict";
import { SHAPES } from "../../../compiler/operations/mpp_shapes.ts";
import { Gpu } from "../../../gpu/device.ts";
import { noGpu } from "../../../tests/support.ts";
import { hills, patchy, randomObjects, sizeFor } from "../_testing.ts";
import { scoreObjects } from "../detect.ts";
import { modelOf } from "../model.ts";
import { CROWD, crowd, scene } from "./_testing.ts";
import { calibrate } from "./calibrate.ts";

const CIRCLES = { object_type: "circle", object_quality: "bright_on_dark_edge" };

Deno.test("the edge quality is high for discs of any size and contrast, and low beside them", () => {
  const objects = [[20, 5, 400], [50, 5, 40], [100, 24, 400], [165, 24, 40]]
    .map(([x, radius, contrast]) => ({ centre: [40, x], marks: [radius], contrast }));
  const image = scene([80, 200], { shape: "circle", objects, noise: 1 });
  const shifted = objects.map(({ centre: [y, x], marks }) => ({
    centre: [y + marks[0], x],
    marks,
  }));
  for (const quality of scoreObjects(image, CIRCLES, { objects })) assert.ok(quality > 0.6);
  for (const quality of scoreObjects(image, CIRCLES, { objects: shifted })) {
    assert.ok(quality < 0.2);
  }
});

Deno.test("the edge quality ignores gain and offset, and its dark twin sees the negative", () => {
  const objects = crowd(3, 3), image = scene([60, 60], { shape: "ellipse", objects });
  const expected = scoreObjects(image, CROWD, { objects });
  for (const gain of [1e-4, 300, -1]) {
    const changed = { ...image, data: image.data.map((value) => gain * (value - 500)) };
    const object_quality = gain < 0 ? "dark_on_bright_edge" : "bright_on_dark_edge";
    scoreObjects(changed, { ...CROWD, object_quality }, { objects })
      .forEach((quality, i) => assert.ok(Math.abs(quality - expected[i]) < 0.01, `gain ${gain}`));
  }
});

Deno.test("invalid pixels lend the edge quality nothing", () => {
  const objects = crowd(3, 3), image = scene([60, 60], { shape: "ellipse", objects });
  const data = new Uint8Array(3600).map((_, i) => +(i % 60 > 11));
  const spoilt = { ...image, data: image.data.map((value, i) => data[i] ? value : i % 7 * 1e4) };
  const settings = { ...CROWD, vmap: { shape: image.shape, data } };
  assert.deepEqual(
    scoreObjects(spoilt, settings, { objects }),
    scoreObjects(image, settings, { objects }),
  );
});

Deno.test("calibrate measures a scene, from a few windows if it is large", () => {
  for (const side of [8, 45]) {
    const objects = crowd(side, side).filter((_, i) => i % 3 === 0);
    const image = scene([20 * side, 20 * side], { shape: "ellipse", objects, noise: 6 });
    const measured = calibrate([{ image }], CROWD);
    const expected = { noise_level: 6, background_level: 50, typical_radius: 5.5 };
    for (const [key, value] of Object.entries({ ...expected, typical_contrast: 100 })) {
      const ratio = measured[key as keyof typeof measured] / value;
      assert.ok(ratio > 0.8 && ratio < 1.2, `${key} is ${ratio} times the scene's`);
    }
  }
});

Deno.test("the edge kernel bounds every shape closely", { ignore: await noGpu() }, async () => {
  using gpu = (await Gpu.open())!;
  for (const { name } of SHAPES) {
    for (const masked of [false, true]) {
      const size = sizeFor(name);
      const { quality, field, geometry, scorer } = modelOf(hills(size), {
        object_type: name,
        object_quality: masked ? "dark_on_bright_edge" : "bright_on_dark_edge",
        vmap: masked ? patchy(size) : undefined,
        edge_inset: masked ? 0.7 : 0,
      });
      using screen = await quality.screen!(gpu, field, geometry);
      const rows = geometry.rowsOf(randomObjects(name, 300));
      const gaps = (await screen.bounds(rows))
        .map((bound, i) => bound - scorer.score(rows, i * geometry.stride));
      assert.ok(gaps.every((gap) => gap >= 0), `a ${name} is above its bound`);
      assert.ok(gaps.filter((gap) => gap < 2e-3).length > 240, `loose bounds for ${name}`);
    }
  }
});
