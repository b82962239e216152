/** A pipeline as part of a larger recipe, which supplies its images and writes its files. */

import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Source, Span } from "../../../dsl/source.ts";
import type { Section, Text } from "../../../dsl/syntax.ts";
import type { Lowering } from "../../lowering.ts";
import type { StepRef } from "../../plan/schema.ts";
import { call, Draft } from "./draft.ts";
import { exportedColumns, lowerColumns, numberColumn } from "./export.ts";
import { measureExpression } from "./measure.ts";
import { loadDataOf, lowerModules, report } from "./modules.ts";
import { parsePipeline } from "./parse.ts";
import type { SavedImage } from "./save.ts";

export { fillMetadata } from "./save.ts";

export interface EmbedOptions {
  problems: Problems;
  /** For each image that LoadData offers, an expression for its stored pixels. */
  images: ReadonlyMap<string, string>;
  /** Goes before every name that the pipeline defines. */
  prefix: string;
  /** The stored value that stands for 1, if the pixels' type does not tell. */
  fullScale?: number;
}

/** An exported table of objects. */
export interface EmbeddedSheet {
  span: Span;
  fileName: string;
  objects: Text;
  columns: string[];
  /** The pipeline asks for the metadata columns too. */
  metadata: boolean;
  /** An expression for one of the columns, about each of the objects. */
  measure(column: string): string | undefined;
  /** Adds the steps for a table of `ObjectNumber` and the columns; row `i` is label `i + 1`. */
  table(lowering: Lowering): StepRef | undefined;
}

export interface EmbeddedPipeline {
  sections: Section[];
  saved: SavedImage[];
  sheets: EmbeddedSheet[];
}

/** Lowers a pipeline; nothing after errors were reported. */
export function embedPipeline(source: Source, options: EmbedOptions): EmbeddedPipeline | undefined {
  const { problems, images, fullScale } = options;
  const errors = problems.errors;
  const modules = parsePipeline(source, problems);
  if (!modules) return undefined;
  let rescales = true;
  try {
    rescales = loadDataOf(modules, source).flag(8);
  } catch (fault) {
    report(fault, problems);
  }
  const draft = new Draft({
    names: [...images.keys()],
    grouped: true,
    channels: () => 1,
    load: (name) =>
      call("unit_scale", [images.get(name)], { full_scale: fullScale, shift_signed: !rescales }),
  }, options);
  lowerModules(modules, draft);
  if (problems.errors > errors) return undefined;
  const sheets = draft.exports.flatMap((exported) =>
    exported.files(draft.objectSets.keys()).flatMap(({ fileName, owners }) =>
      owners.filter((owner) => owner !== "Image").map((owner): EmbeddedSheet => {
        const { span, metadata } = exported;
        const columns = exportedColumns(draft, exported, owner);
        return {
          span,
          fileName,
          metadata,
          objects: { text: draft.objectSets.get(owner)!.value, span },
          columns: columns.map(({ name }) => name),
          measure(column) {
            const feature = columns.find(({ name }) => name === column)?.feature;
            return feature && measureExpression(feature);
          },
          table: (lowering) => lowerColumns([numberColumn(draft, owner), ...columns], lowering),
        };
      })
    )
  );
  return { sections: draft.sections, saved: draft.saved, sheets };
}
