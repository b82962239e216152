/**
 * The cells that a row of spatial metadata selects. It may take them from any table, so SIMPLI's
 * files are made from SIMPLI's tables; a row about the recipe's own cells also becomes a section.
 */

import { quoteName } from "../../../dsl/characters.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import type { StepRef } from "../../plan/schema.ts";
import { type CellSteps, UNASSIGNED } from "./cells.ts";
import type { Clustering } from "./clusters.ts";
import type { Thresholding } from "./phenotypes.ts";
import { at, type Study } from "./study.ts";
import type { Rows, Writers } from "./writers.ts";

/** The words of `cell_file`: the step that makes each table, and the file that stands in for it. */
const SOURCES = {
  identification: ["cell_type_identification", "annotated_cell_data_file"],
  thresholding: ["cell_thresholding", "thresholded_cell_data_file"],
  clustering: ["cell_clustering", "clustered_cell_data_file"],
} as const;

type Source = keyof typeof SOURCES;
export type Tables = Partial<Record<Source, Rows>>;

/** The cells of a table that have some value in a column. */
export interface Selection {
  /** The field `cell_file`. */
  written: Text;
  source?: Source;
  /** The table's file, unless a step of this run makes it. */
  file?: Text;
  column: Text;
  value: Text;
}

/** The steps that label the recipe's cells. */
export interface Labelled {
  cells: CellSteps;
  thresholding: Thresholding;
  clustering: Clustering;
}

/** Finds the table of a row's `cell_file`, `cell_type_column` and type. */
export function select(
  { settings, problems }: Study,
  [written, column, value]: Text[],
): Selection | undefined {
  const { text, span } = written;
  if (!Object.hasOwn(SOURCES, text)) {
    const file = /[./\\]/.test(text) ? settings.existing(written) : problems.error(
      span,
      `\`${text}\` is neither a step nor a file`,
      didYouMean(text, Object.keys(SOURCES)),
    );
    return file && { written, file, column, value };
  }
  const source = text as Source;
  const [step, standIn] = SOURCES[source];
  if (settings.runs(step)) return { written, source, column, value };
  const file = settings.text(standIn) ? settings.file(standIn) : problems.error(
    span,
    `this row needs the step \`${step}\`, which is skipped`,
    `run it, or set \`params.${standIn}\``,
  );
  return file && { written, source, file, column, value };
}

async function hasColumns(
  study: Study,
  selection: Selection,
  { cells, thresholding, clustering }: Labelled,
): Promise<boolean> {
  const { written, source, file, column } = selection;
  if (!file && !cells.exist) return false;
  const columns = file ? await study.columnsOf(file) : [
    ...cells.columns,
    "Metadata_sample_name",
    "cell_type",
    ...source === "thresholding" ? thresholding.columns.keys() : [],
    ...source === "clustering"
      ? clustering.types.flatMap((type) => type.resolutions.map(({ column }) => column))
      : [],
  ];
  const absent = [column.text, "Metadata_sample_name", "Location_Center_X", "Location_Center_Y"]
    .find((name) => !columns.includes(name));
  if (absent === undefined) return true;
  study.problems.error(
    column.span,
    `\`${written.text}\` has no column \`${absent}\``,
    didYouMean(absent, columns),
  );
  return false;
}

/** Checks a selection, and gives the recipe's expression for it if it is about the recipe's cells. */
export async function populationOf(
  study: Study,
  selection: Selection,
  labelled: Labelled,
): Promise<Text | undefined> {
  if (!await hasColumns(study, selection, labelled)) return;
  const { cells, thresholding, clustering } = labelled;
  const { source, file, column, value } = selection;
  // The annotated and the thresholded table hold the same cells, so either can stand for the other.
  const twin = source && source !== "clustering" && cells.file &&
    cells.columns.includes(column.text);
  const own = source === "clustering" && column.text === "cell_type"
    ? false
    : !file || twin || file.text === cells.file?.text;
  const expression = (text: string) => at(value.span, text);

  const clusters = clustering.types.flatMap(({ name, resolutions }) =>
    resolutions.filter((each) => each.column === column.text)
      .map(({ resolution }) => `cluster(${quoteName(name ?? "")}, ${value.text}, ${resolution})`)
  );
  if (!file && clusters.length > 0) return expression(clusters.join(" | "));
  if (own && column.text === "cell_type") return expression(quoteName(cells.typeName(value)));
  const phenotypes = own && thresholding.columns.get(column.text);
  if (phenotypes) {
    const { of = "all", names } = phenotypes;
    if (names.has(value.text)) return expression(quoteName(names.get(value.text)!));
    if (value.text === UNASSIGNED) {
      return expression([of, ...names.values()].map(quoteName).join(" & !"));
    }
    const hint = didYouMean(value.text, names.keys());
    return void study.problems.warning(
      value.span,
      `no cell has the phenotype \`${value.text}\``,
      hint,
    );
  }
  if (own && cells.file) {
    return expression(`${quoteName(column.text)} == ${JSON.stringify(value.text)}`);
  }
  const hint = "SIMPLI's files have its results, but an imported recipe leaves it out";
  study.problems.note(
    selection.written.span,
    "this row reads other cells than the rest of the study",
    hint,
  );
}

/** Pools the cells of some selections, with all other cells of the study if `whole`. */
export function poolOf(
  writers: Writers,
  { ends, tables, whole }: { ends: Selection[]; tables: Tables; whole?: boolean },
): StepRef {
  const selections = ends.map(({ source, file, column, value }) => {
    const { table } = file ? writers.read(file) : tables[source!]!;
    return { table, column: column.text, value: value.text };
  });
  const among = whole && ends.every(({ source }) => source)
    ? tables.identification?.table
    : undefined;
  return writers.lowering.step("simpli_pool", { selections, among });
}
