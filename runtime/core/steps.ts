import type { Implementations } from "../engine/step.ts";
import * as tables from "./cell_tables.ts";
import * as formulas from "./formula_steps.ts";
import { hasLabel, joinLabels, labelCells } from "./labelling.ts";
import { readChannel, readLabels, readOtherImage } from "./read.ts";
import { summarizeCounts, writeImage, writeLabels, writeTable } from "./write.ts";

export const steps: Implementations = {
  channel: readChannel,
  labels: readLabels,
  read_image: readOtherImage,
  number_formula: formulas.numberFormula,
  image_formula: formulas.imageFormula,
  mask_formula: formulas.maskFormula,
  measure_formula: formulas.measureFormula,
  population_formula: formulas.populationFormula,
  read_cells: tables.readCells,
  table_cells: tables.tableCells,
  coordinate: tables.coordinate,
  column: tables.numberColumn,
  text_column: tables.textColumn,
  object_table: tables.objectTable,
  object_column: tables.objectColumn,
  cell_table: tables.cellTable,
  label_cells: labelCells,
  has_label: hasLabel,
  join_labels: joinLabels,
  write_table: writeTable,
  write_labels: writeLabels,
  write_image: writeImage,
  summarize_counts: summarizeCounts,
};
