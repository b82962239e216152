import assert from "node:assert/strict";
import * as fc from "fast-check";
import { distanceTransform } from "../image/distance.ts";
import { grow, planeDepths } from "./nearest.ts";

const scenes = fc.tuple(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 9 })).chain(
  (shape) => {
    const size = shape[0] * shape[1];
    return fc.array(fc.constantFrom(0, 0, 0, 0, 0, 1, 2, 3), { minLength: size, maxLength: size })
      .map((labels) => ({ shape, data: Uint32Array.from(labels), count: 3 }));
  },
);

Deno.test("grow takes the nearest object pixel in reach: the leftmost, then the topmost", () => {
  const holds = fc.property(scenes, fc.nat(6), (objects, reach) => {
    const { shape: [, width], data } = objects;
    const sites = [...data.keys()].filter((i) => data[i]).sort((a, b) => a % width - b % width);
    const expected = data.map((_, i) => {
      const squares = sites.map((site) =>
        (site % width - i % width) ** 2 + ((site / width | 0) - (i / width | 0)) ** 2
      );
      const least = Math.min(...squares);
      return least <= reach * reach ? data[sites[squares.indexOf(least)]] : 0;
    });
    assert.deepEqual(grow(objects, reach).data, expected);
  });
  fc.assert(holds, { seed: 1 });
});

Deno.test("planeDepths is the distance transform, also of an image with a workspace of its own", () => {
  const holds = fc.property(scenes, ({ shape, data }) => {
    const mask = { shape, data: data.map((label) => +!label) };
    assert.deepEqual(planeDepths(mask).data, distanceTransform(mask).data);
  });
  fc.assert(holds, { seed: 1 });
  const large = { shape: [2100, 2100], data: new Uint8Array(2100 ** 2).fill(1, 1) };
  assert.equal(planeDepths(large).data.at(-1), Math.sqrt(2 * 2099 ** 2));
});
