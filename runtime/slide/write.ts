/** The files of a slide's images and objects. */

import { toShared } from "../engine/threads.ts";
import { type Outline, traceOutlines } from "../export/outlines.ts";
import { bytesOf, concat } from "../io/bytes.ts";
import { deflatedTiff, deflateStrip, type StripSource, tiffChunks } from "../io/tiff_write.ts";
import type { Pixels, Table } from "../values.ts";
import { tallestSplit } from "./objects.ts";
import { paintRegion, Reader } from "./reader.ts";
import { bandsOf, cut, widen } from "./regions.ts";
import { pixelTypeOf } from "./statistics.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Forms, Slide, SlideContext, SlideObjects } from "./values.ts";

/** The rows of a strip; it divides the height of every band. */
const STRIP_ROWS = 4;

export async function deflateBand(
  { slide, narrow }: { slide: Slide; narrow: boolean },
  { region, read }: Piece,
): Promise<{ bytes: Uint8Array; sizes: number[] }> {
  const size = STRIP_ROWS * region.shape[1], strips: Uint8Array[] = [];
  // Runs are as quick to paint a strip at a time, and that stays in the processor's cache.
  for (const part of "bands" in slide ? cut(region, [STRIP_ROWS, Infinity]) : [region]) {
    const { data } = await read(slide, part), stored = narrow ? new Uint16Array(data) : data;
    for (let at = 0; at < stored.length; at += size) {
      strips.push(deflateStrip(bytesOf(stored.subarray(at, at + size))));
    }
  }
  return { bytes: toShared(concat(strips)), sizes: strips.map(({ length }) => length) };
}

/** Labels and masks compress well enough to be held until the last strip is made. */
async function compressedTiff(slide: Slide, context: SlideContext) {
  const narrow = "bands" in slide && slide.count <= 0xffff;
  const type = narrow ? Uint16Array : "bands" in slide ? Uint32Array : Uint8Array;
  const task = { module: import.meta.url, run: deflateBand, job: { slide, narrow } };
  const bands = await sweep(task, context);
  const [pieces, sizes] = [bands.map(({ bytes }) => bytes), bands.flatMap(({ sizes }) => sizes)];
  const image = { shape: slide.shape, type, rows: STRIP_ROWS, pieces, sizes };
  return deflatedTiff(image, { pixelSize: context.sample.pixelSize });
}

async function* stripsOf(slide: Slide, { compute }: SlideContext): AsyncGenerator<Pixels> {
  using reader = new Reader();
  for (const band of bandsOf(slide)) {
    await compute.checkpoint(band.start[0] / slide.shape[0]);
    yield (await reader.read(slide, band)).data;
  }
}

/** Each object is traced with the first band that it lies in. */
function* outlinesOf(objects: SlideObjects): Generator<Outline> {
  const margin = tallestSplit(objects), done = new Uint8Array(objects.count + 1);
  for (const [index, band] of bandsOf(objects).entries()) {
    const window = widen(band, margin, objects);
    const traced = traceOutlines(paintRegion(objects, window));
    const lower = (ring: number[]) => ring.map((value, at) => value + at % 2 * window.start[0]);
    for (const id of objects.bands[index].ids) {
      if (!done[id]) yield { id, polygons: traced.get(id)!.map((rings) => rings.map(lower)) };
      done[id] = 1;
    }
  }
}

export const writerForms: Forms = {
  async write_labels({ name, objects }: { name: string; objects: SlideObjects }, context) {
    const content = await compressedTiff(objects, context);
    await context.output.write([context.sample.name, `${name}.labels.tif`], content);
  },

  async write_image({ name, image }: { name: string; image: Slide }, context) {
    const { output, sample: { name: sample, pixelSize } } = context;
    const type = (await pixelTypeOf(image)).constructor as StripSource["type"];
    const content = type === Uint8Array && "op" in image
      ? await compressedTiff(image, context)
      : tiffChunks({ shape: image.shape, type, strips: stripsOf(image, context) }, {
        pixelSize,
        compress: false,
      });
    await output.write([sample, `${name}.tif`], content);
  },

  async write_geojson(
    args: { name: string; objects: SlideObjects; table: Table; classes: string[] },
    { output, sample }: SlideContext,
  ) {
    const { featureChunks } = await import("../export/geojson.ts");
    const content = featureChunks(outlinesOf(args.objects), args);
    await output.write([sample.name, `${args.name}.geojson`], content);
  },
};
