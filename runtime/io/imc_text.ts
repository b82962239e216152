/** Imaging mass cytometry's text export: a line a pixel, with X, Y, Z and a column a channel. */

import { InputError } from "../errors.ts";
import { type ByteFile, damaged, truncated } from "./bytes.ts";
import { dialectOf } from "./dialect.ts";
import { Fields } from "./fields.ts";
import { checkLimit } from "./limits.ts";
import { decodedOnce, type StoredArray, type StoredChannel } from "./stored.ts";
import { toUtf8 } from "./text.ts";

/** `CD3(Er170Di)`, or `CD3_Er170Di` from exports that allow no brackets. */
function channelOf(heading: string): StoredChannel {
  const [, name, tag] = /^(.*)\(([^()]*)\)$/.exec(heading) ?? /^(.*)_([^_]*)$/.exec(heading) ??
    ["", "", heading];
  const metal = tag.replace(/Di$/, "");
  if (!/^[a-z]+\d+$|^\d+[a-z]+$/i.test(metal)) return { name: heading, heading };
  return { name: name.trim() || metal, metal, heading };
}

interface Layout {
  separator: number;
  /** The decimal mark's character code. */
  mark: number;
  columns: number;
  /** The column of X. Y follows it. */
  x: number;
}

/** Each line's X and Y; nothing for one that lacks columns. The first line, a fragment, is skipped. */
function positionsIn(tail: Uint8Array, { separator, mark, columns, x }: Layout) {
  const values = new Float64Array(columns);
  const fields = new Fields(tail, separator, tail.findIndex((byte) => byte === 10 || byte === 13));
  const positions: ([number, number] | undefined)[] = [];
  while (fields.at >= 0 && !fields.done) {
    const filled = fields.numbers(values, mark);
    if (filled > 0) positions.push(filled < columns ? undefined : [values[x], values[x + 1]]);
  }
  return positions;
}

type Text = Pick<ByteFile, "path" | "size" | "peek">;

/** Up to `length` bytes from `offset`, ending with a line. */
function wholeLines(text: Text, { offset, length }: { offset: number; length: number }) {
  const bytes = text.peek(offset, length);
  if (offset + bytes.length === text.size) return bytes;
  return bytes.subarray(0, bytes.lastIndexOf(10) + 1 || bytes.lastIndexOf(13) + 1 || length);
}

/** The size, from the last lines: the end of the last row but one gives the width. */
function measure(text: Text, layout: Layout) {
  for (let length = 1 << 18;; length *= 4) {
    const tail = text.peek(Math.max(0, text.size - length), length);
    const positions = positionsIn(tail, layout);
    const last = positions.at(-1);
    const broken = () => truncated(text.path, "its last line is incomplete");
    if (positions.length > 0 && !last?.every(Number.isInteger)) throw broken();
    const before = positions.findLast((position) => position && position[1] < last![1]);
    if (!before && length < text.size) continue;
    if (!last) throw new InputError(`${text.path} has a header and no pixels`);
    const width = Math.max(before?.[0] ?? 0, last[0]) + 1;
    const cut = last[0] + 1 < width;
    if (cut && tail.at(-1)! > 13) throw broken();
    return { width, height: last[1] + (cut ? 0 : 1), cut };
  }
}

export function openImcText(file: ByteFile): StoredArray {
  const { path } = file;
  // UTF-16 cannot be read from the middle as bytes, so it is converted whole.
  const wide = file.peek(0, 64).includes(0) ? toUtf8(file.read(0, file.size), path) : undefined;
  const text = wide
    ? { path, size: wide.length, peek: (at: number, n: number) => wide.subarray(at, at + n) }
    : file;
  const top = wholeLines(text, { offset: 0, length: 1 << 16 });
  const head = toUtf8(top, path);
  const { separator, decimal, start } = dialectOf(head, { path, expect: ["x", "y", "z"] });
  const headings = new Fields(head, separator, start).row();
  while (headings.at(-1) === "") headings.pop();
  const x = headings.findIndex((_, at) => /^x,y$/i.test(headings.slice(at, at + 2).join()));
  const first = x + (/^z$/i.test(headings[x + 2]) ? 3 : 2);
  if (x < 0 || first >= headings.length) {
    throw new InputError(
      `${path} is not an imaging mass cytometry export: it lacks columns X and Y before its channels`,
    );
  }
  const layout = { separator, mark: decimal.charCodeAt(0), columns: headings.length, x };
  const channels = headings.slice(first).map(channelOf);
  const { width, height, cut } = measure(text, layout);
  const area = width * height;
  if (area * layout.columns * 2 > text.size) {
    throw damaged(path, `its last line implies ${width} × ${height} pixels and it holds fewer`);
  }

  function decode(): Float32Array {
    checkLimit(path, "pixels to hold at once", area * channels.length);
    const planes = new Float32Array(area * channels.length);
    const values = new Float64Array(layout.columns);
    let [fields, offset] = [new Fields(head, separator, start), top.length];
    let line = fields.lineAt(start);
    fields.row();
    const fault = (cause: string) => damaged(path, `line ${line} ${cause}`);
    for (let pixel = 0; pixel < area;) {
      if (fields.done) {
        if (offset >= text.size) throw damaged(path, `it has ${pixel} of its ${area} pixels`);
        fields = new Fields(wholeLines(text, { offset, length: 1 << 20 }), separator);
        offset += fields.bytes.length;
      }
      const count = fields.numbers(values, layout.mark);
      line++;
      if (count === 0) continue;
      if (count !== values.length) throw fault(`has ${count} fields, not ${values.length}`);
      if (values[x + 1] * width + values[x] !== pixel) {
        throw fault(`should be the pixel X = ${pixel % width}, Y = ${Math.floor(pixel / width)}`);
      }
      for (let column = first, to = pixel++; column < count; column++, to += area) {
        if (values[column] !== values[column]) throw fault(`has no number for ${headings[column]}`);
        planes[to] = values[column];
      }
    }
    return planes;
  }

  return {
    format: "IMC text",
    axes: "CYX",
    shape: [channels.length, height, width],
    dtype: "float32",
    channels,
    note: cut ? `${path} was cut short: its last row is incomplete and is left out` : undefined,
    read: decodedOnce(decode, [area, width, 1]),
  };
}
