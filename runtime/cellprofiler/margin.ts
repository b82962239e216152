/** A margin of one pixel around an image, so that every pixel has 8 neighbours. */

import type { Image, Pixels } from "../values.ts";

/** Copies the image into `wider`, with zeros around it. */
export function withMargin<Wider extends Pixels>(image: Image, wider: Wider): Wider {
  const { shape: [height, width], data } = image;
  wider.fill(0);
  for (let y = 0; y < height; y++) {
    wider.set(data.subarray(y * width, (y + 1) * width), (y + 1) * (width + 2) + 1);
  }
  return wider;
}

/** A copy of the labels inside the margin. */
export function withoutMargin(wider: Uint32Array, [height, width]: readonly number[]): Uint32Array {
  const data = new Uint32Array(height * width);
  for (let y = 0, from = width + 3; y < height; y++, from += width + 2) {
    data.set(wider.subarray(from, from + width), y * width);
  }
  return data;
}
