/** OME-Zarr images and bare Zarr arrays in a folder, versions 2 and 3, at full resolution. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import * as zarr from "zarrita";
import type { DataType } from "../../compiler/plan/files.ts";
import { InputError } from "../errors.ts";
import { type Pixels, sizeOf } from "../values.ts";
import { ByteFile, damaged, readBytes, truncated, viewOf } from "./bytes.ts";
import { micrometresIn } from "./channels.ts";
import { ARRAYS } from "./dtype.ts";
import { checkLimit } from "./limits.ts";
import { type Calibration, gather, type StoredArray } from "./stored.ts";

interface Scaled {
  coordinateTransformations?: { scale?: number[] }[];
}

interface Multiscale extends Scaled {
  axes?: (string | { name: string; type?: string; unit?: string })[];
  datasets: ({ path: string } & Scaled)[];
}

interface Attributes {
  ome?: Attributes;
  multiscales?: Multiscale[];
  omero?: { channels?: { label?: string }[] };
  plate?: unknown;
  _ARRAY_DIMENSIONS?: string[];
}

/** A chunk that has no file is blank. */
function storeOf(folder: string): zarr.AsyncReadable {
  const ifPresent = (key: string, read: (path: string) => Uint8Array) =>
    Promise.try(() => existsSync(join(folder, key)) ? read(join(folder, key)) : undefined);
  let blosc = false;
  // Blosc's decoder does not notice that its input is shorter than its own header says.
  const readChecked = (path: string) => {
    const bytes = readBytes(path);
    if (/(\.z\w+|\.json)$/.test(path)) {
      blosc ||= new TextDecoder().decode(bytes).includes('"blosc"');
    } else if (blosc && (bytes.length < 16 || viewOf(bytes).getUint32(12, true) > bytes.length)) {
      throw truncated(path, "the chunk is shorter than its header says");
    }
    return bytes;
  };
  return {
    get: (key) => ifPresent(key, readChecked),
    getRange: (key, range) =>
      ifPresent(key, (path) => {
        using file = new ByteFile(path);
        return "suffixLength" in range
          ? file.read(file.size - range.suffixLength, range.suffixLength)
          : file.read(range.offset, range.length);
      }),
  };
}

function calibrationOf(multiscale: Multiscale, axes: string): Calibration | undefined {
  const unitOf = (axis: string) => {
    const described = multiscale.axes?.[axes.indexOf(axis)];
    return typeof described === "object" ? described.unit : undefined;
  };
  const unit = unitOf("X");
  if (!unit) return undefined;
  const [x, y, z] = [..."XYZ"].map((axis) =>
    [multiscale.datasets[0], multiscale]
      .flatMap((level) => level.coordinateTransformations ?? [])
      .reduce((size, { scale }) => size * (scale?.[axes.indexOf(axis)] ?? 1), 1) *
    (micrometresIn(unitOf(axis) ?? "")! / micrometresIn(unit)! || 1)
  );
  return { x, y, ...unitOf("Z") && { z }, unit };
}

/** The image's array and attributes. bioformats2raw puts the first image in the group `0`. */
async function findImage(folder: string) {
  const isNode = (path: string) =>
    [".zarray", ".zgroup", "zarr.json"].some((name) => existsSync(join(path, name)));
  const root = zarr.root(storeOf(folder));
  for (const group of ["", "0"].filter((group) => isNode(join(folder, group)))) {
    const node = await zarr.open(root.resolve(group));
    const attributes = (node.attrs as Attributes).ome ?? node.attrs as Attributes;
    if (node.kind === "array") return { array: node, attributes };
    if (attributes.plate) {
      throw new InputError(`${folder} is a plate`, `name its fields, as in ${folder}/*/*/0`);
    }
    const level = attributes.multiscales?.[0]?.datasets?.[0]?.path;
    if (level === undefined) continue;
    const several = group === "0" && isNode(join(folder, "1"));
    return {
      array: await zarr.open(node.resolve(level), { kind: "array" }),
      attributes,
      note: several ? `${folder} holds several images; only the first, 0, is read` : undefined,
    };
  }
  throw new InputError(`${folder} is a folder that holds no Zarr image`, "name the image files");
}

function axesOf(rank: number, names: readonly (string | null)[] | undefined): string {
  if (names?.length !== rank) return (rank === 5 ? "TCZYX" : "YX".padStart(rank, "Q"));
  return names.map((name) => /^[tczyx]$|^(time|channel)/i.test(name ?? "") ? name![0] : "Q")
    .join("").toUpperCase().replace(/QQ$/, "YX");
}

export async function openZarr(folder: string): Promise<StoredArray> {
  const { array, attributes, note } = await findImage(folder);
  const dtype = ({ bool: "uint8", float16: "float32" }[array.dtype as string] ??
    array.dtype) as DataType;
  if (!Object.hasOwn(ARRAYS, dtype)) throw new InputError(`${folder} does not hold real numbers`);
  checkLimit(folder, "pixels to hold at once", sizeOf(array.chunks));
  // The library would take a chunk that ends early for one that ends in zeros.
  const getChunk = array.getChunk.bind(array);
  array.getChunk = async (index, ...options) => {
    const chunk = await getChunk(index, ...options);
    if (chunk.data.length >= sizeOf(array.chunks)) return chunk;
    throw damaged(folder, `chunk ${index.join(".")} ends early`);
  };
  const multiscale = attributes.multiscales?.[0];
  const names = multiscale?.axes?.map((axis) => typeof axis === "string" ? axis : axis.name);
  const axes = axesOf(array.shape.length, names ?? array.dimensionNames);
  return {
    format: multiscale ? "OME-Zarr" : "Zarr",
    axes,
    shape: array.shape,
    dtype,
    channels: attributes.omero?.channels?.map(({ label }) => ({ name: label?.toString() })),
    calibration: multiscale && calibrationOf(multiscale, axes),
    note,
    async read({ start, shape }) {
      const slices = start.map((first, axis) => zarr.slice(first, first + shape[axis]));
      const { data, stride } = await zarr.get(array, slices);
      let values = data as Pixels;
      if (!(data instanceof ARRAYS[dtype])) {
        values = new ARRAYS[dtype](data.length);
        let at = 0;
        for (const value of data) values[at++] = Number(value);
      }
      return gather(values, { start: start.map(() => 0), shape, strides: stride });
    },
  };
}
