/** The seeded inputs of the cell benchmarks. `size` multiplies the cells, at the same density. */

import { randomKey, randomStream } from "../../runtime/random.ts";
import type { Pixels } from "../../runtime/values.ts";

export type Job = "measure" | "dbscan" | "nearest" | "permutations";

export const CHANNELS = 20;

/** Points spread evenly over a square. */
function scattered(count: number, side: number): Record<string, Pixels> {
  const random = randomStream(randomKey(1, "points"));
  const [x, y] = [0, 1].map(() => new Float64Array(count).map(() => side * random()));
  return { x, y };
}

/** A cell in each 10 × 10 square: discs off its centre that cut into one another, on noise. */
function tissue(size: number): Record<string, Pixels> {
  const across = Math.round(100 * Math.sqrt(size)), side = 10 * across;
  const random = randomStream(randomKey(1, "tissue"));
  const labels = new Uint32Array(side * side), gaps = new Float32Array(side * side).fill(5.5 ** 2);
  for (let cell = 0; cell < across * across; cell++) {
    const cx = 10 * (cell % across) + 1 + 7 * random();
    const cy = 10 * Math.floor(cell / across) + 1 + 7 * random();
    for (let y = Math.max(0, Math.ceil(cy - 6)); y < Math.min(side, cy + 6); y++) {
      for (let x = Math.max(0, Math.ceil(cx - 6)); x < Math.min(side, cx + 6); x++) {
        const gap = (x - cx) ** 2 + (y - cy) ** 2, at = y * side + x;
        if (gap < gaps[at]) gaps[at] = gap, labels[at] = cell + 1;
      }
    }
  }
  return { labels, image: new Uint16Array(CHANNELS * side * side).map(() => 4096 * random()) };
}

/** Writes a job's arrays as raw little-endian files, `NAME.bin`. */
export function writeInputs(job: Job, { folder, size }: { folder: string; size: number }): void {
  const arrays = job === "measure"
    ? tissue(size)
    : job === "permutations"
    ? scattered(1e4 * size, 1000 * Math.sqrt(size))
    : scattered(1e6 * size, 20000 * Math.sqrt(size));
  Deno.mkdirSync(folder, { recursive: true });
  for (const [name, { buffer }] of Object.entries(arrays)) {
    Deno.writeFileSync(`${folder}/${name}.bin`, new Uint8Array(buffer));
  }
}
