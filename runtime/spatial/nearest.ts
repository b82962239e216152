/** From each cell to the nearest cell of a population, or to a mask. */

import type { PixelSize } from "../../compiler/plan/schema.ts";
import { type Compute, directCompute } from "../engine/compute.ts";
import { extentOf, type Image, type Measure, type Population } from "../values.ts";
import { membersOf, type Points, pointsOf } from "./points.ts";
import { nearestPoints } from "./search.ts";
import { buildTree, Searcher } from "./tree.ts";

/** The options of `nearestCells`. */
export interface NearestOptions {
  /** The cells to measure from; by default all. */
  from?: Population;
  /** The cells to measure to; by default all. */
  to?: Population;
  /** A cell in both populations matches itself, at 0. */
  self?: boolean;
  /** Give a row for each of several equally near cells, not only for the first. */
  ties?: boolean;
  /** Threads and the adapter. */
  compute?: Compute;
}

/** Pairs of cells, as indices of the points, sorted by `from` and then `to`. */
export interface NearestPairs {
  /** The cell measured from. */
  from: Uint32Array;
  /** Its nearest cell. */
  to: Uint32Array;
  /** Between their centres. */
  distance: Float64Array;
}

/** The nearest cell of `to` for each cell of `from`. A cell with no partner has no row. */
export async function nearestCells(
  points: Points,
  options: NearestOptions = {},
): Promise<NearestPairs> {
  const { self = false, compute = directCompute() } = options;
  const from = membersOf(points, options.from), to = membersOf(points, options.to);
  if (options.ties) return nearestWithTies(points, { from, to, self });
  const found = await nearestPoints(points, { from, to, self, k: 1, compute });
  const partners = new Uint32Array(from.length);
  let count = 0;
  for (let m = 0; m < from.length; m++) {
    if (found[m] >= 0) from[count] = from[m], partners[count++] = found[m];
  }
  return measurePairs(points, { from: from.slice(0, count), to: partners.slice(0, count) });
}

function measurePairs(
  points: Points,
  { from, to, targets = points }: { from: Uint32Array; to: Uint32Array; targets?: Points },
): NearestPairs {
  const { x, y, z } = points, distance = new Float64Array(from.length);
  for (let row = 0; row < from.length; row++) {
    const i = from[row], j = to[row];
    const dx = targets.x[j] - x[i], dy = targets.y[j] - y[i], dz = z ? targets.z![j] - z[i] : 0;
    distance[row] = Math.sqrt(dx * dx + dy * dy + dz * dz);
  }
  return { from, to, distance };
}

/** Asks for twice as many neighbours until one of them is farther than the first. */
function nearestWithTies(
  points: Points,
  query: { from: Uint32Array; to: Uint32Array; self: boolean },
): NearestPairs {
  const { x, y, z } = points, tree = buildTree(points, query.to), searchers: Searcher[] = [];
  const from: number[] = [], to: number[] = [];
  for (const i of query.from) {
    for (let level = 0;; level++) {
      const searcher = searchers[level] ??= new Searcher(tree, 2 << level);
      const count = searcher.search(x[i], y[i], z ? z[i] : 0, query.self ? -1 : i);
      const least = Math.sqrt(searcher.squares[0]);
      let tied = 0;
      while (tied < count && Math.sqrt(searcher.squares[tied]) === least) tied++;
      if (tied === 2 << level) continue;
      for (const j of searcher.found.slice(0, tied).sort()) from.push(i), to.push(j);
      break;
    }
  }
  return measurePairs(points, { from: Uint32Array.from(from), to: Uint32Array.from(to) });
}

/** The distances of pairs as a value for each of `count` cells; NaN for a cell that has no row. */
export function distancesByCell({ from, distance }: NearestPairs, count: number): Measure {
  const result = new Float64Array(count).fill(NaN);
  for (let row = 0; row < from.length; row++) result[from[row]] = distance[row];
  return result;
}

/**
 * From each centre, in pixels, to the centre of the nearest pixel that is not 0: 0 if it lies on
 * such a pixel, and NaN if there is none.
 */
export function distanceToMask(
  centres: Points,
  { mask, ...options }: { mask: Image; pixelSize?: PixelSize; compute: Compute },
): Promise<Measure> {
  const [depth, height, width] = extentOf(mask.shape), rim = rimOf(mask);
  const inside = (i: number) => {
    const x = Math.round(centres.x[i]), y = Math.round(centres.y[i]);
    const z = rim.z && centres.z ? Math.round(centres.z[i]) : 0;
    return x >= 0 && x < width && y >= 0 && y < height && z >= 0 && z < depth &&
      mask.data[(z * height + y) * width + x] !== 0;
  };
  return distanceToRim(centres, { ...options, rim, inside });
}

/** Likewise, given a mask's rim and which centres lie on the mask. */
export async function distanceToRim(
  centres: Points,
  { rim, inside, pixelSize, compute }: {
    rim: Points;
    inside(centre: number): boolean;
    pixelSize?: PixelSize;
    compute: Compute;
  },
): Promise<Measure> {
  const points = pointsOf({
    ...centres,
    z: rim.z && (centres.z ?? new Float64Array(centres.x.length)),
  }, pixelSize);
  const targets = pointsOf(rim, pixelSize), count = centres.x.length;
  if (rim.x.length === 0) return new Float64Array(count).fill(NaN);
  const placed = membersOf(points), from = placed.filter((i) => !inside(i));
  const query = { from, to: membersOf(targets), targets, self: true, k: 1, compute };
  const to = new Uint32Array(await nearestPoints(points, query));
  const result = distancesByCell(measurePairs(points, { from, to, targets }), count);
  for (const i of placed) result[i] ||= 0;
  return result;
}

/** The pixels of a mask that have a side on the background or on the edge of the image. */
export function rimOf({ shape, data }: Image): Points {
  const [depth, height, width] = extentOf(shape),
    plane = height * width,
    solid = shape.length === 3;
  const xs: number[] = [], ys: number[] = [], zs: number[] = [];
  for (let z = 0, i = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      const edge = y === 0 || y === height - 1 || (solid && (z === 0 || z === depth - 1));
      for (let x = 0; x < width; x++, i++) {
        if (data[i] === 0) continue;
        const buried = !edge && x > 0 && x < width - 1 && data[i - 1] && data[i + 1] &&
          data[i - width] && data[i + width] && (!solid || (data[i - plane] && data[i + plane]));
        if (!buried) xs.push(x), ys.push(y), zs.push(z);
      }
    }
  }
  return {
    x: new Float64Array(xs),
    y: new Float64Array(ys),
    z: solid ? new Float64Array(zs) : undefined,
  };
}
