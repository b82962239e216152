/** Sharing stars among threads. */

import type { Compute } from "../engine/compute.ts";
import { toShared } from "../engine/threads.ts";
import type { Candidates } from "./candidates.ts";

/** A worker must start and warm up, which less work than this does not repay. */
const SECONDS_A_THREAD = 0.025;

/** Roughly the seconds that one thread takes to draw or compare this many stars. */
export function secondsFor(stars: number, { rays }: Candidates): number {
  return stars * rays.count * (rays.faces ? 60e-9 : 12e-9);
}

/** How many threads should share work that takes one of them this long. */
export function lanesFor(seconds: number, { threads }: Compute): number {
  return Math.max(1, Math.min(threads.count, Math.floor(seconds / SECONDS_A_THREAD)));
}

/** The candidates as this many threads can read them without a copy each. */
export function shareCandidates(candidates: Candidates, lanes: number): Candidates {
  if (lanes === 1) return candidates;
  const { centres, prob, dist } = candidates;
  const shared = { centres: toShared(centres), prob: toShared(prob), dist: toShared(dist) };
  return { ...candidates, ...shared, classProb: undefined };
}

/** Cuts `size` rows into bands, each given as its first row and the one past its end. */
export function bands(size: number, count: number): [number, number][] {
  const cut = (band: number) => Math.round(size * band / count);
  return Array.from({ length: count }, (_, band) => [cut(band), cut(band + 1)]);
}
