/** NumPy's `.npy` arrays and `.npz` archives. Pickled objects are refused, never loaded. */

import { InputError } from "../errors.ts";
import { type Image, type Pixels, sizeOf } from "../values.ts";
import { ByteFile, bytesOf, concat, damaged, truncated, unreadable, viewOf } from "./bytes.ts";
import { decodeNumbers, dtypeOf, dtypeOfPixels, type Encoding } from "./dtype.ts";
import { checkLimit } from "./limits.ts";
import { decodedOnce, gather, offsetOf, type StoredArray, stridesOf } from "./stored.ts";
import { listMembers, type Member } from "./zip.ts";

const MAGIC = "\x93NUMPY";
const KINDS: Record<string, Encoding["kind"]> = { b: "uint", u: "uint", i: "int", f: "float" };

const latin1 = (bytes: Uint8Array) => String.fromCharCode(...bytes.subarray(0, 1024));

function parseArray(member: Member, path: string) {
  const head = member.head();
  if (head.length < 12 || !latin1(head).startsWith(MAGIC)) {
    throw new InputError(`${path} is not a NumPy file`, "write it with numpy.save");
  }
  const start = head[6] === 1
    ? 10 + viewOf(head).getUint16(8, true)
    : 12 + viewOf(head).getUint32(8, true);
  const text = latin1(head.subarray(0, start));
  const sides = /'shape':\s*\(([\d\s,L]*)\)/.exec(text)?.[1];
  if (sides === undefined) throw damaged(path, "its header gives no shape");
  const [, order, letter, bytes] = /'descr':\s*'([<>|=])(\w)(\d+)'/.exec(text) ?? [];
  const encoding = { kind: KINDS[letter], bytes: Number(bytes), little: order !== ">" };
  const dtype = dtypeOf(encoding);
  if (!dtype) {
    throw new InputError(`${path} does not hold real numbers`, "save integers or floats");
  }
  const shape = (sides.match(/\d+/g) ?? []).map(Number);
  const needed = start + sizeOf(shape) * encoding.bytes;
  if (!(needed <= member.size)) {
    throw truncated(path, `it has ${member.size} bytes and its header needs ${needed}`);
  }
  const fortran = /'fortran_order':\s*True/.test(text);
  const strides = fortran ? stridesOf(shape.toReversed()).reverse() : stridesOf(shape);
  const values = (first = 0, count = sizeOf(shape)): Pixels => {
    checkLimit(path, "pixels to hold at once", count);
    const raw = member.read(start + first * encoding.bytes, count * encoding.bytes);
    return decodeNumbers(raw, encoding);
  };
  return { shape, strides, dtype, fortran, values };
}

/** The arrays of an archive, or the one of that name; an `.npy` file is one array without a name. */
function membersOf(file: ByteFile, key?: string): Member[] {
  if (!latin1(file.peek(0, 2)).startsWith("PK")) {
    const head = () => file.peek(0, 1024);
    return [{ name: "", size: file.size, head, read: file.read.bind(file) }];
  }
  const all = listMembers(file).filter(({ name }) => name.endsWith(".npy"))
    .map((member) => ({ ...member, name: member.name.slice(0, -4) }));
  if (all.length === 0) throw new InputError(`${file.path} is an archive without NumPy arrays`);
  const chosen = all.filter(({ name }) => key === undefined || name === key);
  if (chosen.length > 0) return chosen;
  const names = all.map(({ name }) => `\`${name}\``).join(", ");
  throw new InputError(`${file.path} has no array \`${key}\``, `choose from ${names}`);
}

/** Arrays do not name their axes. A last axis of up to 4 is taken for the samples of a pixel. */
function guessAxes(shape: readonly number[]): string {
  const last = shape.length > 2 && shape.at(-1)! <= 4 ? "YXS" : "YX";
  return last.padStart(shape.length, "Q").slice(0, shape.length);
}

/** An archive whose arrays all have one shape and type is an image with a channel for each. */
export function openNumpy(file: ByteFile, key?: string): StoredArray {
  const members = membersOf(file, key);
  const arrays = members.map((member) => parseArray(member, file.path));
  const [{ shape, strides, dtype, fortran, values }] = arrays;
  const axes = guessAxes(shape);
  const rgb = axes.endsWith("S") && shape.at(-1)! >= 3 && dtype === "uint8";
  const common = { format: "NumPy", axes, shape, dtype, rgb };
  if (members[0].name === "" && !fortran && !axes.endsWith("S")) {
    const read: StoredArray["read"] = (box) => {
      const span = offsetOf(box.shape.map((side) => side - 1), strides) + 1;
      const start = box.start.map(() => 0);
      return gather(values(offsetOf(box.start, strides), span), { ...box, start, strides });
    };
    return { ...common, read };
  }
  const reads = arrays.map((array) => decodedOnce(array.values, array.strides));
  if (arrays.length === 1) return { ...common, read: reads[0] };
  if (rgb || arrays.some((array) => `${array.shape}${array.dtype}` !== `${shape}${dtype}`)) {
    const note = `${file.path} holds ${arrays.length} arrays; only \`${members[0].name}\` is read`;
    return { ...common, read: reads[0], note };
  }
  return {
    ...common,
    axes: `C${axes}`,
    shape: [arrays.length, ...shape],
    channels: members.map(({ name }) => ({ name })),
    read: (box) => reads[box.start[0]]({ start: box.start.slice(1), shape: box.shape.slice(1) }),
  };
}

/**
 * An array of any number of axes, last axis fastest. `key` names an array of an `.npz` file; the
 * default is its first. Booleans come as bytes, half floats as floats, 64-bit integers as doubles.
 */
export function readNpy(path: string, { key }: { key?: string } = {}): Promise<Image> {
  return Promise.try(() => {
    using file = new ByteFile(path);
    const { shape, strides, values } = parseArray(membersOf(file, key)[0], path);
    const start = shape.map(() => 0);
    return { shape, data: sizeOf(shape) ? gather(values(), { start, shape, strides }) : values() };
  }).catch((error) => Promise.reject(unreadable(path, error)));
}

/** An `.npy` file. */
export function encodeNpy({ shape, data }: Image): Uint8Array {
  const type = `<${dtypeOfPixels(data)[0]}${data.BYTES_PER_ELEMENT}`;
  const sides = shape.map((side) => `${side},`).join(" ");
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${sides}), }`;
  // The values start at a multiple of 64 bytes.
  const header = `${text.padEnd(Math.ceil((text.length + 11) / 64) * 64 - 11)}\n`;
  const lead = `${MAGIC}\x01\0${String.fromCharCode(header.length & 255, header.length >> 8)}`;
  return concat([Uint8Array.from(lead + header, (letter) => letter.charCodeAt(0)), bytesOf(data)]);
}
