import assert from "node:assert/strict";
import { shrinkImage } from "./shrink.ts";

Deno.test("shrinkImage takes the middle or the mean of each square, partial ones too", () => {
  const stack = { shape: [2, 4, 5], data: new Float32Array(40).map((_, at) => at) };
  const middles = shrinkImage(stack, { step: 3, planes: [1] });
  assert.deepEqual([middles.shape, [...middles.data]], [[1, 2, 2], [26, 29, 36, 39]]);
  const means = shrinkImage(stack, { step: 3, planes: [0, 1], mean: true });
  assert.deepEqual([...means.data], [6, 8.5, 16, 18.5, 26, 28.5, 36, 38.5]);
});
