/** The steps that write a pipeline's files, under the names that it gives them. */

import { parse } from "node:path";
import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Span } from "../../../dsl/source.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Lowering } from "../../lowering.ts";
import type { ImageSet } from "./data_file.ts";
import type { Draft } from "./draft.ts";
import { type Export, exportedColumns, lowerColumns, numberColumn } from "./export.ts";
import { fillMetadata, type SavedImage } from "./save.ts";

interface Run {
  draft: Draft;
  sets: readonly ImageSet[];
  lowering: Lowering;
}

interface Place {
  folder: string;
  fileName: string;
  span: Span;
}

/** The path of a set's file, as its parts. An unknown tag is reported. */
function pathFor(
  set: ImageSet,
  { folder, fileName, span, problems }: Place & { problems: Problems },
): string[] {
  const metadata = new Map<string, string>();
  for (const [name, value] of set.facts) {
    if (name.startsWith("Metadata_")) metadata.set(name.slice("Metadata_".length), value);
    if (name.startsWith("FileName_")) {
      metadata.set(name.replace("FileName_", "file:"), parse(value).name);
    }
  }
  const [numbering, digits] = /number:(\d{1,2})(?=>)/.exec(fileName) ?? [];
  if (numbering) {
    metadata.set(numbering, set.facts.get("ImageNumber")!.padStart(Number(digits), "0"));
  }
  const values = Object.fromEntries(metadata);
  // The path is split first, so that metadata cannot add folders.
  const parts = `${folder}/${fileName}`.split("/").filter((part) => part && part !== ".")
    .map((part) => fillMetadata(part, values));
  const [, tag] = /\\g<([^>]*)>/.exec(parts.join("/")) ?? [];
  if (tag !== undefined) {
    const column = tag.startsWith("file:") ? tag.replace("file:", "FileName_") : `Metadata_${tag}`;
    problems.error(
      span,
      `a file name needs the column \`${column}\`, which the data file lacks`,
      didYouMean(column, set.facts.keys()),
    );
  }
  return parts;
}

function lowerSavedImage(saved: SavedImage, { sets, lowering }: Run): void {
  const { problems } = lowering;
  const { span, when, format, compress } = saved;
  const files = new Map<string, { sample: string; path: string[] }>();
  for (const set of sets) {
    const path = pathFor(set, { ...saved, problems });
    const place = set.facts.get("Group_Index");
    if (saved.recorded) set.facts.set(`FileName_${saved.name}`, path.at(-1)!);
    if (when !== "every" && place !== (when === "first" ? "1" : set.facts.get("Group_Length"))) {
      continue;
    }
    if (files.has(path.join("/"))) {
      const message =
        "several samples save this image under one name, and only the last is written";
      problems.warning(span, message, "put metadata in the name, as `\\g<sample_name>`");
    }
    files.set(path.join("/"), { sample: set.name, path });
  }
  const image = lowering.value(saved.pixels, {
    name: "image",
    type: "image",
    help: "The image to save.",
  });
  if (image) {
    lowering.step("write_pipeline_image", { image, files: [...files.values()], format, compress });
  }
}

/** The columns that come from the data file and the headers, `ImageNumber` first. */
function factsFor(
  owner: string,
  { exported, known }: { exported: Export; known: string[] },
): string[] {
  const starting = (wanted: boolean, pattern: RegExp) =>
    known.filter((name) => wanted && pattern.test(name));
  const others = owner === "Image"
    ? known.filter((name) =>
      name !== "ImageNumber" && (exported.chosen?.has(`Image|${name}`) ?? true)
    )
    : [
      ...starting(exported.metadata, /^Metadata_/),
      ...starting(exported.filePaths, /^(File|Path)Name_/),
    ];
  return ["ImageNumber", ...others];
}

function lowerExport(exported: Export, { draft, sets, lowering }: Run): void {
  const { separator, missing } = exported;
  const known = [...sets[0].facts.keys()].sort();
  for (const { fileName, owners } of exported.files(draft.objectSets.keys())) {
    const parts = owners.map((name) => {
      const numbers = name === "Image" ? [] : [numberColumn(draft, name)];
      return {
        name,
        table: lowerColumns([...numbers, ...exportedColumns(draft, exported, name)], lowering),
      };
    });
    if (parts.some(({ table }) => !table)) continue;
    const facts = factsFor(owners[0], { exported, known });
    const rows = sets.map((set) => ({
      set,
      path: pathFor(set, { ...exported, fileName, problems: lowering.problems }),
    }));
    const files = [...Map.groupBy(rows, ({ path }) => path.join("/")).values()].map((group) => ({
      path: group[0].path,
      rows: group.map(({ set }) => ({
        sample: set.name,
        facts: facts.map((name) => set.facts.get(name) ?? ""),
      })),
    }));
    lowering.step("write_pipeline_sheet", { files, facts, parts, separator, missing });
  }
}

export function lowerOutputs(run: Run): void {
  for (const saved of run.draft.saved) lowerSavedImage(saved, run);
  for (const exported of run.draft.exports) lowerExport(exported, run);
}
