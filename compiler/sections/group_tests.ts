/**
 * Compares the groups of samples on everything that the sections counted. The product of kind
 * `comparisons` has the study tables `counts` (sample, group, kind, family, label, count, total,
 * percent) and, when samples have groups, `tests` (kind, family, label, test, n_GROUP, median_GROUP,
 * statistic, p, fdr, note). `kind` is `area` or a labelling's; `family` is what an area is a share
 * of, the type that a phenotype divides (or `all`), or else the labelling's name.
 */

import type { Lowering } from "../lowering.ts";

export function addGroupTests(lowering: Lowering): void {
  const areas = lowering.products.filter(({ kind }) => kind === "areas")
    .map(({ parts }) => parts.table);
  const labellings = lowering.labellings
    .map(({ kind, name, of = "all", category }) => ({
      kind,
      family: kind === "phenotype" ? of : name,
      category,
    }));
  if (areas.length + labellings.length === 0) return;
  const shares = lowering.step("count_labels", { areas, labellings });
  const counts = lowering.step("counts_table", { shares });
  lowering.table("counts", counts);
  const parts: Record<string, typeof counts> = { counts };
  if (lowering.samples.some(({ group }) => group !== undefined)) {
    parts.tests = lowering.step("group_tests", { shares });
    lowering.table("tests", parts.tests);
  }
  lowering.products.push({ kind: "comparisons", name: "groups", parts });
}
