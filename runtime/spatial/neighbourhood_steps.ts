/** The steps of `[neighbourhoods]`. */

import type { Sample } from "../../compiler/plan/schema.ts";
import type { PerSample, SampleContext, StudyContext } from "../engine/step.ts";
import { randomKey } from "../random.ts";
import {
  type Category,
  type Cells,
  type Column,
  extentOf,
  type Measure,
  type Population,
  type Table,
} from "../values.ts";
import { neighbourEnrichment } from "./enrichment.ts";
import { type NeighbourGraph, neighbourGraph, neighbourShares } from "./graph.ts";
import { membersOf, type Points, pointsOf, spacingOf } from "./points.ts";
import { assignCentres, findCentres } from "./recurring.ts";
import { ripley, usualRadii } from "./ripley.ts";
import { tableOf } from "./rows.ts";

/** Each label's share of each cell's neighbours. */
type Shares = Map<string, Measure>;

function firstPopulation(
  { populations, names }: { populations: Population[]; names: string[] },
): Category {
  const codes = new Int32Array(populations[0].length).fill(-1);
  for (let code = populations.length - 1; code >= 0; code--) {
    for (let i = 0; i < codes.length; i++) if (populations[code][i] === 1) codes[i] = code;
  }
  return { levels: names, codes };
}

async function linkCells(
  { cells, radius, nearest }: { cells: Cells; radius?: number; nearest?: number },
  { sample, compute, warn }: SampleContext,
): Promise<NeighbourGraph> {
  const graph = await neighbourGraph(pointsOf(cells, sample.pixelSize), {
    radius,
    nearest,
    compute,
  });
  if (graph.neighbours.length === 0) {
    warn("no cell has a neighbour, so there are no neighbourhoods");
  }
  return graph;
}

function sharesByLabel({ graph, labels }: { graph: NeighbourGraph; labels: Category }): Shares {
  return new Map(
    neighbourShares(graph, labels).map((share, k) => [`share_${labels.levels[k]}`, share]),
  );
}

function enrichment(
  args: { graph: NeighbourGraph; labels: Category; permutations: number; seed: number },
  { sample, compute, warn }: SampleContext,
): Promise<Table> {
  const { graph, labels, permutations, seed } = args;
  const absent = labels.levels.filter((_, code) => !labels.codes.includes(code));
  if (absent.length > 0) {
    warn(
      `no cell is ${absent.map((name) => `\`${name}\``).join(" or ")}, so those pairs have no test`,
    );
  }
  return neighbourEnrichment(graph, {
    labels,
    permutations,
    key: randomKey(seed, sample.name),
    compute,
  });
}

/** The image, or for cells from a table alone the box round them. */
function windowOf(points: Points, { shape, pixelSize }: Sample): number[] {
  if (shape && (shape.length === 3) === Boolean(points.z)) {
    const [depth, height, width] = extentOf(shape), { y, z } = spacingOf(pixelSize);
    return [width, height * y, depth * z].slice(0, shape.length);
  }
  const members = membersOf(points);
  return [points.x, points.y, ...points.z ? [points.z] : []].map((values) =>
    members.reduce((most, i) => Math.max(most, values[i]), -Infinity) -
    members.reduce((least, i) => Math.min(least, values[i]), Infinity)
  );
}

function ripleyTable(
  args: { cells: Cells; labels: Category; radii?: number[] },
  { sample, warn }: SampleContext,
): Table {
  const points = pointsOf(args.cells, sample.pixelSize), sides = windowOf(points, sample);
  const radii = args.radii?.toSorted((a, b) => a - b) ?? usualRadii(sides, points.x.length);
  if (points.x.length > 1 && radii.at(-1)! >= Math.min(...sides)) {
    warn(`Ripley's L needs a radius below the sample's shortest side, ${Math.min(...sides)} px`);
  }
  const rows = args.labels.levels.flatMap((name, code) => {
    const population = new Uint8Array(args.labels.codes.map((own) => +(own === code)));
    const { cells, K, L } = ripley(points, { radii, sides, population });
    return radii.map((radius, k) => ({ name, cells, radius, K: K[k], L: L[k] }));
  });
  return tableOf(rows, {
    texts: { population: (row) => row.name },
    numbers: {
      cells: (row) => row.cells,
      radius: (row) => row.radius,
      K: (row) => row.K,
      L: (row) => row.L,
    },
  });
}

function centresOf(
  { shares, count, seed }: { shares: PerSample<Shares>; count: number; seed: number },
  { samples, warn }: StudyContext,
): Float64Array[] {
  const centres = findCentres((sample) => [...shares(sample).values()], {
    samples: samples.length,
    count,
    seed,
  });
  if (centres.length < count) {
    warn(`the cells have ${centres.length} kinds of neighbourhood, not ${count}`);
  }
  return centres;
}

function labelByCentres(
  { shares, centres }: { shares: Shares; centres: Float64Array[] },
): Category {
  return {
    levels: centres.map((_, k) => `${k + 1}`),
    codes: assignCentres([...shares.values()], centres),
  };
}

function cellTable(
  args: { cells: Cells; graph: NeighbourGraph; shares: Shares; category?: Category },
): Table {
  const { cells, graph: { first }, shares, category } = args;
  const table = new Map<string, Column>([
    ["id", cells.id],
    ["neighbours", first.subarray(1).map((end, i) => end - first[i])],
    ...shares,
  ]);
  return category ? table.set("neighbourhood", category) : table;
}

function linkTable(
  { cells, graph: { first, neighbours } }: { cells: Cells; graph: NeighbourGraph },
): Table {
  const id = new Uint32Array(neighbours.length);
  cells.id.forEach((own, i) => id.fill(own, first[i], first[i + 1]));
  return new Map([["id", id], ["neighbour_id", neighbours.map((i) => cells.id[i])]]);
}

function composition(
  { shares, category }: { shares: PerSample<Shares>; category: PerSample<Category> },
  { samples }: StudyContext,
): Table {
  const levels = samples.length > 0 ? category(0).levels : [],
    cells = new Float64Array(levels.length);
  const sums = new Map<string, Float64Array>();
  for (const sample of samples.keys()) {
    const { codes } = category(sample);
    for (const code of codes) if (code >= 0) cells[code]++;
    for (const [name, share] of shares(sample)) {
      const sum = sums.get(name) ?? new Float64Array(levels.length);
      for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) sum[codes[i]] += share[i];
      sums.set(name, sum);
    }
  }
  const table = new Map<string, Column>([["neighbourhood", levels], ["cells", cells]]);
  for (const [name, sum] of sums) table.set(name, sum.map((value, k) => value / cells[k]));
  return table;
}

export const neighbourhoodSteps = {
  first_population: firstPopulation,
  neighbour_graph: linkCells,
  neighbour_shares: sharesByLabel,
  neighbour_enrichment: enrichment,
  neighbour_table: cellTable,
  neighbour_links: linkTable,
  ripley: ripleyTable,
  neighbourhood_centres: centresOf,
  neighbourhood_labels: labelByCentres,
  neighbourhood_composition: composition,
};
