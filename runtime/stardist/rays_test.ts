import assert from "node:assert/strict";
import * as fc from "fast-check";
import { convexHull, planesOf, volumeWithin } from "./convex.ts";
import { goldenSpiralRays, raysFromRecord } from "./rays.ts";
import expected from "./testdata/expected.json" with { type: "json" };

Deno.test("every kind of rays has StarDist's directions and faces", () => {
  for (const { record, directions, faces } of expected.rays) {
    const rays = raysFromRecord(record);
    assert.equal(rays.directions.length, directions.length);
    rays.directions.forEach((part, i) =>
      assert(Math.abs(part - directions[i]) < 2e-6, record.name)
    );
    const ours = Array.from(
      { length: rays.faces!.length / 3 },
      (_, i) => `${rays.faces!.slice(3 * i, 3 * i + 3).sort()}`,
    );
    assert.deepEqual(ours.sort(), faces.map(String).sort(), record.name);
  }
});

Deno.test("a golden spiral of any size is a closed surface that faces outwards", () => {
  for (const count of [6, 17, 96, 301]) {
    const { directions, faces } = goldenSpiralRays(count, [4, 1, 1]);
    assert.equal(faces!.length, 3 * (2 * count - 4));
    assert(planesOf(directions, faces!).every((value, i) => i % 4 < 3 || value > 0));
  }
});

Deno.test("explicit rays must close, and unknown kinds are refused", () => {
  const vertices0 = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]];
  const faces0 = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]];
  assert.equal(raysFromRecord({ name: "Rays_Explicit", kwargs: { vertices0, faces0 } }).count, 4);
  const open = { vertices0, faces0: faces0.with(3, [0, 1, 2]) };
  assert.throws(
    () => raysFromRecord({ name: "Rays_Explicit", kwargs: open }),
    /not a closed surface/,
  );
  assert.throws(() => raysFromRecord({ name: "constructor", kwargs: {} }), /does not have/);
  assert.throws(() => goldenSpiralRays(3), /at least 4/);
});

Deno.test("volumeWithin gives the volume that two boxes share", () => {
  const sides = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 6, maxLength: 6 });
  const planes = (reach: number[]) => {
    const corners = new Float64Array(24).map((_, i) =>
      Math.floor(i / 3) >> i % 3 & 1 ? reach[i % 3] : -reach[i % 3 + 3]
    );
    return [...planesOf(corners, convexHull(corners))];
  };
  fc.assert(
    fc.property(sides, sides, (a, b) => {
      const [x, y, z] = [0, 1, 2].map((i) => Math.min(a[i], b[i]) + Math.min(a[i + 3], b[i + 3]));
      const volume = volumeWithin(Float64Array.from([...planes(a), ...planes(b)]))!;
      assert(Math.abs(volume - x * y * z) < 1e-3, `${volume} for ${x * y * z}`);
    }),
    { seed: 1, numRuns: 300 },
  );
  assert.equal(volumeWithin(Float64Array.from(planes([3, 1, 1, -1, 1, 1]))), undefined);
});
