/** What suppression and fusion both give. */

import type { Labels, Objects, Table } from "../values.ts";
import type { Candidates } from "./candidates.ts";
import { imageFrame } from "./stencil.ts";

/** A label image made of stars. */
export interface Merged extends Labels {
  /** For label `i + 1`, the index of the candidate that it started from. */
  seeds: Int32Array;
  /** With `showOverlaps`, the places in `data` of the pixels of several objects; they are 0. */
  overlaps?: Uint32Array;
}

/**
 * Adds a table with a row for each label that has pixels: `id`, the centre of its first star, that
 * star's `prob`, `area` and, from a multi-class model, `class_id` (0 is background) and `class_prob`.
 */
export function describeObjects(merged: Merged, candidates: Candidates): Objects {
  const { shape, data, count, seeds } = merged;
  const { centres, prob, classProb } = candidates;
  const areas = new Uint32Array(count + 1);
  for (let i = 0; i < data.length; i++) if (data[i] !== 0) areas[data[i]]++;
  const ids = areas.map((_, id) => id).filter((id) => areas[id] > 0);
  const stars = ids.map((id) => seeds[id - 1]);
  const { step } = imageFrame(candidates);
  const table: Table = new Map([["id", ids]]);
  for (const axis of [2, 1, 0].slice(0, shape.length)) {
    table.set("zyx"[axis], Float64Array.from(stars, (i) => centres[3 * i + axis] * step[axis]));
  }
  table.set("prob", Float32Array.from(stars, (star) => prob[star]));
  table.set("area", ids.map((id) => areas[id]));
  if (classProb) {
    const classes = classProb.length / prob.length;
    const odds = (star: number) => classProb.subarray(star * classes, (star + 1) * classes);
    const best = Float32Array.from(stars, (star) => Math.max(...odds(star)));
    table.set("class_id", stars.map((star, row) => odds(star).indexOf(best[row])));
    table.set("class_prob", best);
  }
  return { shape, data, count, table };
}
