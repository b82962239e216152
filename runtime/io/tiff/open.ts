/** TIFF files as stored arrays: the axes of a series of pages, then those of a page. */

import { sizeOf } from "../../values.ts";
import { type ByteFile, damaged } from "../bytes.ts";
import { ARRAYS } from "../dtype.ts";
import { offsetOf, type StoredArray, stridesOf } from "../stored.ts";
import { readDirectories } from "./directory.ts";
import { type Page, SegmentCache } from "./page.ts";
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

export async function openTiff(file: ByteFile): Promise<StoredArray> {
  const { pages, samplesArePlanes, ...series } = await seriesOf(file);
  const { width, height, samples, planar, dtype, rgb } = pages[0];
  const kindOf = (page: Page) => [page.width, page.height, page.samples, page.dtype].join();
  if (pages.some((page) => kindOf(page) !== kindOf(pages[0]))) {
    throw damaged(file.path, "the pages of its image differ in size or type");
  }
  const pageAxes = samples === 1 ? "YX" : planar ? "SYX" : "YXS";
  const pageShape = [...pageAxes].map((axis) => ({ S: samples, Y: height, X: width })[axis]!);
  const lead = series.shape.length;
  const axes = series.axes + pageAxes;
  const [y, x, s] = [..."YXS"].map((axis) => lead + pageAxes.indexOf(axis));
  const strides = stridesOf(series.shape);
  const cache = new SegmentCache();
  return {
    ...series,
    axes,
    roles: samplesArePlanes ? `${series.axes}QYX` : axes,
    shape: [...series.shape, ...pageShape],
    dtype,
    maxSample: pages[0].directory.number(TAG.maxSample),
    rgb: rgb && !samplesArePlanes,
    async read({ start, shape }) {
      const result = new ARRAYS[dtype](sizeOf(shape));
      const window = { top: start[y], left: start[x], height: shape[y], width: shape[x] };
      const area = window.height * window.width;
      const planeAxis = shape.findIndex((side, axis) => axis < y && side > 1);
      const index = [...start];
      for (let at = 0; at < result.length; at += area) {
        const page = pages[offsetOf(index.slice(0, lead), strides)];
        const sample = samples > 1 ? index[s] : 0;
        await page.read({ ...window, sample }, { target: result.subarray(at, at + area), cache });
        if (planeAxis >= 0) index[planeAxis]++;
      }
      return result;
    },
  };
}
