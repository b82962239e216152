/** Writing TIFF files: little-endian strips, a page a plane, and BigTIFF past 4 GB. */

import { deflateSync } from "node:zlib";
import type { PixelSize } from "../../compiler/plan/schema.ts";
import { type Image, type Labels, type Pixels, sizeOf } from "../values.ts";
import { bytesOf, concat, viewOf } from "./bytes.ts";
import { TAG } from "./tiff/tags.ts";

/** How to write a TIFF file. */
export interface TiffOptions {
  /** Deflate the pixels. The default is true. */
  compress?: boolean;
  /** The first page's description, such as OME-XML. The default states the axes. */
  description?: string;
  /** Written as the resolution. */
  pixelSize?: PixelSize;
  /** Red, green and blue of up to 256 colours, which 8-bit pixels then index. */
  palette?: Uint8Array;
  /** Write BigTIFF even if the file is small. */
  big?: boolean;
}

/** An image that comes a piece at a time. */
export interface StripSource {
  /** Rows and columns, after planes in 3D. */
  shape: readonly number[];
  /** The type to store, such as `Uint32Array`. Strips of another type are converted. */
  type: new (length: number) => Pixels;
  /** Runs of pixels of any length, in order. */
  strips: Iterable<Pixels> | AsyncIterable<Pixels>;
}

const STRIP_BYTES = 1 << 18;
const [ASCII, SHORT, LONG, RATIONAL, LONG8] = [2, 3, 4, 5, 16];

type Entry = [tag: number, type: number, values: ArrayBufferView];

/** One directory at `offset`, followed by the values that do not fit in it. */
function directory(entries: Entry[], at: { offset: number; big: boolean; last: boolean }) {
  const [word, lead] = at.big ? [8, 8] : [4, 2];
  const table = new Uint8Array(lead + entries.length * (4 + 2 * word) + word);
  const view = viewOf(table);
  const setWord = (place: number, value: number) =>
    at.big ? view.setBigUint64(place, BigInt(value), true) : view.setUint32(place, value, true);
  const pieces: Uint8Array[] = [table];
  let end = at.offset + table.length;
  view.setUint16(0, entries.length, true);
  entries.sort(([a], [b]) => a - b).forEach(([tag, type, values], index) => {
    const [place, bytes] = [lead + index * (4 + 2 * word), bytesOf(values)];
    view.setUint16(place, tag, true);
    view.setUint16(place + 2, type, true);
    setWord(place + 4, bytes.length / ({ [ASCII]: 1, [SHORT]: 2, [LONG]: 4 }[type] ?? 8));
    if (bytes.length <= word) return table.set(bytes, place + 4 + word);
    setWord(place + 4 + word, end);
    pieces.push(bytes, new Uint8Array(bytes.length & 1));
    end += bytes.length + (bytes.length & 1);
  });
  setWord(table.length - word, at.last ? 0 : end);
  return concat(pieces);
}

/** Pixels per centimetre, as a fraction. */
function resolution(micrometres: number): Uint32Array {
  const perCm = 1e4 / micrometres;
  const denominator = 10 ** Math.max(0, Math.min(9, Math.floor(Math.log10(4e9 / perCm))));
  return Uint32Array.of(Math.round(perCm * denominator), denominator);
}

/** All 256 reds, then the greens, then the blues, in 16 bits. */
function colorMap(palette: Uint8Array): Uint16Array {
  return new Uint16Array(768).map((_, at) => 257 * (palette[(at & 255) * 3 + (at >> 8)] ?? 0));
}

/** A strip as it is stored. It is a copy, since zlib's result is a view of a far larger buffer. */
export function deflateStrip(raw: Uint8Array): Uint8Array {
  return new Uint8Array(deflateSync(raw, { level: 2, chunkSize: 1 << 16 }));
}

/** Cuts pixels into strips, and lays out the file: header, strips, directories. */
class Writer {
  readonly #strip: Pixels;
  readonly #rows: number;
  readonly #planeSize: number;
  readonly #stripBytes: number[] = [];
  #filled = 0;
  #taken = 0;

