/** Reads a SIMPLI study as a recipe, and adds the writers of SIMPLI's own files. */

import type { Importer } from "../../importer.ts";
import type { Lowering } from "../../lowering.ts";
import { masksOf, readAreas } from "./areas.ts";
import { CellSteps } from "./cells.ts";
import { readClustering } from "./clusters.ts";
import { addDistances, readHeterotypic, writeHeterotypic } from "./heterotypic.ts";
import { addAggregates, readHomotypic, writeHomotypic } from "./homotypic.ts";
import { ImageSteps } from "./images.ts";
import { readThresholding } from "./phenotypes.ts";
import { PLOTS } from "./settings.ts";
import { at, given, pathFrom, Study } from "./study.ts";
import { Writers } from "./writers.ts";

/** Sections are made as the steps need them, and read best in this order. */
const ORDER = [
  "recipe",
  "samples",
  "sample",
  "",
  "areas",
  "cells",
  "measures",
  "types",
  "phenotypes",
  "clusters",
  "aggregates",
  "distances",
  "output",
];

export const importSimpli: Importer = async (source, context) => {
  const errors = context.problems.errors;
  const study = new Study(source, context);
  const { settings, problems, sections } = study;
  const out = settings.path("output_folder")?.text;
  const groups = await study.rows("sample_metadata_file", {
    columns: ["sample_name", "comparison"],
    optional: ["color"],
  });
  const sheet = settings.file("sample_metadata_file");
  const addToSamples = study.section("samples", { span: sheet?.span ?? settings.start });

  const images = new ImageSteps(study, addToSamples);
  await images.read();
  const masks = masksOf(study, images.preprocessed);
  const writeAreas = await readAreas(study, masks);
  const [singles, pairs] = [await readHomotypic(study), await readHeterotypic(study)];
  // The table of clusters cannot give the recipe its cells, since it may list one twice.
  const spare = [...singles.map(({ cells }) => cells), ...pairs.flatMap(({ ends }) => ends)]
    .find((selection) => selection?.file && selection.source !== "clustering")?.file;
  const cells = new CellSteps(study);
  await cells.read(images, { masks, spare });
  const thresholding = await readThresholding(study, cells);
  const clustering = await readClustering(
    study,
    cells,
    groups.some(({ comparison }) => given(comparison)),
  );
  await addAggregates(study, singles, { cells, thresholding, clustering });
  await addDistances(study, pairs, { cells, thresholding, clustering });

  if (sheet) addToSamples("groups", pathFrom(sheet.span, sheet.text));
  if (images.samples.length === 0 && !cells.file) {
    for (const { sample_name: { text, span }, comparison } of groups) {
      study.section("sample", { name: text, span })("group", at(span, given(comparison) ?? "NA"));
    }
  }
  if (sections.length === 0) {
    problems.error(
      settings.start,
      "the config names no samples",
      "set `params.sample_metadata_file`",
    );
  }
  if (!settings.runs("visualization")) {
    study.section("output", { span: settings.spanOf("skip_visualization") })("overlays", "false");
  }
  const skipped = PLOTS.filter((plot) =>
    !settings.runs("visualization") || !settings.runs(`${plot}_visualization`)
  );
  if (problems.errors > errors) return { sections: [] };

  const finish = (lowering: Lowering): void => {
    const writers = new Writers(study, lowering);
    images.write(writers);
    writeAreas(writers);
    const identification = cells.write(writers);
    const tables = {
      identification,
      thresholding: thresholding.write(writers, identification),
      clustering: clustering.write(writers, identification),
    };
    writeHomotypic(writers, singles, tables);
    writeHeterotypic(writers, pairs, tables);
    lowering.step("tell_simpli_differences", { lines: [...study.differences] });
    for (const plot of skipped) delete writers.product[plot];
    lowering.products.push({ kind: "simpli", name: "simpli", parts: writers.product });
  };
  const rank = (kind: string) => ORDER.indexOf(ORDER.includes(kind) ? kind : "");
  return { sections: sections.sort((a, b) => rank(a.kind.text) - rank(b.kind.text)), out, finish };
};
