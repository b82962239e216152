import assert from "node:assert/strict";
import { gaussian } from "../../image/gaussian.ts";
import { extentOf } from "../../values.ts";
import { drawn, hills } from "../_testing.ts";
import { blur, edgeWords } from "./filters.ts";

Deno.test("blur equals the exact Gaussian, on images narrower than its kernel too", () => {
  for (const shape of [[23, 37], [1, 5], [3, 1], [7, 9, 14]]) {
    const image = hills(shape), sigma = [1.2, 0.8, 2.3];
    const exact = gaussian(image, { sigma: sigma.slice(-shape.length), truncate: 2.5 }).data;
    blur(image.data, { size: extentOf(shape), sigma });
    assert.ok(exact.every((value, i) => Math.abs(value - image.data[i]) < 1e-3), `${shape}`);
  }
});

Deno.test("edgeWords holds the direction and the strength of a quadratic's slope", () => {
  const [floor, perLevel, perBend] = [2, 0.01, 3];
  for (const shape of [[9, 14], [5, 9, 14]]) {
    const deep = shape.length - 2;
    const height = (z: number, y: number, x: number) =>
      x * x + 2 * y * y - x * y + z * (3 * z + x - 2 * y);
    const words = edgeWords(drawn(shape, height), { floor, perLevel, perBend });
    for (const [z, y, x] of [[deep, 1, 1], [2 * deep, 4, 11], [3 * deep, 7, 2]]) {
      const g = [2 * x - y + z, 4 * y - x - 2 * z, deep * (6 * z + x - 2 * y)];
      const slope = Math.hypot(...g), [ux, uy, uz] = g.map((part) => -part / slope);
      const bend = 2 * ux * ux + 4 * uy * uy + 6 * uz * uz + 2 * (ux * uz - ux * uy - 2 * uy * uz);
      const strength = slope / (slope + floor + perLevel * height(z, y, x) + perBend * bend);
      const bytes = new Int8Array(words.buffer, 4 * ((z * 9 + y) * 14 + x), 4);
      [ux, uy, uz, strength].forEach((value, i) =>
        assert.ok(Math.abs(bytes[i] - 127 * value) < 0.51, `byte ${i} at ${[z, y, x]}`)
      );
    }
  }
});
