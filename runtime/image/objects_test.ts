import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  borderLabels,
  components,
  fillHoles,
  hysteresis,
  maskOf,
  removeSmall,
} from "./components.ts";
import { distanceTransform } from "./distance.ts";
import { expand, fillLabelHoles, keepLabels, shrink, subtract } from "./labels.ts";
import { overlay } from "./overlay.ts";
import { grid, images, RUNS, seenFrom } from "./_testing.ts";
import { peaks, splitMask, watershed } from "./watershed.ts";

const SPARSE = fc.nat(24).map((value) => value > 4 ? 0 : value);

Deno.test("distanceTransform finds the nearest zero, and the first of those equally near", () => {
  fc.assert(
    fc.property(images(fc.nat(6)), ({ image, spacing }) => {
      const { data, nearest } = distanceTransform(image, { spacing, nearest: true });
      data.forEach((distance, at) => {
        const [best] = seenFrom(image, at, spacing).filter(({ value }) => value === 0)
          .sort((a, b) => a.squared - b.squared);
        assert.equal(distance, Math.sqrt(best?.squared ?? Infinity));
        if (best) assert.equal(nearest![at], best.at);
      });
    }),
    RUNS,
  );
});

Deno.test("expand gives a pixel to the nearest object, and to the lowest label in a tie", () => {
  fc.assert(
    fc.property(images(SPARSE), fc.nat(4), ({ image, spacing }, distance) => {
      const expected = image.data.map((_, at) =>
        seenFrom(image, at, spacing).filter(({ value, squared }) =>
          value && squared <= distance ** 2
        )
          .sort((a, b) => a.squared - b.squared || a.value - b.value)[0]?.value ?? 0
      );
      assert.deepEqual(expand(image, { distance, spacing }).data, expected);
    }),
    RUNS,
  );
  const limited = expand(grid("..1.."), { distance: 2, mask: grid("...1.") });
  assert.deepEqual(limited.data, grid("..11.").data);
});

Deno.test("components equals a flood fill from each unlabelled pixel in turn", () => {
  fc.assert(
    fc.property(images(fc.nat(2)), fc.boolean(), ({ image }, corners) => {
      const expected = new Uint32Array(image.data.length);
      const flood = (from: number, label: number) => {
        expected[from] = label;
        for (const { at, value, squared } of seenFrom(image, from)) {
          const touches = squared <= (corners ? 3 : 1) && value === image.data[from];
          if (touches && !expected[at]) flood(at, label);
        }
      };
      let count = 0;
      image.data.forEach((value, at) => value && !expected[at] && flood(at, ++count));
      assert.deepEqual(components(image, corners ? "corner" : "side"), {
        ...image,
        data: expected,
        count,
      });
    }),
    RUNS,
  );
});

Deno.test("holes are filled when enclosed, small enough and, for objects, within one", () => {
  const rings = grid(".1111223", "1.1..2.3", ".1111223");
  assert.deepEqual(fillHoles(maskOf(rings)), maskOf(grid(".1111111", "11111111", ".1111111")));
  assert.deepEqual(fillHoles(maskOf(rings), 1), maskOf(grid(".1111111", "111..111", ".1111111")));
  assert.deepEqual(fillLabelHoles(rings), grid(".1111223", "111..2.3", ".1111223"));
});

Deno.test("patches are chosen by size, by strength and by the border", () => {
  assert.deepEqual(removeSmall(maskOf(grid("1.11.111")), { minSize: 2 }), maskOf(grid("..11.111")));
  assert.deepEqual(hysteresis(grid("1363.33.6"), { low: 2, high: 5 }), maskOf(grid(".111....1")));
  const labels = grid("1....", ".2...", "..3.4", ".....", ".....");
  assert.deepEqual([...borderLabels(labels).slice(1, 5)], [1, 0, 0, 1]);
  assert.deepEqual([...borderLabels(labels, { margin: 1 }).slice(1, 5)], [1, 1, 0, 1]);
  const stack = { ...grid("....1....", "........."), shape: [2, 3, 3] };
  assert.deepEqual([true, false].map((planes) => borderLabels(stack, { planes })[1]), [1, 0]);
});

Deno.test("shrink parts touching objects, and subtract leaves a ring", () => {
  const cells = grid("111222.3"), nuclei = shrink(cells, { radius: 1 });
  assert.deepEqual(nuclei, grid("11..2..."));
  assert.deepEqual(subtract(cells, nuclei), grid("..12.2.3"));
});

Deno.test("keepLabels keeps ids and filters the table", () => {
  const table = new Map([["id", Uint32Array.of(5, 2)], ["x", Uint32Array.of(2, 0)]]);
  const kept = keepLabels({ ...grid("2.5"), table }, [0, 0, 0, 0, 0, 1]);
  assert.deepEqual(kept.data, grid("..5").data);
  assert.deepEqual(kept.table, new Map([["id", Uint32Array.of(5)], ["x", Uint32Array.of(2)]]));
});

Deno.test("watershed meets on ridges, shares plateaus and stays in its mask", () => {
  const seeds = grid("1......2");
  assert.deepEqual(watershed(grid("19543321"), { seeds }), grid("11222222"));
  assert.deepEqual(watershed(grid("11111111"), { seeds }), grid("11112222"));
  assert.deepEqual(
    watershed(grid("11111111"), { seeds, mask: maskOf(grid("11.1.111")) }),
    grid("11...222"),
  );
});

Deno.test("peaks keeps the maxima that rise enough above their passes", () => {
  const profile = grid("1549922716");
  assert.deepEqual(peaks(profile, { prominence: 0 }).data, grid(".1.2...3.4").data);
  assert.deepEqual(peaks(profile, { prominence: 1 }).data, grid("...1...2.3").data);
  assert.deepEqual(peaks(profile, { prominence: 5 }).data, grid("...1......").data);
});

Deno.test("splitMask cuts two disks at their neck and leaves a long ellipse whole", () => {
  const data = new Uint8Array(60 * 60).map((_, at) => {
    const x = at % 60, y = Math.floor(at / 60);
    const disks = [20, 37].some((centre) => Math.hypot(x - centre, y - 14) <= 10);
    return +(disks || Math.hypot((x - 30) / 24, (y - 44 - (x - 30) / 4) / 6) <= 1);
  });
  const parts = splitMask({ shape: [60, 60], data });
  assert.equal(parts.count, 3);
  data.forEach((inside, at) =>
    assert.equal(parts.data[at], inside * (at >= 28 * 60 ? 3 : at % 60 <= 28 ? 1 : 2))
  );
});

Deno.test("overlay outlines the fullest plane, and reduces a very large image", () => {
  const stack = { ...grid("....", "....", "...2", ".111", ".111", ".111"), shape: [2, 3, 4] };
  const { data } = overlay(stack, { colourOf: (label) => label });
  assert.deepEqual([...data.filter((_, at) => at % 3 === 2)], [
    ...grid(".1..", ".1..", ".1..").data,
  ]);
  const { width, height } = overlay({ shape: [9, 9000], data: new Uint32Array(81000), count: 0 });
  assert.deepEqual([width, height], [3000, 3]);
});
