/** The permutation test of distances, in the form that both of its schemes are written from. */

import type { Sample } from "../../compiler/plan/schema.ts";
import type { PerSample, StudyContext } from "../engine/step.ts";
import { csvChunks } from "../io/csv.ts";
import { type DistanceTest, distanceTest } from "../spatial/permutation.ts";
import { groupsOf } from "../stats/compare.ts";
import { benjaminiHochberg } from "../stats/rank_tests.ts";
import type { Table } from "../values.ts";
import { byName, DIGITS, numbersOf, tableFrom, textsOf } from "./columns.ts";
import type { Pool } from "./interactions.ts";

/** What a median is taken over. `comparison` is the group in that scope, and else empty. */
export interface Subject {
  scope: "ALL" | "COMPARISON" | "DIFFERENCE";
  pair: string;
  comparison: string;
}

export interface Rounds {
  permutations: number;
  seed: number;
}

export interface PermutationTest {
  permutations: number;
  /**
   * `median` is of all the distances. `observed` is what was tested: the same under SIMPLI's scheme,
   * which has no tails, and else the mean of the samples' medians.
   */
  tests:
    (Subject & Record<"median" | "observed" | "pval" | "fdr" | "p_closer" | "p_farther", number>)[];
  histogram: (Subject & { low: number; high: number; count: number })[];
  /** Under SIMPLI's scheme, each round's medians, and whether it has the pair at all. */
  shuffled?: (Subject & { medians: Float64Array; present: Uint8Array })[];
}

/** The samples that have a group, by name; all of them if none has. */
export function testedSamples(samples: readonly Sample[]): number[] {
  const grouped = byName(samples).filter((sample) => samples[sample].group !== undefined);
  return grouped.length > 0 ? grouped : byName(samples);
}

/** Adds false discovery rates: across the pairs, in each scope and group. */
export function withFdr<Test extends Subject & { pval: number }>(
  tests: Test[],
): (Test & { fdr: number })[] {
  return [...Map.groupBy(tests, ({ scope, comparison }) => `${scope} ${comparison}`).values()]
    .flatMap((family) => {
      const adjusted = benjaminiHochberg(family.map(({ pval }) => pval));
      return family.map((test, i) => ({ ...test, fdr: adjusted[i] }));
    });
}

export function poolTest(
  { pool, ...rounds }: Rounds & { pool: PerSample<Pool> },
  { samples, compute }: StudyContext,
): Promise<DistanceTest> {
  const tested = testedSamples(samples).map((sample) => ({
    name: samples[sample].name,
    group: samples[sample].group,
    load: () => {
      const { x, y, selected: [from, to] } = pool(sample);
      return { points: { x, y }, from: from.members, to: to.members };
    },
  }));
  return distanceTest(tested, { ...rounds, compute });
}

/** The rows of the distance tests that SIMPLI has too. */
export function shuffleTest(
  { pairs, permutations }: { pairs: (DistanceTest & { pair: string })[]; permutations: number },
  { samples }: StudyContext,
): PermutationTest {
  const scopes: Record<string, Subject["scope"] | undefined> = {
    // The test of a lone sample has no row for all.
    [testedSamples(samples).length > 1 ? "all" : "sample"]: "ALL",
    group: "COMPARISON",
    difference: groupsOf(samples).length === 2 ? "DIFFERENCE" : undefined,
  };
  const rowsOf = (pair: string, table: Table) => {
    const names = textsOf(table, "name");
    return textsOf(table, "scope").flatMap((written, row) => {
      const scope = scopes[written];
      const value = (column: string) => numbersOf(table, column)[row];
      return scope
        ? [{
          subject: { scope, pair, comparison: scope === "COMPARISON" ? names[row] : "" },
          value,
        }]
        : [];
    });
  };
  const tests = pairs.flatMap(({ pair, test }) => rowsOf(pair, test)).map(({ subject, value }) => (
    {
      ...subject,
      median: value("median"),
      pval: value("p"),
      p_closer: value("p_closer"),
      p_farther: value("p_farther"),
      observed: value("observed"),
    }
  ));
  const histogram = pairs.flatMap(({ pair, histogram }) => rowsOf(pair, histogram))
    .map(({ subject, value }) => ({
      ...subject,
      low: value("low"),
      high: value("high"),
      count: value("count"),
    }));
  return { permutations, tests: withFdr(tests), histogram };
}

export function partOf(
  { test, part }: { test: PermutationTest; part: "tests" | "histogram" },
): Table {
  const subject = ["scope", "pair", "comparison"] as const;
  return part === "histogram"
    ? tableFrom(test.histogram, [...subject, "low", "high", "count"])
    : tableFrom(test.tests, [...subject, "observed", "pval", "fdr"]);
}

function shuffledTable(
  shuffled: NonNullable<PermutationTest["shuffled"]>,
  scope: Subject["scope"],
): Table {
  const own = shuffled.filter((subject) => subject.scope === scope);
  const rows = Array.from(
    { length: own[0]?.medians.length ?? 0 },
    (_, round) =>
      own.filter(({ present }) => present[round]).map(({ pair, comparison, medians }) => (
        {
          pair,
          comparison,
          permutation: round + 1,
          median_distance: medians[round],
          difference: medians[round],
        }
      )),
  ).flat();
  if (scope === "DIFFERENCE") return tableFrom(rows, ["permutation", "pair", "difference"]);
  return tableFrom(rows, [
    "pair",
    ...scope === "ALL" ? [] : ["comparison"] as const,
    "permutation",
    "median_distance",
  ]);
}

/** Writes `statistics/permutation_N/`. */
export async function writeTest(
  { test }: { test: PermutationTest },
  { output }: StudyContext,
): Promise<void> {
  const write = (name: string, table: Table) =>
    output.write(
      ["statistics", `permutation_${test.permutations}`, `${name}.csv`],
      csvChunks([table], { digits: DIGITS }),
    );
  for (const [scope, tests] of Map.groupBy(test.tests, ({ scope }) => scope)) {
    const rows = tests.map((row) => ({
      ...row,
      median_distance: row.median,
      difference: row.median,
    }));
    await write(
      `median_distances_${scope}`,
      tableFrom(rows, [
        "pair",
        ...scope === "COMPARISON" ? ["comparison"] as const : [],
        scope === "DIFFERENCE" ? "difference" : "median_distance",
        "pval",
        "fdr",
        ...test.shuffled ? [] : ["p_closer", "p_farther"] as const,
      ]),
    );
    if (test.shuffled) await write(`median_shuffled_${scope}`, shuffledTable(test.shuffled, scope));
  }
}
