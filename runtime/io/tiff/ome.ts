/** The first image that the OME-XML of a TIFF file describes. */

import { sizeOf } from "../../values.ts";
import { damaged } from "../bytes.ts";
import { micrometresIn } from "../channels.ts";
import { checkLimit } from "../limits.ts";
import { type Calibration, offsetOf, type StoredChannel, stridesOf } from "../stored.ts";
import { children, type Element, numberOf, parseXml, textOf } from "../xml.ts";
import type { Directory } from "./directory.ts";
import { Page } from "./page.ts";
import { type Series, stacked } from "./series.ts";

function calibrationOf(pixels: Element): Calibration | undefined {
  const unitOf = (axis: string) => textOf(pixels, `PhysicalSize${axis}Unit`) ?? "µm";
  const [x, y, z] = [..."XYZ"].map((axis) => {
    const scale = micrometresIn(unitOf(axis))! / micrometresIn(unitOf("X"))! || 1;
    return (numberOf(pixels, `PhysicalSize${axis}`) ?? 0) * scale;
  });
  return x ? { x, y: y || x, ...z && { z }, unit: unitOf("X") } : undefined;
}

function channelOf(channel: Element): StoredChannel {
  // Converters of mass cytometry files put the isotope where a dye would go.
  const fluor = textOf(channel, "Fluor");
  const metal = fluor && /^([A-Z][a-z]?){1,2}\d{2,3}$/.test(fluor) && !/^(AF|Cy)/.test(fluor);
  return { name: textOf(channel, "Name") ?? fluor, metal: metal ? fluor : undefined };
}

/** The `TiffData` elements that point into this file, which may have been renamed since. */
function localBlocks(pixels: Element, { uuid, path }: { uuid?: string; path: string }): Element[] {
  const blocks = children(pixels, "TiffData");
  const fileOf = (block: Element) => children(block, "UUID")[0];
  if (new Set(blocks.map((block) => JSON.stringify(fileOf(block)))).size <= 1) return blocks;
  const name = path.split(/[\\/]/).at(-1);
  return blocks.filter((block) => {
    const file = fileOf(block);
    return !file || (uuid ? textOf(file, "#text") === uuid : textOf(file, "FileName") === name);
  });
}

/** Nothing if the XML describes no image, as when it only points to a companion file. */
export function omeSeries(directories: readonly Directory[], xml: string): Series | undefined {
  const { path } = directories[0].tiff.file;
  const [root] = children(parseXml(xml, ["StructuredAnnotations"]), "OME");
  const images = children(root, "Image");
  const [pixels] = children(images[0], "Pixels");
  if (!pixels) return undefined;
  const size = (axis: string) => numberOf(pixels, `Size${axis}`) ?? 1;
  const order = textOf(pixels, "DimensionOrder") ?? "XYZCT";
  const axes = [..."TCZ"].sort((a, b) => order.indexOf(b) - order.indexOf(a));
  const all = children(pixels, "TiffData").length;
  const blocks = all ? localBlocks(pixels, { uuid: textOf(root, "UUID"), path }) : [{}];
  const { samples } = new Page(directories[numberOf(blocks[0], "IFD") ?? 0] ?? directories[0]);
  const shape = axes.map((axis) => Math.ceil(size(axis) / (axis === "C" ? samples : 1)));
  const [count, strides] = [sizeOf(shape), stridesOf(shape)];
  checkLimit(path, "pixels along one axis", Math.max(size("X"), size("Y")));
  checkLimit(path, "pages", count);

  const planes = new Map<number, Directory>();
  for (const block of blocks) {
    const ifd = numberOf(block, "IFD");
    const first = offsetOf(axes.map((axis) => numberOf(block, `First${axis}`) ?? 0), strides);
    const length = numberOf(block, "PlaneCount") ?? numberOf(block, "NumPlanes") ??
      (ifd === undefined ? count : 1);
    const run = directories.slice(ifd ?? 0, (ifd ?? 0) + Math.min(length, count - first));
    run.forEach((directory, at) => planes.set(first + at, directory));
  }
  // A set of files shares one description; this file holds some channels, planes or times of it.
  const held = [...planes.keys()].sort((a, b) => a - b);
  const indices = shape.map((
    side,
    axis,
  ) => [...new Set(held.map((plane) => Math.floor(plane / strides[axis]) % side))]);
  const local = indices.map((along) => along.length);
  const shared = blocks.length < all;
  if (held.length === 0 || held.length !== (shared ? sizeOf(local) : count)) {
    throw damaged(path, `its OME-XML claims ${count} planes and the file has ${held.length}`);
  }
  const pages = held.map((plane) => new Page(planes.get(plane)!));
  if (pages[0].width !== size("X") || pages[0].height !== size("Y")) {
    throw damaged(
      path,
      `its OME-XML claims ${size("X")} × ${size("Y")} pixels and its pages have ${
        pages[0].width
      } × ${pages[0].height}`,
    );
  }
  const channels = children(pixels, "Channel").map(channelOf);
  return {
    format: "OME-TIFF",
    ...stacked(pages, { axes: axes.join(""), shape: local }),
    channels: shared ? indices[axes.indexOf("C")].map((at) => channels[at] ?? {}) : channels,
    calibration: calibrationOf(pixels),
    note: shared
      ? `${path} is one of a set of files; only its own ${held.length} of ${count} planes are read`
      : images.length > 1
      ? `${path} holds ${images.length} images; only the first is read`
      : undefined,
  };
}
