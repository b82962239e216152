/** Which pages of a TIFF file make its image, when ImageJ, tifffile or nobody describes them. */

import { sizeOf } from "../../values.ts";
import { damaged } from "../bytes.ts";
import { micrometresIn } from "../channels.ts";
import { checkLimit } from "../limits.ts";
import type { Calibration, StoredArray, StoredChannel } from "../stored.ts";
import type { Directory } from "./directory.ts";
import { Page } from "./page.ts";
import { TAG } from "./tags.ts";

/** The pages of an image, and the array that they make, end to end. */
export interface Series extends Omit<StoredArray, "dtype" | "read"> {
  pages: Page[];
}

/** The array that pages make when they are stacked along `axes`. Axes of length 1 are dropped. */
export function stacked(
  pages: Page[],
  { axes, shape }: { axes: string; shape: readonly number[] },
) {
  return {
    pages,
    axes: [...axes].filter((_, at) => shape[at] > 1).join("") + pages[0].axes,
    shape: [...shape.filter((side) => side > 1), ...pages[0].shape],
    rgb: pages[0].rgb,
  };
}

/** Writers of long uncompressed stacks give only the first page a directory. */
function leadingPages(directories: readonly Directory[], count: number): Page[] {
  const first = new Page(directories[0]);
  const { file } = directories[0].tiff;
  checkLimit(file.path, "pages", count);
  if (count <= directories.length) return directories.slice(0, count).map((one) => new Page(one));
  const step = first.plainBytes;
  if (directories.length > 1 || !step) {
    throw damaged(file.path, `it claims ${count} pages and has ${directories.length}`);
  }
  file.require(directories[0].number(TAG.stripOffsets) ?? 0, count * step);
  return Array.from({ length: count }, (_, at) => new Page(directories[0], at * step));
}

/** The units that a pixel spans along x and y. */
function spacingOf(directory: Directory): { x: number; y: number } | undefined {
  const [x, y = x] = [TAG.xResolution, TAG.yResolution].map((tag) => {
    const [pixels, units = 1] = directory.values(tag) ?? [];
    return pixels > 0 ? units / pixels : undefined;
  });
  return x && y ? { x, y } : undefined;
}

/** From the resolution tags. Pixels of 20 µm or more are a setting for print, such as 300 dpi. */
function resolutionOf(directory: Directory): Calibration | undefined {
  const aperio = /^Aperio.*\|MPP = ([\d.]+)/s.exec(directory.text(TAG.description));
  if (aperio) return { x: +aperio[1], y: +aperio[1], unit: "µm" };
  const scale = { 2: 25400, 3: 1e4 }[directory.number(TAG.resolutionUnit) ?? 2];
  const spacing = spacingOf(directory);
  if (!scale || !spacing || spacing.x * scale >= 20) return undefined;
  const [x, y] = [spacing.x, spacing.y].map((size) => Number((size * scale).toPrecision(9)));
  return { x, y, unit: "µm" };
}

/** The first line of each slice's label, from ImageJ's private tags. */
function sliceLabels(directory: Directory): string[] {
  const [counts, bytes] = [directory.values(TAG.imagejCounts), directory.bytes(TAG.imagejData)];
  if (!counts || !bytes || bytes.length < counts[0]) return [];
  const little = bytes[0] === 0x4a; // The magic number is IJIJ.
  const decoder = new TextDecoder(little ? "utf-16le" : "utf-16be");
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const labels: string[] = [];
  for (let entry = 4, block = 1, at = counts[0]; entry + 8 <= counts[0]; entry += 8) {
    const isLabel = view.getUint32(entry, little) === 0x6c61626c; // "labl"
    const end = Math.min(counts.length, block + view.getUint32(entry + 4, little));
    for (; block < end; at += counts[block++]) {
      if (isLabel) labels.push(decoder.decode(bytes.subarray(at, at + counts[block])));
    }
  }
  return labels.map((label) => label.split("\n")[0].trim());
}

