/** Clusters across the samples of a study: who takes part, and the tables that result. */

import type { PerSample, StudyContext } from "../engine/step.ts";
import type { Category, Cells, Measure, Population, Table } from "../values.ts";
import { clusterCells, type Clustering, type ClusterOptions } from "./cluster.ts";
import { standardize } from "./embed.ts";

export interface ClusterArgs extends Omit<ClusterOptions, "compute"> {
  cells: PerSample<Cells>;
  members?: PerSample<Population>;
  markers: PerSample<Measure>[];
  /** The markers as the recipe wrote them. */
  names: string[];
  resolutions: number[];
  scaling: "study" | "sample" | "none";
  samples: "all" | "grouped";
}

/** The clustered cells are in the order of the samples, then of each sample's cells. */
export interface StudyClusters extends Clustering {
  resolutions: number[];
  /** `rows` are the clustered among a sample's `cells`; `start` is the first's place in the study. */
  samples: { name: string; cells: number; start: number; rows: Int32Array; id: Uint32Array }[];
  /** The unscaled markers. */
  markers: Table;
}

function joined(parts: readonly ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

export async function clusterStudy(args: ClusterArgs, study: StudyContext): Promise<StudyClusters> {
  const parts = args.markers.map((): Float64Array[] => []);
  let count = 0, incomplete = 0;
  const samples = study.samples.map(({ name, group }, sample) => {
    const { id } = args.cells(sample);
    const members = args.members?.(sample);
    const markers = args.markers.map((marker) => marker(sample));
    const wanted = Int32Array.from(args.samples === "grouped" && !group ? [] : id.keys())
      .filter((row) => !members || members[row] === 1);
    let rows = markers.reduce((left, of) => left.filter((row) => isFinite(of[row])), wanted);
    incomplete += wanted.length - rows.length;
    if (args.scaling === "sample" && rows.length === 1) {
      study.warn(`${name} has one cell to cluster, which cannot be scaled and gets no cluster`);
      rows = new Int32Array();
    }
    markers.forEach((of, m) => parts[m].push(new Float64Array(rows).map((row) => of[row])));
    const start = count;
    count += rows.length;
    return { name, cells: id.length, start, rows, id: new Uint32Array(rows).map((row) => id[row]) };
  });
  const markers = parts.map(joined);
  if (incomplete > 0) {
    study.warn(
      `a marker is missing in ${incomplete} of ${count + incomplete} cells, which get no cluster`,
    );
  }
  if (count === 0) study.warn("there are no cells to cluster");
  markers.forEach((values, m) => {
    if (count < 2 || values.some((value) => value !== values[0])) return;
    study.warn(
      `\`${args.names[m]}\` is ${values[0]} in every cell, so it plays no part in clusters`,
    );
  });

  const scaled = markers.map((values) => values.slice());
  for (const values of scaled) {
    if (args.scaling === "study") standardize(values);
    if (args.scaling !== "sample") continue;
    for (const { start, rows } of samples) standardize(values.subarray(start, start + rows.length));
  }
  return {
    ...await clusterCells(scaled, { ...args, compute: study.compute }),
    resolutions: args.resolutions,
    samples,
    markers: new Map(markers.map((values, m) => [args.names[m], values])),
  };
}

function levelsOf(cluster: Int32Array): string[] {
  const length = cluster.reduce((most, id) => Math.max(most, id), -1) + 1;
  return Array.from({ length }, (_, id) => `${id}`);
}

/** Each sample's labels at one resolution. */
export function clusterLabels(
  { clustering, resolution }: { clustering: StudyClusters; resolution: number },
  study: StudyContext,
): PerSample<Category> {
  const cluster = clustering.clusters[clustering.resolutions.indexOf(resolution)];
  const levels = levelsOf(cluster);
  return (sample) => {
    const { cells, start, rows } = clustering.samples
      .find(({ name }) => name === study.samples[sample].name)!;
    const codes = new Int32Array(cells).fill(-1);
    rows.forEach((row, i) => codes[row] = cluster[start + i]);
    return { levels, codes };
  };
}

/** `NAME.csv`: a row a clustered cell. */
export function clusterTable({ clustering }: { clustering: StudyClusters }): Table {
  const { samples, resolutions, clusters, umap } = clustering;
  const codes = new Int32Array(clusters[0].length);
  samples.forEach(({ start, rows }, sample) => codes.fill(sample, start, start + rows.length));
  const table: Table = new Map();
  table.set("sample", { levels: samples.map(({ name }) => name), codes });
  table.set("id", joined(samples.map(({ id }) => id)));
  resolutions.forEach((resolution, i) => table.set(`res_${resolution}`, clusters[i]));
  umap?.forEach((axis, i) => table.set(`umap_${i + 1}`, axis));
  return table;
}

/** `NAME.means.csv`: each cluster's size and its mean of each unscaled marker. */
export function clusterMeans({ clustering }: { clustering: StudyClusters }): Table {
  const { resolutions, clusters, markers } = clustering;
  const sums = (value: (cell: number) => number) =>
    joined(clusters.map((cluster) => {
      const sum = new Float64Array(levelsOf(cluster).length);
      cluster.forEach((id, cell) => sum[id] += value(cell));
      return sum;
    }));
  const sizes = sums(() => 1);
  const table: Table = new Map();
  table.set("resolution", joined(clusters.map((of, i) => levelsOf(of).map(() => resolutions[i]))));
  table.set("cluster", joined(clusters.map((of) => levelsOf(of).map(Number))));
  table.set("cells", sizes);
  for (const [name, values] of markers as Map<string, Float64Array>) {
    table.set(name, sums((cell) => values[cell]).map((sum, row) => sum / sizes[row]));
  }
  return table;
}
