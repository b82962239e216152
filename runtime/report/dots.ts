/** Points as discs in a label image: for cells without outlines, and for plots of many cells. */

import type { Cells, Labels } from "../values.ts";

/** The least and greatest finite value; infinities, the wrong way round, if there is none. */
export function spanOf(lists: Iterable<ArrayLike<number>>): [number, number] {
  let low = Infinity, high = -Infinity;
  for (const values of lists) {
    for (let at = 0; at < values.length; at++) {
      if (values[at] < low && values[at] > -Infinity) low = values[at];
      if (values[at] > high && values[at] < Infinity) high = values[at];
    }
  }
  return [low, high];
}

/** A grid of pixels to put discs on. A pixel's centre is at its column and row. */
export class Dots<Data extends Uint8Array | Uint32Array> {
  constructor(readonly data: Data, readonly width: number, readonly radius: number) {}

  add(x: number, y: number, value: number): void {
    const { data, width, radius } = this;
    const last = Math.min(data.length / width - 1, y + radius);
    for (let row = Math.max(0, Math.ceil(y - radius)); row <= last; row++) {
      const reach = Math.sqrt(radius * radius - (row - y) ** 2);
      const end = Math.min(width - 1, x + reach);
      for (let at = Math.max(0, Math.ceil(x - reach)); at <= end; at++) {
        data[row * width + at] = value;
      }
    }
  }
}

/** The cells as dots labelled id + 1, over the image if there is one; nothing if none has a place. */
export function dotsOf({ id, x, y }: Cells, frame?: readonly number[]): Labels | undefined {
  let [[left, right], [top, bottom]] = [spanOf([x]), spanOf([y])];
  if (left > right || top > bottom) return undefined;
  const margin = Math.max(right - left, bottom - top) / 40 || 1;
  if (frame) [left, top, right, bottom] = [0, 0, frame.at(-1)!, frame.at(-2)!];
  else [left, top, right, bottom] = [left - margin, top - margin, right + margin, bottom + margin];
  const side = Math.min(3000, Math.max(800, 10 * Math.sqrt(id.length)));
  const scale = side / Math.max(right - left, bottom - top);
  const shape = [bottom - top, right - left].map((length) => Math.ceil(length * scale));
  const radius = Math.max(0.75, Math.min(9, 0.3 * Math.sqrt(shape[0] * shape[1] / id.length)));
  const dots = new Dots(new Uint32Array(shape[0] * shape[1]), shape[1], radius);
  const shift = frame ? 0.5 * scale - 0.5 : 0;
  id.forEach((label, at) =>
    dots.add((x[at] - left) * scale + shift, (y[at] - top) * scale + shift, label + 1)
  );
  return { shape, data: dots.data, count: spanOf([id])[1] + 1 };
}
