/** Clusters of cells by their markers. */

import { type Compute, directCompute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import { randomKey } from "../random.ts";
import { findCommunities } from "./communities.ts";
import { principalComponents } from "./embed.ts";
import { type Graph, sharedNeighbourGraph } from "./graph.ts";
import { localOrder, nearestNeighbours, type Neighbours } from "./neighbours.ts";
import { umap } from "./umap.ts";

/** The settings of `clusterCells`. */
export interface ClusterOptions {
  /** One clustering is made for each; higher gives more clusters. The default is 1. */
  resolutions?: readonly number[];
  /** The default is `leiden`. */
  method?: "louvain" | "leiden";
  /** The size of a cell's neighbourhood, itself included. The default is 30. */
  neighbours?: number;
  /** The most principal components to keep. The default is 30. */
  components?: number;
  /** Whether to make a UMAP too. The default is not to. */
  umap?: boolean;
  /** The default is 0. */
  seed?: number;
  /** Threads and cancellation. */
  compute?: Compute;
}

/** What `clusterCells` finds. */
export interface Clustering {
  /** For each resolution, each cell's cluster. They are numbered from 0, largest first. */
  clusters: Int32Array[];
  /** Each cell's two UMAP coordinates, if asked for. */
  umap?: [Float32Array, Float32Array];
}

/** A cell that shares too few neighbours with any other takes its nearest linked cell's cluster. */
function adoptLoners(cluster: Int32Array, { start }: Graph, { k, index }: Neighbours): void {
  const linked = (cell: number) => start[cell + 1] > start[cell];
  for (let cell = 0; cell < cluster.length; cell++) {
    if (linked(cell)) continue;
    cluster[cell] = cluster[index.subarray(cell * k, cell * k + k).find(linked) ?? index[cell * k]];
  }
}

/** Of clusters of equal size, the one whose first cell comes first gets the lower number. */
function numberBySize(cluster: Int32Array): Int32Array {
  const sizes = new Map<number, number>();
  for (const id of cluster) sizes.set(id, (sizes.get(id) ?? 0) + 1);
  const numbers = new Map([...sizes].sort((a, b) => b[1] - a[1]).map(([id], rank) => [id, rank]));
  return cluster.map((id) => numbers.get(id)!);
}

/**
 * Clusters cells by Louvain or Leiden on the shared-nearest-neighbour graph of their principal
 * components. `markers` has a column of finite values for each marker, scaled as wanted.
 */
export async function clusterCells(
  markers: readonly Float64Array[],
  options: ClusterOptions = {},
): Promise<Clustering> {
  const { resolutions = [1], method = "leiden", seed = 0, compute = directCompute() } = options;
  const count = markers[0].length;
  if (markers.every((column) => column.every((value) => value === column[0]))) {
    const origin = new Float32Array(count);
    const clusters = resolutions.map(() => new Int32Array(count));
    return { clusters, umap: options.umap ? [origin, origin] : undefined };
  }
  // Every later stage runs faster when cells that are alike lie together in memory.
  const scores = principalComponents(markers, options.components ?? 30);
  const { dimensions } = scores;
  const points = { count, dimensions, data: sharedArray(Float32Array, scores.data.length) };
  const place = new Int32Array(count);
  localOrder(scores).forEach((cell, at) => {
    place[cell] = at;
    const row = scores.data.subarray(cell * dimensions, (cell + 1) * dimensions);
    points.data.set(row, at * dimensions);
  });

  const k = Math.min(options.neighbours ?? 30, count) - 1;
  const neighbours = await nearestNeighbours(points, { k, seed, compute });
  const graph = sharedNeighbourGraph(neighbours);
  const clusters: Int32Array[] = [];
  for (const resolution of resolutions) {
    await compute.checkpoint(0.5);
    const found = findCommunities(graph, { method, resolution, key: randomKey(seed, method) });
    adoptLoners(found, graph, neighbours);
    clusters.push(numberBySize(place.map((at) => found[at])));
  }
  if (!options.umap) return { clusters };
  const xy = await umap(points, { neighbours, key: randomKey(seed, "umap"), compute });
  const axis = (offset: number) => Float32Array.from(place, (at) => xy[2 * at + offset]);
  return { clusters, umap: [axis(0), axis(1)] };
}
