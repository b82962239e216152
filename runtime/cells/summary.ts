/** The sum, the least and the greatest pixel of each object, which every measurement needs. */

import type { Pixels } from "../values.ts";
import { loadKernels } from "../wasm.ts";
import { lowerBound, type Runs } from "./runs.ts";
import { WASM } from "./summary_wasm.ts";

/** Whole rows of a channel, and the runs that lie in them. */
export interface Band {
  pixels: Pixels;
  /** The index in the image of its first pixel. */
  offset: number;
  /** Its first run, and the one after its last. */
  from: number;
  to: number;
}

/** Three numbers for each object: its sum, minus its least pixel, and its greatest. */
export function emptyTotals(objects: number): Float64Array {
  const totals = new Float64Array(3 * objects).fill(-Infinity);
  for (let at = 0; at < totals.length; at += 3) totals[at] = 0;
  return totals;
}

const { reserve, whole, single } = loadKernels<"whole" | "single">(WASM);

/** The kernels get copies of at most so many runs and pixels at a time, which stay in the cache. */
const RUNS = 2048, PIXELS = 16384;

/** Adds a band to the totals. */
export function addTotals(runs: Runs, band: Band, totals: Float64Array): void {
  const { owner, start, length } = runs, { pixels, offset } = band;
  const unsigned = pixels instanceof Uint8Array || pixels instanceof Uint16Array;
  if (pixels.BYTES_PER_ELEMENT > 2 && !(pixels instanceof Float32Array)) {
    return addWide(runs, band, totals);
  }
  const [low, high] = ownersOf(runs, band), own = totals.subarray(3 * low, 3 * high);
  const room = 4 * (PIXELS + runs.shape.at(-1)!) + 32, pixelsAt = 12 * RUNS;
  const totalsAt = pixelsAt + room + room % 8, buffer = reserve(totalsAt + own.byteLength);
  const words = new Uint32Array(buffer), sums = new Float64Array(buffer, totalsAt, own.length);
  const copy = unsigned ? new Uint16Array(buffer, pixelsAt) : new Float32Array(buffer, pixelsAt);
  sums.set(own);
  for (let from = band.from, to; from < band.to; from = to) {
    const first = start[from], starts = start.subarray(from, Math.min(band.to, from + RUNS));
    to = from + lowerBound(starts, first + PIXELS);
    words.set(owner.subarray(from, to));
    words.set(starts, RUNS);
    words.set(length.subarray(from, to), 2 * RUNS);
    copy.set(pixels.subarray(first - offset, start[to - 1] + length[to - 1] - offset));
    const origin = pixelsAt - first * copy.BYTES_PER_ELEMENT;
    (unsigned ? whole : single)(0, 4 * (to - from), 4 * RUNS, origin, totalsAt - 24 * low);
  }
  own.set(sums);
}

/** A range that holds the objects of a band, so that a slide's other totals need not be copied. */
function ownersOf({ ids, owner }: Runs, { from, to }: Band): [number, number] {
  if (to - from === owner.length) return [0, ids.length];
  let low = ids.length, high = 0;
  for (let run = from; run < to; run++) {
    low = Math.min(low, owner[run]), high = Math.max(high, owner[run] + 1);
  }
  return [low, high];
}

/** For pixels that single precision cannot hold. */
function addWide({ owner, start, length }: Runs, band: Band, totals: Float64Array): void {
  const { pixels, offset, from, to } = band;
  for (let run = from; run < to; run++) {
    const at = 3 * owner[run];
    let sum = 0, least = -totals[at + 1], most = totals[at + 2];
    for (let i = start[run] - offset, end = i + length[run]; i < end; i++) {
      const value = pixels[i];
      sum += value;
      if (value < least) least = value;
      if (value > most) most = value;
    }
    totals[at] += sum, totals[at + 1] = -least, totals[at + 2] = most;
  }
}
