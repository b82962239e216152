/** `[output]`, and the files that every run writes. */

import type { Section } from "../../dsl/syntax.ts";
import { entryOf } from "../check/keys.ts";
import type { Compilation } from "../compilation.ts";
import type { SectionKind } from "../lowering.ts";
import { inputsOf } from "../plan/args.ts";
import type { Parameter } from "../plan/operation.ts";
import type { Arg, PathRef, StepRef } from "../plan/schema.ts";
import { colorsOf } from "./colors.ts";
import { addFormats, FORMATS } from "./formats.ts";

const KEYS: readonly Parameter[] = [
  {
    name: "folder",
    type: "path",
    optional: true,
    mayBeAbsent: true,
    help: "Where results go, unless `--out` says.",
  },
  {
    name: "formats",
    type: "text",
    list: true,
    choices: FORMATS,
    optional: true,
    help: "Further formats to write.",
  },
  {
    name: "images",
    type: ["image", "mask"],
    list: true,
    optional: true,
    help: "Images and masks to save as `SAMPLE/NAME.tif`.",
  },
  {
    name: "labels",
    type: "flag",
    default: true,
    help: "Write a label image for each set of objects.",
  },
  {
    name: "overlays",
    type: "flag",
    default: true,
    help: "Write a picture of the outlines of each set of objects.",
  },
  { name: "report", type: "flag", default: true, help: "Write `report.html` and the plots." },
];

export const output: SectionKind = {
  kind: "output",
  help: "What is written, and where.",
  keys: KEYS,
};

/** The image to draw objects on: the signal that they were found in, else a channel behind them. */
export function backdropOf(c: Compilation, objects: StepRef): Arg | undefined {
  const behind = [objects.$step];
  for (const step of behind) {
    const maker = c.products.find(({ parts }) =>
      parts.signal && (parts.objects as StepRef)?.$step === step
    );
    const signal = [maker?.parts.signal].flat()[0];
    if (signal) return signal;
    if (c.graph.steps[step].op === "channel") return { $step: step };
    behind.push(...inputsOf(c.graph.steps[step].args).filter((input) => !behind.includes(input)));
  }
  const which = c.channels.includes("gray") ? "gray" : c.channels[0];
  return which === undefined ? undefined : c.step("channel", { which });
}

function addObjectFiles(c: Compilation, { labels, overlays }: Record<string, Arg>): void {
  const measured = c.ownCells?.();
  const sets = c.products.filter(({ kind }) => kind === "objects").map(({ name, parts }) => ({
    name,
    objects: parts.value as StepRef,
  }));
  if (measured?.objects && !sets.some(({ objects }) => objects === measured.objects)) {
    sets.push({ name: "cells", objects: measured.objects });
  }
  const category = c.labellings.find(({ kind }) => kind === "type")?.category;
  for (const { name, objects } of sets) {
    if (labels) c.step("write_labels", { name, objects });
    const typed = category && objects === measured?.objects
      ? { category, cells: measured.cells }
      : {};
    if (overlays) {
      const [image, colors] = [backdropOf(c, objects), colorsOf(c)];
      c.step("write_overlay", { name, objects, image, colors, ...typed });
    }
  }
}

function addSummary(c: Compilation): void {
  for (const { kind, name, parts } of c.products) {
    if (kind === "detect" || kind === "segment") {
      c.step("summarize_counts", { name, of: parts.table });
    }
    if (kind === "cells") c.step("summarize_counts", { name, of: parts.cells });
  }
  for (
    const { kind, of, category } of c.labellings.filter(({ kind }) =>
      kind === "type" || kind === "phenotype"
    )
  ) {
    c.step("summarize_counts", {
      name: of === undefined ? `${kind}s` : `${kind}s of ${of}`,
      of: category,
    });
  }
}

/** Adds the writers, and gives the recipe's output folder and whether it wants a report. */
export function addOutputs(c: Compilation, section: Section): { folder?: string; report: boolean } {
  const values = c.read(section, KEYS);
  if (!values || c.problems.errors > c.spoilt) return { report: false };
  addObjectFiles(c, values);
  const images = entryOf(section, "images");
  const names = images ? c.items(images.value) : [];
  (values.images as Arg[] | undefined)?.forEach((image, index) =>
    c.step("write_image", { name: names[index]?.text ?? `image${index + 1}`, image })
  );
  const formats = entryOf(section, "formats");
  if (values.formats) addFormats(values.formats as string[], c, formats!.value);
  addSummary(c);
  return {
    folder: (values.folder as PathRef | undefined)?.$path,
    report: values.report as boolean,
  };
}
