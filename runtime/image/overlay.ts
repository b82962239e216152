/** Outlines of objects over an image, as a picture for people. */

import type { Picture } from "../io/png.ts";
import { extentOf, type Image, type Labels } from "../values.ts";
import { defaultColour } from "./colours.ts";
import { outlines } from "./labels.ts";
import { percentiles } from "./percentile.ts";
import { shrinkImage, stepFor } from "./shrink.ts";

/** Of an overlay, in pixels. */
export const LONGEST_SIDE = 4096;

function countLabelled(labels: Uint32Array): number {
  let count = 0;
  for (let at = 0; at < labels.length; at++) count += +(labels[at] !== 0);
  return count;
}

/** The index of the plane with the most object pixels; of those, the nearest to the middle. */
export function fullestPlane({ shape, data }: Labels): number {
  const [planes, rows, columns] = extentOf(shape);
  let best = 0;
  for (let plane = 0, most = -Infinity; planes > 1 && plane < planes; plane++) {
    const filled = countLabelled(
      data.subarray(plane * rows * columns, (plane + 1) * rows * columns),
    );
    const score = filled - Math.abs(plane - planes / 2) / planes;
    if (score > most) [best, most] = [plane, score];
  }
  return best;
}

/** A 2D image in grey as RGB, stretched between its percentiles 0.5 and 99.8. */
export function greyPicture({ shape: [height, width], data }: Image): Picture {
  const [low, near, top] = percentiles(data, [0.5, 99.8, 100]);
  const scale = 255 / ((near > low ? near : top) - low || 1);
  const rgb = new Uint8ClampedArray(3 * data.length);
  for (let at = 0; at < data.length; at++) {
    rgb[3 * at] = rgb[3 * at + 1] = rgb[3 * at + 2] = (data[at] - low) * scale;
  }
  return { width, height, data: rgb };
}

/** Sets a pixel of an RGB picture to 0xRRGGBB. */
export function paint({ data }: Picture, at: number, colour: number): void {
  data[3 * at] = colour >> 16;
  data[3 * at + 1] = colour >> 8 & 255;
  data[3 * at + 2] = colour & 255;
}

/** What to draw under and around the objects. */
export interface OverlayOptions {
  /** Of the objects' shape. Without it the ground is black. */
  image?: Image | null;
  /** An outline's colour as 0xRRGGBB; the default is orange. */
  colourOf?(label: number): number;
}

/** Of a stack, the fullest plane is shown. A side over 4096 pixels is reduced by a whole factor. */
export function overlay(labels: Labels, { image, colourOf }: OverlayOptions = {}): Picture {
  const view = { planes: [fullestPlane(labels)], step: stepFor(labels.shape, LONGEST_SIDE) };
  const { shape, data } = outlines({ ...shrinkImage(labels, view), count: labels.count });
  const picture = greyPicture({
    shape: shape.slice(1),
    data: image ? shrinkImage(image, { ...view, mean: true }).data : new Uint8Array(data.length),
  });
  const plain = packed(defaultColour(0));
  for (let at = 0; at < data.length; at++) {
    if (data[at] !== 0) paint(picture, at, colourOf?.(data[at]) ?? plain);
  }
  return picture;
}

/** A `#rrggbb` as 0xRRGGBB. */
export function packed(colour: string): number {
  return parseInt(colour.slice(1), 16);
}
