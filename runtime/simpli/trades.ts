/**
 * SIMPLI's own permutation test. It measures nothing again: within each sample, it trades the first
 * labels of the observed pairs of cells among them, and then the second labels.
 */

import type { PerSample, StudyContext } from "../engine/step.ts";
import { randomKey, randomStream } from "../random.ts";
import { shuffle } from "../stats/communities.ts";
import { groupsOf } from "../stats/compare.ts";
import { categoryOf, pickRows, stackTables } from "../tables.ts";
import type { Category, Table } from "../values.ts";
import { byText, numbersOf, SAMPLE, textsOf } from "./columns.ts";
import {
  type PermutationTest,
  type Rounds,
  type Subject,
  testedSamples,
  withFdr,
} from "./permutations.ts";

export const ENDS = ["spatial_analysis_cell_type1", "spatial_analysis_cell_type2"];
const BINS = 40;

/** The rows of the tested samples, one sample after another. */
export function gather(tables: PerSample<Table>[], { samples }: StudyContext): Table {
  return stackTables(
    testedSamples(samples).flatMap((sample) => tables.map((table) => table(sample))),
  );
}

const labelsOf = (table: Table): Category[] => ENDS.map((end) => categoryOf(textsOf(table, end)));

/** Gives the two columns of labels for a round. */
export function trader(table: Table, seed: number): (round: number) => Category[] {
  const labels = labelsOf(table);
  const samples = textsOf(table, SAMPLE);
  const stretches = [...new Set(samples)].map((name) => ({
    name,
    from: samples.indexOf(name),
    to: samples.lastIndexOf(name) + 1,
  }));
  return (round) =>
    labels.map(({ levels, codes: own }, end) => {
      const codes = own.slice();
      for (const { name, from, to } of stretches) {
        shuffle(codes.subarray(from, to), randomStream(randomKey(seed, name, round, end)));
      }
      return { levels, codes };
    });
}

/** Gives the median distance of each pair of labels: over all rows, and then in each group. */
function medianFinder(
  table: Table,
  study: StudyContext,
): (labels: Category[]) => Map<string, number[]> {
  const groups = groupsOf(study.samples);
  const slots = new Map(study.samples.map(({ name, group }) => [name, 1 + groups.indexOf(group!)]));
  const slot = Int32Array.from(textsOf(table, SAMPLE), (name) => slots.get(name) ?? 0);
  const distance = numbersOf(table, "distance");
  // In rising order, a median is met halfway through its rows.
  const order = slot.map((_, row) => row).sort((a, b) => distance[a] - distance[b]);
  const width = groups.length + 1;
  return ([first, second]) => {
    const size = first.levels.length * second.levels.length * width;
    const [counts, seen, medians] = [
      new Int32Array(size),
      new Int32Array(size),
      new Float64Array(size),
    ];
    const pair = slot.map((_, row) =>
      (first.codes[row] * second.levels.length + second.codes[row]) * width
    );
    for (let row = 0; row < pair.length; row++) {
      counts[pair[row]]++;
      if (slot[row] > 0) counts[pair[row] + slot[row]]++;
    }
    const meet = (at: number, value: number) => {
      const rank = seen[at]++;
      if (rank === counts[at] - 1 >> 1) medians[at] = value;
      if (rank === counts[at] >> 1) medians[at] = (medians[at] + value) / 2;
    };
    for (const row of order) {
      meet(pair[row], distance[row]);
      if (slot[row] > 0) meet(pair[row] + slot[row], distance[row]);
    }
    const names = first.levels.flatMap((a) => second.levels.map((b) => `${a}-${b}`));
    return new Map(
      names.flatMap((name, i) =>
        counts[i * width] === 0 ? [] : [[
          name,
          Array.from(
            { length: width },
            (_, k) => counts[i * width + k] ? medians[i * width + k] : NaN,
          ),
        ]]
      ),
    );
  };
}

function binsOf(values: Float64Array): { low: number; high: number; count: number }[] {
  const sorted = values.filter(Number.isFinite).sort();
  if (sorted.length === 0) return [];
  const width = (sorted.at(-1)! - sorted[0] || 1) / BINS;
  const counts = new Uint32Array(BINS);
  for (const value of sorted) counts[Math.min(BINS - 1, Math.floor((value - sorted[0]) / width))]++;
  return Array.from(
    counts,
    (count, bin) => ({ low: sorted[0] + bin * width, high: sorted[0] + (bin + 1) * width, count }),
  );
}

/**
 * p is the share of rounds whose statistic is further from 0 than the observed one, among those
 * that hold the pair. The rounds are drawn here, or read from `shuffled`.
 */
export async function tradeTest(
  args: { distances: PerSample<Table>[]; shuffled?: PerSample<Table> } & Rounds,
  study: StudyContext,
): Promise<PermutationTest> {
  const table = gather(args.distances, study);
  const mediansOf = medianFinder(table, study);
  const observed = mediansOf(labelsOf(table));
  const rounds: Map<string, number[]>[] = [];
  if (args.shuffled) {
    const all = gather([args.shuffled], study), numbers = numbersOf(all, "permutation");
    for (
      const [, rows] of [...Map.groupBy(numbers.keys(), (row) => numbers[row])].sort(([a], [b]) =>
        a - b
      )
    ) {
      const round = pickRows(all, rows);
      rounds.push(medianFinder(round, study)(labelsOf(round)));
    }
  } else {
    const trade = trader(table, args.seed);
    while (rounds.length < args.permutations) {
      rounds.push(mediansOf(trade(rounds.length + 1)));
      await study.compute.checkpoint(rounds.length / args.permutations);
    }
  }

  const groups = groupsOf(study.samples);
  const statistics: (Omit<Subject, "pair"> & { of(medians: number[]): number })[] = [
    { scope: "ALL", comparison: "", of: (medians) => medians[0] },
    ...groups.map((comparison, i) => ({
      scope: "COMPARISON" as const,
      comparison,
      of: (medians: number[]) => medians[i + 1],
    })),
  ];
  if (groups.length === 2) {
    statistics.push({
      scope: "DIFFERENCE",
      comparison: "",
      of: (medians) => medians[1] - medians[2],
    });
  }
  const pairs = [...new Set([observed, ...rounds].flatMap((round) => [...round.keys()]))].sort(
    byText,
  );
  const shuffled = statistics.flatMap(({ of, ...subject }) =>
    pairs.map((pair) => {
      const medians = Float64Array.from(rounds, (round) => of(round.get(pair) ?? []));
      // A difference that one group lacks still counts as a round, and so spoils p.
      const present = Uint8Array.from(rounds, (round, i) =>
        +(subject.scope === "DIFFERENCE" ? round.has(pair) : !isNaN(medians[i])));
      return { ...subject, pair, medians, present, median: of(observed.get(pair) ?? []) };
    })
  );
  const tested = shuffled.filter(({ scope, pair, median }) =>
    scope === "DIFFERENCE" ? observed.has(pair) : !isNaN(median)
  );
  const tests = tested.map(({ medians, present, median, ...subject }) => {
    const held = medians.filter((_, round) => present[round]);
    const beyond = held.filter((value) => Math.abs(value) > Math.abs(median)).length;
    const pval = isNaN(median) || held.some(isNaN) ? NaN : beyond / held.length;
    return { ...subject, median, observed: median, pval, p_closer: NaN, p_farther: NaN };
  });
  const histogram = tested.flatMap(({ scope, pair, comparison, medians }) =>
    binsOf(medians).map((bin) => ({ scope, pair, comparison, ...bin }))
  );
  return { permutations: rounds.length, tests: withFdr(tests), histogram, shuffled };
}
