/** The members of a zip archive, read one at a time without loading the rest. */

import { constants, inflateRawSync } from "node:zlib";
import { Buffer } from "node:buffer";
import { type ByteFile, damaged, truncated, viewOf } from "./bytes.ts";
import { DEFLATE_RATIO, inflate } from "./inflate.ts";
import { checkLimit } from "./limits.ts";

/** A file, or a member of an archive. */
export interface Member {
  name: string;
  size: number;
  /** At least its first kilobyte, if it has as much. */
  head(): Uint8Array;
  read(offset: number, length: number): Uint8Array;
}

const OVERFLOW = 0xffffffff;

/** Where the central directory starts, and how many entries it has. */
function findDirectory(file: ByteFile): { at: number; count: number } {
  const tail = Buffer.from(file.peek(Math.max(0, file.size - 66000), 66000).buffer);
  const end = tail.lastIndexOf("PK\x05\x06");
  if (end < 0 || end + 22 > tail.length) throw truncated(file.path, "the archive has no end");
  const at = tail.readUInt32LE(end + 16);
  const count = tail.readUInt16LE(end + 10);
  if (at !== OVERFLOW) return { at, count };
  return { at: Number(tail.readBigUInt64LE(tail.lastIndexOf("PK\x06\x06") + 48)), count };
}

export function listMembers(file: ByteFile): Member[] {
  let { at, count } = findDirectory(file);
  return Array.from({ length: count }, () => {
    const entry = viewOf(file.read(at, 46));
    if (entry.getUint32(0) !== 0x504b0102) throw damaged(file.path, "its list of files is broken");
    const [nameSize, extraSize, commentSize] = [28, 30, 32].map((n) => entry.getUint16(n, true));
    const name = new TextDecoder().decode(file.read(at + 46, nameSize));
    const extra = viewOf(file.read(at + 46 + nameSize, extraSize));
    at += 46 + nameSize + extraSize + commentSize;
    // Zip64 puts the numbers that overflow into the extra field, in this order.
    let wide = -4;
    const [size, stored, local] = [24, 20, 42].map((place) => {
      const value = entry.getUint32(place, true);
      return value === OVERFLOW ? Number(extra.getBigUint64(wide += 8, true)) : value;
    });
    const lengths = viewOf(file.read(local + 26, 4));
    const start = local + 30 + lengths.getUint16(0, true) + lengths.getUint16(2, true);
    const deflated = entry.getUint16(10, true) !== 0;
    file.require(start, stored);
    if (size > stored * (deflated ? DEFLATE_RATIO : 1)) {
      throw damaged(file.path, `\`${name}\` claims more bytes than it holds`);
    }
    const head = () => {
      const bytes = file.read(start, Math.min(stored, 4096));
      return deflated ? inflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }) : bytes;
    };
    const read = (offset: number, length: number) => {
      if (!deflated) return file.read(start + offset, length);
      checkLimit(file.path, "bytes to decode at once", size);
      const bytes = inflate(file.read(start, stored), { size, method: "raw" });
      if (bytes.length < size) throw damaged(file.path, `\`${name}\` ends early`);
      return bytes.subarray(offset, offset + length);
    };
    return { name, size, head, read };
  });
}
