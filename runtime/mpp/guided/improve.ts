/** Climbs many objects, on all threads when there are enough. */

import { sharedArray, toShared } from "../../engine/threads.ts";
import { type ProposalPlan, Proposals } from "../proposals.ts";
import { type Portable, scorerOf } from "../scoring.ts";
import type { Search } from "../search.ts";
import type { Scored } from "./births.ts";
import { Climber } from "./climb.ts";

interface Job extends Scored {
  /** The next object that no thread has taken. */
  next: Int32Array;
}

/** Objects that a thread takes at a time. */
const BLOCK = 16;
/** Fewer objects than this are done before a worker has started and warmed up. */
const WORTH_SHARING = 2000;

function work(climber: Climber, { rows, qualities, next }: Job): void {
  const stride = rows.length / qualities.length;
  for (let from; (from = Atomics.add(next, 0, BLOCK)) < qualities.length;) {
    for (let i = from; i < Math.min(from + BLOCK, qualities.length); i++) {
      qualities[i] = climber.climb(rows, i * stride, qualities[i]);
    }
  }
}

/** A thread's part in a job. */
export function helpClimb(
  { portable, plan, least, job }: {
    portable: Portable;
    plan: ProposalPlan;
    least: number;
    job: Job;
  },
): void {
  const { geometry, scorer } = scorerOf(portable);
  work(new Climber(scorer, { geometry, proposals: new Proposals(plan), least }), job);
}

/** Each object climbs by itself, so the result does not depend on who takes it. */
export async function improve(search: Search, { rows, qualities }: Scored): Promise<Scored> {
  const { geometry, proposals, portable, compute: { threads } } = search;
  const least = search.settings.min_quality, next = sharedArray(Int32Array, 1);
  if (!portable || threads.count === 1 || qualities.length < WORTH_SHARING) {
    const scorer = portable ? scorerOf(portable).scorer : search;
    work(new Climber(scorer, { geometry, proposals, least }), { rows, qualities, next });
    return { rows, qualities };
  }
  const job = { rows: toShared(rows), qualities: toShared(qualities), next };
  const input = { portable, plan: proposals.plan, least, job };
  await threads.map({ module: import.meta.url, run: helpClimb }, Array(threads.count).fill(input));
  return job;
}
