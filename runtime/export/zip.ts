/** A zip archive of stored files. It turns to Zip64 for more than 65,535, which a slide exceeds. */

import { crc32 } from "node:zlib";
import { InputError } from "../errors.ts";
import { concat } from "../io/bytes.ts";

/** Little-endian numbers, each after its width in bytes. */
function pack(...fields: (readonly [width: number, value: number])[]): Uint8Array {
  const bytes = new Uint8Array(fields.reduce((size, [width]) => size + width, 0));
  let at = 0;
  for (const field of fields) {
    for (let to = at, rest = field[1]; rest > 0; rest = Math.floor(rest / 256)) bytes[to++] = rest;
    at += field[0];
  }
  return bytes;
}

/** 1 January 1980, so that equal results give equal files. */
const DATE = 0x00210000;
/** Files in one piece of output. */
const BATCH = 1024;

/** The archive, in pieces. Names are ASCII. */
export function* zipChunks(
  files: Iterable<[name: string, content: Uint8Array]>,
): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  const directory: Uint8Array[] = [];
  const [bodies, entries]: Uint8Array[][] = [[], []];
  let [count, offset] = [0, 0];
  for (const [text, content] of files) {
    const [name, { length }] = [encoder.encode(text), content];
    const facts = pack([2, 10], [4, 0], [4, DATE], [4, crc32(content)], [4, length], [4, length], [
      4,
      name.length,
    ]);
    bodies.push(pack([4, 0x04034b50]), facts, name, content);
    entries.push(pack([4, 0x02014b50], [2, 10]), facts, pack([10, 0], [4, offset]), name);
    offset += 4 + facts.length + name.length + length;
    if (offset >= 2 ** 32) throw new InputError("the ROIs of one image come to more than 4 GB");
    if (++count % BATCH > 0) continue;
    yield concat(bodies.splice(0));
    directory.push(concat(entries.splice(0)));
  }
  directory.push(concat(entries));
  yield concat(bodies);
  yield* directory;
  const size = directory.reduce((sum, piece) => sum + piece.length, 0);
  if (count >= 0xffff) {
    yield pack([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0], [8, count], [8, count]);
    yield pack([8, size], [8, offset], [4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]);
  }
  const short = Math.min(count, 0xffff);
  yield pack([4, 0x06054b50], [4, 0], [2, short], [2, short], [4, size], [4, offset], [2, 0]);
}
