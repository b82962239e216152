/** LoadData's CSV file: one set of images in each row. */

import { basename, dirname, join, resolve } from "node:path";
import type { Span } from "../../../dsl/source.ts";
import type { ImportContext } from "../../importer.ts";
import { inputFault, missingFileHint, shownPath } from "../../inputs.ts";
import type { Field, ImageHeader, Sheet } from "../../plan/files.ts";
import { Refusal, type Settings } from "./settings.ts";

/** Where one image of a set is stored. */
export interface Stored {
  /** Absolute. */
  path: string;
  span: Span;
  /** The page, from 0, if the data file names one. */
  frame?: number;
  /** Nothing if the file cannot be read, which the compiler reports with the sample. */
  header?: ImageHeader;
}

export interface ImageSet {
  /** The name of its sample. */
  name: string;
  span: Span;
  images: Map<string, Stored>;
  /** Its columns in the table of images that need no pixels, from `ImageNumber` to `Metadata_…`. */
  facts: Map<string, string>;
}

type Row = Map<string, Field & { span: Span }>;

/** A folder setting as a path, where the default input folder is `input`. */
function folderOf(settings: Settings, { index, input }: { index: number; input: string }): string {
  const [place, folder = ""] = settings.text(index).split("|");
  if (place === "Default Input Folder" || place === "None") return input;
  if (place !== "Elsewhere..." && place !== "Default Input Folder sub-folder") {
    settings.unsupported(index, "name a folder, or one under the default input folder");
  }
  return resolve(input, folder.replaceAll("\\", "/"));
}

async function readRows(
  path: string,
  { host, span }: { host: ImportContext["host"]; span: Span },
): Promise<Row[]> {
  if (host.kindOf(path) !== "file") {
    const hint = basename(path) === "None"
      ? "name one with `--data-file`"
      : missingFileHint(host, path);
    throw new Refusal(span, { message: `there is no data file ${shownPath(path)}`, hint });
  }
  let sheet: Sheet;
  try {
    sheet = await host.readSheet(path);
  } catch (error) {
    throw new Refusal(span, inputFault(error));
  }
  const source = { path, text: sheet.text };
  const names = sheet.header.map(({ text }) =>
    text.replace(/^Image_(?=(Objects)?(URL|FileName|PathName)_)/, "")
  );
  return sheet.rows.map((fields) =>
    new Map(
      fields.map((
        field,
        k,
      ) => [names[k], {
        ...field,
        span: { source, offset: field.offset, length: field.text.length },
      }]),
    )
  );
}

