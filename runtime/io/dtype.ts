/** Stored number types, and the arrays that hold them. */

import type { DataType } from "../../compiler/plan/files.ts";
import type { Pixels } from "../values.ts";
import { swapBytes } from "./bytes.ts";

/** The array in which pixels of each type are given. */
export const ARRAYS: Record<DataType, {
  new (length: number): Pixels;
  new (buffer: ArrayBufferLike, offset: number, length: number): Pixels;
}> = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  uint64: Float64Array,
  int64: Float64Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** How a file lays out one number. */
export interface Encoding {
  kind: "uint" | "int" | "float";
  /** 1, 2, 4 or 8. */
  bytes: number;
  little: boolean;
}

/** The type that values in this encoding are reported as. Half floats widen. */
export function dtypeOf({ kind, bytes }: Encoding): DataType | undefined {
  const name = kind === "float" && bytes === 2 ? "float32" : `${kind}${bytes * 8}`;
  return Object.hasOwn(ARRAYS, name) ? name as DataType : undefined;
}

/** The type of an array. */
export function dtypeOfPixels(pixels: Pixels): DataType {
  return pixels.constructor.name.replace("Array", "").toLowerCase() as DataType;
}

/** The numbers in `raw`, which is used up: where it can be, it becomes their storage. */
export function decodeNumbers(raw: Uint8Array, encoding: Encoding): Pixels {
  const { kind, bytes, little } = encoding;
  if (raw.byteOffset % bytes !== 0) raw = new Uint8Array(raw);
  if (!little) swapBytes(raw, bytes);
  const [buffer, offset, count] = [raw.buffer, raw.byteOffset, Math.floor(raw.length / bytes)];
  if (kind === "float" && bytes === 2) {
    return new Float32Array(new Float16Array(buffer, offset, count));
  }
  const values = new ARRAYS[dtypeOf(encoding)!](buffer, offset, count);
  if (kind !== "float" && bytes === 8) {
    const halves = new Int32Array(buffer, offset, count * 2);
    for (let at = 0; at < count; at++) {
      const high = kind === "int" ? halves[2 * at + 1] : halves[2 * at + 1] >>> 0;
      values[at] = high * 2 ** 32 + (halves[2 * at] >>> 0);
    }
  }
  return values;
}

/** Spreads values of any width up to 16 bits, packed high bit first in rows of whole bytes. */
export function unpackBits(
  raw: Uint8Array,
  { bits, rowLength }: { bits: number; rowLength: number },
): Uint8Array | Uint16Array {
  const rows = Math.floor(raw.length / Math.ceil(rowLength * bits / 8));
  const values = new (bits > 8 ? Uint16Array : Uint8Array)(rows * rowLength);
  for (let to = 0, from = 0; to < values.length;) {
    for (let end = to + rowLength, held = 0, store = 0; to < end; to++) {
      for (; held < bits; held += 8) store = store << 8 | raw[from++];
      held -= bits;
      values[to] = store >> held & (1 << bits) - 1;
    }
  }
  return values;
}
