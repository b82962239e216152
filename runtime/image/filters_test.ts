import assert from "node:assert/strict";
import * as fc from "fast-check";
import { extentOf } from "../values.ts";
import { gaussian } from "./gaussian.ts";
import { addToHistogram, emptyHistogram, summarize } from "./histogram.ts";
import { median, removeHotPixels } from "./median.ts";
import { dilate, dilateMask, erode, erodeMask, topHat } from "./morphology.ts";
import { percentiles, rescale } from "./percentile.ts";
import { project } from "./project.ts";
import { grid, images, placeOf, RUNS, seenFrom } from "./_testing.ts";
import { FROM_HISTOGRAM, threshold } from "./threshold.ts";

const WHOLE = new Uint16Array(4000)
  .map((_, at) => at * 7919 % 101 + at * 104729 % 67 + (at % 5 ? 0 : at * 31 % 400));
const REAL = Float32Array.from(WHOLE, (value) => Math.sqrt(value) - 3);

function near(actual: number, expected: number, tolerance: number) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);
}

Deno.test("threshold equals scikit-image 0.26 on integers and on floats", () => {
  const expected = [
    ["otsu", 219, 10.495899],
    ["li", 181.863868, 9.910237],
    ["yen", 162, 9.688835],
    ["isodata", 218, 10.495899],
    ["triangle", 169, 9.778509],
    ["mean", 122.47375, 7.346556],
  ] as const;
  for (const [method, whole, real] of expected) {
    near(threshold(WHOLE, method), whole, 1e-6);
    near(threshold(REAL, method), real, 1e-5);
    assert.equal(threshold(Float32Array.of(4, NaN, 4), method), 4);
    assert.equal(threshold(new Uint8Array(), method), NaN);
  }
});

Deno.test("a histogram filled piece by piece gives the threshold of the whole", () => {
  const [first, second] = [REAL.subarray(0, 900), REAL.subarray(900)];
  const histogram = emptyHistogram(summarize(second, summarize(first)), REAL);
  for (const piece of [first, second]) addToHistogram(histogram, piece);
  near(FROM_HISTOGRAM.otsu(histogram), 10.495899, 1e-5);
});

Deno.test("gaussian equals SciPy with each edge and a sigma for each axis", () => {
  const expected = [
    ["nearest", 102.146, 123.7338, 94.2833],
    ["reflect", 91.9277, 124.5097, 98.4068],
    ["mirror", 99.6271, 126.8699, 104.6895],
    ["constant", 28.1537, 79.3987, 29.5642],
  ] as const;
  for (const [edge, ...values] of expected) {
    const { data } = gaussian({ shape: [2, 20, 100], data: WHOLE }, { sigma: [1, 0.7, 2.5], edge });
    [0, 2164, 3999].forEach((at, place) => near(data[at], values[place], 1e-4));
  }
});

Deno.test("percentiles are those of the sorted values, whatever their type", () => {
  const values = fc.array(fc.integer({ min: -300, max: 300 }), { minLength: 1, size: "medium" });
  fc.assert(
    fc.property(values, fc.integer({ min: 0, max: 100 }), (numbers, percent) => {
      const sorted = numbers.toSorted((a, b) => a - b);
      const place = (sorted.length - 1) * percent / 100, share = place % 1;
      const expected = sorted[Math.floor(place)] * (1 - share) + sorted[Math.ceil(place)] * share;
      for (const data of [Int16Array.from(numbers), Float64Array.of(NaN, ...numbers)]) {
        near(percentiles(data, [percent])[0], expected, 1e-9);
      }
    }),
    RUNS,
  );
  const counting = new Uint8Array(150).map((_, at) => 150 - at);
  assert.deepEqual(percentiles(counting, [0, 99, 100], { interpolate: false }), [1, 148, 150]);
});

Deno.test("rescale clips on request, and makes an empty range binary", () => {
  const image = grid("0248");
  assert.deepEqual([...rescale(image, { from: 2, to: 6 }).data], [-0.5, 0, 0.5, 1.5]);
  assert.deepEqual([...rescale(image, { from: 2, to: 6, clip: true }).data], [0, 0, 0.5, 1]);
  assert.deepEqual([...rescale(image, { from: 0, to: 0 }).data], [0, 1, 1, 1]);
});

Deno.test("median is the middle of each window, across the seams of its tiles", () => {
  for (const [shape, radius] of [[[20, 200], 1], [[100, 40], 2], [[4, 25, 40], 1]] as const) {
    const image = { shape, data: REAL };
    const [planes, rows, columns] = extentOf(shape);
    const steps = Array.from({ length: 2 * radius + 1 }, (_, at) => at - radius);
    const around = (at: number, size: number) =>
      size === 1 ? [0] : steps.map((step) => Math.max(0, Math.min(size - 1, at + step)));
    const expected = REAL.map((_, at) => {
      const [z, y, x] = placeOf(image, at);
      const window = around(z, planes).flatMap((k) =>
        around(y, rows).flatMap((j) =>
          around(x, columns).map((i) => REAL[(k * rows + j) * columns + i])
        )
      );
      return window.sort((a, b) => a - b)[window.length >> 1];
    });
    assert.deepEqual(median(image, { radius, footprint: "square" }).data, expected);
  }
  assert.deepEqual(median(grid("191", "999", "191"), { radius: 1 }).data[4], 9);
});

Deno.test("dilation and erosion take the extremes within the radius", () => {
  const radii = fc.constantFrom(0, 1, 1.5, 2, 3, 20);
  fc.assert(
    fc.property(images(fc.nat(50)), radii, ({ image, spacing }, radius) => {
      const footprint = { radius, spacing };
      const windows = [...image.data.keys()].map((at) =>
        seenFrom(image, at, spacing).filter(({ squared }) => squared <= radius ** 2)
          .map(({ value }) => value)
      );
      const most = windows.map((all) => Math.max(...all)),
        least = windows.map((all) => Math.min(...all));
      assert.deepEqual([...dilate(image, footprint).data], most);
      assert.deepEqual([...erode(image, footprint).data], least);
      const above = (level: number) => ({
        ...image,
        data: Uint8Array.from(image.data, (v) => +(v > level)),
      });
      assert.deepEqual([...dilateMask(above(47), footprint).data], most.map((v) => +(v > 47)));
      assert.deepEqual([...erodeMask(above(2), footprint).data], least.map((v) => +(v > 2)));
    }),
    RUNS,
  );
});

Deno.test("topHat keeps what is narrower than the footprint", () => {
  assert.deepEqual([...topHat(grid("227226662"), { radius: 1 }).data], [0, 0, 5, 0, 0, 0, 0, 0, 0]);
});

Deno.test("removeHotPixels lowers lone pixels, at the edge too, and spares pairs", () => {
  const cleaned = removeHotPixels(grid("9.1..9", "...8.9", "4....."), 4);
  assert.deepEqual(cleaned.data, grid("..1..9", "...1.9", "4.....").data);
});

Deno.test("project combines the planes", () => {
  const stack = { shape: [2, 1, 2], data: Uint8Array.of(1, 200, 4, 100) };
  const results = (["max", "min", "mean", "sum"] as const).map((
    how,
  ) => [...project(stack, how).data]);
  assert.deepEqual(results, [[4, 200], [1, 100], [2.5, 150], [5, 300]]);
});
