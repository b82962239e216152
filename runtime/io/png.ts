/** Writing PNG files, with the runtime's native deflate. */

import { crc32, deflateSync } from "node:zlib";
import { bytesOf, concat, swapBytes, viewOf } from "./bytes.ts";

/** Pixels row by row, with their samples interleaved. */
export interface Picture {
  /** Columns. */
  width: number;
  /** Rows. */
  height: number;
  /** 8 or 16 bits a sample. */
  data: Uint8Array | Uint8ClampedArray | Uint16Array;
  /** Gray, gray and alpha, RGB or RGBA. The default follows from the length of `data`. */
  channels?: number;
  /** Red, green and blue of up to 256 colours, which `data` then indexes. */
  palette?: Uint8Array;
}

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10);
const COLOUR_TYPES = [0, 4, 2, 6];
const FILTER_UP = 2;

function chunk(type: string, content: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(content.length + 12);
  viewOf(bytes).setUint32(0, content.length);
  bytes.set(new TextEncoder().encode(type), 4);
  bytes.set(content, 8);
  viewOf(bytes).setUint32(content.length + 8, crc32(bytes.subarray(4, -4)));
  return bytes;
}

/** Fills a stored row with the difference of the first two rows of `pixels`. */
function filterUp(row: Uint8Array, pixels: Uint8Array): void {
  const stride = row.length - 1;
  row[0] = FILTER_UP;
  for (let at = 0; at < stride; at++) row[at + 1] = pixels[at + stride] - pixels[at];
}

/** A PNG file. `level` is deflate's, from 0 to 9. */
export function encodePng(picture: Picture, { level = 3 }: { level?: number } = {}): Uint8Array {
  const { width, height, data, palette, channels = data.length / (width * height) } = picture;
  const depth = data.BYTES_PER_ELEMENT;
  const bytes = bytesOf(depth === 2 ? data.slice() : data);
  swapBytes(bytes, depth);
  const stride = width * channels * depth;
  const rows = new Uint8Array((stride + 1) * height);
  for (let y = 0; y < height; y++) {
    const row = rows.subarray(y * (stride + 1), (y + 1) * (stride + 1));
    if (palette || y === 0) row.set(bytes.subarray(y * stride, (y + 1) * stride), 1);
    else filterUp(row, bytes.subarray((y - 1) * stride));
  }
  const header = new Uint8Array(13);
  viewOf(header).setUint32(0, width);
  viewOf(header).setUint32(4, height);
  header.set([depth * 8, palette ? 3 : COLOUR_TYPES[channels - 1]], 8);
  return concat([
    SIGNATURE,
    chunk("IHDR", header),
    ...palette ? [chunk("PLTE", palette)] : [],
    chunk("IDAT", deflateSync(rows, { level })),
    chunk("IEND", new Uint8Array()),
  ]);
}
