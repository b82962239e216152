/** Imaging mass cytometry's MCD files: records of floats, indexed by XML at the end of the file. */

import { Buffer } from "node:buffer";
import type { Acquisition } from "../../compiler/plan/files.ts";
import { InputError } from "../errors.ts";
import { type ByteFile, bytesOf, damaged, viewOf } from "./bytes.ts";
import { checkLimit } from "./limits.ts";
import { copyRun, gather, type StoredArray, type StoredChannel } from "./stored.ts";
import { children, type Element, numberOf, parseXml, textOf } from "./xml.ts";

/** Each record starts with X, Y and Z. */
const POSITIONS = 3;
/** The most values to hold decoded, unless one channel has more. */
const HELD = 1 << 26;

function readIndex(file: ByteFile): Element {
  const [open, close] = ["<MCDSchema", "</MCDSchema>"].map((tag) => Buffer.from(tag, "utf16le"));
  for (const length of [1 << 20, 1 << 23, 1 << 27]) {
    const tail = Buffer.from(file.peek(Math.max(0, file.size - length), length).buffer);
    const start = tail.lastIndexOf(open);
    const end = start < 0 ? -1 : tail.indexOf(close, start);
    if (end >= 0) {
      const xml = tail.toString("utf16le", start, end + close.length);
      return children(parseXml(xml), "MCDSchema")[0];
    }
    if (start >= 0 || length >= file.size) break;
  }
  throw new InputError(
    `${file.path} is truncated or is no MCD file: the index that ends one is missing`,
    "copy the file again, or use the acquisitions' .txt files",
  );
}

function channelOf(element: Element): StoredChannel {
  const heading = textOf(element, "ChannelName");
  const metal = heading?.replace(/[()]/g, "");
  return { name: textOf(element, "ChannelLabel") ?? metal, metal, heading };
}

interface Scan extends Acquisition {
  element: Element;
  channels: StoredChannel[];
  start: number;
  width: number;
  /** Whole rows only. */
  height: number;
}

/** The size that was really scanned, which the position in the last record tells. */
function measure(file: ByteFile, scan: Pick<Scan, "name" | "element" | "channels">): Scan {
  const { name, element, channels } = scan;
  const start = numberOf(element, "DataStartOffset") ?? 0;
  const recordBytes = 4 * (POSITIONS + channels.length);
  const count = Math.floor(((numberOf(element, "DataEndOffset") ?? 0) - start + 1) / recordBytes);
  const empty = { ...scan, start, width: 0, height: 0 };
  const subject = `acquisition \`${name}\` of ${file.path}`;
  if (!(count > 0) || channels.length === 0) {
    return { ...empty, state: "planned", note: `${subject} was planned and never acquired` };
  }
  if (start + count * recordBytes > file.size) {
    return { ...empty, state: "cut", note: `${subject} is truncated: it runs past the file's end` };
  }
  const last = viewOf(file.read(start + (count - 1) * recordBytes, 8));
  const [x, y] = [last.getFloat32(0, true), last.getFloat32(4, true)];
  const [maxX = x + 1, maxY = y + 1] = [numberOf(element, "MaxX"), numberOf(element, "MaxY")];
  const implied = (count - x - 1) / y;
  const width = y > 0 && Number.isInteger(implied) && implied > x ? implied : maxX;
  const height = Math.floor(count / width);
  if (height >= maxY) return { ...empty, width, height, state: "complete" };
  const note = `${subject} was cut short: it has ${height} whole rows of the ${maxY} planned`;
  return { ...empty, width, height, state: "cut", note };
}

/** A slide has many acquisitions, opened one after another, and its index takes long to parse. */
let latest: { stamp: string; scans: Scan[] } | undefined;

function scansOf(file: ByteFile): Scan[] {
  if (latest?.stamp !== file.stamp) latest = { stamp: file.stamp, scans: readScans(file) };
  return latest.scans;
}

function readScans(file: ByteFile): Scan[] {
  const index = readIndex(file);
  const order = (element: Element) => numberOf(element, "OrderNumber") ?? 0;
  const channelsOf = Map.groupBy(
    children(index, "AcquisitionChannel").sort((a, b) => order(a) - order(b)),
    (element) => textOf(element, "AcquisitionID"),
  );
  const elements = children(index, "Acquisition");
  const described = Map.groupBy(elements, (element) => textOf(element, "Description"));
  return elements.map((element) => {
    const [id, description] = [textOf(element, "ID"), textOf(element, "Description")];
    const unique = description && described.get(description)!.length === 1;
    const name = unique ? description : `${description ?? "acquisition"}_${id}`;
    const channels = (channelsOf.get(id) ?? []).slice(POSITIONS).map(channelOf);
    return measure(file, { name, element, channels });
  });
}

export function listMcd(file: ByteFile): Acquisition[] {
  return scansOf(file).map(({ name, state, note }) => ({ name, state, ...note && { note } }));
}

/** Opens an acquisition; the default is the first that has pixels. */
export function openMcd(file: ByteFile, acquisition?: string): StoredArray {
  const scans = scansOf(file);
  const scan = acquisition === undefined
    ? scans.find(({ height }) => height > 0) ?? scans[0]
    : scans.find(({ name }) => name === acquisition);
  if (!scan) {
    if (scans.length === 0) throw new InputError(`${file.path} has no acquisitions`);
    throw new InputError(
      `${file.path} has no acquisition \`${acquisition}\``,
      `choose from ${scans.map(({ name }) => `\`${name}\``).join(", ")}`,
    );
  }
  const { element, channels, start, width, height, note } = scan;
  if (height === 0 && note) throw new InputError(note);
  if ((numberOf(element, "ValueBytes") ?? 4) !== 4) {
    throw damaged(file.path, "its values are not 4-byte floats");
  }
  const [area, record] = [width * height, POSITIONS + channels.length];

  const batch = Math.max(1, Math.floor(HELD / area));
  let held: { from: number; planes: Float32Array } | undefined;

  /** Sorts a batch of channels into planes, a block at a time, which stays in the CPU's cache. */
  function decode(from: number): Float32Array {
    checkLimit(file.path, "pixels to hold at once", area);
    const wanted = Math.min(batch, channels.length - from);
    const planes = new Float32Array(area * wanted);
    const block = new Float32Array(1024 * record);
    for (let first = 0; first < area; first += 1024) {
      const count = Math.min(1024, area - first);
      file.readInto(bytesOf(block.subarray(0, count * record)), start + first * record * 4);
      for (let at = 0; at < wanted; at++) {
        copyRun(block, POSITIONS + from + at, record, planes, at * area + first, count);
      }
    }
    return planes;
  }

  const [x, y] = [..."XY"].map((axis) => numberOf(element, `AblationDistanceBetweenShots${axis}`));
  return {
    format: "MCD",
    axes: "CYX",
    shape: [channels.length, height, width],
    dtype: "float32",
    channels,
    calibration: x && y ? { x, y, unit: "µm" } : undefined,
    note,
    read({ start: [channel, ...corner], shape }) {
      const from = channel - channel % batch;
      if (held?.from !== from) held = { from, planes: decode(from) };
      return gather(held.planes, {
        start: [channel - from, ...corner],
        shape,
        strides: [area, width, 1],
      });
    },
  };
}
