/** The study's cells, from a segmentation or a file, and step C.2: their types. */

import { quoteName } from "../../../dsl/characters.ts";
import { didYouMean, listNames } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import { attempt } from "../../inputs.ts";
import type { StepRef } from "../../plan/schema.ts";
import type { Masks } from "./areas.ts";
import { mergeRules, translate } from "./expressions.ts";
import { type ImageSteps, readerOf } from "./images.ts";
import { readSegmentations, type Segmentation, writeSegmentation } from "./segmentation.ts";
import type { StepName } from "./settings.ts";
import { at, given, pathFrom, type Row, type Study } from "./study.ts";
import type { Rows, Writers } from "./writers.ts";

export const UNASSIGNED = "UNASSIGNED";

type TypeRow = Row<"cell_type" | "threshold_marker" | "threshold_value", "color">;

export class CellSteps {
  /** The file that the recipe's cells come from, unless they are segmented. */
  file?: Text;
  /** The columns that expressions may use. */
  columns: string[] = [];
  /** The recipe's name for each type. */
  readonly types: Map<string, string> = new Map();
  readonly #study: Study;
  #segmentations: Segmentation[] = [];
  #objects?: Text;
  #rows: TypeRow[] = [];
  readonly #measures = new Map<string, string>();
  #addMeasure?: ReturnType<Study["section"]>;
  #addType?: ReturnType<Study["section"]>;

  constructor(study: Study) {
    this.#study = study;
  }

  /** Whether the recipe has cells. */
  get exist(): boolean {
    return this.columns.length > 0;
  }

