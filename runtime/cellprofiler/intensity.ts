/** The intensity of an image in each object. Row `k` of every column is label `k + 1`. */

import {
  INTENSITY_FEATURES,
  PEAK_FEATURES,
} from "../../compiler/operations/cellprofiler_features.ts";
import { runsByObject, runsOf } from "../cells/runs.ts";
import type { Labels, Mask } from "../values.ts";
import { type Floats, floatsLike, type Plane, quickOrder } from "./floats.ts";

export type Features = Map<string, Float64Array | Int32Array>;

/** The greatest label that has pixels, and so the number of rows. */
export function lastLabel(objects: Labels): number {
  return runsOf(objects).ids.at(-1) ?? 0;
}

interface Members {
  /** Label `k` has the entries from `starts[k]` up to `starts[k + 1]`, in row order. */
  starts: Uint32Array;
  pixels: Uint32Array;
  /** 1 where a side meets another label or the background. The image's edge does not count. */
  onEdge: Uint8Array;
}

function listMembers(objects: Labels, within?: Mask): Members {
  const runs = runsOf(objects);
  const { first, order } = runsByObject(runs);
  const total = runs.area.reduce((a, b) => a + b, 0);
  const members = {
    starts: new Uint32Array(lastLabel(objects) + 2),
    pixels: new Uint32Array(total),
    onEdge: new Uint8Array(total),
  };
  let count = 0;
  runs.ids.forEach((label, object) => {
    for (let at = first[object]; at < first[object + 1]; at++) {
      const start = runs.start[order[at]];
      count = addRun(
        objects.data,
        objects.shape[1],
        start,
        start + runs.length[order[at]],
        within?.data,
        members,
        count,
      );
    }
    members.starts.fill(count, label + 1, (runs.ids[object + 1] ?? label + 1) + 1);
  });
  return { ...members, pixels: members.pixels.subarray(0, count) };
}

function addRun(
  labels: Uint32Array,
  width: number,
  start: number,
  end: number,
  inside: Uint8Array | undefined,
  { pixels, onEdge }: Members,
  count: number,
): number {
  const own = labels[start];
  const up = start >= width ? width : 0;
  const down = start + width < labels.length ? width : 0;
  for (let i = start; i < end; i++) {
    if (inside && !inside[i]) continue;
    const tip = i === start && i % width > 0 || i === end - 1 && end % width > 0;
    onEdge[count] = +(tip || labels[i - up] !== own || labels[i + down] !== own);
    pixels[count++] = i;
  }
  return count;
}

/** Many images are measured in the same objects. */
const unmasked = new WeakMap<Uint32Array, Members>();

function membersOf(objects: Labels, within?: Mask): Members {
  if (within) return listMembers(objects, within);
  if (!unmasked.has(objects.data)) unmasked.set(objects.data, listMembers(objects));
  return unmasked.get(objects.data)!;
}

/** Interpolates at the index n·p, counted from 0, of values in rising order. */
function quantile(rising: Float64Array, share: number): number {
  const place = rising.length * share;
  const below = Math.floor(place);
  if (below >= rising.length - 1) return rising.length > 0 ? rising[below] : 0;
  return rising[below] * (1 - (place - below)) + rising[below + 1] * (place - below);
}

