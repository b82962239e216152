/**
 * `[clusters NAME]`. Its product has `clustering` (a `StudyClusters`), `table` (`NAME.csv`), `means`
 * (`NAME.means.csv`), `resolutions`, `categories` (one for each), `markers` and their `names`.
 */

import type { SectionKind } from "../lowering.ts";
import { CLUSTER_SETTINGS } from "../operations/stats.ts";
import type { Parameter } from "../plan/operation.ts";

const KEYS: readonly Parameter[] = [
  {
    name: "cells",
    type: "population",
    optional: true,
    help: "The cells to cluster; the default is all.",
  },
  ...CLUSTER_SETTINGS,
];

export const clusters: SectionKind = {
  kind: "clusters",
  help: "Finds groups of cells with like markers, across all samples.",
  named: "required",
  keys: KEYS,
  defines: "data",
  lower(section, lowering) {
    const all = lowering.cells(section.kind);
    const values = all && lowering.read(section, KEYS);
    if (!all || !values || !section.name) return;
    const name = section.name.text;
    const written = (key: string) => section.entries.find((entry) => entry.key.text === key)?.value;
    const { cells: members, ...settings } = values;
    const resolutions = [...new Set(settings.resolutions as number[])];
    const names = lowering.items(written("markers")!).map(({ text }) => text);
    const clustering = lowering.step("find_clusters", {
      ...settings,
      cells: all.cells,
      members,
      names,
      resolutions,
    });
    const categories = resolutions.map((resolution) => {
      const category = lowering.step("cluster_labels", { clustering, resolution });
      lowering.labellings.push({
        kind: "cluster",
        name: resolutions.length > 1 ? `${name}_${resolution}` : name,
        of: written("cells")?.text,
        category,
      });
      return category;
    });
    const table = lowering.step("cluster_table", { clustering });
    const means = lowering.step("cluster_means", { clustering });
    lowering.table(name, table);
    lowering.table(`${name}.means`, means);
    lowering.products.push({
      kind: "clusters",
      name,
      parts: { clustering, table, means, resolutions, categories, markers: values.markers, names },
    });
    return clustering;
  },
};