  /** `spare` is the table to take cells from if no step makes or needs any. */
  async read(images: ImageSteps, { masks, spare }: { masks: Masks; spare?: Text }): Promise<void> {
    const study = this.#study;
    const { settings } = study;
    const typing = settings.runs("cell_type_identification");
    this.#segmentations = await readSegmentations(study, images.preprocessed);
    const segments = settings.runs("cp_segmentation") || settings.runs("sd_segmentation");
    const user = (["cell_thresholding", "cell_clustering"] as const).find((step) =>
      settings.runs(step)
    );
    if (typing) {
      this.file = segments
        ? undefined
        : settings.file("single_cell_data_file", "cell_type_identification");
    } else if (user) this.file = settings.file("annotated_cell_data_file", user);
    else {this.file = settings.optionalFile("thresholded_cell_data_file") ??
        settings.optionalFile("annotated_cell_data_file") ?? spare;}
    const [segmentation] = this.#segmentations;
    this.#objects = segments
      ? segmentation?.objects
      : await this.#readMasks(images.samples, typing ? "cell_type_identification" : undefined);
    this.columns = this.file ? await study.columnsOf(this.file) : segmentation?.columns ?? [];
    study.reserve(this.columns);
    if (this.exist) this.#addCells(images);

    const span = settings.spanOf("cell_masking_metadata");
    this.#addMeasure = study.section("measures", {
      span,
      comment: "The columns that SIMPLI's metadata name.",
    });
    this.#addType = study.section("types", {
      span,
      comment:
        "C.2: each number is the share of a cell that may lie outside the mask. The first rule that holds wins.",
    });
    this.#rows = await study.rows("cell_masking_metadata", {
      columns: ["cell_type", "threshold_marker", "threshold_value"],
      optional: ["color"],
      step: typing ? "cell_type_identification" : undefined,
    });
    if (typing) this.#maskTypes(masks);
    else if (this.file) await this.#listTypes(this.file, user);
  }

  /** An expression in columns, in the recipe's names. */
  translate(expression: Text): Text {
    const use = (column: string): string => {
      const measure = this.file ? undefined : this.#segmentations[0].measure(column);
      if (measure === undefined || this.#measures.has(column)) return column;
      this.#measures.set(column, measure);
      this.#addMeasure!(column, measure);
      return column;
    };
    const vocabulary = { names: this.columns, noun: "column", use, problems: this.#study.problems };
    return this.exist ? translate(expression, vocabulary) : expression;
  }

  /** The recipe's name for a type. One that no cell can have is reported, and has no cells. */
  typeName({ text, span }: Text): string {
    if (this.types.has(text)) return this.types.get(text)!;
    const rest = text === UNASSIGNED && this.#study.settings.runs("cell_type_identification");
    if (!rest) {
      this.#study.problems.warning(
        span,
        `no cell has the type \`${text}\``,
        didYouMean(text, this.types.keys()),
      );
    }
    return this.#defineType(text, at(span, rest ? "all" : "!all"));
  }

  /** Writes the segmentations and types, and returns the annotated cells, if there are any. */
  write(writers: Writers): Rows | undefined {
    const { lowering, product } = writers;
    const { settings } = this.#study;
    const [segmented] = this.#segmentations.map((each) => writeSegmentation(each, writers));
    product.objects = this.#objects && writers.value(this.#objects, "objects");
    const standIn = settings.runs("cell_type_identification")
      ? undefined
      : settings.optionalFile("annotated_cell_data_file");
    const annotated = standIn ? writers.read(standIn) : this.#annotate(writers, segmented);
    if (!annotated) return;
    const families = [
      { family: "all_cells", table: annotated.table, column: "cell_type", omit: [] },
      { family: "assigned_only", table: annotated.table, column: "cell_type", omit: [UNASSIGNED] },
    ];
    const shares = lowering.step("simpli_label_shares", { families, legacy: this.#study.legacy });
    const colors = this.#rows.filter(({ color }) => given(color))
      .map(({ cell_type, color }): [string, string] => [cell_type.text, color!.text]);
    product.type = { ...writers.compare("cell_type", shares), cells: annotated.table, colors };
    return annotated;
  }

  #annotate(writers: Writers, segmented: StepRef): Rows | undefined {
    const { lowering } = writers;
    if (!this.#study.settings.runs("cell_type_identification")) return;
    const rows = this.file ? writers.read(this.file) : { table: segmented };
    const table = lowering.step("simpli_types", {
      table: rows.table,
      cells: writers.parts("cells", "cells").cells,
      category: lowering.labellings.find(({ kind }) => kind === "type")?.category,
      names: [...this.types],
    });
    writers.write(["annotated_cells.csv"], { tables: [table], order_of: rows.file });
    return { ...rows, table };
  }

  async #readMasks(samples: readonly string[], step?: StepName): Promise<Text | undefined> {
    const study = this.#study;
    const rows = await study.rows("single_cell_masks_metadata", {
      columns: ["sample_name", "file_name"],
      step,
    });
    const span = study.settings.spanOf("single_cell_masks_metadata");
    if (rows.length === 0) return step && study.problems.error(span, "no cell masks are listed");
    const lacking = samples.filter((name) =>
      !rows.some(({ sample_name }) => sample_name.text === name)
    );
    if (lacking.length > 0) {
      study.problems.error(
        span,
        `no cell mask is listed for ${listNames(lacking)}`,
        "add a row for each sample",
      );
    }
    const name = study.claim("cell_mask");
    study.section("objects", { span })(name, readerOf(study, { reader: "labels", rows, span }));
    return at(span, name);
  }

  #addCells({ preprocessed }: ImageSteps): void {
    const span = this.file?.span ?? this.#objects!.span;
    const add = this.#study.section("cells", { span });
    if (this.file) add("table", pathFrom(span, this.file.text));
    if (this.#objects) add("objects", this.#objects);
    if (!this.file) add("channels", [...preprocessed.values()].map(quoteName).join(", "));
    const needed = this.#study.settings.runs("cell_type_identification") ? ["ObjectNumber"] : [];
    if (this.file) this.#require(this.file, ["Metadata_sample_name", ...needed]);
  }

  #require({ span }: Text, columns: string[]): boolean {
    const absent = columns.filter((column) => !this.columns.includes(column));
    if (absent.length > 0) {
      this.#study.problems.error(span, `this table has no column ${listNames(absent)}`);
    }
    return absent.length === 0;
  }

  #defineType(type: string, rule: Text): string {
    const name = this.#study.claim(type === UNASSIGNED ? "Unassigned" : type, `${type}_cells`);
    this.types.set(type, name);
    this.#addType!(name, rule);
    return name;
  }

  #maskTypes(masks: Masks): void {
    const rules = this.#rows.map(({ cell_type, threshold_marker, threshold_value }) => {
      const mask = masks(threshold_marker).text.trim();
      // The share outside, as SIMPLI has it: one less the share inside can round the other way.
      const outside = /^[\w.]+$/.test(mask) ? `!${mask}` : `!(${mask})`;
      const text = `overlap(${outside}) <= ${this.#study.number(threshold_value)}`;
      return { label: cell_type.text, rule: at(threshold_marker.span, text) };
    });
    for (const [type, rule] of mergeRules(rules)) this.#defineType(type, rule);
  }

  async #listTypes(file: Text, user?: StepName): Promise<void> {
    const { host, problems } = this.#study;
    if (user ? !this.#require(file, ["cell_type"]) : !this.columns.includes("cell_type")) return;
    const types = await attempt(
      problems,
      file.span,
      () => host.distinctValues(file.text, "cell_type"),
    );
    for (const type of types?.filter(Boolean) ?? []) {
      this.#defineType(type, at(file.span, `cell_type == ${JSON.stringify(type)}`));
    }
  }
}
