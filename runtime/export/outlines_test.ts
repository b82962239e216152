import { deepStrictEqual, ok, strictEqual } from "node:assert";
import * as fc from "fast-check";
import { geoJsonChunks } from "./geojson.ts";
import { areaOf, type Ring, traceOutlines } from "./outlines.ts";

/** How often a ring winds around a pixel's centre. */
function winding(ring: Ring, [x, y]: number[]): number {
  let turns = 0;
  for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2) {
    if (ring[at] > x) turns += +(ring[at + 1] > y) - +(ring[before + 1] > y);
  }
  return turns;
}

Deno.test("each pixel lies in one polygon of its label, and no ring touches itself", async () => {
  const grids = fc.array(fc.constantFrom(0, 1, 1, 1, 2), { minLength: 99, maxLength: 99 });
  const property = fc.property(grids, (values) => {
    for (
      const [label, polygons] of traceOutlines({ shape: [9, 11], data: Uint8Array.from(values) })
    ) {
      values.forEach((value, at) => {
        const centre = [at % 11 + 0.5, Math.floor(at / 11) + 0.5];
        const covers = polygons.map((rings) =>
          rings.reduce((n, ring) => n + winding(ring, centre), 0)
        );
        deepStrictEqual(covers.filter(Boolean), value === label ? [1] : []);
      });
      for (const [outer, ...holes] of polygons) {
        ok(areaOf(outer) > 0 && holes.every((hole) => areaOf(hole) < 0));
      }
      for (const ring of polygons.flat()) {
        const corners = ring.flatMap((x, at) => at % 2 ? [] : [x * 100 + ring[at + 1]]);
        strictEqual(new Set(corners).size, corners.length);
      }
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

Deno.test("GeoJSON has holes, a classification and the finite measurements", () => {
  const data = Uint32Array.of(1, 1, 1, 1, 0, 1, 1, 1, 1).map((inside) => inside * 70_000);
  const table = new Map(Object.entries({
    id: Uint32Array.of(70_000),
    ratio: Float64Array.of(NaN),
    type: ["T"],
    phenotype: ['"odd"'],
  }));
  const chunks = geoJsonChunks({ shape: [3, 3], data }, { table, classes: ["type", "phenotype"] });
  const [{ geometry, properties }] = JSON.parse([...chunks].join("")).features;
  deepStrictEqual(geometry.coordinates.map((ring: number[][]) => areaOf(ring.flat())), [9, -1]);
  deepStrictEqual(properties.classification, { name: 'T: "odd"' });
  deepStrictEqual(properties.measurements, { id: 70_000 });
});

Deno.test("in 3D an object has a feature in each of its planes", () => {
  const chunks = geoJsonChunks({ shape: [3, 1, 1], data: Uint8Array.of(0, 4, 4) });
  const { features } = JSON.parse([...chunks].join(""));
  deepStrictEqual([0, 1].map((at) => features[at].geometry.plane.z), [1, 2]);
});
