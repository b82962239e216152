import type { Implementations, PerSample, SampleContext, StudyContext } from "../engine/step.ts";
import type { Cells, Column, Image, Measure, Population, Table } from "../values.ts";
import { type Aggregates, dbscan, type DbscanOptions } from "./dbscan.ts";
import { countNeighbours } from "./graph.ts";
import { distancesByCell, distanceToMask, nearestCells } from "./nearest.ts";
import { neighbourhoodSteps } from "./neighbourhood_steps.ts";
import { type DistanceTest, distanceTest } from "./permutation.ts";
import { membersOf, pointsOf } from "./points.ts";

interface Aggregated {
  cells: Cells;
  population?: Population;
  aggregates: Aggregates;
}

export async function distance(
  { cells, to }: { cells: Cells; to: Population | Image },
  context: SampleContext,
): Promise<Measure> {
  const { sample: { pixelSize }, compute } = context;
  const measure = "shape" in to
    ? await distanceToMask(cells, { mask: to, pixelSize, compute })
    : distancesByCell(
      await nearestCells(pointsOf(cells, pixelSize), { to, compute }),
      cells.id.length,
    );
  return warnIfAllMissing(measure, context);
}

/** Passes distances on. */
export function warnIfAllMissing(measure: Measure, { warn }: SampleContext): Measure {
  if (measure.length > 0 && measure.every(Number.isNaN)) {
    warn(
      "`distance` has nothing to measure to, so it is missing and rules that use it do not hold",
    );
  }
  return measure;
}

function findAggregates(
  args: Aggregated & { reach: number; min_cells: number; method: DbscanOptions["method"] },
  { sample, warn }: SampleContext,
): Aggregates {
  const { cells, population, reach, min_cells: minCells, method } = args;
  if (!(population?.includes(1) ?? cells.id.length)) {
    warn("no cell is in the population, so there are no aggregates");
  }
  return dbscan(pointsOf(cells, sample.pixelSize), { population, reach, minCells, method });
}

function aggregateTable({ cells, population, aggregates: { aggregate, core } }: Aggregated): Table {
  const members = membersOf(cells, population);
  return new Map([
    ["id", members.map((i) => cells.id[i])],
    ["aggregate", members.map((i) => aggregate[i])],
    ["core", members.map((i) => core[i])],
  ]);
}

function aggregateSummary({ cells, aggregates: { aggregate } }: Aggregated): Table {
  const count = aggregate.reduce((most, number) => Math.max(most, number), 0);
  const total = (values?: Float64Array) => {
    const sums = new Float64Array(count + 1);
    for (let i = 0; i < aggregate.length; i++) sums[aggregate[i]] += values ? values[i] : 1;
    return sums.subarray(1);
  };
  const sizes = total();
  const table: Table = new Map([["aggregate", sizes.map((_, k) => k + 1)], ["cells", sizes]]);
  for (const axis of ["x", "y", "z"] as const) {
    if (cells[axis]) table.set(axis, total(cells[axis]).map((sum, k) => sum / sizes[k]));
  }
  return table;
}

async function nearestTable(
  args: { cells: Cells; from: Population; to: Population; from_name: string; to_name: string },
  { sample, compute, warn }: SampleContext,
): Promise<Table> {
  const { cells, from, to } = args;
  const pairs = await nearestCells(pointsOf(cells, sample.pixelSize), { from, to, compute });
  if (pairs.from.length === 0) {
    const lack = !from.includes(1)
      ? `no cell is \`${args.from_name}\``
      : `no ${to.includes(1) ? "other " : ""}cell is \`${args.to_name}\``;
    warn(`${lack}, so there are no distances`);
  }
  return new Map<string, Column>([
    ["id", pairs.from.map((i) => cells.id[i])],
    ["nearest_id", pairs.to.map((i) => cells.id[i])],
    ["distance", pairs.distance],
  ]);
}

async function testDistances(
  args: Record<"from" | "to", PerSample<Population>> & {
    cells: PerSample<Cells>;
    among?: PerSample<Population>;
    permutations: number;
    seed: number;
  },
  { samples, compute, warn }: StudyContext,
): Promise<DistanceTest> {
  const { cells, from, to, among, permutations, seed } = args;
  const widths = new Set(samples.map(({ pixelSize }) => pixelSize?.x));
  const physical = widths.size > 1 && !widths.has(undefined);
  if (widths.size > 1 && !physical) {
    warn("only some samples have a pixel size, so the test takes all pixels to be of one size");
  }
  const tested = samples.map(({ name, group, pixelSize }, k) => ({
    name,
    group,
    scale: physical ? pixelSize!.x : 1,
    load: () => ({
      points: pointsOf(cells(k), pixelSize),
      from: from(k),
      to: to(k),
      among: among?.(k),
    }),
  }));
  const result = await distanceTest(tested, { permutations, seed, compute });
  result.test.set("unit", (result.test.get("name") as string[]).map(() => physical ? "um" : "px"));
  return result;
}

export const steps: Implementations = {
  cell_distance: distance,
  cell_neighbours: (
    { cells, ...options }: { cells: Cells; population: Population; radius: number },
    { sample }: SampleContext,
  ) => countNeighbours(pointsOf(cells, sample.pixelSize), options),
  find_aggregates: findAggregates,
  aggregate_members: ({ aggregates }: Aggregated) =>
    new Uint8Array(aggregates.aggregate.map((number) => +(number > 0))),
  aggregate_table: aggregateTable,
  aggregate_summary: aggregateSummary,
  nearest_cells: nearestTable,
  distance_test: testDistances,
  distance_test_table: ({ result, part }: { result: DistanceTest; part: keyof DistanceTest }) =>
    result[part],
  ...neighbourhoodSteps,
};
