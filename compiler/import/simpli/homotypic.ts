/** Step C.5A: aggregates of cells of one kind. */

import type { Text } from "../../../dsl/syntax.ts";
import {
  type Labelled,
  poolOf,
  populationOf,
  select,
  type Selection,
  type Tables,
} from "./selections.ts";
import { at, given, isNa, type Study } from "./study.ts";
import type { Writers } from "./writers.ts";

const FOLDER = "Homotypic_interactions";
const COLUMNS = [
  "cell_file",
  "cell_type_column",
  "cell_type_to_cluster",
  "reachability_distance",
  "min_cells",
] as const;

/** A row of the metadata. It has no `cells` when a file stands in for the step. */
export interface Homotypic {
  type: string;
  color?: string;
  cells?: Selection;
  reach: Text;
  least: Text;
}

export async function readHomotypic(study: Study): Promise<Homotypic[]> {
  const step = study.settings.runs("homotypic_interactions") ? "homotypic_interactions" : undefined;
  if (!step && !study.settings.optionalFile("homotypic_interactions_file")) return [];
  const rows = await study.rows("homotypic_interactions_metadata", {
    columns: COLUMNS,
    optional: ["color"],
    step,
  });
  const number = (field: Text) => at(field.span, `${study.number(field)}`);
  return rows.filter((row) => !COLUMNS.some((column) => isNa(row[column]))).map((row) => ({
    type: row.cell_type_to_cluster.text,
    color: given(row.color),
    cells: step && select(study, [row.cell_file, row.cell_type_column, row.cell_type_to_cluster]),
    reach: number(row.reachability_distance),
    least: number(row.min_cells),
  }));
}

export async function addAggregates(
  study: Study,
  rows: Homotypic[],
  labelled: Labelled,
): Promise<void> {
  for (const { type, cells, reach, least } of rows) {
    if (!cells) continue;
    study.differences.add(
      "isseed is each cell's own flag; SIMPLI repeats that of the sample's first cell",
    );
    const population = await populationOf(study, cells, labelled);
    if (!population) continue;
    const add = study.section("aggregates", {
      name: study.claim(`${type}_aggregates`),
      span: population.span,
      comment: "C.5A: homotypic interactions, by DBSCAN.",
    });
    add("cells", population);
    add("reach", reach);
    add("min_cells", least);
  }
}

export function writeHomotypic(writers: Writers, rows: Homotypic[], tables: Tables): void {
  const { lowering, product, study } = writers;
  if (rows.length === 0) return;
  product.homotypic = rows.map(({ type, color, cells, reach, least }) => {
    const table = cells
      ? lowering.step("simpli_homotypic", {
        pool: poolOf(writers, { ends: [cells], tables }),
        reach: +reach.text,
        min_cells: +least.text,
      })
      : lowering.step("simpli_rows_with", {
        table: writers.read(study.settings.file("homotypic_interactions_file")!).table,
        values: [["spatial_analysis_cell_type", type]],
      });
    return { type, color, table };
  });
  if (!rows[0].cells) return;
  for (const [type, own] of Map.groupBy(product.homotypic, ({ type }) => type)) {
    writers.write([FOLDER, type, `${type}-homotypic_clusters.csv`], {
      tables: own.map(({ table }) => table),
    });
  }
  writers.write([FOLDER, "homotypic_interactions.csv"], {
    tables: product.homotypic.map(({ table }) => table),
  });
}
