/** Holds the span arithmetic to the definitions, worked out pixel by pixel. */

import assert from "node:assert/strict";
import { SHAPES } from "../../compiler/operations/mpp_shapes.ts";
import { extentOf, sizeOf } from "../values.ts";
import { drawn, hills, patchy, randomObjects, sizeFor } from "./_testing.ts";
import { scoreObjects } from "./detect.ts";
import { frameOf, Geometry } from "./geometry.ts";
import { contourPixels, regionPixels } from "./pixels.ts";

type Point = [z: number, y: number, x: number];

/** An image's pixels as points, and the way back; -1 beyond the image. */
function gridOf(size: number[]) {
  const [nz, ny, nx] = extentOf(size);
  return {
    pointOf: (i: number): Point => [Math.floor(i / (ny * nx)), Math.floor(i / nx) % ny, i % nx],
    indexOf: (z: number, y: number, x: number) =>
      z < 0 || y < 0 || x < 0 || z >= nz || y >= ny || x >= nx ? -1 : (z * ny + y) * nx + x,
  };
}

/** The pixels within a Euclidean distance of one. */
function around(size: number[], pixel: number, radius: number): number[] {
  const { pointOf, indexOf } = gridOf(size), [z, y, x] = pointOf(pixel), found = [];
  const depth = size.length === 3 ? radius : 0;
  for (let dz = -depth; dz <= depth; dz++) {
    for (let dy = -radius; dy <= radius; dy++) {
      for (let dx = -radius; dx <= radius; dx++) {
        if (dz * dz + dy * dy + dx * dx > radius * radius) continue;
        found.push(indexOf(z + dz, y + dy, x + dx));
      }
    }
  }
  return found;
}

const mean = (values: number[]) => values.reduce((a, b) => a + b, 0) / values.length;
const spread = (values: number[], middle = mean(values)) =>
  Math.sqrt(mean(values.map((value) => (value - middle) ** 2)));

for (const shape of SHAPES) {
  const size = sizeFor(shape.name), objects = randomObjects(shape.name, 60);
  const geometry = new Geometry(shape, frameOf(size));
  const regionOf = (index: number) =>
    regionPixels(geometry.trace(geometry.rowsOf([objects[index]]), 0), geometry);

  Deno.test(`a ${shape.name}'s spans and contour are those of its pixels`, () => {
    const { pointOf } = gridOf(size), all = Array.from({ length: sizeOf(size) }, (_, i) => i);
    objects.forEach((object, index) => {
      const rows = geometry.rowsOf([object]), figure = geometry.place(rows, 0);
      const inside = all.filter((pixel) => {
        const [z, y, x] = pointOf(pixel);
        return figure.contains(z - figure.cz, y - figure.cy, x - figure.cx);
      });
      assert.deepEqual(regionOf(index), inside);
      if (geometry.cropped(rows, 0)) return;
      const held = new Set(inside);
      const rim = inside.filter((pixel) => around(size, pixel, 1).some((near) => !held.has(near)));
      assert.deepEqual(contourPixels(geometry.outline(rows, 0), geometry), rim);
    });
  });

  Deno.test(`a ${shape.name}'s contrast is that of its two rings`, () => {
    const image = hills(size);
    const cases = [
      { ring_thickness_ext: 1, ring_thickness_int: undefined, normalized: false, vmap: undefined },
      { ring_thickness_ext: 2, ring_thickness_int: 3, normalized: false, vmap: patchy(size) },
      { ring_thickness_ext: 3, ring_thickness_int: 1, normalized: true, vmap: undefined },
    ];
    for (const rings of cases) {
      const { ring_thickness_ext: outer, ring_thickness_int: inner, normalized, vmap } = rings;
      const settings = { object_type: shape.name, object_quality: "bright_on_dark_contrast" };
      scoreObjects(image, { ...settings, ...rings }, { objects }).forEach((quality, index) => {
        const region = regionOf(index), held = new Set(region);
        const grown = new Set(region.flatMap((pixel) => around(size, pixel, outer)));
        const [within, without] = [
          region.filter((pixel) => !inner || around(size, pixel, inner).some((i) => !held.has(i))),
          [...grown].filter((pixel) => pixel >= 0 && !held.has(pixel)),
        ].map((ring) => ring.filter((i) => !vmap || vmap.data[i]).map((i) => image.data[i]));
        const scale = normalized ? Math.sqrt(spread(within) * spread(without)) : 1;
        const expected = (mean(within) - mean(without)) / scale;
        if (!Number.isFinite(expected)) assert.equal(quality, -Infinity);
        else {assert.ok(
            Math.abs(quality - expected) < 1e-8,
            `${index}: ${quality}, not ${expected}`,
          );}
      });
    }
  });
}

