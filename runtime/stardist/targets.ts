/** What a StarDist network is trained to predict, from a label image. */

import { distanceTransform } from "../image/distance.ts";
import { InputError } from "../errors.ts";
import { extentOf, type Image, sizeOf } from "../values.ts";
import { perAxis, type StarMaps } from "./candidates.ts";
import type { Rays } from "./rays.ts";

/** Along which rays to measure, and from which pixels. */
export interface StarOptions {
  /** From `polygonRays` in 2D, or `goldenSpiralRays` in 3D. */
  rays: Rays;
  /** Measure from every so-manyth pixel along each axis. The default is 1. */
  grid?: readonly number[];
}

/** Halves go to the even side, as in C. */
function round(value: number): number {
  const near = Math.floor(value + 0.5);
  return near - value === 0.5 ? near & ~1 : near;
}

/**
 * StarDist's `star_dist` and `star_dist3D`: from each pixel of an object, the distance to its edge
 * along each ray, as a last axis. The background gets 0.
 *
 * @throws {InputError} if the rays or the grid have other axes than the labels.
 */
export function starDistances(labels: Image, options: StarOptions): Image<Float32Array> {
  const { shape, data } = labels, { rays, grid = shape.map(() => 1) } = options;
  const solid = shape.length === 3;
  if (solid !== Boolean(rays.faces) || grid.length !== shape.length) {
    throw new InputError(`the labels are ${shape.length}D, and so must the rays and the grid be`);
  }
  const [depth, height, width] = extentOf(shape), step = perAxis(grid);
  const mapShape = shape.map((side, axis) => Math.ceil(side / grid[axis]));
  const dist = new Float32Array(sizeOf(mapShape) * rays.count);
  const directions = Float32Array.from(rays.directions);
  const { fround } = Math;
  if (!solid) {
    for (let ray = 0; ray < rays.count; ray++) {
      const angle = fround(ray * fround(2 * Math.PI / rays.count));
      directions.set([0, Math.sin(angle), Math.cos(angle)], 3 * ray);
    }
  }
  const march = (cz: number, cy: number, cx: number, ray: number) => {
    const dz = directions[3 * ray], dy = directions[3 * ray + 1], dx = directions[3 * ray + 2];
    const label = data[(cz * height + cy) * width + cx];
    for (let z = dz, y = dy, x = dx;; z = fround(z + dz), y = fround(y + dy), x = fround(x + dx)) {
      const i = round(fround(cz + z)), j = round(fround(cy + y)), k = round(fround(cx + x));
      const within = i >= 0 && j >= 0 && k >= 0 && i < depth && j < height && k < width;
      if (within && data[(i * height + j) * width + k] === label) continue;
      if (solid) return Math.sqrt(round(z) ** 2 + round(y) ** 2 + round(x) ** 2);
      // In 2D the last step is taken back to the edge of the pixel.
      const back = 1 - 0.5 / Math.max(Math.abs(dy), Math.abs(dx));
      return Math.sqrt((y - back * dy) ** 2 + (x - back * dx) ** 2);
    }
  };
  for (let z = 0, at = 0; z < depth; z += step[0]) {
    for (let y = 0; y < height; y += step[1]) {
      for (let x = 0; x < width; x += step[2], at += rays.count) {
        if (data[(z * height + y) * width + x] === 0) continue;
        for (let ray = 0; ray < rays.count; ray++) dist[at + ray] = march(z, y, x, ray);
      }
    }
  }
  return { shape: [...mapShape, rays.count], data: dist };
}

/** For each label, the first plane, row and column that it has, and then the last. */
function boxesOf({ shape, data }: Image): Map<number, number[]> {
  const [depth, height, width] = extentOf(shape);
  const boxes = new Map<number, number[]>();
  for (let z = 0, at = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++, at++) {
        if (data[at] === 0) continue;
        const box = boxes.get(data[at]);
        if (!box) boxes.set(data[at], [z, y, x, z, y, x]);
        else {
          box[1] = Math.min(box[1], y), box[2] = Math.min(box[2], x), box[3] = z;
          box[4] = Math.max(box[4], y), box[5] = Math.max(box[5], x);
        }
      }
    }
  }
  return boxes;
}

/**
 * StarDist's `edt_prob`: each pixel's distance to the nearest outside its object, over the greatest
 * in that object. The image's border is no edge, unless one object fills the image.
 */
export function objectProbabilities(
  labels: Image,
  { anisotropy }: { anisotropy?: readonly number[] } = {},
): Image<Float32Array> {
  const { shape, data } = labels, extent = extentOf(shape), [, height, width] = extent;
  const prob = new Float32Array(data.length);
  const full = data.every((label) => label === data[0]);
  const beyond = perAxis(shape.map(() => +full), 0);
  for (const [label, box] of boxesOf(labels)) {
    const first = extent.map((_, axis) => Math.max(box[axis] - 1, -beyond[axis]));
    const sides = extent.map((side, axis) =>
      Math.min(box[axis + 3] + 2, side + beyond[axis]) - first[axis]
    );
    const forPixels = (visit: (local: number, at: number) => void) => {
      for (let z = box[0]; z <= box[3]; z++) {
        for (let y = box[1]; y <= box[4]; y++) {
          const row = ((z - first[0]) * sides[1] + y - first[1]) * sides[2] - first[2];
          for (let x = box[2], at = (z * height + y) * width + x; x <= box[5]; x++, at++) {
            if (data[at] === label) visit(row + x, at);
          }
        }
      }
    };
    const mask = new Uint8Array(sizeOf(sides));
    forPixels((local) => mask[local] = 1);
    const depths =
      distanceTransform({ shape: sides.slice(-shape.length), data: mask }, { spacing: anisotropy })
        .data;
    const deepest = depths.reduce((most, depth) => Math.max(most, depth));
    forPixels((local, at) => prob[at] = depths[local] / deepest);
  }
  return { shape, data: prob };
}

/** The maps that a perfect network would predict for these labels. */
export function mapsFromLabels(
  labels: Image,
  options: StarOptions & { anisotropy?: readonly number[] },
): StarMaps & { prob: Image<Float32Array>; dist: Image<Float32Array> } {
  const { rays, grid } = options, dist = starDistances(labels, options);
  const mapShape = dist.shape.slice(0, -1), [, rows, columns] = extentOf(mapShape);
  const [, height, width] = extentOf(labels.shape), [dz, dy, dx] = perAxis(grid);
  const whole = objectProbabilities(labels, options).data;
  const data = new Float32Array(sizeOf(mapShape)).map((_, i) => {
    const line = Math.floor(i / columns);
    return whole[
      (Math.floor(line / rows) * dz * height + line % rows * dy) * width + i % columns * dx
    ];
  });
  return { prob: { shape: mapShape, data }, dist, rays, grid, shape: labels.shape };
}
