/** Dividing a long loop among threads. */

import type { Compute } from "../engine/compute.ts";
import { sharedArray, type Task } from "../engine/threads.ts";

/** Threads take the next piece from one counter, so a worker that starts late only does less. */
export interface Pieces {
  next: Int32Array;
  end: number;
}

/** The pieces that fall to this thread. */
export function* take({ next, end }: Pieces): Generator<number> {
  for (let piece; (piece = Atomics.add(next, 0, 1)) < end;) yield piece;
}

/** Work shorter than this is done before a worker could start. */
const WORTH_SHARING = 0.05;
/** Seconds of work for each thread between two checkpoints. */
const ROUND = 0.5;

/**
 * Runs a task until its pieces, which take about `seconds` on one thread, are done. The large
 * arrays of `input` must be in shared memory. Gives what each thread returned in each round.
 */
export async function shareOut<Input, Result>(
  task: Task<Input & { pieces: Pieces }, Result>,
  work: { input: Input; pieces: number; seconds: number; compute: Compute },
): Promise<Result[]> {
  const { input, pieces, seconds, compute } = work, results: Result[] = [];
  const lanes = Math.min(compute.threads.count, pieces, Math.ceil(seconds / WORTH_SHARING) || 1);
  const step = Math.max(lanes, Math.ceil(pieces * Math.min(1, lanes * ROUND / (seconds || 1))));
  for (let from = 0; from < pieces; from += step) {
    await compute.checkpoint(from / pieces);
    const next = sharedArray(Int32Array, 1).fill(from), end = Math.min(pieces, from + step);
    const inputs = new Array(lanes).fill({ ...input, pieces: { next, end } });
    results.push(...await compute.threads.map(task, inputs));
  }
  return results;
}
