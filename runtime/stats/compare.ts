/** Each sample's share of each label, and the tests of those shares between groups. */

import type { Sample } from "../../compiler/plan/schema.ts";
import type { Category, Table } from "../values.ts";
import { benjaminiHochberg, kruskalWallis, wilcoxon } from "./rank_tests.ts";

/** How much of one sample bears one label: cells of a type, or pixels of a mask. */
export interface Share {
  sample: Pick<Sample, "name" | "group">;
  kind: string;
  /** The labels of a kind and family are corrected together. */
  family: string;
  label: string;
  count: number;
  total: number;
  /** NaN when the total is 0. */
  percent: number;
}

/** The comparison of one label between the groups. */
interface Comparison extends Pick<Share, "kind" | "family" | "label"> {
  /** The percentages of each group. */
  values: number[][];
  test: string;
  statistic: number;
  p: number;
  note: string;
}

/** The number of cells at each level. */
export function tally({ levels, codes }: Category): Map<string, number> {
  const counts = new Uint32Array(levels.length);
  for (const code of codes) if (code >= 0) counts[code]++;
  return new Map(levels.map((level, code) => [level, counts[code]]));
}

/** A share for every sample and every label that any sample knows, so that absence counts as 0. */
export function sharesOf(
  tallies: readonly ReadonlyMap<string, number>[],
  { samples, kind, family }: { samples: readonly Share["sample"][]; kind: string; family: string },
): Share[] {
  const labels = [...new Set(tallies.flatMap((counts) => [...counts.keys()]))];
  return tallies.flatMap((counts, i) => {
    const total = counts.values().reduce((sum, count) => sum + count, 0);
    return labels.map((label) => {
      const count = counts.get(label) ?? 0;
      return {
        sample: samples[i],
        kind,
        family,
        label,
        count,
        total,
        percent: count / total * 100,
      };
    });
  });
}

/** The groups of some samples, in code-point order. */
export function groupsOf(samples: readonly Share["sample"][]): string[] {
  return [...new Set(samples.flatMap(({ group }) => group ?? []))].sort();
}

/** The middle value, or the mean of the middle two; NaN of none. */
export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[sorted.length - 1 >> 1] + sorted[sorted.length >> 1]) / 2;
}

function compareLabel(shares: readonly Share[], groups: readonly string[]): Comparison {
  const grouped = shares.filter(({ sample }) => sample.group !== undefined);
  const counted = grouped.filter(({ percent }) => !Number.isNaN(percent));
  const values = groups.map((group) =>
    counted.filter(({ sample }) => sample.group === group).map(({ percent }) => percent)
  );
  const { statistic, p, exact } = groups.length === 2
    ? wilcoxon(values[0], values[1])
    : kruskalWallis(values);
  const test = groups.length > 2 ? "kruskal_wallis" : exact ? "wilcoxon_exact" : "wilcoxon_normal";
  const empty = groups.filter((_, i) => values[i].length === 0);
  const lacking = grouped.length - counted.length;
  const notes = [
    groups.length < 2 && "there is only one group",
    empty.length > 0 && `no sample of ${empty.join(" or ")} has a percentage`,
    groups.length - empty.length > 1 && Number.isNaN(p) && "every sample has the same percentage",
    lacking > 0 && `left out ${lacking} of ${grouped.length} samples, whose total is 0`,
  ];
  const note = notes.filter(Boolean).join("; ");
  return { ...shares[0], values, test: Number.isNaN(p) ? "" : test, statistic, p, note };
}

/** `counts.csv`: a row a share. */
export function countsTable(shares: readonly Share[]): Table {
  const table: Table = new Map();
  table.set("sample", shares.map(({ sample }) => sample.name));
  table.set("group", shares.map(({ sample }) => sample.group ?? ""));
  for (const key of ["kind", "family", "label"] as const) table.set(key, shares.map((s) => s[key]));
  for (const key of ["count", "total", "percent"] as const) {
    table.set(key, Float64Array.from(shares, (share) => share[key]));
  }
  return table;
}

/** `tests.csv`: a row a label, with Wilcoxon's test for two groups and Kruskal-Wallis for more. */
export function testsTable(shares: readonly Share[], groups: readonly string[]): Table {
  const families = [...Map.groupBy(shares, ({ kind, family }) => `${kind}\0${family}`).values()]
    .map((family) =>
      [...Map.groupBy(family, ({ label }) => label).values()]
        .map((ofLabel) => compareLabel(ofLabel, groups))
    );
  const rows = families.flat();
  const numbers = (of: (row: Comparison) => number) => Float64Array.from(rows, of);
  const table: Table = new Map();
  for (const key of ["kind", "family", "label", "test"] as const) {
    table.set(key, rows.map((row) => row[key]));
  }
  groups.forEach((group, i) => {
    table.set(`n_${group}`, numbers(({ values }) => values[i].length));
    table.set(`median_${group}`, numbers(({ values }) => median(values[i])));
  });
  const adjusted = families.flatMap((family) => benjaminiHochberg(family.map(({ p }) => p)));
  return table
    .set("statistic", numbers(({ statistic }) => statistic))
    .set("p", numbers(({ p }) => p))
    .set("fdr", Float64Array.from(adjusted))
    .set("note", rows.map(({ note }) => note));
}
