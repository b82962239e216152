/** The permutation test of distances, in the form that both of its schemes are written from. */

import type { Sample } from "../../compiler/plan/schema.ts";
import type { PerSample, StudyContext } from "../engine/step.ts";
import { csvChunks } from "../io/csv.ts";
import { randomKey, randomStream } from "../random.ts";
import { type DistanceTest, distanceTest } from "../spatial/permutation.ts";
import { shuffle } from "../stats/communities.ts";
import { groupsOf } from "../stats/compare.ts";
import { benjaminiHochberg } from "../stats/rank_tests.ts";
import { rowCount, type Table } from "../values.ts";
import { byName, DIGITS, numbersOf, repeated, tableFrom, textsOf } from "./columns.ts";
import { heterotypicRows, type Pool } from "./interactions.ts";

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

/** The rounds that are written stop short of this many rows, about 600 MB. */
const MOST_ROWS = 5_000_000;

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

/** Writes `permuted_distances.csv`. `round` gives the tables of one round, from 1. */
export async function writeRounds(
  { permutations, round }: {
    permutations: number;
    round(number: number): Table[] | Promise<Table[]>;
  },
  { output, compute, warn }: StudyContext,
): Promise<void> {
  async function* chunks() {
    for (let number = 1, rows = 0; number <= permutations; number++) {
      if (rows >= MOST_ROWS) {
        return warn(
          `permuted_distances.csv stops after ${
            number - 1
          } rounds, for its size; the test uses all ${permutations}`,
        );
      }
      const tables = (await round(number))
        .map((table): Table =>
          new Map([["permutation", new Int32Array(rowCount(table)).fill(number)], ...table])
        );
      rows += tables.reduce((sum, table) => sum + rowCount(table), 0);
      yield [...csvChunks(tables, { digits: DIGITS, header: number === 1 })].join("");
      await compute.checkpoint(Math.max(number / permutations, Math.min(1, rows / MOST_ROWS)));
    }
  }
  await output.write(["Heterotypic_interactions", "permuted_distances.csv"], chunks());
}

/** Writes the nearest cells after shuffling the labels of each sample's cells. */
export function writeShuffles(
  { pools, permutations, seed }: Rounds & { pools: PerSample<Pool>[] },
  study: StudyContext,
): Promise<void> {
  const all = testedSamples(study.samples).flatMap((sample) => pools.map((pool) => pool(sample)));
  const round = (number: number) =>
    Promise.all(all.map(async (pool) => {
      const order = new Int32Array(pool.names.length).map((_, cell) => cell);
      shuffle(order, randomStream(randomKey(seed, pool.sample, number)));
      const selected = pool.selected.map(({ value, members }) => ({
        value,
        members: members.map((_, cell) => members[order[cell]]),
      }));
      const table = await heterotypicRows({ pool: { ...pool, selected }, legacy: false }, {});
      return table.set(
        "pair",
        repeated(selected.map(({ value }) => value).join("-"), rowCount(table)),
      );
    }));
  return writeRounds({ permutations, round }, study);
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
