/** Outlines of objects over an image, as a picture for people. */

import type { Picture } from "../io/png.ts";
import { extentOf, type Image, type Labels, type Pixels } from "../values.ts";
import { arrayLike } from "./grid.ts";
import { outlines } from "./labels.ts";
import { percentiles } from "./percentile.ts";

/** Okabe and Ito's colours, which colour-blind readers tell apart, then Tol's; as 0xRRGGBB. */
// deno-fmt-ignore
const PALETTE = [
  0xe69f00, 0x56b4e9, 0x009e73, 0xf0e442, 0x0072b2, 0xd55e00, 0xcc79a7,
  0x99ddff, 0xbbcc33, 0xffaabb, 0x44bb99, 0xaa4499,
];
const UNLABELLED = 0x999999;
const LONGEST_SIDE = 4096;

/** The colour of a category's level; -1 is grey. */
export function levelColour(code: number): number {
  return code < 0 ? UNLABELLED : PALETTE[code % PALETTE.length];
}

/** The index of the plane with the most object pixels; of those, the nearest to the middle. */
export function fullestPlane({ shape, data }: Labels): number {
  const [planes, rows, columns] = extentOf(shape);
  let best = 0;
  for (let plane = 0, most = -Infinity; planes > 1 && plane < planes; plane++) {
    let score = -Math.abs(plane - planes / 2) / planes;
    const end = (plane + 1) * rows * columns;
    for (let at = plane * rows * columns; at < end; at++) if (data[at] !== 0) score++;
    if (score > most) [best, most] = [plane, score];
  }
  return best;
}

/** Every `step`-th row and column of one plane. */
export function planeOf<Data extends Pixels>(
  { shape, data }: Image<Data>,
  { plane, step = 1 }: { plane: number; step?: number },
): Image<Data> {
  const [, rows, columns] = extentOf(shape);
  const whole = data.subarray(plane * rows * columns, (plane + 1) * rows * columns) as Data;
  if (step === 1) return { shape: [rows, columns], data: whole };
  const height = Math.ceil(rows / step), width = Math.ceil(columns / step);
  const out = arrayLike(data, height * width);
  for (let y = 0, to = 0; y < rows; y += step) {
    for (let x = 0; x < columns; x += step) out[to++] = whole[y * columns + x];
  }
  return { shape: [height, width], data: out };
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
  const step = Math.ceil(Math.max(...labels.shape.slice(-2)) / LONGEST_SIDE);
  const view = { plane: fullestPlane(labels), step };
  const { shape, data } = outlines({ ...planeOf(labels, view), count: labels.count });
  const picture = greyPicture(
    image ? planeOf(image, view) : { shape, data: new Uint8Array(data.length) },
  );
  for (let at = 0; at < data.length; at++) {
    if (data[at] !== 0) paint(picture, at, colourOf?.(data[at]) ?? PALETTE[0]);
  }
  return picture;
}
