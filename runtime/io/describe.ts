/** An image file's header and the totals of its pixels, under the names that `inspect` prints. */

import { extentOf, type Pixels, type Region } from "../values.ts";
import type { ImageFile } from "./image_file.ts";

/** Totals are taken over bands of about this many pixels, so that memory stays small. */
const BAND = 1 << 24;

function* bandsOf(shape: readonly number[]): Generator<Region> {
  const [depth, height, width] = extentOf(shape);
  const rows = Math.max(1, 2 ** Math.floor(Math.log2(BAND / width)));
  const planes = rows < height ? 1 : Math.floor(rows / height);
  for (let z = 0; z < depth; z += planes) {
    for (let y = 0; y < height; y += rows) {
      const sides = [Math.min(planes, depth - z), Math.min(rows, height - y), width];
      yield { start: [z, y, 0].slice(-shape.length), shape: sides.slice(-shape.length) };
    }
  }
}

/** NaN pixels are left out. */
function addUp(data: Pixels, total: { sum: number; min: number; max: number }): void {
  let { sum, min, max } = total;
  for (let at = 0; at < data.length; at++) {
    const value = data[at];
    if (value === value) sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  Object.assign(total, { sum, min, max });
}

/** What a recipe calls each channel when no panel renames it. */
function labelsOf({ header: { channels, rgb } }: ImageFile): string[] {
  return channels.map(({ name }, at) =>
    name ?? (rgb ? ["red", "green", "blue"][at] : undefined) ??
      (channels.length === 1 ? "image" : `channel(${at + 1})`)
  );
}

/** Reads every pixel of every channel and time point. */
export async function describeImage(file: ImageFile) {
  const { header, stated } = file;
  const totals = header.channels.map(() => ({ sum: 0, min: Infinity, max: -Infinity }));
  for (let time = 0; time < header.times; time++) {
    for (const region of bandsOf(header.shape)) {
      for (const [channel, total] of totals.entries()) {
        addUp((await file.read({ channel, time, region })).data, total);
      }
    }
  }
  const labels = labelsOf(file);
  const channels = labels.map((label, at) => stated?.headings[at] ?? label);
  return {
    format: header.format,
    shape: header.storedShape,
    axes: header.axes,
    dtype: header.dtype,
    channels,
    channel_names: header.channels.some(({ name }) => name) ? channels : null,
    channel_labels: labels,
    channel_metals: header.channels.map(({ metal }) => metal ?? null),
    pixel_size: stated?.calibration ?? null,
    pixel_size_um: header.pixelSize ?? null,
    sum: totals.reduce((sum, total) => sum + total.sum, 0),
    min: Math.min(...totals.map(({ min }) => min)),
    max: Math.max(...totals.map(({ max }) => max)),
    channel_sums: totals.map(({ sum }) => sum),
    channel_ranges: totals.map(({ min, max }) => [min, max]),
  };
}
