/** The thresholds under which suppression best reproduces labelled images. */

import type { Thresholds } from "../../compiler/operations/stardist_config.ts";
import type { Compute } from "../engine/compute.ts";
import { InputError } from "../errors.ts";
import { type Matching, matching, poolMatchings } from "../evaluate/matching.ts";
import type { Labels } from "../values.ts";
import { type Candidates, narrow } from "./candidates.ts";
import { suppress } from "./suppress.ts";

/** An image's candidates, found with a low threshold, and its true objects. */
export interface Labelled {
  /** Those below the least probability to try may be missing. */
  candidates: Candidates;
  /** The true objects. */
  truth: Labels;
}

/** What to try, and how to score it. The defaults are those of StarDist's `optimize_thresholds`. */
export interface ThresholdSearch {
  /** The default is 0.3, 0.4 and 0.5. */
  nmsThreshs?: readonly number[];
  /** The default is every hundredth from 0.2 to 0.99. */
  probThreshs?: readonly number[];
  /** The score is a mean over matches at these IoUs. The default is 0.3, 0.5 and 0.7. */
  iouThreshs?: readonly number[];
  /** The default is `accuracy`, pooled over the images. */
  measure?: keyof Matching;
  /** Threads, progress and cancellation. */
  compute?: Compute;
}

/**
 * Scores every pair of thresholds and gives the best. Of equal scores it takes the first
 * `nmsThreshs`, and the middle one of the probabilities.
 *
 * @throws {InputError} if there is no image or nothing to try.
 */
export async function optimizeThresholds(
  images: readonly Labelled[],
  options: ThresholdSearch = {},
): Promise<Thresholds & { score: number }> {
  const { nmsThreshs = [0.3, 0.4, 0.5], iouThreshs: thresholds = [0.3, 0.5, 0.7] } = options;
  const { measure = "accuracy", compute } = options;
  const probs = options.probThreshs?.toSorted((a, b) => a - b) ??
    Array.from({ length: 80 }, (_, i) => (20 + i) / 100);
  if ([images, probs, nmsThreshs, thresholds].some(({ length }) => length === 0)) {
    throw new InputError("the search for thresholds needs a labelled image, and values to try");
  }
  let best = { prob: NaN, nms: NaN, score: -Infinity };
  for (const nms of nmsThreshs) {
    const matches: Matching[][][] = probs.map(() => []);
    for (const { candidates, truth } of images) {
      // A star is only ever suppressed or painted over by a more probable one, so raising the
      // threshold just removes the last labels.
      const found = await suppress(candidates, { probThresh: probs[0], nmsThresh: nms, compute });
      let scored: Matching[] | undefined;
      for (const [i, probThresh] of probs.entries()) {
        const left = narrow(candidates, { probThresh }).prob.length;
        const count = found.seeds.findLastIndex((star) => star < left) + 1;
        if (!scored || count < found.count) {
          const { data } = found;
          for (let at = 0; at < data.length; at++) if (data[at] > count) data[at] = 0;
          found.count = count;
          scored = matching(truth, found, { thresholds });
        }
        matches[i].push(scored);
      }
    }
    const scores = matches.map((byImage) =>
      thresholds.map((_, k) => poolMatchings(byImage.map((image) => image[k]))[measure])
        .reduce((sum, score) => sum + score) / thresholds.length
    );
    const score = Math.max(...scores), equal = probs.filter((_, i) => scores[i] === score);
    if (score > best.score) best = { prob: equal[equal.length >> 1], nms, score };
  }
  return best;
}