export function imagejSeries(directories: readonly Directory[], description: string): Series {
  const [first] = directories;
  const settings = new Map(
    description.split("\n").map((line) => {
      const [key, value = ""] = line.split("=");
      const unescape = (_: string, code: string) => String.fromCharCode(parseInt(code, 16));
      return [key.trim(), value.trim().replace(/\\u([\da-f]{4})/gi, unescape)];
    }),
  );
  const count = (key: string) => Math.max(1, parseInt(settings.get(key) ?? "") || 1);
  const page = new Page(first);
  // Bio-Formats counts the colours of an RGB page among the channels.
  const channelCount = page.samples === count("channels") ? 1 : count("channels");
  const hyperstack = [count("frames"), count("slices"), channelCount];
  const [axes, shape] = sizeOf(hyperstack) > 1 || page.samples > 1
    ? ["TZC", hyperstack]
    : ["I", [count("images")]];

  const [unit, spacing] = [settings.get("unit"), spacingOf(first)];
  const inUnit = (key: string) =>
    (micrometresIn(settings.get(key) ?? "") ?? NaN) / (micrometresIn(unit ?? "") ?? NaN) || 1;
  // ImageJ leaves out a spacing of 1.
  const z = Math.abs(Number(settings.get("spacing") ?? (count("slices") > 1 ? 1 : 0)));
  const calibration = unit && spacing
    ? { x: spacing.x, y: spacing.y * inUnit("yunit"), ...z && { z: z * inUnit("zunit") }, unit }
    : resolutionOf(first);

  // Bio-Formats labels slices by position, as `c:1/3 z:1/37 - name`, which names no channel.
  const names = sliceLabels(first).slice(0, channelCount);
  const named = names.length > 1 && new Set(names).size === names.length &&
    !names.some((name) => /^[czt]:\d/.test(name));
  return {
    format: "ImageJ TIFF",
    ...stacked(leadingPages(directories, sizeOf(shape)), { axes, shape }),
    channels: named ? names.map((name) => ({ name })) : undefined,
    calibration,
  };
}

function parseJson(text: string): Record<string, unknown> {
  try {
    return text.startsWith("{") ? JSON.parse(text) : {};
  } catch {
    return {}; // A description is free text.
  }
}

/** tifffile describes the array that it was given, as JSON. */
export function shapedSeries(
  directories: readonly Directory[],
  description: string,
): Series | undefined {
  const { shape, axes: named, truncated } = parseJson(description);
  if (!Array.isArray(shape) || !shape.every((side) => Number.isInteger(side) && side > 0)) return;
  const page = new Page(directories[0]);
  const count = sizeOf(shape) / sizeOf(page.shape);
  const long = (sides: number[]) => sides.filter((side) => side > 1).map((side) => ` ${side}`);
  // A program that edits the file keeps the description, which is then stale.
  if (!long(shape).join("").endsWith(long(page.shape).join(""))) return undefined;
  if (count > directories.length && !truncated) return undefined;
  if (count === 1 && similarPages(directories).length > 1) return undefined;

  const end = shape.findLastIndex((side) => side === page.shape.at(-1)) + 1;
  const stated = typeof named === "string" && named.length === shape.length && /Y.*X/i.test(named);
  const axes = stated
    ? named.toUpperCase()
    : page.axes.padStart(end, "Q").padEnd(shape.length, "Q");
  if (axes.length !== shape.length) return undefined;
  // By default it writes any stack of three or four planes as planar RGB.
  const isStack = !stated && page.planar && page.rgb && page.dtype !== "uint8";
  return {
    format: "TIFF",
    axes,
    roles: isStack ? axes.replace("S", "Q") : axes,
    shape,
    rgb: page.rgb && !isStack && (axes.includes("S") || !page.planar),
    pages: leadingPages(directories, count),
    calibration: resolutionOf(directories[0]),
  };
}

/** The pages that are like the first full-size one; the others are thumbnails or pyramid levels. */
function similarPages(directories: readonly Directory[]): Directory[] {
  const tags = [TAG.width, TAG.height, TAG.samples, TAG.bits, TAG.sampleFormat];
  const kindOf = (directory: Directory) => tags.map((tag) => directory.number(tag) ?? 1).join();
  const isReduced = (directory: Directory) => (directory.number(TAG.subfileType) ?? 0) & 1;
  const kind = kindOf(directories.find((directory) => !isReduced(directory)) ?? directories[0]);
  return directories.filter((directory) => kindOf(directory) === kind);
}

/** Akoya's QPTIFF and Ionpath's MIBItiff name the channel in each page's description. */
function pageChannel(directory: Directory): StoredChannel {
  const description = directory.text(TAG.description);
  const element = (name: string) => description.match(`<${name}>([^<]+)</${name}>`)?.[1];
  const name = description.includes("<PerkinElmer-QPI")
    ? element("Biomarker") ?? element("Name")
    : parseJson(description)["channel.target"];
  return typeof name === "string" ? { name } : {};
}

export function plainSeries(directories: readonly Directory[]): Series {
  const similar = similarPages(directories);
  const channels = similar.map(pageChannel);
  const named = channels.every(({ name }) => name);
  return {
    format: "TIFF",
    ...stacked(similar.map((directory) => new Page(directory)), {
      axes: named ? "C" : "I",
      shape: [similar.length],
    }),
    channels: named ? channels : undefined,
    calibration: resolutionOf(similar[0]),
  };
}
