/** Reads a CellProfiler pipeline and its data file as a recipe. */

import type { Section } from "../../../dsl/syntax.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Importer } from "../../importer.ts";
import { type ImageSet, readImageSets } from "./data_file.ts";
import { Draft, sectionOf } from "./draft.ts";
import { exportedColumns } from "./export.ts";
import { measureExpression } from "./measure.ts";
import { loadDataOf, lowerModules, report } from "./modules.ts";
import { lowerOutputs } from "./outputs.ts";
import { parsePipeline } from "./parse.ts";
import { LoadedImages } from "./samples.ts";

const OPTIONS = ["data-file", "image-directory"];

/** A pipeline names the pictures that it wants, so outlines are drawn only on request. */
function outputSections(draft: Draft): Section[] {
  const objects = draft.sections.find(({ kind }) => kind.text === "objects");
  return objects
    ? [sectionOf("output", { span: objects.span, entries: [["overlays", "false"]] })]
    : [];
}

/** `[cells]` and `[measures]` for the exported objects that have the most features. */
function measuringSections(draft: Draft): Section[] {
  const tables = draft.exports.flatMap((exported) =>
    exported.files(draft.objectSets.keys()).flatMap(({ owners }) => owners).filter((owner) =>
      owner !== "Image"
    )
      .map((owner) => ({
        owner,
        span: exported.span,
        columns: exportedColumns(draft, exported, owner),
      }))
  );
  const [fullest] = tables.toReversed().sort((a, b) => b.columns.length - a.columns.length);
  if (!fullest) return [];
  const { owner, span } = fullest;
  // Every cell table has the labels and centres already.
  const measures = fullest.columns.filter(({ feature }) => feature.group !== "location")
    .map(({ name, feature }) => [name, measureExpression(feature)]);
  return [
    sectionOf("cells", { span, entries: [["objects", draft.objectSets.get(owner)!.value]] }),
    ...measures.length > 0 ? [sectionOf("measures", { span, entries: measures })] : [],
  ];
}

export const importCellProfiler: Importer = async (source, context) => {
  const { problems } = context;
  const errors = problems.errors;
  for (const option of context.options.keys()) {
    if (OPTIONS.includes(option)) continue;
    const hint = didYouMean(`--${option}`, OPTIONS.map((name) => `--${name}`));
    problems.error(
      { source, offset: 0, length: 0 },
      `a pipeline has no option \`--${option}\``,
      hint,
    );
  }
  const modules = parsePipeline(source, problems);
  if (!modules) return { sections: [] };
  let sets: ImageSet[] = [];
  let inputs: LoadedImages | undefined;
  try {
    const settings = loadDataOf(modules, source);
    sets = await readImageSets(settings, context);
    inputs = new LoadedImages(sets, settings);
  } catch (fault) {
    report(fault, problems);
  }
  // Without the data file the other modules are still checked.
  const draft = new Draft(inputs ?? { names: [], channels: () => 1, load: String }, { problems });
  draft.blind = !inputs;
  lowerModules(modules, draft);
  if (!inputs || problems.errors > errors) return { sections: [] };
  return {
    sections: [...inputs.sections, ...draft.sections, ...outputSections(draft)],
    printed: measuringSections(draft),
    finish: (lowering) => lowerOutputs({ draft, sets, lowering }),
  };
};
