/** Smoothing other than by a Gaussian. */

import { InputError } from "../errors.ts";
import { median as footprintMedian } from "../image/median.ts";
import { select } from "../image/percentile.ts";
import type { Mask } from "../values.ts";
import {
  extremes,
  type Floats,
  floatsLike,
  type Plane,
  quickOrder,
  sorted,
  valuesWithin,
} from "./floats.ts";

/** The upper median of a square padded with zeros. An even one reaches further up and to the left. */
export function squareMedian(image: Plane, side: number): Plane {
  const reach = side >> 1;
  if (side % 2) {
    return footprintMedian(image, { radius: reach, footprint: "square", edge: "constant" });
  }
  const { shape, shape: [height, width], data } = image;
  const window = new Float64Array(side * side);
  const medians = floatsLike(data);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let row = y - reach, at = 0; row < y + reach; row++) {
        for (let column = x - reach; column < x + reach; column++) {
          const inside = row >= 0 && row < height && column >= 0 && column < width;
          window[at++] = inside ? data[row * width + column] : 0;
        }
      }
      medians[y * width + x] = select(window, window.length >> 1);
    }
  }
  return { shape, data: medians };
}

/** At most 255 rising levels. While there are more, the rarest join the level below them. */
function commonLevels(values: Floats): number[] {
  let levels: number[] = [];
  let counts: number[] = [];
  for (const value of sorted(values)) {
    if (value === levels.at(-1)) counts[counts.length - 1]++;
    else {
      levels.push(value);
      counts.push(1);
    }
  }
  while (levels.length > 255) {
    const rare = new Uint8Array(levels.length + 1);
    const order = quickOrder(Float64Array.from(counts));
    for (const level of order.subarray(0, levels.length - 254)) rare[level] = 1;
    const merged: number[] = [];
    levels = levels.filter((_, i) => {
      // Of a run of rare levels only every other pair goes in one round.
      const goes = i > 0 && rare[i] && (!(i & 2) || !rare[i + 1]);
      if (goes) merged[merged.length - 1] += counts[i];
      else merged.push(counts[i]);
      return !goes;
    });
    counts = merged;
  }
  return levels;
}

/** The lower median, among 255 levels, of the pixels of the mask in an octagon about each pixel. */
export function octagonMedian(
  { shape, shape: [height, width], data }: Plane,
  options: { radius: number; within?: Mask },
): Plane {
  const levels = commonLevels(valuesWithin(data, options.within));
  if (levels.length === 0) return { shape, data };
  const OUTSIDE = 255;
  const ranks = new Uint8Array(data.length).fill(OUTSIDE);
  for (let i = 0; i < data.length; i++) {
    if (options.within && !options.within.data[i]) continue;
    let rank = 0;
    for (let step = 128; step > 0; step >>= 1) {
      if (rank + step < levels.length && levels[rank + step] <= data[i]) rank += step;
    }
    ranks[i] = rank;
  }
  const halfSide = Math.max(1, Math.floor(options.radius * 2 / 2.414213) >> 1);
  const radius = Math.max(options.radius, halfSide + 1);
  const medians = new Float32Array(data.length);
  const counts = new Int32Array(256);
  for (let y = 0; y < height; y++) {
    counts.fill(0);
    let [total, median, below] = [0, 0, 0];
    for (let x = -radius; x < width; x++) {
      for (let row = Math.max(0, y - radius); row <= Math.min(height - 1, y + radius); row++) {
        const reach = Math.min(radius, radius + halfSide - Math.abs(row - y));
        const enters = x + reach >= 0 && x + reach < width
          ? ranks[row * width + x + reach]
          : OUTSIDE;
        const leaves = x > reach ? ranks[row * width + x - reach - 1] : OUTSIDE;
        counts[enters]++;
        counts[leaves]--;
        total += +(enters !== OUTSIDE) - +(leaves !== OUTSIDE);
        below += +(enters < median) - +(leaves < median);
      }
      if (x < 0) continue;
      const wanted = total - 1 >> 1;
      while (total > 0 && below > wanted) below -= counts[--median];
      while (total > 0 && below + counts[median] <= wanted) below += counts[median++];
      medians[y * width + x] = levels[total > 0 ? median : 0];
    }
  }
  return { shape, data: medians };
}

/** The area that a disc about the origin shares with the box from the origin to (x, y), signed. */
function discCorner(radius: number, x: number, y: number): number {
  const [wide, tall] = [x, y].map((side) => Math.min(Math.abs(side), radius));
  const arc = (to: number) =>
    (to * Math.sqrt(radius ** 2 - to ** 2) + radius ** 2 * Math.asin(to / radius)) / 2;
  const flat = Math.min(wide, Math.sqrt(radius ** 2 - tall ** 2));
  return Math.sign(x * y) * (flat * tall + arc(wide) - arc(flat));
}

