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
const BLOCK = 6, MOST_BLOCKS = 2000;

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

/**
 * The background is the mean of a block at the dark end, or with a negative `sign` the bright end.
 * The noise is the median over blocks of the second difference along both axes, which edges and
 * slopes hardly move. Flat blocks (padding, saturation) do not count towards it.
 */
export function measureLevels(
  windows: readonly Window[],
  sign: number,
): { background: number; noise: number } {
  const means: number[] = [], deviations: number[] = [];
  for (const { image: { shape, data }, vmap } of windows) {
    const [nz, ny, nx] = extentOf(shape), side = BLOCK + 2;
    const rows = Math.floor(ny / side), columns = Math.floor(nx / side), all = nz * rows * columns;
    const count = Math.min(all, MOST_BLOCKS);
    for (let k = 0; k < count; k++) {
      const block = Math.floor(k * all / count), line = Math.floor(block / columns);
      const corner = (Math.floor(line / rows) * ny + line % rows * side) * nx +
        block % columns * side;
      let sum = 0, squares = 0, rough = 0, usable = true;
      for (let y = 1; y <= BLOCK; y++) {
        for (let x = 1, i = corner + y * nx + 1; x <= BLOCK; x++, i++) {
          const cross = data[i - 1] + data[i + 1] + data[i - nx] + data[i + nx];
          const corners = data[i - nx - 1] + data[i - nx + 1] + data[i + nx - 1] + data[i + nx + 1];
          const difference = 4 * data[i] - 2 * cross + corners;
          sum += data[i];
          squares += difference * difference;
          if (difference !== 0) rough++;
          if (vmap && !vmap.data[i]) usable = false;
        }
      }
      if (!usable || !Number.isFinite(squares)) continue;
      means.push(sum / BLOCK ** 2);
      // The kernel's weights have a norm of 6.
      if (rough > 0.75 * BLOCK ** 2) deviations.push(Math.sqrt(squares) / BLOCK / 6);
    }
  }
  const noisy = deviations.length > 0.05 * means.length;
  return {
    background: weightedQuantile(means, { share: sign < 0 ? 0.95 : 0.05 }) || 0,
    noise: noisy ? weightedQuantile(deviations, { share: 0.5 }) : 0,
  };
}
