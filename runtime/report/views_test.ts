import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Palette } from "../image/colours.ts";
import type { Column } from "../values.ts";
import { openChannel, openLayer } from "./browser/unpack.ts";
import { channelView, layerView, outlineView, sceneOf } from "./views.ts";

const AMPLE = { name: "x", bytes: 1e6, planes: 9 };

Deno.test("the browser unpacks the labels that were packed", async () => {
  const label = fc.constantFrom(0, 0, 1, 2, 300, 70_000);
  const property = fc.asyncProperty(
    fc.array(label, { minLength: 60, maxLength: 60 }),
    async (all) => {
      const labels = { shape: [3, 4, 5], data: Uint32Array.from(all), count: 70_000 };
      const layer = await openLayer(layerView(outlineView(labels, AMPLE), AMPLE));
      assert.deepEqual(layer.labels, labels.data);
      assert.equal(layer.count, new Set(all.filter(Boolean)).size);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

Deno.test("values keep four digits, whole numbers all of theirs, and labels their text", async () => {
  const labels = { shape: [1, 3], data: Uint32Array.of(9, 2, 4), count: 9 };
  const table = new Map<string, Column>([
    ["id", Uint32Array.of(9, 4, 2)],
    ["value", Float64Array.of(Math.PI, 1234567, NaN)],
    ["type", { levels: ["a", "b"], codes: Int32Array.of(1, -1, 0) }],
  ]);
  const { rowOf, columns: [type, value] } = await openLayer(
    layerView(outlineView(labels, AMPLE), { ...AMPLE, table }),
  );
  assert.deepEqual([...rowOf], [[9, 0], [4, 1], [2, 2]]);
  assert.deepEqual([...type.data].map((code) => type.levels![code - 1]), ["b", undefined, "a"]);
  assert.deepEqual([value.data[0].toPrecision(4), ...value.data.slice(1)], ["3.142", 1234567, NaN]);
});

Deno.test("a channel's shades stand for its values, and what is not a number is black", async () => {
  const data = new Float32Array(600).map((_, at) => (at * 37) % 600 - 100).fill(NaN, 0, 1);
  const { shades, low, high, levels } = await openChannel(
    channelView({ shape: [20, 30], data }, AMPLE),
  );
  assert.equal(shades[0], 0);
  for (let at = 1; at < data.length; at++) {
    assert.ok(Math.abs(low + shades[at] / (levels - 1) * (high - low) - data[at]) < 1.2);
  }
});

Deno.test("noise and a million cells fit their room, and the scene says how", () => {
  const shape = [1000, 1000], id = new Uint32Array(1e6).map((_, at) => at + 1);
  const noise = new Float32Array(1e6).map((_, at) => Math.sin(at * at));
  const room = { name: "cells", bytes: 20_000, planes: 1 };
  const channel = channelView({ shape, data: noise }, room);
  const table = new Map<string, Column>([["id", id], ["a", noise], ["b", noise]]);
  const layer = layerView(outlineView({ shape, data: id, count: 1e6 }, room), {
    bytes: 40_000,
    table,
  });
  assert.ok(JSON.stringify(channel).length < 21_000 && JSON.stringify(layer).length < 41_000);
  const { notes } = sceneOf({ channels: [channel], layers: [layer] }, {
    sample: { name: "s", channels: [] },
    palette: new Palette(),
  });
  assert.match(
    notes.join(" "),
    /Images are at 1\/\d+ .* Outlines are at .* of 1,000,000 cells .* leaves out/,
  );
});
