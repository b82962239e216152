/** Linear filters in an image's own precision. */

import { gaussianInPlace } from "../image/gaussian.ts";
import type { Mask } from "../values.ts";
import { type Floats, floatsLike, openFloats, type Plane } from "./floats.ts";

/** Zero outside the mask. */
export function masked({ shape, data }: Plane, within: Mask): Plane {
  const inside = floatsLike(data);
  for (let i = 0; i < data.length; i++) if (within.data[i]) inside[i] = data[i];
  return { shape, data: inside };
}

/**
 * A Gaussian mean of the pixels that lie inside the image and the mask, so edges do not darken. The
 * kernel ends at `truncate` sigmas, by default 4. The means are doubles, or with `rounded` in the
 * image's precision.
 */
export function blurWithin(
  image: Plane,
  { sigma, truncate, within, rounded }: {
    sigma: number;
    truncate?: number;
    within?: Mask;
    rounded?: boolean;
  },
): Floats {
  const { shape } = image;
  const blur = (plane: Plane) => gaussianInPlace(plane, { sigma, truncate, edge: "constant" }).data;
  const blurred = blur(within ? masked(image, within) : { shape, data: image.data.slice() });
  // Without a mask, the weights are those of one row times a factor for each row.
  const ones = (side: number) => blur({ shape: [side], data: new Float64Array(side).fill(1) });
  const [factors, weights] = within
    ? [[1], blur({ shape, data: new Float64Array(within.data) })]
    : [ones(shape[0]), ones(shape[1])];
  const space = openFloats(8 * (blurred.length + weights.length));
  const [means, divisors] = [blurred, weights].map((each) => space.copy(Float64Array, each));
  factors.forEach((factor, row) => {
    const start = means.byteOffset + row * divisors.byteLength;
    space.kernels.divide(start, divisors.length, factor, divisors.byteOffset);
  });
  if (!rounded && blurred instanceof Float32Array) return means.slice();
  blurred.set(means);
  return blurred;
}

/** The size of Sobel's derivative along rows, with edge pixels repeated. */
export function rowGradient({ shape: [height, width], data }: Plane): Floats {
  const slopes = floatsLike(data);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      slopes[i] = data[i + +(x < width - 1)] - data[i - +(x > 0)];
    }
  }
  const gradient = floatsLike(data);
  for (let i = 0; i < data.length; i++) {
    const above = slopes[i < width ? i : i - width];
    const below = slopes[i + width < data.length ? i + width : i];
    gradient[i] = Math.abs(2 * slopes[i] + (above + below));
  }
  return gradient;
}