/** Sum, mean, population standard deviation, least and greatest. */
function summarize(values: Float64Array): number[] {
  let total = 0, squares = 0, low = values.length > 0 ? values[0] : 0, high = low;
  for (let i = 0; i < values.length; i++) {
    total += values[i];
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  const mean = total / values.length;
  for (let i = 0; i < values.length; i++) squares += (values[i] - mean) * (values[i] - mean);
  return [total, mean, Math.sqrt(squares / values.length), low, high];
}

/** The distances of rising values from `centre`, rising: a merge outwards, not a second sort. */
function distancesFrom(rising: Float64Array, centre: number, into: Float64Array): Float64Array {
  let up = 0;
  while (up < rising.length && rising[up] < centre) up++;
  for (let at = 0, down = up - 1; at < rising.length; at++) {
    const upwards = down < 0 || up < rising.length && rising[up] - centre < centre - rising[down];
    into[at] = upwards ? rising[up++] - centre : centre - rising[down--];
  }
  return into.subarray(0, rising.length);
}

/** The columns of `INTENSITY_FEATURES`, in that order. If no object has a pixel, all are 0. */
export function intensityFeatures(
  objects: Labels,
  { image, within }: { image: Plane; within?: Mask },
): Features {
  const { starts, pixels, onEdge } = membersOf(objects, within);
  const count = lastLabel(objects);
  const width = objects.shape[1];
  const columns = INTENSITY_FEATURES.map(() => new Float64Array(count));
  const largest = runsOf(objects).area.reduce((a, b) => Math.max(a, b), 0);
  const [all, spare] = [0, 0].map(() => new Float64Array(largest));
  const anyEdge = onEdge.includes(1);
  for (let label = 1; label <= count && pixels.length > 0; label++) {
    const values = all.subarray(0, starts[label + 1] - starts[label]);
    const [edges, sumX, sumY, massX, massY] = gather(
      image.data,
      width,
      pixels,
      onEdge,
      starts[label],
      values,
      spare,
    );
    const whole = summarize(values);
    const edge = anyEdge ? summarize(spare.subarray(0, edges)) : [0, 0, 0, 0, 0];
    const [x, y] = [massX / whole[0], massY / whole[0]];
    const median = quantile(values.sort(), 0.5);
    const row = whole.concat(edge, [
      quantile(values, 0.25),
      median,
      quantile(values, 0.75),
      quantile(distancesFrom(values, median, spare), 0.5),
      Math.hypot(sumX / values.length - x, sumY / values.length - y),
      x,
      y,
      0 / whole[0],
    ]);
    for (let k = 0; k < row.length; k++) columns[k][label - 1] = row[k];
  }
  return new Map(INTENSITY_FEATURES.map((name, k) => [name, columns[k]]));
}

/** Copies one object's values, and those of its edge. Gives their count, then Σx, Σy, Σxv and Σyv. */
function gather(
  image: Floats,
  width: number,
  pixels: Uint32Array,
  onEdge: Uint8Array,
  first: number,
  values: Float64Array,
  edge: Float64Array,
): number[] {
  let edges = 0, sumX = 0, sumY = 0, massX = 0, massY = 0;
  for (let at = 0; at < values.length; at++) {
    const pixel = pixels[first + at];
    const y = pixel / width | 0;
    const x = pixel - y * width;
    const value = values[at] = edge[edges] = image[pixel];
    edges += onEdge[first + at];
    sumX += x;
    sumY += y;
    massX += x * value;
    massY += y * value;
  }
  return [edges, sumX, sumY, massX, massY];
}

/** Where each object is brightest. Of equal pixels it is the last in one sort of all objects'. */
export function peakFeatures(
  objects: Labels,
  { image, within }: { image: Plane; within?: Mask },
): Features {
  const width = objects.shape[1];
  const pixels = membersOf(objects, within).pixels.toSorted();
  const values = floatsLike(image.data, pixels.length);
  for (let at = 0; at < pixels.length; at++) values[at] = image.data[pixels[at]];
  const peaks = new Float64Array(lastLabel(objects)).fill(pixels[0] ?? 0);
  const order = quickOrder(values), labels = objects.data;
  for (let k = 0; k < order.length; k++) peaks[labels[pixels[order[k]]] - 1] = pixels[order[k]];
  const columns = [
    peaks.map((i) => i % width),
    peaks.map((i) => i / width | 0),
    peaks.map(() => 0),
  ];
  return new Map(PEAK_FEATURES.map((name, k) => [name, columns[k]]));
}
