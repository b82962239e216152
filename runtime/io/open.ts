/** Opens any image file. Its first bytes choose the reader, and only that reader is loaded. */

import type { Acquisition } from "../../compiler/plan/files.ts";
import { InputError } from "../errors.ts";
import type { Image } from "../values.ts";
import { ByteFile, unreadable } from "./bytes.ts";
import { imageFileOf } from "./channels.ts";
import type { ImageFile, Selection } from "./image_file.ts";
import type { StoredArray } from "./stored.ts";

/** The extension of an image's name, both parts of `.ome.tif` included. */
export const IMAGE_EXTENSION =
  /(\.ome)?\.(tiff?|tf[28]|btf|qptiff|svs|png|jpe?g|np[yz]|zarr|txt|mcd)$/i;

/** How to open an image. */
export interface OpenOptions {
  /** In an MCD file, the acquisition's name; in an `.npz` file, the array's. */
  acquisition?: string;
  /** Take the planes of a stack that has one channel for channels. */
  planesAreChannels?: boolean;
}

type Reader = (file: ByteFile, acquisition?: string) => StoredArray | Promise<StoredArray>;

const READERS: readonly [starts: string[], load: () => Promise<Reader>][] = [
  [["II*\0", "MM\0*", "II+\0", "MM\0+"], async () => (await import("./tiff/open.ts")).openTiff],
  [["\x89PNG"], async () => (await import("./png_read.ts")).openPng],
  [["\xff\xd8\xff"], async () => (await import("./jpeg.ts")).openJpeg],
  [["\x93NUMPY", "PK\x03\x04"], async () => (await import("./npy.ts")).openNumpy],
];

const isMcd = (path: string) => /\.mcd$/i.test(path);

async function readerFor(file: ByteFile): Promise<Reader> {
  const { path, size } = file;
  if (size === 0) throw new InputError(`${path} is empty`, "copy or export the file again");
  const head = String.fromCharCode(...file.peek(0, 32));
  const load = READERS.find(([starts]) => starts.some((start) => head.startsWith(start)))?.[1];
  if (load) return await load();
  if (isMcd(path)) return (await import("./mcd.ts")).openMcd;
  if (head.startsWith("version https://git-lfs")) {
    throw new InputError(`${path} is a Git LFS pointer, not the image`, "run `git lfs pull`");
  }
  if (/\.txt$/i.test(path)) return (await import("./imc_text.ts")).openImcText;
  throw new InputError(
    `${path} is not a TIFF, PNG, JPEG, NumPy, Zarr or imaging mass cytometry file`,
    "convert it to OME-TIFF, for example with Bio-Formats' bfconvert",
  );
}

/** Opens an image and reads its header. Throws an `InputError` if the file cannot be used. */
export async function openImage(path: string, options: OpenOptions = {}): Promise<ImageFile> {
  const { acquisition, planesAreChannels = false } = options;
  let file: ByteFile | undefined;
  const close = () => {
    file?.[Symbol.dispose]();
    file = undefined;
  };
  try {
    const stored = Deno.statSync(path).isDirectory
      ? await (await import("./zarr.ts")).openZarr(path)
      : await (await readerFor(file = new ByteFile(path)))(file, acquisition);
    return imageFileOf(stored, { path, planesAreChannels, close });
  } catch (error) {
    close();
    throw unreadable(path, error);
  }
}

/** Reads one channel of an image file: by default the first, whole. */
export async function readImage(
  path: string,
  options: Selection & OpenOptions = {},
): Promise<Image> {
  using file = await openImage(path, options);
  return await file.read(options);
}

/** The acquisitions of an MCD file; nothing for a format that holds one image. */
export async function listAcquisitions(path: string): Promise<Acquisition[] | undefined> {
  if (!isMcd(path)) return undefined;
  using file = new ByteFile(path);
  try {
    return (await import("./mcd.ts")).listMcd(file);
  } catch (error) {
    throw unreadable(path, error);
  }
}
