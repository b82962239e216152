/** The cell table, put together once every section has added its measures and labels. */

import type { Compilation, MeasuredCells } from "../compilation.ts";
import type { Arg } from "../plan/schema.ts";
import { findColumn } from "../samples/cell_file.ts";

/** Phenotypes of different types share the column `phenotype`; any others get their own. */
function labelColumns(c: Compilation): [string, Arg][] {
  const phenotypes = c.labellings.filter(({ kind }) => kind === "phenotype");
  const ofTypes = phenotypes.filter(({ of }) => c.scope.definitions.get(of!)?.kind === "types");
  const sharing = ofTypes.length > 0 ? ofTypes : phenotypes.slice(0, 1);
  for (const labelling of phenotypes) {
    if (!sharing.includes(labelling)) labelling.name = `${labelling.of ?? "all"}_phenotype`;
  }
  const order = ["type", "phenotype", "cluster", "neighbourhood"];
  const sorted = c.labellings.toSorted((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));
  return [...Map.groupBy(sorted, ({ name }) => name)].map(([name, labellings]) => {
    const categories = labellings.map(({ category }) => category);
    return [name, categories.length > 1 ? c.step("join_labels", { categories }) : categories[0]];
  });
}

/** Adds `cells.csv`, and the product `cells` with `cells`, `objects`, `table` and `channels`. */
export function addCellTable(c: Compilation, measured: MeasuredCells): void {
  const { cells, objects, rows, shapes, intensities, statistics, features } = measured;
  const defined = c.products.filter(({ kind }) => kind === "measure")
    .map(({ name, parts }): [string, Arg] => [name, parts.value]);
  const labels = labelColumns(c);
  const own = [...defined, ...labels];
  const fixed = ["sample", "id", "x", "y", "z", ...labels.map(([name]) => name)];
  for (const [name] of defined.filter(([name]) => fixed.includes(name))) {
    c.problems.error(
      c.scope.definitions.get(name)!.name.span,
      `the cell table already has a column \`${name}\``,
      `choose another name, such as \`${name}_2\``,
    );
  }
  const taken = new Set([...fixed, ...features, ...defined.map(([name]) => name)]);
  const meanColumn = (name: string): string => taken.has(name) ? `${name}_mean` : name;
  const measures = [...intensities].flatMap(([name, table]) =>
    statistics.map((
      column,
    ): Arg => [
      column === "mean" ? meanColumn(name) : `${name}_${column}`,
      c.step("column", { table, column }),
    ])
  );
  const roles = ["sample", "x", "y", "z"] as const;
  const omit = [
    c.cellFile?.idColumn,
    ...roles.map((role) => findColumn(c.cellFile?.columns ?? [], role)),
  ]
    .filter((column) => column !== undefined);
  const parts = [...rows ? [rows] : [], ...shapes ? [shapes] : [], ...measures, ...own];
  const table = c.step("cell_table", { cells, parts, omit });
  c.table("cells", table);
  const channels = statistics.includes("mean") ? [...intensities.keys()].map(meanColumn) : [];
  c.products.push({
    kind: "cells",
    name: "cells",
    parts: { cells, ...objects && { objects }, table, channels },
  });
}
