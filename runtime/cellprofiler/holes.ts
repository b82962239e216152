/** Filling what an object encloses. */

import { rootOf } from "../image/components.ts";
import type { Labels } from "../values.ts";
import { openLabels } from "./labels.ts";

export interface HoleOptions {
  /** Only patches of fewer pixels are filled. */
  below?: number;
  /** Fill only background, and leave enclosed objects as they are. */
  backgroundOnly?: boolean;
}

/** The image as runs along its rows, background included. Run `k` ends where `k + 1` starts. */
interface Strips {
  starts: Int32Array;
  /** The first run of each row, and then the number of runs. */
  firsts: Int32Array;
}

function stripsOf(data: Uint32Array, width: number): Strips {
  const space = openLabels(8 * data.length);
  const labels = space.copy(Uint32Array, data).byteOffset;
  const starts = space.spare(Int32Array, data.length + 1);
  const firsts = new Int32Array(data.length / width + 1);
  let count = 0;
  for (let y = 1; y < firsts.length; y++) {
    count = space.kernels.scanRow(labels, (y - 1) * width, y * width, starts.byteOffset, count);
    firsts[y] = count;
  }
  starts[count] = data.length;
  return { starts: starts.slice(0, count + 1), firsts };
}

/** The pairs of runs that share a side, one after the other. */
function contactsOf({ starts, firsts }: Strips, width: number): number[] {
  const pairs: number[] = [];
  for (let y = 0; y + 1 < firsts.length; y++) {
    for (let run = firsts[y] + 1; run < firsts[y + 1]; run++) pairs.push(run - 1, run);
    for (let above = y > 0 ? firsts[y - 1] : 0, run = firsts[y]; above < firsts[y];) {
      pairs.push(above, run);
      const lead = starts[above + 1] + width - starts[run + 1];
      above += +(lead <= 0);
      run += +(lead >= 0);
    }
  }
  return pairs;
}

/** Numbers the background among the labels of runs, on from `count`, and gives the last number. */
function numberGaps(
  labels: Uint32Array,
  { pairs, count }: { pairs: number[]; count: number },
): number {
  const parents = new Int32Array(labels.length);
  for (let run = 0; run < parents.length; run++) parents[run] = run;
  for (let at = 0; at < pairs.length; at += 2) {
    if (labels[pairs[at]] || labels[pairs[at + 1]]) continue;
    const a = rootOf(parents, pairs[at]);
    const b = rootOf(parents, pairs[at + 1]);
    parents[Math.max(a, b)] = Math.min(a, b);
  }
  for (let run = 0; run < labels.length; run++) {
    labels[run] ||= parents[run] === run ? ++count : labels[parents[run]];
  }
  return count;
}

function neighboursOf(
  patches: Uint32Array,
  { pairs, count }: { pairs: number[]; count: number },
): number[][] {
  const lists = Array.from({ length: count + 1 }, (): number[] => []);
  for (let at = 0; at < pairs.length; at += 2) {
    const a = patches[pairs[at]];
    const b = patches[pairs[at + 1]];
    // The background's list is long, so the search is in the shorter one.
    if (
      a === b || (lists[a].length < lists[b].length ? lists[a].includes(b) : lists[b].includes(a))
    ) continue;
    lists[a].push(b);
    lists[b].push(a);
  }
  return lists;
}

/** Flags the patches that meet the image's edge, or have at least `large` pixels. */
function anchoredPatches(
  patches: Uint32Array,
  { starts, firsts, count, large }: Strips & { count: number; large: number },
): Uint8Array {
  const sizes = new Float64Array(count + 1);
  const flags = new Uint8Array(count + 1);
  for (let y = 0; y + 1 < firsts.length; y++) {
    for (let run = firsts[y]; run < firsts[y + 1]; run++) {
      const atEdge = y === 0 || y + 2 === firsts.length || run === firsts[y] ||
        run + 1 === firsts[y + 1];
      sizes[patches[run]] += starts[run + 1] - starts[run];
      flags[patches[run]] |= +(atEdge || sizes[patches[run]] >= large);
    }
  }
  return flags;
}

/** Spreads the flags in `stays`, and gives for each other patch the object that encloses it. */
function ownersOf(
  neighbours: number[][],
  { stays, objects }: { stays: Uint8Array; objects: number },
): Uint32Array {
  const owners = new Uint32Array(stays.length);
  const pending = [...stays.keys()].filter((patch) => stays[patch]);
  while (pending.length > 0) {
    const patch = pending.pop()!;
    for (const next of neighbours[patch]) {
      if (stays[next]) continue;
      if (patch <= objects && owners[next] === 0) owners[next] = patch;
      else {
        stays[next] = 1;
        pending.push(next);
      }
    }
  }
  owners.forEach((owner, patch) => owner && !stays[patch] && pending.push(patch));
  while (pending.length > 0) {
    const patch = pending.pop()!;
    for (const next of neighbours[patch].sort((a, b) => a - b)) {
      if (stays[next] || owners[next]) continue;
      owners[next] = owners[patch];
      pending.push(next);
    }
  }
  return owners;
}

/**
 * Gives each object the patches of background, and the other objects, that it alone encloses. A
 * patch stays if it meets the image's edge, background that stays, or two objects that stay.
 */
export function fillEnclosed(objects: Labels, options: HoleOptions = {}): Labels {
  const { shape, data } = objects;
  const strips = stripsOf(data, shape[1]);
  const { starts, firsts } = strips;
  const pairs = contactsOf(strips, shape[1]);
  const patches = new Uint32Array(firsts[shape[0]]).map((_, run) => data[starts[run]]);
  const count = numberGaps(patches, { pairs, count: objects.count });
  const stays = anchoredPatches(patches, {
    starts,
    firsts,
    count,
    large: options.below ?? Infinity,
  });
  const owners = ownersOf(neighboursOf(patches, { pairs, count }), {
    stays,
    objects: objects.count,
  });
  if (options.backgroundOnly) stays.fill(1, 0, objects.count + 1);
  if (patches.every((patch) => stays[patch])) return { shape, data, count: objects.count };
  const filled = data.slice();
  patches.forEach((patch, run) =>
    stays[patch] || filled.fill(owners[patch], starts[run], starts[run + 1])
  );
  return { shape, data: filled, count: objects.count };
}
