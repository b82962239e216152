/** The percentages that SIMPLI's boxplots show, and their tests. */

import type { PerSample, StudyContext } from "../engine/step.ts";
import { groupsOf, tally } from "../stats/compare.ts";
import { benjaminiHochberg, wilcoxon } from "../stats/rank_tests.ts";
import { categoryOf } from "../tables.ts";
import type { Table } from "../values.ts";
import { byName, byText, numbersOf, tableFrom, textsOf } from "./columns.ts";

interface Value {
  family: string;
  sample_name: string;
  item: string;
  /** `NA` for a sample without a group. */
  comparison: string;
  percentage: number;
}

export function areaShares(
  { table }: { table: PerSample<Table> },
  { samples }: StudyContext,
): Value[] {
  const values = byName(samples).flatMap((sample) => {
    const rows = table(sample);
    const { name: sample_name, group: comparison = "NA" } = samples[sample];
    const [markers, percentages] = [textsOf(rows, "marker"), numbersOf(rows, "percentage")];
    return textsOf(rows, "main_marker").map((family, row) => (
      {
        family,
        sample_name,
        item: `${markers[row]}_ON_${family}`,
        comparison,
        percentage: percentages[row],
      }
    ));
  });
  return [...Map.groupBy(values, ({ family }) => family).values()].flat();
}

/** A sample with none of a family's cells has no percentages; with `legacy`, nor has a count of 0. */
export function labelShares(
  { families, legacy }: {
    families: { family: string; table: PerSample<Table>; column: string; omit: string[] }[];
    legacy: boolean;
  },
  { samples }: StudyContext,
): Value[] {
  const order = byName(samples);
  return families.flatMap(({ family, table, column, omit }) => {
    const tallies = order.map((sample) => {
      const rows = table(sample);
      return new Map(
        [...tally(categoryOf(textsOf(rows, column)))].filter(([item]) => !omit.includes(item)),
      );
    });
    const items = tallies.flatMap((counts) => [...counts.keys()]);
    return tallies.flatMap((counts, i) => {
      const { name: sample_name, group: comparison = "NA" } = samples[order[i]];
      const total = counts.values().reduce((sum, count) => sum + count, 0);
      return [...new Set([...counts.keys(), ...legacy || total === 0 ? [] : items])].map((item) => (
        { family, sample_name, item, comparison, percentage: (counts.get(item) ?? 0) / total * 100 }
      ));
    });
  });
}

export function valuesTable({ shares }: { shares: Value[] }): Table {
  return tableFrom(shares, ["family", "sample_name", "item", "comparison", "percentage"]);
}

/** A test with an empty group has no p, where SIMPLI gives it 1. */
export function testsTable(
  { shares, legacy }: { shares: Value[]; legacy: boolean },
  { plan }: StudyContext,
): Table {
  const groups = groupsOf(plan.samples);
  const tested = groups.length === 2 ? shares.filter(({ comparison }) => comparison !== "NA") : [];
  const rows = [...Map.groupBy(tested, ({ family }) => family)].flatMap(([family, values]) => {
    const items = [...Map.groupBy(values, ({ item }) => item)].sort(([a], [b]) => byText(a, b));
    const tests = items.map(([item, own]) => {
      const [first, second] = groups.map((group) => ({
        group,
        values: own.filter(({ comparison }) => comparison === group).map(({ percentage }) =>
          percentage
        ),
      })).filter(({ values }) => values.length > 0);
      const pvalue = second ? wilcoxon(first.values, second.values).p : legacy ? 1 : NaN;
      const [group1, n1] = [first.group, first.values.length];
      return {
        family,
        item,
        pvalue,
        group1,
        n1,
        group2: second?.group ?? "NA",
        n2: second?.values.length ?? NaN,
      };
    });
    const adjusted = benjaminiHochberg(tests.map(({ pvalue }) => pvalue));
    return tests.map((test, i) => ({ ...test, FDR: adjusted[i] }));
  });
  return tableFrom(rows, ["family", "item", "pvalue", "FDR", "group1", "n1", "group2", "n2"]);
}
