/**
 * `[aggregates NAME]`, whose name stands for the cells that are in an aggregate. Its product has
 * `cells`, `population` (unless all), `reach`, `min_cells`, `table` (`NAME.csv`) and `summary` (`NAME.summary.csv`).
 */

import type { SectionKind } from "../lowering.ts";
import { AGGREGATE_SETTINGS } from "../operations/spatial.ts";
import type { Parameter } from "../plan/operation.ts";

const KEYS: readonly Parameter[] = [
  {
    name: "cells",
    type: "population",
    optional: true,
    help: "The cells to gather; the default is all.",
  },
  ...AGGREGATE_SETTINGS,
];

export const aggregates: SectionKind = {
  kind: "aggregates",
  help: "Finds dense gatherings of cells, by DBSCAN.",
  named: "required",
  keys: KEYS,
  defines: "population",
  lower(section, lowering) {
    const cells = lowering.cells(section.kind)?.cells;
    const values = cells && lowering.read(section, KEYS);
    if (!values || !section.name) return;
    const { cells: population, ...settings } = values, name = section.name.text;
    const aggregates = lowering.step("find_aggregates", { cells, population, ...settings });
    const table = lowering.step("aggregate_table", { cells, population, aggregates });
    const summary = lowering.step("aggregate_summary", { cells, aggregates });
    lowering.table(name, table);
    lowering.table(`${name}.summary`, summary);
    lowering.products.push({
      kind: "aggregates",
      name,
      parts: { ...settings, ...population ? { population } : {}, cells, table, summary },
    });
    return lowering.step("aggregate_members", { aggregates });
  },
};
