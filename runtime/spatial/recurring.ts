/** Recurring neighbourhoods: k-means on the make-up of each cell's neighbours, over all samples. */

import { randomKey, randomStream } from "../random.ts";
import type { Measure } from "../values.ts";

/** About this many cells, spread evenly over the samples, place the centres. */
const MOST_FITTED = 20000;
const STARTS = 8, ROUNDS = 100;

/** Typical make-ups, the commonest first; fewer than `count` if the cells have no more. */
export function findCentres(
  sharesOf: (sample: number) => readonly Measure[],
  { samples, count, seed }: { samples: number; count: number; seed: number },
): Float64Array[] {
  const rows: Float64Array[] = [], quota = Math.ceil(MOST_FITTED / samples);
  for (let sample = 0; sample < samples; sample++) {
    const shares = sharesOf(sample), known: number[] = [];
    shares[0]?.forEach((share, cell) => Number.isNaN(share) || known.push(cell));
    for (let k = 0, taken = Math.min(quota, known.length); k < taken; k++) {
      const cell = known[Math.floor(k * known.length / taken)];
      rows.push(Float64Array.from(shares, (share) => share[cell]));
    }
  }
  if (rows.length === 0) return [];
  const fits = Array.from(
    { length: STARTS },
    (_, start) =>
      settle(rows, scatter(rows, { count, random: randomStream(randomKey(seed, start)) })),
  );
  const { centres, sizes } = fits.reduce((best, fit) => fit.cost < best.cost ? fit : best);
  return [...centres.keys()].filter((k) => sizes[k] > 0).sort((a, b) => sizes[b] - sizes[a])
    .map((k) => centres[k]);
}

/** The nearest centre to each cell's shares, or -1 if it has none. */
export function assignCentres(
  shares: readonly Measure[],
  centres: readonly Float64Array[],
): Int32Array {
  const codes = new Int32Array(shares[0]?.length ?? 0), row = new Float64Array(shares.length);
  for (let cell = 0; cell < codes.length; cell++) {
    for (let k = 0; k < row.length; k++) row[k] = shares[k][cell];
    codes[cell] = nearest(row, centres);
  }
  return codes;
}

function apart(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += (a[k] - b[k]) * (a[k] - b[k]);
  return sum;
}

function nearest(row: Float64Array, centres: readonly Float64Array[]): number {
  let best = -1, least = Infinity;
  for (let k = 0; k < centres.length; k++) {
    const square = apart(row, centres[k]);
    if (square < least) best = k, least = square;
  }
  return best;
}

/** k-means++: each further centre is a row, drawn by its squared distance from those so far. */
function scatter(
  rows: readonly Float64Array[],
  { count, random }: { count: number; random(): number },
) {
  const centres = [rows[Math.floor(random() * rows.length)]], gaps = rows.map(() => Infinity);
  while (centres.length < count) {
    let total = 0;
    rows.forEach((row, i) => total += gaps[i] = Math.min(gaps[i], apart(row, centres.at(-1)!)));
    let left = random() * total;
    const chosen = gaps.findIndex((gap) => (left -= gap) < 0);
    if (chosen < 0) break;
    centres.push(rows[chosen]);
  }
  return centres;
}

/** Lloyd's rounds, until they gain less than a part in 10,000. */
function settle(rows: readonly Float64Array[], centres: Float64Array[]) {
  for (let round = 1, before = Infinity;; round++) {
    const sums = centres.map(({ length }) => new Float64Array(length)),
      sizes = centres.map(() => 0);
    let cost = 0;
    for (const row of rows) {
      const k = nearest(row, centres), sum = sums[k];
      cost += apart(row, centres[k]);
      sizes[k]++;
      for (let axis = 0; axis < row.length; axis++) sum[axis] += row[axis];
    }
    if (round === ROUNDS || cost >= before * (1 - 1e-4)) return { centres, sizes, cost };
    centres = sums.map((sum, k) =>
      sizes[k] > 0 ? sum.map((value) => value / sizes[k]) : centres[k]
    );
    before = cost;
  }
}
