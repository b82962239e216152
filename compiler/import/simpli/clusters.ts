/** Step C.4A: phenotypes by clustering. */

import { quoteName } from "../../../dsl/characters.ts";
import type { StepRef } from "../../plan/schema.ts";
import type { CellSteps } from "./cells.ts";
import { ALL_CELLS, listed } from "./phenotypes.ts";
import type { ClusteredType } from "./product.ts";
import { at, given, isNa, type Study } from "./study.ts";
import type { Rows, Writers } from "./writers.ts";

export interface Clustering {
  /** Each clustered type, and the name of its section if the step runs. */
  types: (Omit<ClusteredType, "cells"> & { name?: string })[];
  /** Returns the clustered cells, if there are any. */
  write(writers: Writers, annotated?: Rows): Rows | undefined;
}

type Clustered = Clustering["types"][number];

function writeType(
  writers: Writers,
  { type, name, markers, resolutions }: Clustered,
  annotated: StepRef,
): ClusteredType {
  const { lowering } = writers;
  const { clustering } = writers.parts("clusters", name!);
  const columns = resolutions.map(({ column }) => column);
  const rows = lowering.step("simpli_clusters", { table: annotated, clustering, columns });
  const cells = lowering.step("simpli_cluster_part", { rows, part: "cells" });
  const umap = lowering.step("simpli_cluster_part", { rows, part: "umap" });
  const path = ["Cell_Clusters", type];
  writers.write([...path, `${type}-clusters.csv`], { tables: [cells], by_name: true });
  lowering.step("write_simpli_h5ad", {
    path: [...path, `${type}-clusters.h5ad`],
    cells,
    umap,
    markers,
  });
  return { type, cells, umap, markers, resolutions };
}

export async function readClustering(
  study: Study,
  cells: CellSteps,
  grouped: boolean,
): Promise<Clustering> {
  const { settings } = study;
  const runs = settings.runs("cell_clustering");
  const standIn = runs ? undefined : settings.optionalFile("clustered_cell_data_file");
  const rows = !runs && !standIn ? [] : await study.rows("cell_clustering_metadata", {
    columns: ["cell_type", "clustering_markers", "clustering_resolutions"],
    step: runs ? "cell_clustering" : undefined,
  });
  const types: Clustered[] = [];
  for (const { cell_type, clustering_markers, clustering_resolutions } of rows) {
    if (isNa(clustering_markers) || isNa(clustering_resolutions)) continue;
    const type = given(cell_type) ?? "NA";
    if (types.some((other) => other.type === type)) {
      study.problems.error(
        cell_type.span,
        `\`${type}\` is clustered twice`,
        "list its resolutions in one row",
      );
    }
    const markers = [...new Set(listed(clustering_markers.text))];
    const numbers = listed(clustering_resolutions.text).map((text) =>
      study.number(at(clustering_resolutions.span, text))
    );
    const resolutions = [...new Set(numbers)].map((resolution) => {
      const column = `res_${resolution}_ids`;
      return { resolution, column, family: `${type}_${column}` };
    });
    const name = runs ? study.claim(`${type}_clusters`) : undefined;
    types.push({ type, name, markers, resolutions });
    if (!runs) continue;
    const of = isNa(cell_type) ? undefined : quoteName(cells.typeName(cell_type));
    const measures = cells.translate(
      at(clustering_markers.span, markers.map(quoteName).join(", ")),
    );
    const add = study.section("clusters", {
      name,
      span: cell_type.span,
      comment: "C.4A: phenotypes by clustering.",
    });
    if (of) add("cells", of);
    else study.differences.add(ALL_CELLS);
    add("markers", measures);
    add("resolutions", at(clustering_resolutions.span, numbers.join(", ")));
    add("method", "louvain");
    add("scaling", "sample");
    add("components", `${Math.max(2, markers.length - 1)}`);
    if (grouped) add("samples", "grouped");
    add("seed", `${settings.count("seed", 0) ?? 0}`);
    study.differences.add(
      "cells are clustered on principal components, not on Seurat's unaligned CCA, so clusters and their numbers differ; .h5ad replaces .RData",
    );
  }

  const write: Clustering["write"] = (writers, annotated) => {
    const { lowering } = writers;
    const read = standIn && writers.read(standIn);
    const written = types.map((type) =>
      read
        ? {
          ...type,
          cells: lowering.step("simpli_clustered_type", { table: read.table, type: type.type }),
        }
        : writeType(writers, type, annotated!.table)
    );
    if (written.length === 0) return read;
    const families = written.flatMap(({ cells: table, resolutions }) =>
      resolutions.map(({ family, column }) => ({ family, table, column, omit: [] }))
    );
    const shares = lowering.step("simpli_label_shares", { families, legacy: study.legacy });
    writers.product.cluster = { ...writers.compare("cluster", shares), types: written };
    if (read) return read;
    const table = lowering.step("simpli_merge_clusters", {
      types: written.map(({ type, cells }) => ({ type, cells })),
    });
    writers.write(["clustered_cells.csv"], { tables: [table], by_name: true });
    return { table };
  };
  return { types, write };
}
