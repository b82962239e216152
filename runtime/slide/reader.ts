/** Gives the pixels of any region of any slide, on any thread. */

import { lowerBound } from "../cells/runs.ts";
import { implementationOf } from "../engine/implementations.ts";
import type { ImageFile } from "../io/image_file.ts";
import { openImage } from "../io/open.ts";
import { type Image, type Labels, type Region, sizeOf } from "../values.ts";
import { bandHeight, blank, copyRegion, cut, type Placed, widen } from "./regions.ts";
import { type Derived, isSlide, type Slide, type SlideObjects, type Stored } from "./values.ts";

/** The labels of a region. */
export function paintRegion(objects: SlideObjects, { start: corner, shape }: Region): Labels {
  const data = new Uint32Array(sizeOf(shape)), rows = bandHeight(objects);
  for (let row = 0; row < shape[0]; row++) {
    const y = corner[0] + row, { ids, owner, start, length } = objects.bands[Math.floor(y / rows)];
    const first = y * objects.shape[1] + corner[1], last = first + shape[1];
    const shift = row * shape[1] - first;
    let run = Math.max(0, lowerBound(start, first) - 1);
    for (; run < start.length && start[run] < last; run++) {
      const label = ids[owner[run]], end = Math.min(last, start[run] + length[run]) + shift;
      for (let at = Math.max(first, start[run]) + shift; at < end; at++) data[at] = label;
    }
  }
  return { shape, data, count: objects.count };
}

/** Arguments with each slide among them replaced. */
export async function replaceSlides(
  value: unknown,
  replace: (slide: Slide) => Promise<Image>,
): Promise<unknown> {
  if (isSlide(value)) return await replace(value);
  const plain = value instanceof Object && Object.getPrototypeOf(value) === Object.prototype;
  if (!plain && !Array.isArray(value)) return value;
  const copy = (plain ? {} : []) as Record<string, unknown>;
  for (const [key, each] of Object.entries(value)) copy[key] = await replaceSlides(each, replace);
  return copy;
}

/** What has been worked out for the piece in hand, by slide and region. */
type Known = Map<Slide, Map<string, Image>>;

/** Keeps the files that it has opened. */
export class Reader implements Disposable {
  readonly #files = new Map<string, ImageFile>();

  /** Operations take a large region a piece at a time, which bounds their working memory. */
  async read(slide: Slide, region: Region): Promise<Image> {
    const side = "op" in slide ? Math.max(slide.tile, 8 * slide.reach) : Infinity;
    const even = region.shape.map((own) => Math.ceil(own / Math.max(1, Math.round(own / side))));
    const pieces = cut(region, even);
    if (pieces.length === 1) return await this.#pixels(slide, region, new Map());
    let to: Placed | undefined;
    for (const piece of pieces) {
      const from = { ...await this.#pixels(slide, piece, new Map()), start: piece.start };
      copyRegion(piece, { from, to: to ??= blank(region, from) });
    }
    return to!;
  }

  [Symbol.dispose](): void {
    for (const file of this.#files.values()) file[Symbol.dispose]();
  }

  async #pixels(slide: Slide, region: Region, known: Known): Promise<Image> {
    const own = known.get(slide) ?? new Map(), key = `${region.start} ${region.shape}`;
    known.set(slide, own);
    if (!own.has(key)) own.set(key, await this.#make(slide, region, known));
    return own.get(key);
  }

  #make(slide: Slide, region: Region, known: Known): Image | Promise<Image> {
    if ("bands" in slide) return paintRegion(slide, region);
    if ("file" in slide) return this.#fromFile(slide, region);
    if ("op" in slide) return this.#derive(slide, region, known);
    return { shape: region.shape, data: new Float32Array(sizeOf(region.shape)).fill(NaN) };
  }

  async #fromFile({ file: { path, options, selection } }: Stored, region: Region): Promise<Image> {
    const key = JSON.stringify([path, options]);
    if (!this.#files.has(key)) this.#files.set(key, await openImage(path, options));
    return await this.#files.get(key)!.read({ ...selection, region });
  }

  async #derive(slide: Derived, region: Region, known: Known): Promise<Image> {
    const window = widen(region, slide.reach, slide);
    const args = await replaceSlides(slide.args, (input) => this.#pixels(input, window, known));
    const operation = await implementationOf(slide.op);
    const context = { sample: { pixelSize: slide.pixelSize } };
    const image = await operation(args as Record<string, unknown>, context) as Image;
    if (slide.reach === 0) return image;
    const to = blank(region, image);
    copyRegion(region, { from: { ...image, start: window.start }, to });
    return to;
  }
}
