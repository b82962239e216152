/** Are two populations closer, or farther apart, than shuffled labels would put them? */

import { medianInPlace } from "../cells/select.ts";
import { type Compute, directCompute } from "../engine/compute.ts";
import { randomKey } from "../random.ts";
import type { Table } from "../values.ts";
import { nearestCells } from "./nearest.ts";
import { type Labelled, nullMedians } from "./null_medians.ts";
import { tableOf } from "./rows.ts";

/** A sample of a distance test. */
export interface TestSample {
  /** With the seed, it chooses the shuffles, so other samples do not change its result. */
  name: string;
  /** Without one, it takes no part in the rows of groups. */
  group?: string;
  /** Its distances are multiplied by this, to bring samples to one unit. */
  scale?: number;
  /** Gives its cells. Only one sample's are held at a time. */
  load(): Labelled;
}

/** The options of `distanceTest`. */
export interface DistanceTestOptions {
  /** How many shuffles. */
  permutations: number;
  /** The default is 1. */
  seed?: number;
  /** Threads and the adapter. */
  compute?: Compute;
}

/** What `distanceTest` gives. */
export interface DistanceTest {
  /** A row for each sample, each group, all samples together and each difference of two groups. */
  test: Table;
  /** The shuffled statistics of each row, in 40 bins: scope, name, low, high, count. */
  histogram: Table;
}

/** Shuffles held at once: memory does not grow past this. */
const BATCH = 1 << 16;
const BINS = 40;

/** A statistic, and what is kept of its values under shuffling. */
class Tally {
  count = 0;
  atMost = 0;
  atLeast = 0;
  mean = NaN;
  /** The sum of squared deviations from `mean`. */
  spread = 0;
  /** The first batch sets the bins, and what falls outside later goes to the ends. */
  bins = new Float64Array(BINS);
  low = 0;
  width = 0;

  constructor(readonly observed: number) {}

  add(values: Float64Array): void {
    if (Number.isNaN(this.observed)) return;
    if (this.count === 0) {
      this.mean = 0;
      this.low = values.reduce((a, b) => Math.min(a, b));
      this.width = (values.reduce((a, b) => Math.max(a, b)) - this.low) / BINS || 1 / BINS;
    }
    // Equal sums of medians may differ in their last bits, and must count for both tails.
    const slack = 1e-12 * (Math.abs(this.observed) + Math.abs(this.low) + this.width);
    for (let k = 0; k < values.length; k++) {
      const value = values[k], step = value - this.mean;
      if (value <= this.observed + slack) this.atMost++;
      if (value >= this.observed - slack) this.atLeast++;
      this.mean += step / ++this.count;
      this.spread += step * (value - this.mean);
      this.bins[Math.max(0, Math.min(BINS - 1, Math.floor((value - this.low) / this.width)))]++;
    }
  }
}

interface Row {
  scope: "sample" | "group" | "all" | "difference";
  name: string;
  /** The samples in it that have a distance. */
  members: number[];
  cells: number;
  /** Of all its cells' distances. */
  median: number;
  tally: Tally;
}

/**
 * Shuffles the labels within each sample and measures again. The statistic of a sample is its
 * median nearest distance, and that of several is the mean of theirs, so each sample counts once.
 * Each tail has p = (k + 1) / (N + 1), with k the shuffles that are at least as extreme.
 */
export async function distanceTest(
  samples: readonly TestSample[],
  { permutations, seed = 1, compute = directCompute() }: DistanceTestOptions,
): Promise<DistanceTest> {
  const { singles, pools, differences } = await observe(samples, compute);
  for (let first = 0; first < permutations; first += BATCH) {
    const count = Math.min(BATCH, permutations - first);
    const sums = new Map(pools.map((pool) => [pool, new Float64Array(count)]));
    for (const [index, { name, scale = 1, load }] of samples.entries()) {
      if (singles[index].cells === 0) continue;
      const medians = await nullMedians(load(), {
        key: randomKey(seed, name),
        first,
        count,
        compute,
      });
      for (let k = 0; k < count; k++) medians[k] *= scale;
      singles[index].tally.add(medians);
      for (const [{ members }, sum] of sums) {
        if (members.includes(index)) {
          for (let k = 0; k < count; k++) sum[k] += medians[k] / members.length;
        }
      }
    }
    for (const [pool, sum] of sums) pool.tally.add(sum);
    for (const { tally, of: [a, b] } of differences) {
      const other = sums.get(b)!;
      tally.add(sums.get(a)!.map((value, k) => value - other[k]));
    }
  }
  return tablesOf([...singles, ...pools, ...differences]);
}

