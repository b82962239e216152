/** Scenes for the tests of the edge qualities and the guided search. */

import { SHAPES } from "../../../compiler/operations/mpp_shapes.ts";
import { randomStream } from "../../random.ts";
import type { Image } from "../../values.ts";
import { drawn } from "../_testing.ts";
import { frameOf, Geometry } from "../geometry.ts";
import type { MarkedPoint } from "../types.ts";

/** An object to paint; its contrast is 100 by default. */
export interface Painted extends MarkedPoint {
  contrast?: number;
}

/** Objects of a shape on a ground of 50, with nearly Gaussian noise of a given deviation. */
export function scene(
  size: number[],
  { shape, objects, noise = 2 }: { shape: string; objects: readonly Painted[]; noise?: number },
): Image<Float32Array> {
  const random = randomStream(11), image = drawn(size, () => 50);
  const geometry = new Geometry(SHAPES.find(({ name }) => name === shape)!, frameOf(size));
  for (const object of objects) {
    geometry.trace(geometry.rowsOf([object]), 0).forEachSpan((z, y, from, to) => {
      const line = (z * geometry.ny + y) * geometry.nx;
      image.data.fill(50 + (object.contrast ?? 100), line + from, line + to);
    });
  }
  image.data.forEach((_, i) => image.data[i] += 2 * noise * (random() + random() + random() - 1.5));
  return image;
}

/** Ellipses of semi-minor axis 4 to 6 on a jittered grid of 20 pixels. */
export function crowd(rows: number, columns: number): Painted[] {
  const random = randomStream(5);
  return Array.from({ length: rows * columns }, (_, i) => ({
    centre: [Math.floor(i / columns), i % columns].map((cell) => 20 * cell + 9 + 2 * random()),
    marks: [4 + 2 * random(), 1 + 0.4 * random(), Math.PI * random()],
    contrast: 60 + 100 * random(),
  }));
}

/** The settings that find a `crowd`. */
export const CROWD = {
  object_type: "ellipse",
  semi_minor_axis_rng: [3, 7],
  object_quality: "bright_on_dark_edge",
  only_uncropped: false,
} as const;
