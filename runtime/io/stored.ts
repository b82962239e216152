/** What a format's reader supplies: an array with named axes, from which boxes can be read. */

import type { ChannelHeader, DataType } from "../../compiler/plan/files.ts";
import { type Pixels, type Region, sizeOf } from "../values.ts";

/** A pixel's size as its file states it. */
export interface Calibration {
  /** Along a row. */
  x: number;
  /** Along a column. */
  y: number;
  /** Between planes. */
  z?: number;
  /** In the file's own spelling; it need not be a length. */
  unit: string;
}

/** A channel, with the file's own text for it where that is not simply its name. */
export interface StoredChannel extends ChannelHeader {
  /** Such as `CD3(Er170Di)`. */
  heading?: string;
}

export interface StoredArray {
  format: string;
  /** T, C, Z, Y and X; S for the samples of a pixel; Q or I where the file does not say. */
  axes: string;
  /** What the axes are taken for, where that differs from what the file calls them. */
  roles?: string;
  shape: number[];
  dtype: DataType;
  channels?: StoredChannel[];
  rgb?: boolean;
  maxSample?: number;
  calibration?: Calibration;
  /** Something that the user should know, such as a part of the file that is not read. */
  note?: string;
  /** A box with a side for each axis. At most three sides are above 1. */
  read(box: Region): Pixels | Promise<Pixels>;
}

/** How many values apart the neighbours along each axis lie, with the last axis fastest. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** The position of `index` in an array with these strides. */
export function offsetOf(index: readonly number[], strides: readonly number[]): number {
  return index.reduce((sum, at, axis) => sum + at * strides[axis], 0);
}

/** A box of an array, in row order. The result is `data` itself if the box is all of it. */
export function gather(data: Pixels, box: Region & { strides: readonly number[] }): Pixels {
  const long = box.shape.flatMap((side, axis) => side > 1 ? [[side, box.strides[axis]]] : []);
  const size = sizeOf(box.shape);
  const dense = stridesOf(long.map(([side]) => side));
  if (size === data.length && long.every(([, stride], at) => stride === dense[at])) return data;
  const result = new (data.constructor as new (length: number) => Pixels)(size);
  let to = 0;
  const copy = (level: number, from: number) => {
    const [side, stride] = long[level] ?? [1, 1];
    if (level < long.length - 1) {
      for (let at = 0; at < side; at++) copy(level + 1, from + at * stride);
      return;
    }
    copyRun(data, from, stride, result, to, side);
    to += side;
  };
  copy(0, offsetOf(box.start, box.strides));
  return result;
}

/** Copies `count` values that lie `stride` apart. */
export function copyRun(
  source: Pixels,
  from: number,
  stride: number,
  target: Pixels,
  to: number,
  count: number,
): void {
  if (stride === 1) return target.set(source.subarray(from, from + count), to);
  for (const end = to + count; to < end; to++, from += stride) target[to] = source[from];
}

/** A `read` for a format that is decoded whole: once, when it is first needed. */
export function decodedOnce(
  decode: () => Pixels | Promise<Pixels>,
  strides: readonly number[],
): StoredArray["read"] {
  let whole: Promise<Pixels> | undefined;
  return async (box) => gather(await (whole ??= Promise.try(decode)), { ...box, strides });
}
