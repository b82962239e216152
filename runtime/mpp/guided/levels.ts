/** The background and the noise of a signal. */

import { extentOf, type Image, type Mask } from "../../values.ts";

/** A signal, or a piece of one. */
export interface Window {
  /** The pixels. */
  image: Image;
  /** Those to use; by default all. */
  vmap?: Mask;
}

/** The side of the squares in which levels are measured, and the most that a window gives. */
const BLOCK = 6, MOST_BLOCKS = 600;

/** +1 if the quality seeks bright objects, −1 if dark ones, and 0 if its name does not tell. */
export function polarityOf(quality: string): number {
  return quality.startsWith("bright_on_dark") ? 1 : quality.startsWith("dark_on_bright") ? -1 : 0;
}

/** The sum of the channels above a background, turned so that objects are high. Invalid is 0. */
export function heightsOf(
  signal: readonly Image[],
  { sign, background, valid }: { sign: number; background: number; valid?: Uint8Array },
): Image<Float32Array> {
  const [{ shape, data: first }, ...others] = signal, data = new Float32Array(first.length);
  for (let i = 0; i < data.length; i++) data[i] = sign * (first[i] - background);
  for (const other of others) for (let i = 0; i < data.length; i++) data[i] += sign * other.data[i];
  if (valid) { for (let i = 0; i < data.length; i++) if (!valid[i]) data[i] = 0; }
  return { shape, data };
}

/** The value below which a share of the weight lies; NaN if there are no values. */
export function weightedQuantile(
  values: readonly number[],
  { share, weights }: { share: number; weights?: readonly number[] },
): number {
  const order = values.map((_, i) => i).sort((a, b) => values[a] - values[b]);
  let left = share * (weights?.reduce((sum, weight) => sum + weight, 0) ?? values.length);
  for (const i of order) if ((left -= weights?.[i] ?? 1) <= 0) return values[i];
  return values[order.at(-1)!] ?? NaN;
}

/** A pixel's deviation from the lesser two thirds of its second differences; edges give the rest. */
function deviationOf(sorted: Float64Array): number {
  const kept = sorted.subarray(0, sorted.length * 2 / 3);
  // Their mean is 0.455 for a standard normal variable, and the kernel's weights have a norm of 6.
  return kept.reduce((sum, size) => sum + size) / kept.length / 0.455 / 6;
}

/** The mean and the noise of squares of `BLOCK` cells, each cell the sum of `bin` × `bin` pixels. */
function measureBlocks(windows: readonly Window[], bin: number) {
  const means: number[] = [], deviations: number[] = [], side = BLOCK + 2, span = side * bin;
  const cells = new Float64Array(side * side), sizes = new Float64Array(BLOCK ** 2);
  for (const { image: { shape, data }, vmap } of windows) {
    const [nz, ny, nx] = extentOf(shape), rows = Math.floor(ny / span);
    const columns = Math.floor(nx / span), all = nz * rows * columns;
    const count = Math.min(all, MOST_BLOCKS);
    for (let k = 0; k < count; k++) {
      const block = Math.floor(k * all / count), line = Math.floor(block / columns);
      const top = Math.floor(line / rows) * ny + line % rows * span;
      let sum = 0;
      cells.fill(0);
      for (let y = 0; y < span; y++) {
        for (let x = 0, i = (top + y) * nx + block % columns * span; x < span; x++, i++) {
          cells[(y / bin | 0) * side + (x / bin | 0)] += data[i];
          sum += vmap && !vmap.data[i] ? NaN : data[i];
        }
      }
      if (!Number.isFinite(sum)) continue;
      means.push(sum / span ** 2);
      const along = (i: number) => cells[i - 1] - 2 * cells[i] + cells[i + 1];
      for (let j = 0; j < sizes.length; j++) {
        const i = (1 + Math.floor(j / BLOCK)) * side + 1 + j % BLOCK;
        sizes[j] = Math.abs(along(i - side) - 2 * along(i) + along(i + side));
      }
      // Flat blocks, of padding or saturation, say nothing of the noise.
      if (sizes.sort()[sizes.length / 4] > 0) deviations.push(deviationOf(sizes) / bin);
    }
  }
  return { means, deviations: deviations.length > 0.05 * means.length ? deviations : [0] };
}

/**
 * The background is the mean of a block at the dark end, or with a negative `sign` the bright end.
 * The noise comes from the second difference along both axes, which slopes do not move. Resampling
 * and compression make neighbours' noise alike, which hides it; so it is measured again on binned
 * pixels, in the quieter blocks since objects show there too, and counts if it is far greater.
 */
export function measureLevels(
  windows: readonly Window[],
  sign: number,
): { background: number; noise: number } {
  const fine = measureBlocks(windows, 1), coarse = measureBlocks(windows, 2);
  const noise = weightedQuantile(fine.deviations, { share: 0.5 });
  const hidden = 1.25 * weightedQuantile(coarse.deviations, { share: 0.15 });
  return {
    background: weightedQuantile(fine.means, { share: sign < 0 ? 0.95 : 0.05 }) || 0,
    // A small excess is the texture of objects.
    noise: hidden > 2.5 * noise ? Math.min(hidden, 6 * noise) : noise,
  };
}

/** Whether an object's mean height is more than noise gives anywhere in a large image. */
export function standsOut(contrast: number, { area, noise }: { area: number; noise: number }) {
  return contrast * Math.sqrt(area) >= 9 * noise;
}
