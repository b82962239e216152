/**
 * Step results as bytes: a JSON outline, then the typed arrays that it points to, untouched. The
 * cache, the spill file and the parts of a cluster run all use it.
 */

import { crc32 } from "node:zlib";
import { fromJson, toJson } from "../../compiler/plan/args.ts";
import { toShared } from "./threads.ts";
import { bytesOf } from "../io/bytes.ts";

const ARRAYS = {
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
};

/** A value that is not plain data, and so cannot be stored. */
export class NotPlainError extends Error {}

/** A value ready to be written. It shares the value's memory. */
export interface Encoded {
  chunks: Uint8Array[];
  bytes: number;
}

function checksum(chunks: readonly Uint8Array[]): number {
  return chunks.reduce((sum, chunk) => chunk.length > 0 ? crc32(chunk, sum) : sum, 0);
}

export function encode(value: unknown): Encoded {
  const arrays = new Map<ArrayBufferView, number>();
  const outline = (item: unknown): unknown => {
    if (item === undefined) return { $none: 1 };
    if (typeof item === "function" || typeof item === "bigint") throw new NotPlainError();
    if (typeof item !== "object" || item === null) return item;
    if (Array.isArray(item)) return Array.from(item, outline);
    if (item instanceof Map) return { $map: outline([...item]) };
    if (item instanceof Set) return { $set: outline([...item]) };
    if (ArrayBuffer.isView(item) && Object.hasOwn(ARRAYS, item.constructor.name)) {
      if (!arrays.has(item)) arrays.set(item, arrays.size);
      return { $array: arrays.get(item) };
    }
    if (![Object.prototype, null].includes(Object.getPrototypeOf(item))) throw new NotPlainError();
    return { $object: Object.entries(item).map(([key, each]) => [key, outline(each)]) };
  };
  const root = outline(value);
  const kinds = [...arrays.keys()].map((array) => [
    array.constructor.name,
    array.byteLength,
    array.buffer instanceof SharedArrayBuffer,
  ]);
  const body = [
    new TextEncoder().encode(toJson({ root, kinds })),
    ...[...arrays.keys()].map(bytesOf),
  ];
  const head = bytesOf(
    Uint32Array.of(body[0].length, checksum(body.slice(0, 1)), checksum(body.slice(1))),
  );
  const chunks = [head, ...body];
  return { chunks, bytes: chunks.reduce((sum, { length }) => sum + length, 0) };
}

/** Writes all of some chunks at the file's position. */
export function writeChunks(file: Deno.FsFile, chunks: Iterable<Uint8Array>): void {
  for (const bytes of chunks) {
    for (let done = 0; done < bytes.length;) {
      done += file.writeSync(bytes.subarray(done, done + 2 ** 30));
    }
  }
}

/** Reads the value at the file's position. It throws if any byte is not as it was written. */
export function decode(file: Deno.FsFile): unknown {
  const { size } = file.statSync();
  const read = (length: number): Uint8Array<ArrayBuffer> => {
    if (length > size) throw new Error("the stored value is cut short");
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const count = file.readSync(bytes.subarray(done, done + 2 ** 30));
      if (!count) throw new Error("the stored value is cut short");
      done += count;
    }
    return bytes;
  };
  const verified = (chunks: Uint8Array<ArrayBuffer>[], sum: number): Uint8Array<ArrayBuffer>[] => {
    if (checksum(chunks) !== sum) throw new Error("the stored value is damaged");
    return chunks;
  };
  const [length, outlineSum, arraysSum] = new Uint32Array(read(12).buffer);
  const text = new TextDecoder().decode(verified([read(length)], outlineSum)[0]);
  const { root, kinds } = fromJson(text) as {
    root: unknown;
    kinds: [kind: keyof typeof ARRAYS, bytes: number, shared?: boolean][];
  };
  const arrays = verified(kinds.map(([, bytes]) => read(bytes)), arraysSum)
    .map(({ buffer }, index) => new ARRAYS[kinds[index][0]](buffer))
    .map((array, index) => kinds[index][2] ? toShared(array) : array);
  const restore = (item: unknown): unknown => {
    if (typeof item !== "object" || item === null) return item;
    if (Array.isArray(item)) return item.map(restore);
    const [[tag, inner]] = Object.entries(item);
    if (tag === "$none") return undefined;
    if (tag === "$array") return arrays[inner];
    const items = restore(inner) as [string, unknown][];
    return tag === "$map"
      ? new Map(items)
      : tag === "$set"
      ? new Set(items)
      : Object.fromEntries(items);
  };
  return restore(root);
}

/** About how much memory a value holds, in bytes. */
export function weigh(value: unknown): number {
  if (typeof value !== "object" || value === null) return 8;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  let bytes = 0;
  for (
    const item of value instanceof Map || value instanceof Set
      ? value.values()
      : Object.values(value)
  ) bytes += weigh(item);
  return bytes;
}
