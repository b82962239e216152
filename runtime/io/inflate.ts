/** Native decompression, bounded by the size that the header promised. */

import zlib from "node:zlib";

/** Deflate cannot shrink data by more than this. */
export const DEFLATE_RATIO = 1032;

const METHODS = {
  zlib: zlib.inflateSync,
  raw: zlib.inflateRawSync,
  zstd: zlib.zstdDecompressSync,
};

/** At most `size` bytes; data that holds more is an error. */
export function inflate(
  bytes: Uint8Array,
  { size, method = "zlib" }: { size: number; method?: keyof typeof METHODS },
): Uint8Array {
  // One chunk with room to spare saves both joining chunks and allocating a second.
  const chunkSize = Math.min(size + 64, 2 ** 30);
  const result = METHODS[method](bytes, { chunkSize, maxOutputLength: Math.max(1, size) });
  return new Uint8Array(result.buffer, result.byteOffset, result.length);
}
