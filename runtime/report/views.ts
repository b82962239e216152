/** Packs channels, label images and tables for the viewer, each within a number of bytes. */

import { Buffer } from "node:buffer";
import { constants, deflateSync } from "node:zlib";
import type { Sample } from "../../compiler/plan/schema.ts";
import type { Palette } from "../image/colours.ts";

import { shrinkImage } from "../image/shrink.ts";
import { categoryOf } from "../tables.ts";
import {
  type Column,
  extentOf,
  type Image,
  type Labels,
  type Pixels,
  type Table,
} from "../values.ts";
import type { Channel, Layer, Outlines, Raster, Scene, Values } from "./browser/scene.ts";

/** Of one raster, all planes together; a browser holds four bytes for each. */
const MOST_PIXELS = 2 ** 24;
/** The shades of a channel that has no room for 256. */
const FEW_LEVELS = 48;
/** A column with more labels than this colours no outlines. */
const MOST_COLOURS = 100;

/** The room for a raster. */
export interface Room {
  name: string;
  /** Characters in the page. */
  bytes: number;
  /** The most planes to keep. */
  planes: number;
}

function packBytes(bytes: Uint8Array): string {
  const options = { level: 1, strategy: constants.Z_RLE, chunkSize: 1 << 18 };
  return Buffer.from(deflateSync(bytes, options)).toString("base64");
}

function packWords(words: Uint32Array, { differences = false } = {}): string {
  const { length } = words;
  const bytes = new Uint8Array(4 * length);
  for (let at = 0; at < length; at++) {
    const word = differences && at > 0 ? words[at] - words[at - 1] : words[at];
    for (let byte = 0; byte < 4; byte++) bytes[byte * length + at] = word >>> 8 * byte;
  }
  return packBytes(bytes);
}

/**
 * Packs an image at ever greater steps until it fits. `pack` gives its result and that result's
 * length; `thrift` is the fewest characters a pixel that are worth hoping for.
 */
function fit<Data extends Pixels, Packed>(
  image: Image<Data>,
  { name, bytes, planes: most, mean, thrift, pack }: Room & {
    mean: boolean;
    thrift: number;
    pack(pixels: Data, width: number): [Packed, number];
  },
): Raster & Packed {
  const [depth, rows, columns] = extentOf(image.shape);
  const count = Math.min(depth, most);
  const planes = Array.from({ length: count }, (_, at) => Math.floor((at + 0.5) * depth / count));
  let step = Math.ceil(Math.sqrt(count * rows * columns / Math.min(MOST_PIXELS, bytes / thrift)));
  for (;;) {
    const { shape: [, height, width], data } = shrinkImage(image, { step, planes, mean });
    const [packed, length] = pack(data, width);
    if (length <= bytes || height * width === 1) {
      // A slide comes reduced already.
      const { shape, step: before = 1 } = image.full ?? { shape: image.shape };
      return { name, shape, step: step * before, planes, width, height, ...packed };
    }
    step = Math.ceil(step * Math.sqrt(length / bytes));
  }
}

/** The range to keep, and the part of it to show at first; from a sample of the pixels. */
function rangeOf(data: Pixels): Pick<Channel, "low" | "high" | "contrast"> {
  // An odd stride does not keep to the same few columns.
  const stride = Math.ceil(data.length / 8000) | 1;
  const some = new Float32Array(Math.ceil(data.length / stride));
  let count = 0;
  for (let at = 0; at < data.length; at += stride) {
    if (Number.isFinite(data[at])) some[count++] = data[at];
  }
  const sorted = some.subarray(0, count).sort();
  let [low, dark, bright, high] = [0, 0.005, 0.997, 1].map((share) =>
    sorted[Math.round(share * (sorted.length - 1))] ?? 0
  );
  // What little signal there is may lie between the sampled pixels.
  if (high === low) {
    for (const value of data) {
      if (value > high && value < Infinity) high = value;
    }
  }
  if (bright > dark) high = Math.min(high, low + 2 * (bright - low));
  else [bright, high] = high > low ? [high, high] : [low + 1, low + 1];
  return { low, high, contrast: [(dark - low) / (high - low), (bright - low) / (high - low)] };
}

function packShades(
  data: Pixels,
  { width, low, high, levels }: Pick<Channel, "width" | "low" | "high" | "levels">,
): string {
  const shades = new Uint8Array(data.length);
  const top = levels - 1, scale = top / (high - low);
  for (let at = 0; at < data.length; at++) {
    const shade = (data[at] - low) * scale + 0.5;
    shades[at] = shade > top ? top : shade > 0 ? shade : 0;
  }
  for (let at = data.length - 1; at >= width; at--) shades[at] -= shades[at - width];
  return packBytes(shades);
}

/** A channel for the viewer. It gives up shades before it gives up pixels. */
export function channelView(image: Image, room: Room): Channel {
  let range: ReturnType<typeof rangeOf> | undefined;
  return fit(image, {
    ...room,
    mean: true,
    // A small image costs little to try whole, and a mask or a sparse one will often fit.
    thrift: image.data.length < 3e5 ? 0.05 : 0.25,
    pack(data, width) {
      range ??= rangeOf(data);
      const levels = data.length <= room.bytes * 0.75 ? 256 : FEW_LEVELS;
      const pixels = packShades(data, { width, levels, ...range });
      return [{ pixels, levels, ...range }, pixels.length];
    },
  });
}