function pathOfUrl({ text, span }: { text: string; span: Span }): string {
  if (/^(?!file:)[a-z][a-z\d+.-]+:/i.test(text)) {
    throw new Refusal(span, {
      message: `\`${text}\` is not a local file`,
      hint: "download it, and give its path",
    });
  }
  if (!/^file:/i.test(text)) return text;
  const path = text.replace(/^file:(\/\/(localhost)?(?=\/))?(\/(?=[a-z]:))?/i, "");
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** The images of a row. A relative path starts from the first of `folders` under which it exists. */
function imagesOf(
  row: Row,
  { folders, host }: { folders: string[]; host: ImportContext["host"] },
): Map<string, Stored> {
  const images = new Map<string, Stored>();
  for (const [column, field] of row) {
    const [, kind, name] = /^(URL|FileName|Series|ObjectsFileName|ObjectsURL)_(.+)/.exec(column) ??
      [];
    if (kind?.startsWith("Objects") || kind === "Series" && Number(field.text) !== 0) {
      const hint = kind === "Series"
        ? "export that series to a file of its own"
        : "import the rest, and read the labels with `labels(FILE)`";
      throw new Refusal(field.span, {
        message: `cellplan does not support the column \`${column}\``,
        hint,
      });
    }
    if (kind !== "URL" && (kind !== "FileName" || row.has(`URL_${name}`))) continue;
    const written = kind === "URL"
      ? pathOfUrl(field)
      : join(row.get(`PathName_${name}`)?.text ?? "", field.text);
    const paths = [written, written.replaceAll("\\", "/")].flatMap((path) =>
      folders.map((folder) => resolve(folder, path))
    );
    const frame = row.get(`Frame_${name}`);
    if (frame && !/^\d*$/.test(frame.text)) {
      throw new Refusal(frame.span, {
        message: `\`${frame.text}\` is no frame`,
        hint: "count pages from 0",
      });
    }
    const path = paths.find((path) => host.kindOf(path)) ?? paths[0];
    images.set(name, {
      path,
      span: field.span,
      frame: frame?.text ? Number(frame.text) : undefined,
    });
  }
  return images;
}

const SCALES: Record<string, number> = { 8: 255, 16: 65535, 32: 2 ** 32 - 1 };

/** The value that stands for 1 in a file's pixel type. */
export function typeScale({ dtype }: ImageHeader): number {
  return SCALES[dtype.replace(/^u?int/, "")] ?? 1;
}

function addFileFacts({ images, facts }: ImageSet): void {
  for (const [name, { path, header }] of images) {
    const known = {
      FileName: basename(path),
      PathName: dirname(path),
      URL: `file:${path}`,
      Height: header?.shape.at(-2),
      Width: header?.shape.at(-1),
      Scaling: header && (header.maxSample ?? typeScale(header)),
    };
    for (const [kind, value] of Object.entries(known)) {
      const column = `${kind}_${name}`;
      if (kind === "PathName" || !facts.has(column)) facts.set(column, `${value ?? ""}`);
    }
  }
}

const WELL_ROW = /^Metadata_(well_?)?row$/i;
const WELL_COLUMN = /^Metadata_(well_?)?col(umn)?$/i;

/** A column of whole numbers loses its leading zeros, and a row and a column make a well. */
function tidyMetadata(sets: readonly ImageSet[]): void {
  const columns = [...sets[0].facts.keys()].filter((name) => name.startsWith("Metadata_"));
  const [row, column] = [WELL_ROW, WELL_COLUMN].map((pattern) =>
    columns.find((name) => pattern.test(name))
  );
  if (row && column && !columns.some((name) => /^Metadata_well$/i.test(name))) {
    for (const { facts } of sets) {
      facts.set("Metadata_Well", `${facts.get(row)}${facts.get(column)}`);
    }
  }
  for (const name of columns) {
    if (name === column || !sets.every(({ facts }) => /^\d{1,9}$/.test(facts.get(name)!))) continue;
    for (const { facts } of sets) facts.set(name, `${Number(facts.get(name))}`);
  }
}

/** Numbers the sets by sorted group, and within a group by row. */
function numbered(sets: readonly ImageSet[], settings: Settings): ImageSet[] {
  const tags = settings.flag(6) ? settings.names(7).map(({ text }) => `Metadata_${text}`) : [];
  const missing = tags.find((tag) => !sets[0].facts.has(tag));
  if (missing) settings.refuse(7, { problem: `but the data file has no column \`${missing}\`` });
  const groups = Map.groupBy(sets, ({ facts }) => tags.map((tag) => facts.get(tag)).join("\0"));
  const ordered = [...groups.keys()].sort().flatMap((key, group) =>
    groups.get(key)!.map((set, index, { length }) => {
      set.facts.set("Group_Number", `${group + 1}`).set("Group_Index", `${index + 1}`).set(
        "Group_Length",
        `${length}`,
      );
      return set;
    })
  );
  ordered.forEach(({ facts }, index) => facts.set("ImageNumber", `${index + 1}`));
  return ordered;
}

/** Names the samples by the first of these that tells them apart: metadata, a file, the number. */
function nameSamples(sets: readonly ImageSet[]): void {
  const ways = [
    ({ facts }: ImageSet) => facts.get("Metadata_sample_name") ?? "",
    ({ facts }: ImageSet) =>
      [...facts].flatMap(([name, value]) => name.startsWith("Metadata_") ? [value] : []).join("_"),
    ({ images }: ImageSet) => basename([...images.values()][0].path).replace(/\.\w+$/, ""),
    ({ facts }: ImageSet) => `image${facts.get("ImageNumber")}`,
  ];
  const names = ways.map((way) =>
    sets.map((set) => way(set).normalize().replace(/[\s[\]`"'#;]+/g, "_"))
  )
    .find((names) =>
      names.every(Boolean) && new Set(names.map((name) => name.toLowerCase())).size === sets.length
    )!;
  sets.forEach((set, index) => set.name = names[index]);
}

/** The sets of images that LoadData lists, in the order of their image numbers. */
export async function readImageSets(
  settings: Settings,
  { host, folder, options }: ImportContext,
): Promise<ImageSet[]> {
  const [given, input] = [options.get("data-file"), options.get("image-directory")];
  const path = given !== undefined
    ? resolve(given)
    : resolve(folderOf(settings, { index: 0, input: resolve(input ?? folder) }), settings.text(1));
  const [first, last] = settings.flag(4) ? settings.range(5) : [1, Infinity];
  const { span } = given === undefined ? settings.at(1) : settings.module;
  const rows = (await readRows(path, { host, span })).slice(first - 1, last);
  const folders = (input === undefined ? [dirname(path), folder, "."] : [input])
    .map((start) => folderOf(settings, { index: 3, input: resolve(start) }));
  const sets = rows.map((row): ImageSet => ({
    name: "",
    span: [...row.values()][0].span,
    images: imagesOf(row, { folders, host }),
    facts: new Map([...row].map(([column, { text }]) => [column, text])),
  }));
  if (!sets[0]?.images.size) {
    const hint =
      "give it a row for each sample, and a `FileName_NAME` or `URL_NAME` column for each image";
    throw new Refusal(span, { message: `${shownPath(path)} lists no images`, hint });
  }
  for (const set of sets) {
    for (const stored of set.images.values()) {
      stored.header = await host.readHeader(stored.path).catch((error) => void inputFault(error));
    }
    addFileFacts(set);
  }
  tidyMetadata(sets);
  const ordered = numbered(sets, settings);
  nameSamples(ordered);
  return ordered;
}
