/** TIFF's compression schemes and predictors. */

import { InputError } from "../../errors.ts";
import { concat } from "../bytes.ts";
import { DEFLATE_RATIO, inflate } from "../inflate.ts";

/** What a codec needs to know of a strip or tile. */
export interface Segment {
  /** The bytes of a whole one, decoded. */
  size: number;
  samples: number;
  /** JPEG's shared tables. */
  tables?: Uint8Array;
  /** JPEG's components are red, green and blue, not luma and chroma. */
  untransformed: boolean;
}

export interface Codec {
  /** The most by which it can shrink data; a header that implies more is lying. */
  ratio: number;
  decode(bytes: Uint8Array, segment: Segment): Uint8Array | Promise<Uint8Array>;
}

const [CLEAR, STOP] = [256, 257];
/** Every string in LZW's table has been output before, so it is kept as a place in the output. */
const [lzwStarts, lzwLengths] = [new Uint32Array(4096), new Uint16Array(4096)];

function decodeLzw(bytes: Uint8Array, { size }: Segment): Uint8Array {
  const output = new Uint8Array(size);
  let to = 0, from = 0, store = 0, held = 0, width = 9, free = 258, previous = 0;
  while (to < size) {
    for (; held < width && from < bytes.length; held += 8) store = store << 8 | bytes[from++];
    if (held < width) break;
    held -= width;
    const code = store >> held & (1 << width) - 1;
    if (code === STOP) break;
    if (code === CLEAR) {
      width = 9, free = 258, previous = 0;
      continue;
    }
    if (previous > 0 && free < 4096) {
      lzwStarts[free] = to - previous;
      lzwLengths[free++] = previous + 1;
      if (free === (1 << width) - 1 && width < 12) width++;
    }
    if (code < CLEAR) {
      output[to++] = code;
      previous = 1;
    } else {
      if (code >= free) throw new Error("its LZW data has an unknown code");
      previous = lzwLengths[code];
      const end = Math.min(size, to + previous);
      for (let source = lzwStarts[code]; to < end;) output[to++] = output[source++];
    }
  }
  return output.subarray(0, to);
}

function decodePackBits(bytes: Uint8Array, { size }: Segment): Uint8Array {
  const output = new Uint8Array(size);
  let to = 0;
  for (let from = 0; from < bytes.length - 1 && to < size;) {
    const code = bytes[from++];
    if (code > 128) output.fill(bytes[from++], to, to += 257 - code);
    else if (code < 128) {
      for (const end = Math.min(from + code + 1, bytes.length); from < end;) {
        output[to++] = bytes[from++];
      }
    }
  }
  return output.subarray(0, to);
}

/** Adobe's marker, saying that no colour transform was applied. */
const NO_TRANSFORM = Uint8Array.of(255, 238, 0, 14, 65, 100, 111, 98, 101, 0, 100, 0, 0, 0, 0, 0);

async function decodeJpegSegment(bytes: Uint8Array, segment: Segment): Promise<Uint8Array> {
  const { decodeJpeg } = await import("../jpeg.ts");
  const whole = concat([
    bytes.subarray(0, 2),
    ...segment.untransformed ? [NO_TRANSFORM] : [],
    ...segment.tables ? [segment.tables.subarray(2, -2)] : [],
    bytes.subarray(2),
  ]);
  return await decodeJpeg(whole, segment);
}

const DEFLATE: Codec = {
  ratio: DEFLATE_RATIO,
  decode: (bytes, { size }) => inflate(bytes, { size }),
};

const CODECS: Record<number, Codec> = {
  5: { ratio: 2800, decode: decodeLzw },
  7: { ratio: 2000, decode: decodeJpegSegment },
  8: DEFLATE,
  32773: { ratio: 64, decode: decodePackBits },
  32946: DEFLATE,
  50000: { ratio: 40000, decode: (bytes, { size }) => inflate(bytes, { size, method: "zstd" }) },
};

const UNREAD: Record<string, number[]> = {
  "CCITT fax": [2, 3, 4],
  "old-style JPEG": [6],
  "JPEG 2000": [33003, 33004, 33005, 34712],
  "LZMA": [34925],
  "WebP": [50001],
  "JPEG XL": [50002, 52546],
  "JPEG XR": [22610, 34934],
};

/** The codec for a value of the compression tag; nothing if the pixels are stored as they are. */
export function codecOf(compression: number, path: string): Codec | undefined {
  if (compression === 1 || compression in CODECS) return CODECS[compression];
  const name = Object.keys(UNREAD).find((name) => UNREAD[name].includes(compression));
  throw new InputError(
    `${path} is compressed with ${name ?? `scheme ${compression}`}, which cannot be read`,
    "save it with Deflate or LZW, for example with `bfconvert -compression LZW`",
  );
}

/** Undoes differencing along rows of `length` values, whose neighbours lie `step` apart. */
export function accumulate(
  values: Uint8Array | Uint16Array | Uint32Array | BigUint64Array,
  { length, step }: { length: number; step: number },
): void {
  for (let row = 0; row < values.length; row += length) {
    for (let first = row, end = row + length; first < row + step; first++) {
      // The store wraps the sum to the width of the type.
      let sum = values[first] as number;
      for (let at = first + step; at < end; at += step) values[at] = sum += values[at] as number;
    }
  }
}

/** Undoes the floating-point predictor, which stores a row's high bytes first. Gives little-endian. */
export function unshuffleFloats(
  raw: Uint8Array,
  { length, step, bytes }: { length: number; step: number; bytes: number },
): Uint8Array {
  accumulate(raw, { length: length * bytes, step });
  const result = new Uint8Array(raw.length);
  for (let row = 0, from = 0; row < raw.length; row += length * bytes) {
    for (let byte = bytes - 1; byte >= 0; byte--) {
      for (let at = 0; at < length; at++) result[row + at * bytes + byte] = raw[from++];
    }
  }
  return result;
}
