/** StarDist's non-maximum suppression. */

import { type Compute, directCompute } from "../engine/compute.ts";
import {
  type CandidateOptions,
  type Candidates,
  narrow,
  perAxis,
  type StarMaps,
} from "./candidates.ts";
import { bands, lanesFor, secondsFor, shareCandidates } from "./lanes.ts";
import type { Merged } from "./merged.ts";
import { paint } from "./paint.ts";
import { Sieve, SIFT } from "./sieve.ts";

/** How to suppress. */
export interface SuppressionOptions extends CandidateOptions {
  /** A star goes if a kept one covers more than this share of the smaller. The default is 0.4. */
  nmsThresh?: number;
  /** Candidates within this many map pixels of the border are ignored. The default is 2. */
  border?: number;
  /** Threads. The result does not depend on them. */
  compute?: Compute;
}

/** Threads test each part of the candidates against the stars kept from the parts before it. */
const ROUNDS = 6;

/**
 * Keeps each star that no better kept star overlaps too much, and draws them as StarDist does:
 * label 1 is the most probable, and a pixel of several goes to the most probable. Of equal
 * probabilities, the first in the order of the pixels counts as the higher.
 */
export async function suppress(
  source: StarMaps | Candidates,
  options: SuppressionOptions = {},
): Promise<Merged> {
  const { compute = directCompute() } = options;
  const candidates = narrow(source, options);
  return drawStars(candidates, { seeds: await survivors(candidates, options), compute });
}

/** The indices of the candidates that suppression keeps, rising. */
async function survivors(
  candidates: Candidates,
  { nmsThresh: threshold = 0.4, border = 2, compute = directCompute() }: SuppressionOptions,
): Promise<Int32Array> {
  const stars = awayFromBorder(candidates, border);
  const lanes = lanesFor(secondsFor(stars.length, candidates), compute);
  const shared = shareCandidates(candidates, lanes);
  const sieve = new Sieve(shared, threshold);
  const kept: number[] = [];
  for (const [from, to] of bands(stars.length, lanes > 1 ? ROUNDS : 1)) {
    let open = stars.subarray(from, to);
    if (from > 0) {
      const earlier = Int32Array.from(kept);
      const inputs = bands(open.length, lanes).map((share) => (
        { candidates: shared, threshold, kept: earlier, stars: open.slice(...share) }
      ));
      open = Int32Array.from(
        (await compute.threads.map(SIFT, inputs)).flatMap((left) => [...left]),
      );
    }
    for (let start = 0; start < open.length; start += 2048) {
      for (const star of open.subarray(start, start + 2048)) {
        if (sieve.suppresses(star)) continue;
        sieve.keep(star);
        kept.push(star);
      }
      await compute.checkpoint((from + start) / stars.length);
    }
  }
  return Int32Array.from(kept);
}

/** Draws the candidates that `seeds` lists as labels 1, 2, …; an earlier one keeps its pixels. */
export async function drawStars(
  candidates: Candidates,
  { seeds, compute = directCompute() }: { seeds: Int32Array; compute?: Compute },
): Promise<Merged> {
  const starts = new Int32Array(seeds.length + 1).map((_, i) => i);
  const painting = {
    candidates,
    stars: seeds,
    starts,
    window: Infinity,
    contest: "first",
  } as const;
  return {
    shape: candidates.shape,
    data: await paint(painting, compute),
    count: seeds.length,
    seeds,
  };
}

function awayFromBorder({ centres, mapShape, padding }: Candidates, border: number): Int32Array {
  const first = mapShape.length === 3 ? border : 0;
  const ends = mapShape.map((size, axis) => size + (padding?.[axis] ?? 0) - border);
  const [depth, height, width] = perAxis(ends);
  const stars = new Int32Array(centres.length / 3);
  let count = 0;
  for (let star = 0; star < stars.length; star++) {
    const z = centres[3 * star], y = centres[3 * star + 1], x = centres[3 * star + 2];
    if (z < first || y < border || x < border || z >= depth || y >= height || x >= width) continue;
    stars[count++] = star;
  }
  return stars.subarray(0, count);
}
