/** One page of a TIFF file: a grid of strips or tiles, from which windows are read. */

import type { DataType } from "../../../compiler/plan/files.ts";
import { InputError } from "../../errors.ts";
import type { Pixels } from "../../values.ts";
import { type ByteFile, bytesOf, damaged, swapBytes } from "../bytes.ts";
import { decodeNumbers, dtypeOf, type Encoding, unpackBits } from "../dtype.ts";
import { checkLimit } from "../limits.ts";
import { copyRun } from "../stored.ts";
import { accumulate, type Codec, codecOf, unshuffleFloats } from "./codecs.ts";
import type { Directory } from "./directory.ts";
import { TAG } from "./tags.ts";

/** A rectangle of one sample of a page. */
export interface Window {
  sample: number;
  top: number;
  left: number;
  height: number;
  width: number;
}

const KINDS: Record<number, Encoding["kind"]> = { 1: "uint", 2: "int", 3: "float", 4: "uint" };
const WORDS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array };
const [PHOTOMETRIC_RGB, PHOTOMETRIC_YCBCR, JPEG] = [2, 6, 7];
/** Uncompressed strips are read in runs of about this many bytes. */
const RUN = 1 << 20;

/** Decoded strips and tiles that were used only in part, by offset. The oldest go first. */
export class SegmentCache {
  static readonly #BYTES = 48 << 20;
  readonly #kept = new Map<number, Pixels>();
  #bytes = 0;

  get(offset: number): Pixels | undefined {
    return this.#kept.get(offset);
  }

