/** Growing seeds over an image, each pixel joining its 8 neighbours. The loops are in flood.wat. */

import { workspaces } from "../image/workspace.ts";
import type { Plane } from "./floats.ts";
import { WASM } from "./flood_wasm.ts";
import { withMargin, withoutMargin } from "./margin.ts";

const openWorkspace = workspaces<"invert" | "flood" | "propagate">(WASM);

export interface Seeds {
  /** A label for each seed pixel, 0 elsewhere. */
  seeds: Uint32Array;
  /** Where they may grow: any byte but 0. */
  open: Uint8Array;
}

/** The bytes of an entry of the heap. */
const ENTRY = 16;

/** The arrays of both floods, with room for `spare` more bytes and `entries` entries a pixel. */
function layOut(image: Plane, options: Seeds & { spare: number; entries: number }) {
  const { shape } = image;
  const stride = shape[1] + 2, size = (shape[0] + 2) * stride;
  const space = openWorkspace((13 + options.spare) * size, options.entries * ENTRY * size);
  return {
    space,
    stride,
    size,
    values: withMargin(image, space.spare(Float64Array, size)),
    labels: withMargin({ shape, data: options.seeds }, space.spare(Uint32Array, size)),
    open: withMargin({ shape, data: options.open }, space.spare(Uint8Array, size)),
  };
}

/**
 * Floods from the lowest pixel up; of equal pixels the one reached first goes first. With `top`, a
 * pixel's height is `top` less its value, in the image's precision.
 */
export function flood(heights: Plane, { top, ...seeds }: Seeds & { top?: number }): Uint32Array {
  const { space, stride, size, values, labels, open } = layOut(heights, {
    ...seeds,
    spare: 0,
    entries: 1,
  });
  if (top !== undefined) {
    space.run("invert", values, size, top, +(heights.data instanceof Float32Array));
  }
  const sides = [-stride, -1, 1, stride];
  const corners = [-stride - 1, -stride + 1, stride - 1, stride + 1];
  const steps = space.copy(Int32Array, [...sides, ...corners]);
  space.run("flood", values, labels, open, size, steps, space.end);
  return withoutMargin(labels, heights.shape);
}

/** Fills the margin with the nearest pixels. */
function repeatEdges(values: Float64Array, stride: number): void {
  const lastRow = values.length - stride;
  for (let at = stride; at < lastRow; at += stride) {
    values[at] = values[at + 1];
    values[at + stride - 1] = values[at + stride - 2];
  }
  values.copyWithin(0, stride, 2 * stride).copyWithin(lastRow, lastRow - stride, lastRow);
}

/**
 * Gives each pixel to the seed with the cheapest path (Jones, Carpenter and Golland, 2005). A step
 * costs √(d² + n·weight²), for a patch difference d and n sides crossed. Paths end at `limit`.
 */
export function propagate(
  image: Plane,
  { weight, limit = Infinity, ...seeds }: Seeds & { weight: number; limit?: number },
): Uint32Array {
  // Each pair of neighbours adds at most one entry, and so does each seed.
  const { space, stride, size, values, labels, open } = layOut(image, {
    ...seeds,
    spare: 8,
    entries: 5,
  });
  repeatEdges(values, stride);
  const costs = space.spare(Float64Array, size).fill(Infinity);
  const around = [-stride - 1, -stride, -stride + 1, -1, 1, stride - 1, stride, stride + 1];
  const steps = space.copy(Int32Array, around);
  space.run(
    "propagate",
    values,
    labels,
    open,
    size,
    steps,
    space.end,
    costs,
    stride,
    weight,
    limit,
  );
  return withoutMargin(labels, image.shape);
}