async function observe(samples: readonly TestSample[], compute: Compute) {
  const singles: Row[] = [], distances: Float64Array[] = [];
  for (const [index, { name, scale = 1, load }] of samples.entries()) {
    const { points, from, to } = load();
    const { distance } = await nearestCells(points, { from, to, compute });
    const median = medianInPlace(distance) * scale, cells = distance.length;
    distances.push(distance.map((value) => value * scale));
    singles.push({
      scope: "sample",
      name,
      members: cells ? [index] : [],
      cells,
      median,
      tally: new Tally(median),
    });
  }
  const pool = (scope: Row["scope"], name: string): Row => {
    const members = singles.flatMap((row) => row.members)
      .filter((index) => scope === "all" || samples[index].group === name);
    const all = new Float64Array(members.reduce((sum, index) => sum + singles[index].cells, 0));
    let cells = 0, observed = members.length > 0 ? 0 : NaN;
    for (const index of members) {
      all.set(distances[index], cells);
      cells += singles[index].cells;
      observed += singles[index].median / members.length;
    }
    return { scope, name, members, cells, median: medianInPlace(all), tally: new Tally(observed) };
  };
  const groups = [...new Set(samples.flatMap(({ group }) => group ?? []))].sort()
    .map((name) => pool("group", name));
  const differences = groups.flatMap((a, index) =>
    groups.slice(index + 1).map((b) => ({
      scope: "difference" as const,
      name: `${a.name} - ${b.name}`,
      members: [...a.members, ...b.members],
      cells: a.cells + b.cells,
      median: a.median - b.median,
      tally: new Tally(a.tally.observed - b.tally.observed),
      of: [a, b],
    }))
  );
  return {
    singles,
    pools: samples.length > 1 ? [...groups, pool("all", "all")] : groups,
    differences,
  };
}

function tablesOf(rows: readonly Row[]): DistanceTest {
  const tail = (tally: Tally, k: number) => tally.count > 0 ? (k + 1) / (tally.count + 1) : NaN;
  const sd = ({ spread, count }: Tally) => count > 1 ? Math.sqrt(spread / (count - 1)) : NaN;
  const bins = rows.filter(({ tally }) => tally.count > 0)
    .flatMap((row) => Array.from(row.tally.bins, (count, bin) => ({ ...row, count, bin })));
  return {
    test: tableOf(rows, {
      texts: { scope: (row) => row.scope, name: (row) => row.name },
      numbers: {
        samples: (row) => row.members.length,
        cells: (row) => row.cells,
        median: (row) => row.median,
        observed: ({ tally }) => tally.observed,
        expected: ({ tally }) => tally.mean,
        sd: ({ tally }) => sd(tally),
        z: ({ tally }) => (tally.observed - tally.mean) / (sd(tally) || NaN),
        p_closer: ({ tally }) => tail(tally, tally.atMost),
        p_farther: ({ tally }) => tail(tally, tally.atLeast),
        p: ({ tally }) => Math.min(1, 2 * tail(tally, Math.min(tally.atMost, tally.atLeast))),
        permutations: ({ tally }) => tally.count,
      },
    }),
    histogram: tableOf(bins, {
      texts: { scope: (row) => row.scope, name: (row) => row.name },
      numbers: {
        low: ({ tally, bin }) => tally.low + bin * tally.width,
        high: ({ tally, bin }) => tally.low + (bin + 1) * tally.width,
        count: (row) => row.count,
      },
    }),
  };
}