/**
 * The mean over a disc, each pixel weighed by the area that it shares. Pixels beyond the image or
 * the mask count as 0, and those outside the mask are copied.
 */
export function discMean(
  { shape, shape: [height, width], data }: Plane,
  { radius, within }: { radius: number; within?: Mask },
): Plane {
  const reach = Math.ceil(radius - 0.5);
  const sums = new Float64Array(data.length);
  for (let dy = -reach; dy <= reach; dy++) {
    for (let dx = -reach; dx <= reach; dx++) {
      const strip = (y: number) =>
        discCorner(radius, dx + 0.5, y) - discCorner(radius, dx - 0.5, y);
      const weight = strip(dy + 0.5) - strip(dy - 0.5);
      for (let y = Math.max(0, -dy); y < Math.min(height, height - dy); y++) {
        const end = y * width + Math.min(width, width - dx);
        for (let i = y * width + Math.max(0, -dx); i < end; i++) {
          if (within && !within.data[i + dy * width + dx]) continue;
          sums[i] += weight * data[i + dy * width + dx];
        }
      }
    }
  }
  const means = new Float32Array(data)
    .map((value, i) => within && !within.data[i] ? value : sums[i] / (Math.PI * radius ** 2));
  return { shape, data: means };
}

/** The quadratic surface nearest, by least squares, to the positive pixels of the mask. */
export async function quadraticFit(
  { shape, shape: [height, width], data }: Plane,
  { clip, within }: { clip: boolean; within?: Mask },
): Promise<Plane> {
  const { Matrix, solve } = await import("ml-matrix");
  const termsAt = (i: number) => {
    const [x, y] = [i % width / width - 0.5, Math.floor(i / width) / height - 0.5];
    return [1, x, y, x * x, y * y, x * y];
  };
  const products = new Float64Array(36);
  const targets = new Float64Array(6);
  for (let i = 0; i < data.length; i++) {
    if (!(data[i] > 0) || within && !within.data[i]) continue;
    const terms = termsAt(i);
    for (let a = 0; a < 6; a++) {
      targets[a] += terms[a] * data[i];
      for (let b = 0; b < 6; b++) products[6 * a + b] += terms[a] * terms[b];
    }
  }
  if (products[0] === 0) return { shape, data };
  const factors = solve(Matrix.from1DArray(6, 6, products), Matrix.columnVector(targets), true)
    .to1DArray();
  const surface = new Float32Array(data.length).map((_, i) => {
    const value = termsAt(i).reduce((total, term, k) => total + term * factors[k], 0);
    return clip ? Math.min(1, Math.max(0, value)) : value;
  });
  return { shape, data: surface };
}

/**
 * A mean over the pixels that are near in place and in value, with zeros beyond the image. The
 * weights by place are those of scikit-image 0.18, which reads their table with too short a stride.
 */
export function bilateral(
  image: Plane,
  { sigma, contrast }: { sigma: number; contrast: number },
): Plane {
  const { shape, shape: [height, width], data } = image;
  const [low, high] = extremes(data);
  if (low === high) return image;
  if (low < 0) {
    throw new InputError(`smoothing that keeps edges needs pixels of at least 0, not ${low}`);
  }
  const bins = 10000;
  const byValue = new Float64Array(bins).map((_, bin) =>
    Math.exp(-0.5 * (bin * high / bins / contrast) ** 2)
  );
  const reach = Math.max(2, Math.ceil(3 * sigma));
  const side = 2 * reach + 1;
  const byPlace = new Float64Array(side * side).map((_, at) => {
    const [dy, dx] = [Math.floor(at / (side + 1)) - reach - 1, at % (side + 1) - reach - 1];
    return Math.exp(-0.5 * (dy * dy + dx * dx) / sigma ** 2);
  });
  const means = new Float32Array(data.length).map((_, i) => {
    const [y, x] = [Math.floor(i / width), i % width];
    let total = 0;
    let weights = 0;
    for (let row = y - reach, at = 0; row <= y + reach; row++) {
      for (let column = x - reach; column <= x + reach; column++) {
        const inside = row >= 0 && row < height && column >= 0 && column < width;
        const value = inside ? data[row * width + column] : 0;
        const weight = byPlace[at++] *
          byValue[Math.min(bins - 1, Math.abs(value - data[i]) * (bins / high) | 0)];
        total += value * weight;
        weights += weight;
      }
    }
    return total / weights;
  });
  return { shape, data: means };
}
