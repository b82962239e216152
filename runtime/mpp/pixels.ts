/** Regions and contours as indices into an image's data. */

import type { Outline } from "./outline.ts";
import type { Frame, Region } from "./region.ts";

/** The valid pixels of a region, rising. */
export function regionPixels(region: Region, { ny, nx, valid }: Frame): number[] {
  const pixels: number[] = [];
  region.forEachSpan((z, y, from, to) => {
    const line = (z * ny + y) * nx;
    for (let pixel = line + from; pixel < line + to; pixel++) {
      if (!valid || valid[pixel]) pixels.push(pixel);
    }
  });
  return pixels;
}

/** The pixels of an outline, rising. */
export function contourPixels({ count, z, y, x }: Outline, { ny, nx }: Frame): number[] {
  const pixels: number[] = [];
  for (let i = 0; i < count; i++) pixels.push((z[i] * ny + y[i]) * nx + x[i]);
  return pixels;
}