/** Outlines, with the labels that have a pixel in them, in rising order. */
export interface OutlineView {
  outlines: Outlines;
  shown: Uint32Array;
}

/** A label image for the viewer. */
export function outlineView(labels: Labels, room: Room): OutlineView {
  const { met, ...packed } = fit(labels, {
    ...room,
    mean: false,
    thrift: 0.04,
    pack(data, width) {
      const moves = new Uint8Array(data.length), others: number[] = [];
      for (let at = 0; at < data.length; at++) {
        if (at >= width && data[at] === data[at - width]) continue;
        moves[at] = at > 0 && data[at] === data[at - 1] ? 1 : 2;
        if (moves[at] === 2) others.push(data[at]);
      }
      const met = new Uint32Array(others);
      const texts = { moves: packBytes(moves), fresh: packWords(met, { differences: true }) };
      return [{ ...texts, met }, texts.moves.length + texts.fresh.length];
    },
  });
  const shown = met.sort().filter((label, at) => label > 0 && label !== met[at - 1]);
  return { outlines: { ...packed, visible: shown.length, count: shown.length }, shown };
}

function isAmong(value: number, sorted: Uint32Array): boolean {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === value;
}

function packColumn(name: string, { column, rows }: { column: Column; rows: Uint32Array }): Values {
  if (!ArrayBuffer.isView(column)) {
    const { levels, codes } = categoryOf(column);
    return { name, levels, words: packWords(rows.map((row) => codes[row] + 1)) };
  }
  const numbers = new Float32Array(rows.length), words = new Uint32Array(numbers.buffer);
  for (let at = 0; at < rows.length; at++) {
    numbers[at] = column[rows[at]];
    // Four digits are shown, and these bits lie beyond the fourth.
    if (numbers[at] % 1) words[at] = words[at] + 0x80 & ~0xff;
  }
  return { name, words: packWords(words) };
}

/**
 * Adds the visible objects' rows of a table: its labels, then as many other columns as
 * fit in what the outlines leave of `bytes`.
 */
export function layerView(
  { outlines, shown }: OutlineView,
  { table, bytes, first = [] }: { table?: Table; bytes: number; first?: readonly string[] },
): Layer {
  const id = new Uint32Array(table?.get("id") as Pixels ?? []).map((id) => id + +!!outlines.dots);
  const rows = id.map((_, row) => row).filter((row) => isAmong(id[row], shown));
  const ids = packWords(rows.map((row) => id[row]), { differences: true });
  const rank = ([name, column]: [string, Column]): number =>
    "codes" in column ? 0 : first.includes(name) ? 1 : 2;
  const wanted = [...table ?? []].filter(([name]) => name !== "id" && name !== "sample")
    .sort((a, b) => rank(a) - rank(b));
  const columns: Values[] = [];
  let left = bytes - outlines.moves.length - outlines.fresh.length - ids.length, misses = 0;
  for (const [name, column] of wanted) {
    const values = packColumn(name, { column, rows });
    const length = JSON.stringify(values).length;
    if (length <= left) columns.push(values), left -= length;
    else if (++misses === 2) break;
  }
  return {
    ...outlines,
    count: Math.max(outlines.count, id.length),
    ids: columns.length > 0 ? ids : packWords(new Uint32Array()),
    columns,
    omitted: wanted.length - columns.length,
  };
}

function notesOn({ channels, layers }: Pick<Scene, "channels" | "layers">): string[] {
  const number = (value: number): string => value.toLocaleString("en");
  const notes: string[] = [];
  for (const [what, rasters] of [["Images", channels], ["Outlines", layers]] as const) {
    const step = Math.max(1, ...rasters.map(({ step }) => step));
    const which = rasters.every((raster) => raster.step === step)
      ? what
      : `Some ${what.toLowerCase()}`;
    if (step > 1) notes.push(`${which} are at 1/${step} of their resolution.`);
  }
  const coarse = channels.filter(({ levels }) => levels < 256).length;
  if (coarse > 0) {
    notes.push(`${coarse < channels.length ? "Some images" : "Images"} have ${FEW_LEVELS} shades.`);
  }
  const thinned = [...channels, ...layers]
    .find(({ shape, planes }) => planes.length < extentOf(shape)[0]);
  if (thinned) notes.push(`${thinned.planes.length} of ${thinned.shape[0]} slices are here.`);
  for (const { name, visible, count, omitted } of layers) {
    if (visible < count) notes.push(`${number(visible)} of ${number(count)} ${name} are drawn.`);
    if (omitted > 0) notes.push(`Hovering leaves out ${omitted} of the columns of ${name}.`);
  }
  return notes;
}

/** Puts a sample's parts together, and gives them their colours. It needs a channel or a layer. */
export function sceneOf(
  { channels, layers }: Pick<Scene, "channels" | "layers">,
  { sample, palette }: { sample: Sample; palette: Palette },
): Scene {
  const coloured = (values: Values): Values =>
    values.levels && values.levels.length <= MOST_COLOURS
      ? { ...values, colours: values.levels.map((level, index) => palette.of(level, index)) }
      : values;
  return {
    shape: sample.shape ?? [...channels, ...layers][0].shape,
    // Dots without an image are drawn to a scale of their own.
    pixelSize: sample.shape || !layers[0]?.dots ? sample.pixelSize?.x : undefined,
    channels,
    layers: layers.map((layer, index) => ({
      ...layer,
      colour: palette.of(layer.name, index),
      columns: layer.columns.map(coloured),
    })),
    notes: notesOn({ channels, layers }),
  };
}