  /** `shape` ends in rows and columns; `axes` names all its sides. */
  constructor(
    readonly image: Omit<StripSource, "strips"> & { axes: string; rows?: number },
    readonly options: TiffOptions,
  ) {
    const [height, width] = image.shape.slice(-2);
    const rowBytes = width * new image.type(0).BYTES_PER_ELEMENT;
    this.#rows = Math.max(1, Math.min(height, image.rows ?? Math.floor(STRIP_BYTES / rowBytes)));
    this.#strip = new image.type(this.#rows * width);
    this.#planeSize = height * width;
  }

  /** The strips that these pixels complete. */
  *add(pixels: Pixels): Generator<Uint8Array> {
    for (let from = 0; from < pixels.length;) {
      const toPlaneEnd = this.#planeSize - this.#taken % this.#planeSize;
      const room = Math.min(this.#strip.length - this.#filled, toPlaneEnd);
      const run = pixels.subarray(from, from += room);
      this.#strip.set(run, this.#filled);
      this.#filled += run.length;
      this.#taken += run.length;
      if (run.length < room) return;
      const raw = bytesOf(this.#strip.subarray(0, this.#filled));
      const strip = this.options.compress === false ? raw.slice() : deflateStrip(raw);
      this.#stripBytes.push(strip.length);
      this.#filled = 0;
      yield strip;
    }
  }

  /** Takes the sizes of all strips, which were made elsewhere. */
  addMade(sizes: readonly number[]): void {
    for (const size of sizes) this.#stripBytes.push(size);
    this.#taken = sizeOf(this.image.shape);
  }

  /** The bytes before the strips. They are always 16, so that the strips never move. */
  header(dataBytes: number): Uint8Array {
    const header = new Uint8Array(16);
    const first = 16 + dataBytes + (dataBytes % 2);
    const big = this.#isBig(dataBytes);
    header.set([0x49, 0x49, big ? 43 : 42, 0, 8]);
    if (big) viewOf(header).setBigUint64(8, BigInt(first), true);
    else viewOf(header).setUint32(4, first, true);
    return header;
  }

  /** The bytes after the strips. */
  directories(): Uint8Array {
    const size = sizeOf(this.image.shape);
    if (this.#taken !== size) throw new Error(`a TIFF of ${size} pixels was given ${this.#taken}`);
    const dataBytes = this.#stripBytes.reduce((sum, bytes) => sum + bytes, 0);
    const big = this.#isBig(dataBytes);
    const pages = size / this.#planeSize;
    const perPage = this.#stripBytes.length / pages;
    const pieces: Uint8Array[] = [new Uint8Array(dataBytes % 2)];
    let [stripAt, offset] = [16, 16 + dataBytes + dataBytes % 2];
    for (let page = 0; page < pages; page++) {
      const counts = this.#stripBytes.slice(page * perPage, (page + 1) * perPage);
      const offsets = counts.map((count) => (stripAt += count) - count);
      const entries = this.#entries(page);
      entries.push([TAG.stripBytes, LONG, Uint32Array.from(counts)]);
      if (big) entries.push([TAG.stripOffsets, LONG8, BigUint64Array.from(offsets, BigInt)]);
      else entries.push([TAG.stripOffsets, LONG, Uint32Array.from(offsets)]);
      pieces.push(directory(entries, { offset, big, last: page === pages - 1 }));
      offset += pieces.at(-1)!.length;
    }
    return concat(pieces);
  }

  #isBig(dataBytes: number): boolean {
    return this.options.big || dataBytes > 4e9;
  }

  #entries(page: number): Entry[] {
    const { shape, axes, type } = this.image;
    const { compress = true, pixelSize, palette, description = JSON.stringify({ shape, axes }) } =
      this.options;
    const short = (tag: number, value: number): Entry => [tag, SHORT, Uint16Array.of(value)];
    const long = (tag: number, value: number): Entry => [tag, LONG, Uint32Array.of(value)];
    const entries = [
      long(TAG.width, shape.at(-1)!),
      long(TAG.height, shape.at(-2)!),
      long(TAG.rowsPerStrip, this.#rows),
      short(TAG.bits, this.#strip.BYTES_PER_ELEMENT * 8),
      short(TAG.compression, compress ? 8 : 1),
      short(TAG.photometric, palette ? 3 : 1),
      short(TAG.samples, 1),
      short(TAG.sampleFormat, "UIF".indexOf(type.name[0]) + 1),
    ];
    if (page === 0) {
      entries.push([TAG.description, ASCII, new TextEncoder().encode(`${description}\0`)]);
    }
    if (palette) entries.push([TAG.colorMap, SHORT, colorMap(palette)]);
    if (pixelSize) {
      entries.push(
        [TAG.xResolution, RATIONAL, resolution(pixelSize.x)],
        [TAG.yResolution, RATIONAL, resolution(pixelSize.y)],
        short(TAG.resolutionUnit, 3),
      );
    }
    return entries;
  }
}

function axesOf(shape: readonly number[]): string {
  return "ZYX".slice(-shape.length);
}

function encode(channels: readonly Image[], type: StripSource["type"], options: TiffOptions) {
  const { shape } = channels[0];
  const layout = channels.length > 1
    ? { shape: [channels.length, ...shape], axes: `C${axesOf(shape)}` }
    : { shape, axes: axesOf(shape) };
  const writer = new Writer({ ...layout, type }, options);
  const strips = channels.flatMap(({ data }) => [...writer.add(data)]);
  const dataBytes = strips.reduce((sum, strip) => sum + strip.length, 0);
  return concat([writer.header(dataBytes), ...strips, writer.directories()]);
}

/** A TIFF file of one image, or of several channels of one shape, in the type of the first. */
export function encodeTiff(image: Image | readonly Image[], options: TiffOptions = {}): Uint8Array {
  const channels = "data" in image ? [image] : image;
  return encode(channels, channels[0].data.constructor as StripSource["type"], options);
}

/** A TIFF file of labels: 16 bit, or 32 bit when `count` needs it. */
export function encodeLabelTiff(labels: Labels, options: TiffOptions = {}): Uint8Array {
  return encode([labels], labels.count > 0xffff ? Uint32Array : Uint16Array, options);
}

/**
 * A TIFF file in pieces, of an image too large to hold. Compressed strips are kept until the last
 * has come, because the header says where they end; uncompressed ones pass straight through.
 */
export async function* tiffChunks(
  { shape, type, strips }: StripSource,
  options: TiffOptions = {},
): AsyncGenerator<Uint8Array> {
  const writer = new Writer({ shape, type, axes: axesOf(shape) }, options);
  if (options.compress === false) {
    yield writer.header(sizeOf(shape) * new type(0).BYTES_PER_ELEMENT);
    for await (const pixels of strips) yield* writer.add(pixels);
  } else {
    const kept: Uint8Array[] = [];
    for await (const pixels of strips) kept.push(...writer.add(pixels));
    yield writer.header(kept.reduce((sum, strip) => sum + strip.length, 0));
    yield* kept;
  }
  yield writer.directories();
}

/** A 2D image whose strips `deflateStrip` has made. */
export interface DeflatedImage extends Omit<StripSource, "strips"> {
  /** The rows of a strip. */
  rows: number;
  /** The bytes of each strip. */
  sizes: readonly number[];
  /** The strips end to end, cut anywhere. */
  pieces: readonly Uint8Array[];
}

/** The pieces of a TIFF file around strips that were compressed elsewhere, as on several threads. */
export function deflatedTiff(image: DeflatedImage, options: TiffOptions): Uint8Array[] {
  const writer = new Writer({ ...image, axes: "YX" }, options);
  writer.addMade(image.sizes);
  const bytes = image.sizes.reduce((sum, size) => sum + size, 0);
  return [writer.header(bytes), ...image.pieces, writer.directories()];
}
