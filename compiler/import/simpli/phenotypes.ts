/** Step C.4B: phenotypes by thresholds. */

import { gatesOf, mergeRules, spellOutTruth } from "./expressions.ts";
import type { CellSteps } from "./cells.ts";
import type { ThresholdedType } from "./product.ts";
import { given, isNa, type Study } from "./study.ts";
import type { Rows, Writers } from "./writers.ts";

/** The items of a list that `@` divides. */
export const listed = (text?: string): string[] =>
  text?.split("@").map((item) => item.trim()).filter(Boolean) ?? [];

export const ALL_CELLS = "the cell_type NA stands for all cells, as SIMPLI's manual says";

export interface Thresholding {
  /** For each column of phenotypes: its type's name in the recipe, and theirs. */
  columns: Map<string, { of?: string; names: Map<string, string> }>;
  /** Returns the thresholded cells, if there are any. */
  write(writers: Writers, annotated?: Rows): Rows | undefined;
}

export async function readThresholding(study: Study, cells: CellSteps): Promise<Thresholding> {
  const { settings, problems } = study;
  const runs = settings.runs("cell_thresholding");
  const standIn = runs ? undefined : settings.optionalFile("thresholded_cell_data_file");
  const rows = !runs && !standIn ? [] : await study.rows("cell_thresholding_metadata", {
    columns: ["cell_type", "population_name", "threshold_expression"],
    optional: ["color", "plotting_markers"],
    step: runs ? "cell_thresholding" : undefined,
  });
  const columns: Thresholding["columns"] = new Map();
  const types = [...Map.groupBy(rows, (row) => given(row.cell_type) ?? "NA")].map(([type, own]) => {
    const [{ cell_type }] = own;
    const column = `${type}_Thresholded`;
    const expressions = own.map((row) => cells.translate(row.threshold_expression));
    if (runs) {
      const of = isNa(cell_type) ? undefined : cells.typeName(cell_type);
      if (!of) study.differences.add(ALL_CELLS);
      const add = study.section("phenotypes", {
        name: of,
        span: cell_type.span,
        comment: "C.4B: the last rule that holds wins.",
      });
      const rules = own.map((row, i) => ({
        label: row.population_name.text,
        rule: spellOutTruth(expressions[i], problems),
      }));
      const names = new Map(
        [...mergeRules(rules.reverse())].reverse().map(([label, rule]) => {
          const name = study.claim(label, `${type}_${label}`);
          add(name, rule);
          return [label, name];
        }),
      );
      columns.set(column, { of, names });
    }
    const markers = [...new Set(own.flatMap((row) => listed(given(row.plotting_markers))))];
    const phenotypes = own.map((row, i) => ({
      name: row.population_name.text,
      color: given(row.color),
      expression: row.threshold_expression.text,
      gates: gatesOf(expressions[i].text),
    }));
    return { type, column, markers, phenotypes } satisfies ThresholdedType;
  });

  const label = (writers: Writers, { table, file }: Rows): Rows => {
    const { lowering } = writers;
    const labellings = [...columns].map(([column, { of, names }]) => ({
      column,
      category:
        lowering.labellings.find((each) => each.kind === "phenotype" && each.of === of)!.category,
      rules: [...names.values()].map((name) => writers.parts("rule", name).rule),
      names: [...names],
    }));
    table = lowering.step("simpli_phenotypes", {
      table,
      cells: writers.parts("cells", "cells").cells,
      labellings,
    });
    writers.write(["thresholded_cells.csv"], { tables: [table], order_of: file });
    return { table, file };
  };
  const write: Thresholding["write"] = (writers, annotated) => {
    const rows = runs ? label(writers, annotated!) : standIn && writers.read(standIn);
    if (!rows || types.length === 0) return rows;
    const families = types.map(({ column }) => ({
      family: column,
      table: rows.table,
      column,
      omit: ["NA"],
    }));
    const shares = writers.lowering.step("simpli_label_shares", { families, legacy: study.legacy });
    writers.product.thresholding = {
      ...writers.compare("phenotype", shares),
      cells: rows.table,
      types,
    };
    return rows;
  };
  return { columns, write };
}
