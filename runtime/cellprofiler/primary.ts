/** Finding objects such as nuclei in a thresholded image, and splitting those that touch. */

import { runsOf } from "../cells/runs.ts";
import { components } from "../image/components.ts";
import type { Labels, Mask } from "../values.ts";
import { blurWithin, masked } from "./blur.ts";
import { extremes, floatsLike, type Plane, reaching } from "./floats.ts";
import { flood, propagate } from "./flood.ts";
import { fillEnclosed } from "./holes.ts";
import { openLabels } from "./labels.ts";
import { planeDepths } from "./nearest.ts";
import { resampleCubic, resampleNearest } from "./resample.ts";
import { renumber, rimLabels, type Segmented } from "./select.ts";
import { shrink } from "./thin.ts";
import { uniformDraws } from "./twister.ts";

export interface PrimaryOptions {
  foreground: Mask;
  /** The least and greatest diameter, in pixels. */
  diameter: readonly number[];
  /** What has one peak in each object of a clump. */
  declump: "intensity" | "shape" | "none";
  /** What draws the lines between them. */
  divide: "intensity" | "shape" | "propagate";
  /** The width at half height of the blur before intensity peaks are found, in pixels. */
  peakSmoothing?: number;
  /** The least distance between peaks, in pixels. */
  peakDistance?: number;
  /** Look for peaks in an image shrunk until the least diameter is 10 pixels. */
  coarsePeaks: boolean;
  fillHoles: "both" | "after" | "never";
  keepBorder: boolean;
  keepAnySize: boolean;
  /** With more objects than this, there are none. */
  most?: number;
  within?: Mask;
}

/** Objects are numbered in the row order of their peaks, or without declumping of their pixels. */
export function primaryObjects(image: Plane, options: PrimaryOptions): Segmented {
  const { shape } = image;
  const [least, greatest] = options.diameter;
  let found: Labels = { shape, data: new Uint32Array(options.foreground.data), count: 1 };
  if (options.fillHoles === "both") found = fillEnclosed(found, { below: greatest * greatest });
  found = components(found);
  if (options.declump !== "none") found = declump(image, { ...options, clumps: found });

  const stays = new Uint32Array(found.count + 1).map((_, label) => label);
  if (!options.keepBorder) {
    // The rim of a mask counts only when no object meets the image's edge.
    let rim = rimLabels(found);
    if (options.within && !rim.includes(1, 1)) rim = rimLabels(found, options.within);
    rim.forEach((touches, label) => stays[label] *= 1 - touches);
  }
  if (!options.keepAnySize) {
    const [small, large] = [least, greatest].map((side) => Math.PI * (side * side) / 4);
    const { ids, area } = runsOf(found);
    ids.forEach((label, k) => stays[label] *= +(area[k] >= small && area[k] <= large));
  }
  let kept = renumber(found, (label) => stays[label]);
  if (options.fillHoles !== "never") kept = fillEnclosed(kept);
  const present = new Set(runsOf(kept).ids);
  const tooMany = present.size > (options.most ?? Infinity);
  const { data, count } = renumber(kept, (label) => present.has(label) && !tooMany);
  return { shape, data, count, unedited: found.data };
}

function declump(image: Plane, options: PrimaryOptions & { clumps: Labels }): Labels {
  const { clumps, diameter: [least], peakDistance } = options;
  const { shape } = image;
  const zoom = least > 10 && options.coarsePeaks ? 10 / least : 1;
  const distance = zoom < 1
    ? (peakDistance === undefined ? 7 : peakDistance * zoom + 0.5)
    : peakDistance ?? least / 1.5;
  const depths = options.declump === "shape"
    ? roughDepths(options.fillHoles === "never" ? fillEnclosed(clumps) : clumps)
    : undefined;
  const peaks = findPeaks(depths ?? blurForPeaks(image, options), {
    clumps,
    zoom,
    radius: Math.max(1, distance - 0.5),
  });
  const { data: seeds, count } = components(shrink(peaks));
  // Clamping turns every label into a byte that is not 0.
  const open = new Uint8Array(new Uint8ClampedArray(clumps.data).buffer);
  if (options.divide === "propagate") {
    const flat = { shape, data: new Float32Array(seeds.length) };
    return { shape, data: propagate(flat, { seeds, open, weight: 1 }), count };
  }
  if (options.divide === "intensity") {
    return { shape, data: flood(image, { seeds, open, top: 1 }), count };
  }
  const deep = depths ?? planeDepths(clumps);
  return { shape, data: flood(deep, { seeds, open, top: extremes(deep.data)[1] }), count };
}

/** The distance to the background, with a little fixed noise so that a ridge has a single peak. */
function roughDepths(clumps: Labels): Plane {
  const depths = planeDepths(clumps);
  addNoise(depths.data, uniformDraws(depths.data.length));
  return depths;
}

function addNoise(values: Float64Array, draws: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] += 0.001 * draws[i];
}

function blurForPeaks(image: Plane, { diameter, peakSmoothing, within }: PrimaryOptions): Plane {
  const width = peakSmoothing ?? 2.35 * diameter[0] / 3.5;
  if (width === 0) return image;
  const sigma = width / 2.35;
  const radius = Math.max(1, Math.floor(width / 2));
  const data = blurWithin(image, { sigma, truncate: radius / sigma, within, rounded: true });
  const blurred = { shape: image.shape, data };
  return within ? masked(blurred, within) : blurred;
}

interface PeakSearch {
  clumps: Labels;
  /** In pixels of the shrunk image. */
  radius: number;
  zoom: number;
}

/** 1 at the peaks, which are sought in the image shrunk by `zoom`. */
function findPeaks(image: Plane, { clumps, radius, zoom }: PeakSearch): Labels {
  if (zoom === 1) return localMaxima(image, { clumps: clumps.data, radius });
  const shape = image.shape.map((side) => Math.ceil(side * zoom));
  const small = { shape, data: floatsLike(image.data, shape[0] * shape[1]) };
  small.data.set(resampleCubic(image, { shape, zoom }));
  const peaks = localMaxima(small, { clumps: resampleNearest(clumps, { shape, zoom }), radius });
  const enlarged = resampleCubic(peaks, { shape: image.shape, zoom: image.shape[0] / shape[0] });
  const overHalf = reaching(enlarged, [0.5 + Number.EPSILON / 2]);
  return { shape: image.shape, data: new Uint32Array(overHalf), count: 1 };
}

/** The positive pixels that no pixel of their clump within `radius` exceeds. */
function localMaxima(
  { shape, shape: [height, width], data }: Plane,
  { clumps, radius }: { clumps: Uint32Array; radius: number },
): Labels {
  const reach = Math.min(Math.floor(radius), Math.max(height, width));
  const span = Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach);
  // Near pixels come first, since they rule out most candidates.
  const disc = span.flatMap((dy) => span.map((dx) => ({ dy, dx, square: dy * dy + dx * dx })))
    .filter(({ square }) => square > 0 && square <= radius * radius)
    .sort((a, b) => a.square - b.square);
  const size = data.length;
  const space = openLabels(16 * size + 8 * disc.length);
  const [values, owners] = [space.copy(Float64Array, data), space.copy(Uint32Array, clumps)];
  const peaks = space.spare(Uint32Array, size).fill(0);
  const offsets = space.copy(Int32Array, disc.flatMap(({ dy, dx }) => [dx, dy * width + dx]));
  const end = offsets.byteOffset + offsets.byteLength;
  for (let first = 0; first < size; first += width) {
    space.run("markPeaks", values, owners, peaks, size, first, width, offsets, end);
  }
  return { shape, data: peaks.slice(), count: 1 };
}
