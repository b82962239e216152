import assert from "node:assert/strict";
import * as fc from "fast-check";
import { nonzero, normalizeToUint16, toInt16 } from "./pixels.ts";

Deno.test("toInt16 rounds halves to even, and counts what it clips", () => {
  const data = Float32Array.of(0.5, 1.5, 2.5, 2.51, -1.5, 32767.4, 40000, -40000, NaN);
  const { image, clipped } = toInt16({ shape: [1, 9], data });
  assert.deepEqual([...image.data, clipped], [0, 2, 2, 3, -2, 32767, 32767, -32768, 0, 2]);
});

Deno.test("normalizeToUint16 follows its definition for every type of pixel", () => {
  const pixels = fc.array(fc.oneof(fc.constant(0), fc.nat(32767)), {
    minLength: 2,
    maxLength: 150,
    size: "max",
  });
  fc.assert(
    fc.property(pixels, (values) => {
      const top = values.toSorted((a, b) => a - b)[Math.floor(0.99 * values.length) - 1];
      const wanted = values.map((value) => Math.floor(Math.min(value / top || 0, 1) * 65535));
      for (const type of [Int16Array, Uint16Array, Float32Array]) {
        const { image } = normalizeToUint16({ shape: [1, values.length], data: new type(values) });
        assert.deepEqual([...image.data], wanted);
      }
    }),
    { seed: 1, numRuns: 60, examples: [[[0, 0, 0, 7]]] },
  );
});

Deno.test("nonzero agrees with a comparison, for any length, offset and type", () => {
  const pixel = fc.oneof(
    fc.constantFrom(0, -32768, 1, 256),
    fc.integer({ min: -32768, max: 32767 }),
  );
  fc.assert(
    fc.property(fc.array(pixel), fc.nat(3), (values, skip) => {
      for (const type of [Int16Array, Uint16Array, Float32Array]) {
        const data = new type(values).subarray(skip);
        assert.deepEqual(
          [...nonzero({ shape: [1, data.length], data }).data],
          values.slice(skip).map((value) => +(value !== 0)),
        );
      }
    }),
    { seed: 1 },
  );
});
