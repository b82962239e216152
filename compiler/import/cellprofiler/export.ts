/** The ExportToSpreadsheet module: which files it writes, and the steps that give their columns. */

import type { Span } from "../../../dsl/source.ts";
import type { Lowering } from "../../lowering.ts";
import type { Arg, StepRef } from "../../plan/schema.ts";
import type { Draft, Feature } from "./draft.ts";
import { outputFolder } from "./save.ts";
import type { Settings } from "./settings.ts";

export interface Export {
  span: Span;
  folder: string;
  separator: string;
  /** What stands for NaN. */
  missing: string;
  /** Tables of objects also get the metadata columns, and those of file and folder names. */
  metadata: boolean;
  filePaths: boolean;
  /** The chosen columns as `OBJECTS|FEATURE`, unless all are wanted. */
  chosen?: ReadonlySet<string>;
  /** The statistics of objects' features that the table of images gets. */
  aggregates: string[];
  /** The files, given every set of objects that the pipeline makes. */
  files(objectSets: Iterable<string>): { fileName: string; owners: string[] }[];
}

/** Where the groups of four settings start that each name a table. */
const TABLES = 18;

function listedFiles(
  settings: Settings,
  { draft, nameOf }: { draft: Draft; nameOf(owner: string): string },
) {
  const files: ReturnType<Export["files"]> = [];
  for (let at = TABLES; at < settings.length; at += 4) {
    const owner = settings.text(at);
    if (owner === "Object relationships") {
      settings.unsupported(at, "the `Parent_` columns hold the same");
    }
    if (owner === "Experiment") {
      const message = "the Experiment table is not written";
      draft.problems.warning(settings.at(at).span, message, "`run.json` records the run instead");
      continue;
    }
    const previous = files.at(-1);
    if (owner !== "Image") draft.objects(settings.at(at));
    if (previous && owner !== "Image" && previous.owners[0] !== "Image" && settings.flag(at + 1)) {
      previous.owners.push(owner);
    } else {files.push({
        fileName: settings.flag(at + 3) ? nameOf(owner) : settings.text(at + 2),
        owners: [owner],
      });}
  }
  return files;
}

export function exportToSpreadsheet(given: Settings, draft: Draft): void {
  given.expectRevision(12, 13);
  const settings = given.revision === 12 ? given.edited(2, { added: ["No"] }) : given;
  if (settings.flag(8)) settings.unsupported(8);
  const separator = settings.at(0).text.length === 1
    ? settings.at(0).text
    : settings.choice(0, { 'Comma (",")': ",", "Tab": "\t" });
  const prefix = settings.flag(15) ? settings.text(16) : "";
  const nameOf = (owner: string) =>
    `${owner}.${settings.text(0).startsWith("Comma") ? "csv" : "txt"}`;
  const listed = settings.flag(12) ? undefined : listedFiles(settings, { draft, nameOf });
  draft.exports.push({
    span: settings.module.span,
    folder: outputFolder(settings, { index: 7, draft }),
    separator,
    missing: settings.choice(14, { NaN: "nan", Null: "" }),
    metadata: settings.flag(1),
    filePaths: settings.flag(2),
    chosen: settings.flag(3) ? new Set(settings.names(13).map(({ text }) => text)) : undefined,
    aggregates: ["Mean", "Median", "StDev"].filter((_, k) => settings.flag(4 + k)),
    files: (objectSets) =>
      (listed ??
        ["Image", ...objectSets].map((owner) => ({ fileName: nameOf(owner), owners: [owner] })))
        .map(({ fileName, owners }) => ({ fileName: prefix + fileName, owners })),
  });
}

/** A column of a table step. */
export interface Column {
  name: string;
  feature: Feature;
  /** Of the feature over an image's objects. */
  statistic?: string;
}

/** The columns that are exported for a set of objects or for `Image`, in the order of their names. */
export function exportedColumns(
  draft: Draft,
  { chosen, aggregates }: Export,
  owner: string,
): Column[] {
  const columnsOf = (owner: string): Column[] =>
    [...draft.objectSets.get(owner)?.features ?? draft.imageFeatures]
      .filter(([name]) => chosen?.has(`${owner}|${name}`) ?? true)
      .map(([name, feature]) => ({ name, feature }));
  const columns = columnsOf(owner);
  for (const objects of owner === "Image" ? draft.objectSets.keys() : []) {
    for (const { name, feature } of columnsOf(objects)) {
      if (name === "Number_Object_Number") continue;
      for (const statistic of aggregates) {
        columns.push({ name: `${statistic}_${objects}_${name}`, feature, statistic });
      }
    }
  }
  return columns.sort((a, b) => a.name < b.name ? -1 : 1);
}

/** `ObjectNumber`, which also gives a table its rows when no feature is chosen. */
export function numberColumn(draft: Draft, owner: string): Column {
  return {
    name: "ObjectNumber",
    feature: draft.objectSets.get(owner)!.features.get("Number_Object_Number")!,
  };
}

/** Adds the steps that measure the columns, and gives their table; nothing after an error. */
export function lowerColumns(columns: readonly Column[], lowering: Lowering): StepRef | undefined {
  const errors = lowering.problems.errors;
  // The features of a group share their arguments, which are checked once.
  const tables = new Map<string, StepRef | undefined>();
  const tableOf = ({ operation, group, args, span }: Feature) => {
    const values: Record<string, Arg | undefined> = { group };
    for (const parameter of lowering.operations.get(operation)!.parameters) {
      const text = args[parameter.name];
      if (text) values[parameter.name] = lowering.value({ text, span }, parameter);
      if (text && values[parameter.name] === undefined) return undefined;
    }
    return lowering.step(operation, values);
  };
  const picked = columns.map(({ name, feature, statistic }) => {
    const id = JSON.stringify([feature.operation, feature.group, feature.args]);
    if (!tables.has(id)) tables.set(id, tableOf(feature));
    const table = tables.get(id);
    return {
      name,
      key: feature.key,
      table: table && statistic ? lowering.step("aggregate_features", { table, statistic }) : table,
    };
  });
  if (lowering.problems.errors > errors || picked.some(({ table }) => !table)) return undefined;
  return lowering.step("pick_features", { columns: picked });
}
