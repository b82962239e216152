/** Scenes and random objects for the detector's tests. */

import { SHAPES } from "../../compiler/operations/mpp_shapes.ts";
import { randomKey, randomStream } from "../random.ts";
import { extentOf, type Image, type Mask, sizeOf } from "../values.ts";
import type { DetectSettings, MarkedPoint } from "./types.ts";

/** An image from a function of each pixel's z, y and x. */
export function drawn(
  shape: number[],
  valueAt: (z: number, y: number, x: number) => number,
): Image<Float32Array> {
  const [, ny, nx] = extentOf(shape);
  const data = new Float32Array(sizeOf(shape))
    .map((_, i) => valueAt(Math.floor(i / (ny * nx)), Math.floor(i / nx) % ny, i % nx));
  return { shape, data };
}

/** Bright discs, or balls, of one radius, on a noisy ground. */
export function discs(shape: number[], centres: number[][], radius: number): Image<Float32Array> {
  const random = randomStream(7);
  return drawn(shape, (z, y, x) => {
    const here = [z, y, x].slice(-shape.length);
    const inside = centres.some((centre) =>
      Math.hypot(...centre.map((c, i) => c - here[i])) <= radius
    );
    return (inside ? 200 : 20) + Math.floor(10 * random());
  });
}

/** Hills and noise, with no two pixels alike. */
export function hills(shape: number[]): Image<Float32Array> {
  const random = randomStream(3);
  return drawn(shape, (z, y, x) => 100 + 60 * Math.sin(x / 4 + z) * Math.cos(y / 5) + 9 * random());
}

/** A validity map with a slanted band, and specks, of invalid pixels. */
export function patchy(shape: number[]): Mask {
  const { data } = drawn(shape, (z, y, x) => +((x + y + z) % 37 > 3 && (x * 7 + y * 13) % 61 > 0));
  return { shape, data: Uint8Array.from(data) };
}

/** Ranges for every shape, from needles to blobs, hollow superquadrics included. */
export const RANGES = {
  radius_rng: [0.6, 7],
  half_side_rng: [0.6, 6],
  semi_minor_axis_rng: [0.4, 4],
  major_minor_ratio_rng: [1, 3],
  third_minor_ratio_rng: [0.6, 2],
  minor_exponent_rng: [0.5, 4],
  major_exponent_rng: [0.5, 4],
  angle_rng: [0, Math.PI],
  rc_angle_rng: [0, Math.PI],
  rd_angle_rng: [0, 2 * Math.PI],
} satisfies Partial<DetectSettings>;

/** An image size that suits a shape. */
export function sizeFor(shape: string): number[] {
  return shape === "ellipsoid" ? [14, 22, 40] : [44, 70];
}

/** Objects all over an image. Every fourth has whole numbers, so that pixels lie on its outline. */
export function randomObjects(name: string, count: number): MarkedPoint[] {
  const random = randomStream(randomKey(1, name));
  const { marks } = SHAPES.find((shape) => shape.name === name)!;
  return Array.from({ length: count }, (_, i) => {
    const round = i % 4 === 0 ? Math.ceil : Number;
    return {
      centre: sizeFor(name).map((size) => round(random() * (size - 1))),
      marks: marks.map(({ name, period }) => {
        const [min, max] = RANGES[`${name}_rng` as keyof typeof RANGES];
        return period && i % 8 === 0 ? 0 : round(min + random() * (max - min));
      }),
    };
  });
}
