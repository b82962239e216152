import assert from "node:assert/strict";
import { STATISTICS } from "../../compiler/operations/cells.ts";
import { InputError } from "../errors.ts";
import { randomStream } from "../random.ts";
import type { Labels } from "../values.ts";
import { countPixels } from "./areas.ts";
import { findGate } from "./gate.ts";
import { Intensities } from "./intensity.ts";
import { countChildren, locateCells, measureIntensities, measureShapes } from "./measure.ts";
import { RunBuilder } from "./runs.ts";

function drawn(...rows: string[]): Labels {
  const data = Uint32Array.from(rows.join(""), (c) => Number(c) || 0);
  return { shape: [rows.length, rows[0].length], data, count: 9 };
}

/** Runs of 1 to 40 pixels, whose labels recur far apart. */
function streaks(shape: number[], random: () => number): Labels {
  const data = new Uint32Array(shape.reduce((a, b) => a * b));
  for (let at = 0; at < data.length;) {
    data.fill(3 * Math.floor(30 * random()), at, at += 1 + Math.floor(40 * random() ** 2));
  }
  return { shape, data, count: 87 };
}

function byDefinition(values: number[]): Record<string, number> {
  const n = values.length,
    sum = values.reduce((a, b) => a + b),
    rising = values.toSorted((a, b) => a - b);
  const sd = Math.sqrt(values.reduce((all, value) => all + (value - sum / n) ** 2, 0) / n);
  const median = (rising[(n - 1) >> 1] + rising[n >> 1]) / 2;
  return { mean: sum / n, sum, min: rising[0], max: rising[n - 1], median, sd };
}

const KINDS = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];

Deno.test("measureIntensities follows the definitions for every pixel type, in 2D and 3D", () => {
  const random = randomStream(1);
  for (const shape of [[150, 251], [5, 9, 31]]) {
    const labels = streaks(shape, random), { id } = locateCells(labels);
    const pixelsOf = Map.groupBy(labels.data.keys(), (i) => labels.data[i]);
    for (const kind of KINDS) {
      const data = new kind(labels.data.length).map(() => (random() - 0.5) * 123456789.1);
      const found = measureIntensities(labels, { image: { shape, data }, statistics: STATISTICS });
      id.forEach((label, k) => {
        const expected = byDefinition(pixelsOf.get(label)!.map((i) => data[i]));
        for (const [name, column] of found) {
          const error = Math.abs(column[k] - expected[name]);
          assert.ok(error <= 1e-10 * Math.abs(expected[name]), `${name} of ${kind.name}`);
        }
      });
    }
  }
});

Deno.test("bands of rows give what the whole image gives", () => {
  const random = randomStream(2), labels = streaks([40, 50], random);
  labels.data.fill(0, 350, 700);
  const data = new Float32Array(2000).map(random), builder = new RunBuilder(labels.shape);
  const bands = [0, 350, 700, 1050, 1400, 1750];
  for (const at of bands) builder.addRows(labels.data.subarray(at, at + 350), at);
  const banded = new Intensities(builder.finish(), STATISTICS);
  for (const at of bands) banded.add(data.subarray(at, at + 350), at);
  const whole = measureIntensities(labels, {
    image: { shape: [40, 50], data },
    statistics: STATISTICS,
  });
  for (const name of STATISTICS) assert.deepEqual(banded.result(name), whole.get(name));
});

Deno.test("a NaN pixel makes only its own cell missing, and a bright ground costs no precision", () => {
  const image = { shape: [1, 6], data: new Float32Array([1, NaN, 2, 1.6e7, 1.6e7 + 2, NaN]) };
  const found = measureIntensities(drawn("11122."), { image, statistics: STATISTICS });
  for (const column of found.values()) assert.ok(Number.isNaN(column[0]) && column[1] > 0);
  assert.equal(found.get("sd")![1], 1);
});

Deno.test("locateCells gives centroids in the order of the labels, however large", () => {
  const data = new Uint32Array([4e9, 4e9, 0, 7, 0, 0, 0, 7]);
  const { id, x, y, z } = locateCells({ shape: [2, 2, 2], data, count: 4e9 });
  assert.deepEqual([id, x, y, z!].map((column) => [...column]), [[7, 4e9], [1, 0.5], [1, 0], [
    0.5,
    0,
  ]]);
});

Deno.test("labels without pixels are missing, and an empty image has no cells", () => {
  const area = measureShapes(drawn("1133."), {
    features: ["area"],
    ids: new Uint32Array([3, 2, 0, 9]),
  });
  assert.deepEqual([...area.get("area")!], [2, NaN, NaN, NaN]);
  const image = drawn("123"), empty = drawn("...");
  assert.equal(
    measureIntensities(empty, { image, statistics: ["median"] }).get("median")!.length,
    0,
  );
  assert.equal(measureShapes(empty, { features: ["solidity"] }).get("solidity")!.length, 0);
});

Deno.test("a child belongs to the cell that it overlaps most, or to the namesake that it rings", () => {
  const cells = drawn("1111222..33..44....");
  const child = drawn("5.66677.3..3.....1."), image = drawn("1234567891234567891");
  assert.deepEqual([...countChildren(cells, { children: child })], [2, 1, 1, 0]);
  const sums = measureIntensities(cells, { image, statistics: ["sum"], part: child }).get("sum")!;
  assert.deepEqual([...sums], [1 + 3 + 4 + 5, 6 + 7, 9 + 3, NaN]);
});

Deno.test("a mask as the part keeps the cell's own pixels in it", () => {
  const part = { shape: [1, 7], data: new Uint8Array([1, 0, 1, 1, 0, 1, 0]) };
  const found = measureIntensities(drawn("11122.3"), {
    image: drawn("1234567"),
    statistics: ["mean"],
    part,
  });
  assert.deepEqual([...found.get("mean")!], [2, 4, NaN]);
});

Deno.test("an image of another size is refused", () => {
  assert.throws(
    () => measureIntensities(drawn("11"), { image: drawn("1", "1"), statistics: ["sum"] }),
    InputError,
  );
});

Deno.test("countPixels counts masks and objects, alone or together", () => {
  const mask = { shape: [1, 7], data: new Uint8Array([9, 1, 0, 1, 1, 0, 1, 1]).subarray(1) };
  assert.equal(countPixels(mask), 5);
  assert.equal(countPixels(mask, drawn("22.4.6.")), 3);
});

Deno.test("findGate parts two populations where each method should", () => {
  const random = randomStream(3);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const values = new Float64Array(10000).map((_, i) => i < 9000 ? normal() : 6 + normal());
  // Equal variances and odds of 9 to 1 are as likely at 3 + ln(9) / 6.
  assert.ok(Math.abs(findGate(values, "mixture") - (3 + Math.log(9) / 6)) < 0.1);
  assert.ok(Math.abs(findGate(values.subarray(0, 9000), "mad") - 3) < 0.15);
  assert.equal(findGate(new Float64Array([1, 9, NaN, 2, 8, 3])), 5.5);
  for (const none of [[], [NaN], [4], [4, 4]]) {
    assert.ok(Number.isNaN(findGate(new Float64Array(none))));
  }
});