const DISC = { objects: [{ centre: [10, 10], marks: [4.2] }] };

Deno.test("a flat ring rules a normalized contrast out, whatever lies before it", () => {
  const image = drawn(
    [21, 21],
    (_, y, x) => x < 2 ? 1e4 : Math.hypot(y - 10, x - 10) < 4 ? x : 0.1,
  );
  for (const object_quality of ["bright_on_dark_contrast", "dark_on_bright_contrast"]) {
    const settings = { object_type: "circle", object_quality, normalized: true };
    assert.deepEqual([...scoreObjects(image, settings, DISC)], [-Infinity]);
  }
});

Deno.test("the contrast of several channels is the sum of their contrasts", () => {
  const channels = [hills([21, 21]), drawn([21, 21], (_, y, x) => x * x + y)];
  const settings = { object_type: "circle", object_quality: "bright_on_dark_contrast" };
  const [first, second] = channels.map((image) => scoreObjects(image, settings, DISC)[0]);
  assert.ok(Math.abs(scoreObjects(channels, settings, DISC)[0] - first - second) < 1e-9);
});

Deno.test("the median along a contour ignores an outlier", () => {
  const image = drawn([21, 21], (_, y, x) => y === 10 && x === 14 ? 1000 : x);
  const settings = { object_type: "circle", object_quality: "contour", measure: "median" };
  assert.deepEqual([...scoreObjects(image, settings, DISC)], [10]);
});

Deno.test("in 3D, max_hole_size rules out a ball with a side that has no edge", () => {
  const ball = (z: number, y: number, x: number) =>
    Math.max(0, 9 - Math.hypot(z - 9, y - 9, x - 9));
  const objects = [{ centre: [9, 9, 9], marks: [5.1, 1, 1, 0, 0] }];
  const settings = { object_type: "ellipsoid", object_quality: "bright_on_dark_gradient" };
  const opened = drawn([19, 19, 19], (z, y, x) => z > 9 ? ball(9, y, x) : ball(z, y, x));
  const score = (max_hole_size: number) =>
    scoreObjects(opened, { ...settings, max_hole_size }, { objects })[0];
  assert.ok(score(1) > 0);
  assert.equal(score(0.1), score(1));
  assert.equal(score(0.01), -Infinity);
});

Deno.test("a superquadric keeps its corners, and a flat ellipsoid is not cropped", () => {
  const [superquadric, ellipsoid] = SHAPES.slice(-2);
  const flat = new Geometry(superquadric, frameOf([41, 41]));
  const diamond = Float64Array.of(0, 20, 20, 10, 1, 50, 50, Math.PI / 4);
  assert.ok(regionPixels(flat.trace(diamond, 0), flat).includes(20 * 41 + 20 + 13));
  diamond[2] = 15;
  assert.equal(flat.cropped(diamond, 0), false);
  diamond[2] = 13;
  assert.equal(flat.cropped(diamond, 0), true);
  const deep = new Geometry(ellipsoid, frameOf([7, 41, 41]));
  assert.equal(deep.cropped(Float64Array.of(3, 20, 20, 2, 5, 5, 0, 0), 0), false);
});
