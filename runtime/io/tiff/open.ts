/** TIFF files as stored arrays. */

import { type Pixels, type Region, sizeOf } from "../../values.ts";
import { type ByteFile, damaged } from "../bytes.ts";
import { ARRAYS } from "../dtype.ts";
import { checkLimit } from "../limits.ts";
import { decodedOnce, type StoredArray, stridesOf } from "../stored.ts";
import { readDirectories } from "./directory.ts";
import { SegmentCache } from "./page.ts";
import { imagejSeries, plainSeries, type Series, shapedSeries } from "./series.ts";
import { TAG } from "./tags.ts";

async function seriesOf(file: ByteFile): Promise<Series> {
  const directories = readDirectories(file);
  const description = directories[0].text(TAG.description);
  if (description.startsWith("ImageJ=")) return imagejSeries(directories, description);
  const series = /<(\w+:)?OME[\s>]/.test(description)
    ? (await import("./ome.ts")).omeSeries(directories, description)
    : shapedSeries(directories, description);
  return series ?? plainSeries(directories);
}

/** The indices along `sides` that a box covers, as offsets with the last axis fastest. */
function offsetsIn({ start, shape }: Region, sides: readonly number[]): number[] {
  return sides.reduce(
    (offsets, side, axis) =>
      offsets.flatMap((offset) =>
        Array.from({ length: shape[axis] }, (_, at) => offset * side + start[axis] + at)
      ),
    [0],
  );
}

export async function openTiff(file: ByteFile): Promise<StoredArray> {
  const { pages, ...series } = await seriesOf(file);
  const [first] = pages;
  if (pages.some(({ shape, dtype }) => `${shape}${dtype}` !== `${first.shape}${first.dtype}`)) {
    throw damaged(file.path, "the pages of its image differ in size or type");
  }
  // The array's axes that are a page's: its last ones, not counting those of length 1.
  const long = series.shape.flatMap((side, axis) => side > 1 ? [axis] : []);
  const within = first.shape.toReversed().map((side) => side > 1 ? long.pop()! : -1).reverse();
  const cache = new SegmentCache();

  async function readPages({ start, shape }: Region): Promise<Pixels> {
    checkLimit(file.path, "pixels to hold at once", sizeOf(shape));
    const [[top, height], [left, width], [firstSample, samples]] = [..."YXS"].map((name) => {
      const axis = within[first.axes.indexOf(name)];
      return [start[axis] ?? 0, shape[axis] ?? 1];
    });
    const pick = (values: readonly number[]) => long.map((axis) => values[axis]);
    const result = new ARRAYS[first.dtype](sizeOf(shape));
    let at = 0;
    for (const page of offsetsIn({ start: pick(start), shape: pick(shape) }, pick(series.shape))) {
      for (let sample = firstSample; sample < firstSample + samples; sample++) {
        const target = result.subarray(at, at += height * width);
        await pages[page].read({ top, left, height, width, sample }, { target, cache });
      }
    }
    return result;
  }

  // tifffile writes rows × columns × channels as a page for each row, so a channel is a column of
  // every page.
  const whole = { start: series.shape.map(() => 0), shape: series.shape };
  const readColumn = decodedOnce(() => readPages(whole), stridesOf(series.shape));
  const isColumn = ({ shape }: Region) =>
    first.samples === 1 && pages.length > 1 && first.width <= 256 && shape[within[1]] === 1 &&
    long.some((axis) => shape[axis] > 1);
  return {
    ...series,
    dtype: first.dtype,
    maxSample: first.directory.number(TAG.maxSample),
    read: (box) => isColumn(box) ? readColumn(box) : readPages(box),
  };
}