  keep(offset: number, values: Pixels): void {
    if (this.#kept.has(offset)) return;
    this.#bytes += values.byteLength;
    for (const [old, { byteLength }] of this.#kept) {
      if (this.#bytes <= SegmentCache.#BYTES) break;
      this.#kept.delete(old);
      this.#bytes -= byteLength;
    }
    this.#kept.set(offset, values);
  }
}

export class Page {
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  /** Each sample has strips or tiles of its own. */
  readonly planar: boolean;
  readonly rgb: boolean;
  readonly dtype: DataType;
  readonly #file: ByteFile;
  readonly #bits: number;
  readonly #encoding: Encoding;
  readonly #codec?: Codec;
  readonly #predictor: number;
  /** A strip counts as a tile of the page's width, but the last one may be shorter. */
  readonly #tile: { width: number; height: number; samples: number; rowBytes: number };
  readonly #offsets: ArrayLike<number>;
  readonly #counts: ArrayLike<number>;

  /** Checks that the pixels are in the file. They lie `shift` bytes on from where the tags say. */
  constructor(readonly directory: Directory, shift = 0) {
    const { file, little } = directory.tiff;
    const tag = (tag: number, fallback: number) => directory.number(tag) ?? fallback;
    const unread = (what: string) =>
      new InputError(`${file.path} has ${what}, which cannot be read`, "save it as OME-TIFF");
    this.#file = file;
    this.width = tag(TAG.width, 0);
    this.height = tag(TAG.height, 0);
    this.samples = tag(TAG.samples, 1);
    this.planar = this.samples > 1 && tag(TAG.planar, 1) === 2;
    checkLimit(file.path, "pixels along one axis", Math.max(this.width, this.height));
    checkLimit(file.path, "channels", this.samples);

    const bits = this.#bits = tag(TAG.bits, 1);
    const kind = KINDS[tag(TAG.sampleFormat, 1)];
    const packed = kind === "uint" && bits > 0 && bits < 16;
    this.#encoding = { kind, bytes: packed ? Math.ceil(bits / 8) : bits / 8, little };
    const dtype = dtypeOf(this.#encoding);
    if (!dtype) throw unread(`${bits}-bit ${kind ?? "complex"} pixels`);
    if (directory.values(TAG.bits)?.some((other) => other !== bits)) {
      throw unread("samples of unequal depth");
    }
    this.dtype = dtype;

    const [compression, photometric] = [tag(TAG.compression, 1), tag(TAG.photometric, 1)];
    this.#codec = codecOf(compression, file.path);
    this.#predictor = this.#codec && compression !== JPEG ? tag(TAG.predictor, 1) : 1;
    this.rgb = photometric === PHOTOMETRIC_RGB || photometric === PHOTOMETRIC_YCBCR;
    if (photometric === PHOTOMETRIC_YCBCR && compression !== JPEG) throw unread("YCbCr pixels");
    if (compression === JPEG && bits !== 8) throw unread(`${bits}-bit JPEG data`);
    if (this.#predictor > (bits % 8 ? 1 : 3)) throw unread(`predictor ${this.#predictor}`);
    if (tag(TAG.imageDepth, 1) > 1) throw unread("volume tiles");
    if (tag(TAG.fillOrder, 1) === 2) throw unread("bits in reverse order");

    const width = tag(TAG.tileWidth, this.width);
    const height = tag(TAG.tileHeight, Math.min(this.height, tag(TAG.rowsPerStrip, 0) || Infinity));
    const samples = this.planar ? 1 : this.samples;
    const sides = [this.width, this.height, this.samples, width, height];
    if (!sides.every((side) => Number.isInteger(side) && side > 0)) {
      throw damaged(file.path, "a page has no size");
    }
    this.#tile = { width, height, samples, rowBytes: Math.ceil(width * samples * bits / 8) };
    const offsets = directory.values(TAG.tileOffsets) ?? directory.values(TAG.stripOffsets) ?? [];
    this.#offsets = shift ? Array.from(offsets, (offset) => offset + shift) : offsets;
    this.#counts = directory.values(TAG.tileBytes) ?? directory.values(TAG.stripBytes) ?? [];
    this.#checkSegments();
  }

  get axes(): string {
    return this.samples === 1 ? "YX" : this.planar ? "SYX" : "YXS";
  }

  get shape(): number[] {
    return [...this.axes].map((axis) =>
      ({ S: this.samples, Y: this.height, X: this.width })[axis]!
    );
  }

  /** The bytes of the page, if they are stored uncompressed. */
  get plainBytes(): number | undefined {
    if (this.#codec || this.#tile.width !== this.width) return undefined;
    return this.#tile.rowBytes * this.height * (this.planar ? this.samples : 1);
  }

  get #grid(): [down: number, across: number] {
    return [Math.ceil(this.height / this.#tile.height), Math.ceil(this.width / this.#tile.width)];
  }

  /** The rows of a segment that lie within the page. */
  #rowsOf(index: number): number {
    const [down, across] = this.#grid;
    const top = Math.floor(index / across) % down * this.#tile.height;
    return Math.min(this.#tile.height, this.height - top);
  }

  /** Slide scanners leave out blank tiles. */
  #isBlank(index: number): boolean {
    return this.#offsets[index] === 0 && !this.#counts[index];
  }

  #checkSegments(): void {
    const [file, { height, rowBytes }] = [this.#file, this.#tile];
    const needed = this.#grid[0] * this.#grid[1] * (this.planar ? this.samples : 1);
    const lie = () =>
      damaged(file.path, `it claims ${this.width} × ${this.height} pixels and holds fewer`);
    if (this.#offsets.length < needed || (this.#codec && this.#counts.length < needed)) throw lie();
    if (this.#codec) checkLimit(file.path, "bytes to decode at once", height * rowBytes);
    for (let index = 0; index < needed; index++) {
      if (this.#isBlank(index)) continue;
      const size = this.#rowsOf(index) * rowBytes;
      const stored = this.#counts[index] || (this.#codec ? 0 : size);
      file.require(this.#offsets[index], stored);
      if (stored * (this.#codec?.ratio ?? 1) < size) throw lie();
    }
  }

  #toValues(raw: Uint8Array): Pixels {
    const { bytes, little } = this.#encoding;
    const row = { length: this.#tile.width * this.#tile.samples, step: this.#tile.samples, bytes };
    if (this.#bits % 8) return unpackBits(raw, { bits: this.#bits, rowLength: row.length });
    if (this.#predictor === 3) raw = unshuffleFloats(raw, row);
    else if (!little) swapBytes(raw, bytes);
    if (this.#predictor === 2) {
      if (raw.byteOffset % bytes) raw = raw.slice();
      const buffer = raw.buffer as ArrayBuffer;
      accumulate(new WORDS[bytes as 1](buffer, raw.byteOffset, raw.length / bytes), row);
    }
    return decodeNumbers(raw, { ...this.#encoding, little: true });
  }

  async #decode(index: number, codec: Codec): Promise<Pixels> {
    const { height, rowBytes, samples } = this.#tile;
    const raw = await codec.decode(this.#file.read(this.#offsets[index], this.#counts[index]), {
      size: height * rowBytes,
      samples,
      tables: this.directory.bytes(TAG.jpegTables),
      untransformed: samples === 3 && this.directory.number(TAG.photometric) === PHOTOMETRIC_RGB,
    });
    const size = this.#rowsOf(index) * rowBytes;
    if (raw.length < size) {
      throw damaged(this.#file.path, `strip or tile ${index + 1} of a page ends early`);
    }
    return this.#toValues(raw.subarray(0, size));
  }

  /** Fills `target` with a window, row by row. */
  async read(window: Window, { target, cache }: { target: Pixels; cache: SegmentCache }) {
    const [tile, [down, across]] = [this.#tile, this.#grid];
    const [bottom, right] = [window.top + window.height, window.left + window.width];
    const [layer, sample] = this.planar ? [window.sample, 0] : [0, window.sample];
    for (let y = window.top - window.top % tile.height; y < bottom; y += tile.height) {
      for (let x = window.left - window.left % tile.width; x < right; x += tile.width) {
        const index = (layer * down + y / tile.height) * across + x / tile.width;
        if (this.#isBlank(index)) continue;
        const [top, end] = [Math.max(y, window.top), Math.min(y + tile.height, bottom)];
        const left = Math.max(x, window.left);
        const width = Math.min(x + tile.width, right) - left;
        const placeOf = (row: number) => (row - window.top) * window.width + left - window.left;
        const copy = (values: Pixels, first: number, last: number) => {
          for (let row = Math.max(first, top); row < last; row++) {
            const from = ((row - first) * tile.width + left - x) * tile.samples + sample;
            copyRun(values, from, tile.samples, target, placeOf(row), width);
          }
        };
        const offset = this.#offsets[index];
        if (this.#codec) {
          const values = cache.get(offset) ?? await this.#decode(index, this.#codec);
          copy(values, y, end);
          const inPage = this.#rowsOf(index) * Math.min(tile.width, this.width - x) * tile.samples;
          if ((end - top) * width < inPage) cache.keep(offset, values);
        } else if (width === tile.width && width === window.width && this.#isVerbatim(target)) {
          const bytes = bytesOf(target.subarray(placeOf(top), placeOf(end)));
          this.#file.readInto(bytes, offset + (top - y) * tile.rowBytes);
          if (!this.#encoding.little) swapBytes(bytes, this.#encoding.bytes);
        } else {
          for (let row = top, step = Math.ceil(RUN / tile.rowBytes); row < end; row += step) {
            const rows = Math.min(step, end - row);
            const raw = this.#file.read(offset + (row - y) * tile.rowBytes, rows * tile.rowBytes);
            copy(this.#toValues(raw), row, row + rows);
          }
        }
      }
    }
  }

  /** The stored bytes are the target's, but for their order. */
  #isVerbatim(target: Pixels): boolean {
    return this.#tile.samples === 1 && this.#bits === target.BYTES_PER_ELEMENT * 8 &&
      !this.dtype.endsWith("int64");
  }
}
