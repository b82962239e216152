/** The intensity of an image in each object. Row `k` of every column is label `k + 1`. */

import { INTENSITY_FEATURES, PEAK_FEATURES } from "../../compiler/operations/cellprofiler.ts";
import { runsOf } from "../cells/runs.ts";
import type { Labels, Mask } from "../values.ts";
import { floatsLike, type Plane, quickOrder } from "./floats.ts";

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
  const { shape: [height, width], data } = objects;
  const starts = new Uint32Array(lastLabel(objects) + 3);
  const counts = (i: number) => data[i] !== 0 && (!within || within.data[i] !== 0);
  for (let i = 0; i < data.length; i++) if (counts(i)) starts[data[i] + 2]++;
  for (let k = 1; k < starts.length; k++) starts[k] += starts[k - 1];
  const pixels = new Uint32Array(starts.at(-1)!);
  const onEdge = new Uint8Array(pixels.length);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      if (!counts(i)) continue;
      const own = data[i];
      const at = starts[own + 1]++;
      pixels[at] = i;
      onEdge[at] = +(x > 0 && data[i - 1] !== own || x < width - 1 && data[i + 1] !== own ||
        y > 0 && data[i - width] !== own || y < height - 1 && data[i + width] !== own);
    }
  }
  return { starts, pixels, onEdge };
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
  let [total, squares, low, high] = [0, 0, values[0] ?? 0, values[0] ?? 0];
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
  const [all, spare] = [0, 0].map(() => new Float64Array(pixels.length));
  const anyEdge = onEdge.includes(1);
  for (let label = 1; label <= count && pixels.length > 0; label++) {
    const values = all.subarray(starts[label], starts[label + 1]);
    let [edges, sumX, sumY, massX, massY] = [0, 0, 0, 0, 0];
    for (let at = starts[label]; at < starts[label + 1]; at++) {
      const y = pixels[at] / width | 0;
      const x = pixels[at] - y * width;
      const value = all[at] = image.data[pixels[at]];
      if (onEdge[at]) spare[edges++] = value;
      sumX += x;
      sumY += y;
      massX += x * value;
      massY += y * value;
    }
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
  for (const at of quickOrder(values)) peaks[objects.data[pixels[at]] - 1] = pixels[at];
  const columns = [
    peaks.map((i) => i % width),
    peaks.map((i) => i / width | 0),
    peaks.map(() => 0),
  ];
  return new Map(PEAK_FEATURES.map((name, k) => [name, columns[k]]));
}
