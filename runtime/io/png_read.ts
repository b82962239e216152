/** Reading PNG files, with the runtime's native inflate. */

import { type Pixels, sizeOf } from "../values.ts";
import { type ByteFile, damaged, viewOf } from "./bytes.ts";
import { decodeNumbers, unpackBits } from "./dtype.ts";
import { DEFLATE_RATIO, inflate } from "./inflate.ts";
import { checkLimit } from "./limits.ts";
import { decodedOnce, type StoredArray, stridesOf } from "./stored.ts";

/** By colour type. */
const SAMPLES: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const INDEXED = 3;
/** The first column and row of each pass of an interlaced image, and the steps between them. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

/** Adds a prediction to each byte of `row`. The pixel to the left lies `step` bytes back. */
type Filter = (row: Uint8Array, above: Uint8Array, step: number) => void;

const FILTERS: readonly Filter[] = [
  () => {},
  (row, _, step) => {
    for (let at = step; at < row.length; at++) row[at] += row[at - step];
  },
  (row, above) => {
    for (let at = 0; at < row.length; at++) row[at] += above[at];
  },
  (row, above, step) => {
    for (let at = 0; at < row.length; at++) {
      row[at] += (at < step ? 0 : row[at - step]) + above[at] >> 1;
    }
  },
  (row, above, step) => {
    for (let first = 0; first < step; first++) undoPaeth(row, above, first, step);
  },
];

/** For one byte of each pixel, adds whichever of left, up and corner is nearest to left + up - corner. */
function undoPaeth(row: Uint8Array, above: Uint8Array, first: number, step: number): void {
  for (let at = first, left = 0, corner = 0; at < row.length; at += step) {
    const up = above[at];
    const toLeft = Math.abs(up - corner), toUp = Math.abs(left - corner);
    const toCorner = Math.abs(left + up - 2 * corner);
    // Masks, since noise makes these choices unpredictable.
    const notUp = toCorner - toUp >> 31, notLeft = (toUp - toLeft | toCorner - toLeft) >> 31;
    const other = up ^ (up ^ corner) & notUp;
    row[at] = left = row[at] + (left ^ (left ^ other) & notLeft) & 255;
    corner = up;
  }
}

/** Undoes, in place, the filters of `rows` rows, each a filter byte and `length` bytes. */
function unfilter(bytes: Uint8Array, rows: number, length: number, step: number): Uint8Array {
  let above: Uint8Array = new Uint8Array(length);
  for (let y = 0; y < rows; y++) {
    const [from, to] = [y * (length + 1), y * length];
    const filter = FILTERS[bytes[from]];
    if (!filter) throw new Error(`a row has the unknown filter ${bytes[from]}`);
    const row = bytes.copyWithin(to, from + 1, from + 1 + length).subarray(to, to + length);
    filter(row, above, step);
    above = row;
  }
  return bytes.subarray(0, rows * length);
}

/** Where each chunk's content lies, by type. */
function listChunks(file: ByteFile): Map<string, [offset: number, length: number][]> {
  const chunks = new Map<string, [number, number][]>();
  for (let at = 8; !chunks.has("IEND");) {
    const head = file.read(at, 8);
    const [type, length] = [String.fromCharCode(...head.subarray(4)), viewOf(head).getUint32(0)];
    if (!/^[a-z]{4}$/i.test(type)) throw damaged(file.path, `no chunk starts at byte ${at}`);
    file.require(at, length + 12);
    if (!chunks.has(type)) chunks.set(type, []);
    chunks.get(type)!.push([at + 8, length]);
    at += length + 12;
  }
  return chunks;
}

/** The gray of each index, if a palette has no colour. */
function graysOf(palette: Uint8Array): Uint8Array | undefined {
  const isGray = palette.every((value, at) => value === palette[at - at % 3]);
  return isGray ? palette.filter((_, at) => at % 3 === 0) : undefined;
}

export function openPng(file: ByteFile): StoredArray {
  const { path } = file;
  const header = file.read(16, 13);
  const [width, height] = [0, 4].map((at) => viewOf(header).getUint32(at));
  const [bits, colourType, , , interlaced] = header.subarray(8);
  const samples = SAMPLES[colourType];
  if (!samples || ![1, 2, 4, 8, 16].includes(bits) || width * height === 0) {
    throw damaged(path, "its header describes no image");
  }
  checkLimit(path, "pixels along one axis", Math.max(width, height));
  const passes = (interlaced ? ADAM7 : [[0, 0, 1, 1]]).map(([x, y, dx, dy]) => {
    const [columns, rows] = [Math.ceil((width - x) / dx), Math.ceil((height - y) / dy)];
    return { x, y, dx, dy, columns, rows, length: Math.ceil(columns * samples * bits / 8) };
  }).filter(({ columns, rows }) => columns > 0 && rows > 0);
  const size = passes.reduce((sum, { rows, length }) => sum + rows * (length + 1), 0);
  checkLimit(path, "bytes to decode at once", size);
  const chunks = listChunks(file);
  const sizeOfChunks = (type: string) => chunks.get(type)?.reduce((sum, [, n]) => sum + n, 0) ?? 0;
  const lie = () => damaged(path, `it claims ${width} × ${height} pixels and holds fewer`);
  if (sizeOfChunks("IDAT") * DEFLATE_RATIO < size) throw lie();

  function content(type: string): Uint8Array {
    const bytes = new Uint8Array(sizeOfChunks(type));
    let at = 0;
    for (const [offset, length] of chunks.get(type) ?? []) {
      file.readInto(bytes.subarray(at, at += length), offset);
    }
    return bytes;
  }

  const shape = samples === 1 ? [height, width] : [height, width, samples];
  function decode(): Pixels {
    let filtered = inflate(content("IDAT"), { size });
    if (filtered.length < size) throw lie();
    let pixels: Pixels = new (bits === 16 ? Uint16Array : Uint8Array)(interlaced && sizeOf(shape));
    for (const { x, y, dx, dy, columns, rows, length } of passes) {
      const raw = unfilter(filtered, rows, length, Math.ceil(samples * bits / 8));
      filtered = filtered.subarray(rows * (length + 1));
      const values = bits < 8
        ? unpackBits(raw, { bits, rowLength: columns * samples })
        : decodeNumbers(raw, { kind: "uint", bytes: bits / 8, little: false });
      if (!interlaced) pixels = values;
      for (let row = 0, from = 0; interlaced && row < rows; row++) {
        for (let column = 0; column < columns; column++) {
          const to = ((y + row * dy) * width + x + column * dx) * samples;
          for (let sample = 0; sample < samples; sample++) pixels[to + sample] = values[from++];
        }
      }
    }
    // A coloured palette is a look-up table for display: the indices are the data.
    const grays = colourType === INDEXED && graysOf(content("PLTE"));
    return grays ? pixels.map((index) => grays[index] ?? 0) : pixels;
  }

  return {
    format: "PNG",
    axes: "YXS".slice(0, shape.length),
    shape,
    dtype: bits === 16 ? "uint16" : "uint8",
    rgb: samples >= 3,
    read: decodedOnce(decode, stridesOf(shape)),
  };
}
