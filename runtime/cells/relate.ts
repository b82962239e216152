/** Parts of cells: their children among other objects, and their pixels in a mask. */

import { extentOf, type Labels, type Mask } from "../values.ts";
import { lowerBound, RunBuilder, type Runs, runsByObject, runsOf } from "./runs.ts";

/**
 * For each child object, the object of `parents` that holds most of its pixels (the lower label in
 * a tie), or -1. A child that overlaps none belongs to the parent with its own label if they touch,
 * as a ring of cytoplasm does to its nucleus.
 */
export function parentsOf(parents: Labels, children: Labels): Int32Array {
  const runs = runsOf(children), { ids } = runsOf(parents), { first, order } = runsByObject(runs);
  const found = new Int32Array(runs.ids.length), { data } = parents;
  // The pixels that the child in hand shares with each parent.
  const shared = new Uint32Array(ids.length), met: number[] = [];
  for (let child = 0, parent = 0; child < found.length; child++) {
    for (let k = first[child]; k < first[child + 1]; k++) {
      for (let i = runs.start[order[k]], end = i + runs.length[order[k]]; i < end;) {
        const label = data[i], from = i;
        do i++; while (i < end && data[i] === label);
        if (label === 0) continue;
        if (ids[parent] !== label) parent = lowerBound(ids, label);
        if (shared[parent] === 0) met.push(parent);
        shared[parent] += i - from;
      }
    }
    let best = -1;
    for (let most = 0; met.length > 0;) {
      const other = met.pop()!;
      if (shared[other] > most || (shared[other] === most && other < best)) {
        best = other, most = shared[other];
      }
      shared[other] = 0;
    }
    for (let k = first[child]; best < 0 && k < first[child + 1]; k++) {
      if (touchesNamesake(parents, runs, order[k])) best = lowerBound(ids, runs.ids[child]);
    }
    found[child] = best;
  }
  return found;
}

function touchesNamesake({ data, shape }: Labels, runs: Runs, run: number): boolean {
  const [, height, width] = extentOf(shape), label = runs.ids[runs.owner[run]];
  const start = runs.start[run], end = start + runs.length[run];
  if (start % width > 0 && data[start - 1] === label) return true;
  if (end % width > 0 && data[end] === label) return true;
  const row = Math.floor(start / width) % height;
  const steps = [
    row > 0 ? -width : 0,
    row < height - 1 ? width : 0,
    -width * height,
    width * height,
  ];
  for (let i = start; i < end; i++) if (steps.some((step) => data[i + step] === label)) return true;
  return false;
}

/** The runs of the children, each under its parent's label. */
export function childRuns(parents: Labels, children: Labels): Runs {
  const { owner, start, length } = runsOf(children), { ids } = runsOf(parents);
  const parent = parentsOf(parents, children), builder = new RunBuilder(parents.shape);
  for (let run = 0; run < owner.length; run++) {
    if (parent[owner[run]] >= 0) builder.add(ids[parent[owner[run]]], start[run], length[run]);
  }
  return builder.finish();
}

/** The parts of runs that lie in a mask. */
export function maskedRuns({ shape, ids, owner, start, length }: Runs, { data }: Mask): Runs {
  const builder = new RunBuilder(shape);
  for (let run = 0; run < owner.length; run++) {
    for (let i = start[run], end = i + length[run]; i < end; i++) {
      const from = i;
      while (i < end && data[i] !== 0) i++;
      if (i > from) builder.add(ids[owner[run]], from, i - from);
    }
  }
  return builder.finish();
}
