/** Inputs for tests, and the definitions of both merges written as plainly as possible. */

import { randomKey, randomStream } from "../random.ts";
import { extentOf, type Image, type Labels, sizeOf } from "../values.ts";
import { perAxis, type StarMaps } from "./candidates.ts";
import type { FusionOptions } from "./fuse.ts";
import { goldenSpiralRays, polygonRays, type Rays } from "./rays.ts";
import { mapsFromLabels } from "./targets.ts";

/** The plane, row and column of each pixel. */
export function pixelsOf(shape: readonly number[]): number[][] {
  const [, height, width] = extentOf(shape);
  return Array.from(
    { length: sizeOf(shape) },
    (_, i) => [Math.floor(i / width / height), Math.floor(i / width) % height, i % width],
  );
}

/** A label image from a rule for each pixel. */
export function drawn(
  shape: readonly number[],
  label: (z: number, y: number, x: number) => number,
): Labels {
  const data = Uint32Array.from(pixelsOf(shape), ([z, y, x]) => label(z, y, x));
  return { shape, data, count: data.reduce((a, b) => Math.max(a, b), 0) };
}

/** Ellipsoids of radius 3 to 7 at random places, which may touch. */
export function blobs(
  shape: readonly number[],
  { count, seed }: { count: number; seed: number },
): Labels {
  const random = randomStream(randomKey(seed)), extent = extentOf(shape);
  const all = Array.from({ length: count }, () => (
    {
      centre: extent.map((side) => random() * (side - 1)),
      radii: extent.map(() => 3 + 4 * random()),
    }
  ));
  return drawn(
    shape,
    (...pixel) =>
      1 +
      all.findIndex(({ centre, radii }) =>
        pixel.reduce((sum, part, axis) => sum + ((part - centre[axis]) / radii[axis]) ** 2, 0) < 1
      ),
  );
}

/** A case of maps. Its rays are too long, so that neighbours overlap. */
export interface Scene {
  shape: readonly number[];
  grid: readonly number[];
  rays: number;
  anisotropy?: number[];
  seed: number;
}

/** The maps that an imperfect network might predict for blobs. */
export function noisyMaps(
  { shape, grid, rays: count, anisotropy, seed }: Scene,
): Required<StarMaps> {
  const rays = shape.length === 2 ? polygonRays(count) : goldenSpiralRays(count, anisotropy);
  const labels = blobs(shape, {
    count: Math.ceil(sizeOf(shape) / (shape.length === 2 ? 130 : 900)),
    seed,
  });
  const { prob, dist } = mapsFromLabels(labels, { rays, grid });
  const random = randomStream(randomKey(seed, "noise"));
  prob.data = prob.data.map((value) => value * (0.8 + 0.19 * random()));
  dist.data = dist.data.map((value) => value * (1.05 + 0.2 * random()));
  return { prob, dist, rays, grid, shape: prob.shape.map((side, axis) => side * grid[axis]) };
}

/** The pixels of each label from 1, and then those of the overlaps. */
export function areasOf({ data, count, overlaps }: Labels & { overlaps?: Uint32Array }): number[] {
  const areas = Array(count + 1).fill(0);
  for (const label of data) areas[label]++;
  return [...areas.slice(1), overlaps?.length ?? 0];
}

function determinant([a, b, c]: number[][]): number {
  return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
    a[2] * (b[0] * c[1] - b[1] * c[0]);
}

/** Whether an offset lies in one of the triangles or tetrahedra that make up a star. */
export function starHolds(
  { count, directions, faces }: Rays,
  lengths: number[],
): (offset: number[]) => boolean {
  const corner = (ray: number) =>
    [...directions.subarray(3 * ray, 3 * ray + 3)].map((part) =>
      part * Math.max(lengths[ray], 1e-3)
    );
  const cones = faces
    ? Array.from(
      { length: faces.length / 3 },
      (_, i) => [...faces.subarray(3 * i, 3 * i + 3)].map(corner),
    )
    : lengths.map((_, ray) => [corner(ray), corner((ray + 1) % count), [1, 0, 0]]);
  const volumes = cones.map(determinant), reach = Math.max(...lengths) + 0.01;
  return (offset) =>
    offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2 <= reach ** 2 && cones.some((cone, i) => {
      let sum = 0;
      for (let k = 0; k < 3; k++) {
        const weight = determinant(cone.with(k, offset)) / volumes[i];
        if (!(weight > -1e-9)) return false;
        sum += weight;
      }
      return sum <= 1 + 2e-7;
    });
}

/** Fusion on sets of pixels, with -1 for overlaps. */
export function plainFusion(maps: Required<StarMaps>, options: FusionOptions): Image<Int32Array> {
  const { prob, dist, grid, rays, shape } = maps;
  const { probThresh = 0.5, subtractDist = 0, maxFullOverlaps = 2 } = options;
  const step = perAxis(grid), points = pixelsOf(prob.shape), coarse = new Set(grid).size === 1;
  const lengths = Float32Array.from(dist.data, (length) => length - subtractDist);
  const longest = lengths.reduce((a, b) => Math.max(a, b));
  const frame =
    (scale: number[], shrink: number, pixels: number[][]) => (star: number, seed: number) => {
      const own = [...lengths.subarray(star * rays.count, (star + 1) * rays.count)];
      const holds = starHolds(rays, own.map((length) => length * shrink));
      const window = options.noSlicing ? Infinity : Math.floor(2 * longest * shrink);
      const from = (point: number, pixel: number[]) =>
        pixel.map((part, i) => part - points[point][i] * scale[i]);
      return pixels.keys().filter((i) =>
        holds(from(star, pixels[i])) &&
        from(seed, pixels[i]).every((part) => Math.abs(part) <= window)
      ).toArray();
    };
  const inImage = frame(step, 1, pixelsOf(shape));
  const inArena = coarse ? frame([1, 1, 1], 1 / grid[0], points) : inImage;
  const place = (star: number) =>
    coarse
      ? star
      : points[star].reduce((at, part, i) => at * extentOf(shape)[i] + part * step[i], 0);

  let free = [...prob.data.keys()].filter((i) => prob.data[i] > Math.fround(probThresh))
    .sort((a, b) => prob.data[b] - prob.data[a]);
  const data = new Int32Array(sizeOf(shape)), odds = new Float32Array(data.length);
  for (let label = 1; free.length > 0; label++) {
    const seed = free.shift()!, parts = [seed];
    let union = new Set(inArena(seed, seed));
    for (let idle = 0; idle <= maxFullOverlaps;) {
      const star = free.find((star) => union.has(place(star)));
      if (star === undefined) break;
      const pixels = new Set(inArena(star, seed)), adds = !pixels.isSubsetOf(union);
      const erases = !adds && options.eraseProbsAtFullOverlap;
      free = free.filter((other) => other !== star && !(erases && pixels.has(place(other))));
      idle = adds ? 0 : idle + 1;
      if (adds) parts.push(star);
      union = union.union(pixels);
    }
    free = free.filter((star) => !union.has(place(star)));
    if (coarse) parts.sort((a, b) => prob.data[b] - prob.data[a]);
    const behind = new Map(
      parts.toReversed().flatMap((star) => inImage(star, seed).map((i) => [i, prob.data[star]])),
    );
    for (const [i, likelihood] of behind) {
      if (options.showOverlaps) data[i] = data[i] === 0 ? label : -1;
      else if (!options.respectProbs || likelihood > odds[i]) {
        [data[i], odds[i]] = [label, likelihood];
      }
    }
  }
  return { shape, data };
}
