/** Obj.MPP's images of detected objects. */

import { dilate } from "../image/morphology.ts";
import { greyPicture, paint } from "../image/overlay.ts";
import type { Picture } from "../io/png.ts";
import type { DetectedObjects } from "../mpp/types.ts";
import { extentOf, type Image, sizeOf } from "../values.ts";

/** Gives each contour the value of its object, by index; later objects overwrite earlier ones. */
function paintContours(
  { shape, contours: { starts, pixels } }: DetectedObjects,
  valueOf: (index: number) => number,
): Image<Uint16Array> {
  const data = new Uint16Array(sizeOf(shape));
  for (let index = 0; index < starts.length - 1; index++) {
    const value = valueOf(index);
    for (let at = starts[index]; at < starts[index + 1]; at++) data[pixels[at]] = value;
  }
  return { shape, data };
}

/** Contours as 65536 − label. Beyond label 65535 the values start again. */
export function contourImage(objects: DetectedObjects): Image<Uint16Array> {
  return paintContours(objects, (index) => 65535 - index % 65535);
}

/** How to draw the objects. */
export interface FigureOptions {
  /** Averaged into the grey ground. */
  signal: readonly Image[];
  /** In pixels. */
  thickness: number;
  /** Write each object's label at its centre. */
  annotate: boolean;
  /** A least and a greatest index for each axis. */
  box?: readonly number[];
}

/** The digits, 3 pixels wide and 5 high: an octal digit for each row. */
// deno-fmt-ignore
const DIGITS = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

/**
 * Red contours, brighter with quality, over the signal, with the box of allowed centres in green.
 * The planes of a stack lie one below another.
 */
export function figure(objects: DetectedObjects, options: FigureOptions): Picture {
  const { signal, thickness, annotate, box } = options;
  const { shape, detections } = objects;
  const [planes, rows, columns] = extentOf(shape);
  const sum = new Float32Array(sizeOf(shape));
  for (const { data } of signal) for (let at = 0; at < sum.length; at++) sum[at] += data[at];
  const picture = greyPicture({ shape: [planes * rows, columns], data: sum });
  const dot = ([z, y, x]: number[], colour: number) => {
    const inside = z >= 0 && z < planes && y >= 0 && y < rows && x >= 0 && x < columns;
    if (inside) paint(picture, (z * rows + y) * columns + x, colour);
  };

  const finite = detections.map(({ quality }) => quality).filter(Number.isFinite);
  const best = finite[0], worst = finite.at(-1)!;
  const reds = paintContours(objects, (index) => {
    const share = (detections[index].quality - worst) / (best - worst);
    return share < 1 ? 128 + 127 * share : 255;
  });
  const radius = Math.floor(thickness / 2);
  dilate(reds, { radius, spacing: [radius + 1, 1, 1].slice(-shape.length) }).data
    .forEach((red, at) => red && paint(picture, at, red << 16));

  if (box) {
    const limits = [0, 0, ...box.slice(0, 2 * shape.length)].slice(-6);
    const [z0, z1, y0, y1, x0, x1] = limits.map((limit, at) =>
      Math.max(0, Math.min(Math.round(limit), [planes, rows, columns][at >> 1] - 1))
    );
    for (let z = z0; z <= z1; z++) {
      for (let y = y0; y <= y1; y++) dot([z, y, x0], 0x00ff00), dot([z, y, x1], 0x00ff00);
      for (let x = x0; x <= x1; x++) dot([z, y0, x], 0x00ff00), dot([z, y1, x], 0x00ff00);
    }
  }

  if (!annotate) return picture;
  detections.forEach(({ centre }, index) => {
    const [z, y, x] = [0, ...centre].slice(-3).map(Math.round);
    const digits = [...`${index + 1}`];
    digits.forEach((digit, place) => {
      for (let bit = 0; bit < 15; bit++) {
        if ((DIGITS[Number(digit)] >> bit & 1) === 0) continue;
        const right = x + 4 * place - 2 * digits.length + 3;
        dot([z, y + 2 - Math.floor(bit / 3), right - bit % 3], 0x00a0ff);
      }
    });
  });
  return picture;
}
