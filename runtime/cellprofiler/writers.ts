/** The files of CellProfiler's SaveImages and ExportToSpreadsheet. */

import type { PerSample, SampleContext, StudyContext } from "../engine/step.ts";
import { csvChunks } from "../io/csv.ts";
import { encodeTiff } from "../io/tiff_write.ts";
import { type Column, type Image, rowCount, type Table } from "../values.ts";

interface ImageFiles {
  image: Image;
  files: { sample: string; path: string[] }[];
  format: "tiff" | "png" | "npy";
  compress: boolean;
}

async function encode({ image, format, compress }: ImageFiles): Promise<Uint8Array> {
  if (format === "npy") return (await import("../io/npy.ts")).encodeNpy(image);
  if (format === "tiff") return encodeTiff(image, { compress });
  const [height, width] = image.shape;
  const data = image.data as Uint8Array;
  return (await import("../io/png.ts")).encodePng({ width, height, data, channels: 1 });
}

export async function writeImage(
  args: ImageFiles,
  { output, sample }: SampleContext,
): Promise<void> {
  const file = args.files.find((file) => file.sample === sample.name);
  if (file) await output.write(file.path, await encode(args));
}

interface Sheets {
  files: { path: string[]; rows: { sample: string; facts: string[] }[] }[];
  /** `ImageNumber` first. */
  facts: string[];
  parts: { name: string; table: PerSample<Table> }[];
  separator: string;
  missing: string;
}

interface Heading {
  /** `Image`, or the name of the objects. */
  owner: string;
  name: string;
  column: Column;
}

/** One image's columns. Sets with fewer objects than others in the file are padded with NaN. */
function columnsOf(
  sheets: Sheets,
  { sample, facts }: { sample: number; facts: string[] },
): Heading[] {
  const tables = sheets.parts.map(({ table }) => table(sample));
  const ofImage = sheets.parts[0].name === "Image";
  const rows = ofImage ? 1 : Math.max(...tables.map(rowCount));
  const known = sheets.facts.map((name, k): Heading => ({
    owner: "Image",
    name,
    column: new Array<string>(rows).fill(facts[k]),
  }));
  const measured = sheets.parts.flatMap(({ name: owner }, k) =>
    [...tables[k]].map(([name, values]): Heading => {
      const column = new Float64Array(rows).fill(NaN);
      column.set(values as Float64Array);
      const blanked = sheets.missing === "" && column.map((value) => isFinite(value) ? value : NaN);
      return { owner, name, column: blanked || column };
    })
  );
  if (ofImage) return [...known, ...measured].sort((a, b) => a.name < b.name ? -1 : 1);
  const numbers = new Int32Array(rows).map((_, row) => row + 1);
  return [
    known[0],
    { owner: sheets.parts[0].name, name: "ObjectNumber", column: numbers },
    ...known.slice(1),
    ...measured.filter(({ name }) => name !== "ObjectNumber"),
  ];
}

export async function writeSheets(
  sheets: Sheets,
  { output, samples }: StudyContext,
): Promise<void> {
  const places = new Map(samples.map(({ name }, place) => [name, place]));
  // Sets that share a file share column names, so the headings go in as rows.
  function* tables(rows: Sheets["files"][number]["rows"]): Generator<Table> {
    for (const [index, { sample, facts }] of rows.entries()) {
      const columns = columnsOf(sheets, { sample: places.get(sample)!, facts });
      const table = (pick: (heading: Heading) => Column): Table =>
        new Map(columns.map((heading, k) => [`${k}`, pick(heading)]));
      if (index === 0) {
        yield table(({ owner, name }) => sheets.parts.length > 1 ? [owner, name] : [name]);
      }
      yield table(({ column }) => column);
    }
  }
  const { separator, missing } = sheets;
  for (const file of sheets.files) {
    const rows = file.rows.filter(({ sample }) => places.has(sample));
    if (rows.length === 0) continue;
    await output.write(
      file.path,
      csvChunks(tables(rows), { separator, missing, lineEnd: "\r\n", header: false }),
    );
  }
}
