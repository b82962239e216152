/** SIMPLI's images and cell masks, and the lists by which its steps pass them on. */

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Output, SampleContext, StudyContext } from "../engine/step.ts";
import { csvChunks } from "../io/csv.ts";
import { deflatedTiff, encodeLabelTiff, encodeTiff, type StripSource } from "../io/tiff_write.ts";
import type { Image, Labels, Table } from "../values.ts";
import { byText, SAMPLE, tableFrom } from "./columns.ts";

/** How each folder names its files, and the columns of its lists. */
const FOLDERS = {
  Raw: {
    single: "raw",
    ome: "all_raw",
    own: "raw_tiff_metadata.csv",
    columns: ["sample_name", "roi_name", "marker", "label", "file_name"],
  },
  Normalized: {
    single: "normalized",
    ome: "ALL-normalized",
    own: "normalized_tiff_metadata.csv",
    columns: ["sample_name", "marker", "label", "Frame", "URL"],
  },
  Preprocessed: {
    single: "Preprocessed",
    ome: undefined,
    own: "preprocessed_metadata.csv",
    columns: ["sample_name", "label", "file_name"],
  },
} as const;

const STRIP_BYTES = 1 << 18;

interface Layout {
  folder: keyof typeof FOLDERS;
  labels: string[];
  /** All labels are pages of one file. */
  ome: boolean;
}

function imagePath({ folder, ome }: Layout, [sample, label]: string[]): string[] {
  const name = ome ? `${FOLDERS[folder].ome}.ome` : `${label}-${FOLDERS[folder].single}`;
  return ["Images", folder, sample, `${sample}-${name}.tiff`];
}

const absolute = (output: Output, path: string[]): string =>
  join(output.folder, output.pathOf(path));

/** The pieces of an uncompressed TIFF. Its strips are the pixels as they lie, so none is copied. */
function plainTiff({ shape, data }: Image): Uint8Array[] {
  if (shape.length !== 2) return [encodeTiff({ shape, data }, { compress: false })];
  const [height, width] = shape, rowBytes = width * data.BYTES_PER_ELEMENT;
  const rows = Math.max(1, Math.min(height, Math.floor(STRIP_BYTES / rowBytes)));
  const sizes = Array.from(
    { length: Math.ceil(height / rows) },
    (_, strip) => Math.min(rows, height - strip * rows) * rowBytes,
  );
  const pieces = [new Uint8Array(data.buffer, data.byteOffset, data.byteLength)];
  const type = data.constructor as StripSource["type"];
  return deflatedTiff({ shape, type, rows, sizes, pieces }, { compress: false });
}

export async function writeImages(
  args: Layout & { images: Image[] },
  { sample, output }: SampleContext,
): Promise<void> {
  const { images, labels, ome } = args;
  const options = { name: sample.name, channels: labels, compress: false };
  const bytes = ome
    ? (await import("../export/ome_tiff.ts")).encodeOmeTiff(images, options)
    : plainTiff(images[0]);
  await output.write(imagePath(args, [sample.name, labels[0]]), bytes);
}

export async function writeImageLists(
  args: Layout & { metals: string[]; rois: [sample: string, roi: string][] },
  { samples, output }: StudyContext,
): Promise<void> {
  const { folder, labels, metals, ome } = args;
  const rois = new Map(args.rois);
  const write = (path: string[], tables: Table[]) =>
    output.write(["Images", folder, ...path], csvChunks(tables));
  const lists: Table[] = [];
  for (const { name } of samples) {
    const rows = labels.map((label, page) => {
      const file_name = absolute(output, imagePath(args, [name, label]));
      const [Frame, URL] = [ome ? page : 0, pathToFileURL(file_name).href];
      return {
        sample_name: name,
        roi_name: rois.get(name) ?? "",
        marker: metals[page],
        label,
        file_name,
        Frame,
        URL,
      };
    });
    lists.push(tableFrom(rows, FOLDERS[folder].columns));
    await write([name, `${name}-${FOLDERS[folder].own}`], lists.slice(-1));
    if (folder === "Raw") continue;
    // CellProfiler's LoadData takes one wide row.
    const wide: Table = new Map([[SAMPLE, [name]]]);
    for (const key of ["URL", "Frame"] as const) {
      for (const row of rows.toSorted((a, b) => byText(a.label, b.label))) {
        wide.set(`${key}_${row.label}`, [`${row[key]}`]);
      }
    }
    const path = folder === "Normalized"
      ? [name, `${name}-cp4_normalized_tiff_metadata.csv`]
      : [`${name}-cp4-preprocessed_metadata.csv`];
    await write(path, [wide]);
  }
  await write([`${folder.toLowerCase()}_tiff_metadata.csv`], lists);
}

const maskPath = (
  tool: string,
  sample: string,
) => [`${tool}_Segmentation`, sample, `${sample}-${tool}-Cell_Mask.tiff`];

export function writeMask(
  { tool, objects }: { tool: string; objects: Labels },
  { sample, output }: SampleContext,
): Promise<void> {
  return output.write(maskPath(tool, sample.name), encodeLabelTiff(objects, { compress: false }));
}

export function writeMaskList(
  { tool }: { tool: string },
  { samples, output }: StudyContext,
): Promise<void> {
  const rows = samples.map(({ name }) => ({
    sample_name: name,
    label: "Cell_Mask",
    file_name: absolute(output, maskPath(tool, name)),
  }));
  const table = tableFrom(rows, ["sample_name", "label", "file_name"]);
  return output.write(
    [`${tool}_Segmentation`, `${tool}-cell_mask_metadata.csv`],
    csvChunks([table]),
  );
}
