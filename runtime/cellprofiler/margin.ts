/** A margin of one pixel around an image, so that every pixel has 8 neighbours. */

import type { Image, Pixels } from "../values.ts";

/** Copies the image into `wider`, with zeros around it. */
export function withMargin<Wider extends Pixels>(image: Image, wider: Wider): Wider {
  const { shape: [height, width], data } = image;
  const stride = width + 2;
  wider.set(data);
  // Rows move in place, from the last, since a view of each would cost more than its pixels.
  for (let y = height - 1; y >= 0; y--) {
    const to = (y + 1) * stride + 1;
    wider.copyWithin(to, y * width, (y + 1) * width);
    wider[to - 1] = wider[to + width] = 0;
  }
  wider.fill(0, 0, stride).fill(0, (height + 1) * stride);
  return wider;
}

/** A copy of the labels inside the margin. It spoils `wider`. */
export function withoutMargin(wider: Uint32Array, [height, width]: readonly number[]): Uint32Array {
  for (let y = 0, from = width + 3; y < height; y++, from += width + 2) {
    wider.copyWithin(y * width, from, from + width);
  }
  return wider.slice(0, height * width);
}
