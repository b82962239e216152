/** Aggregates of cells by density. */

import type { Population } from "../values.ts";
import { Grid } from "./grid.ts";
import { membersOf, type Points } from "./points.ts";

/** The options of `dbscan`. */
export interface DbscanOptions {
  /** Cells at most this far apart are neighbours. */
  reach: number;
  /** A core cell has at least this many neighbours, itself included. */
  minCells: number;
  /** The cells that take part; by default all. */
  population?: Population;
  /**
   * `standard` is scikit-learn's DBSCAN. `simpli`, the default, is that of R's fpc: a cell that was
   * passed over as noise, then taken in by a core cell other than an aggregate's first, no longer
   * counts as a neighbour for later aggregates.
   */
  method?: "simpli" | "standard";
}

/** A value for every point. */
export interface Aggregates {
  /** From 1, in the order of each aggregate's first core cell; 0 for noise and outsiders. */
  aggregate: Int32Array;
  /** 1 for a core cell. */
  core: Uint8Array;
}

const UNSEEN = 0, NOISE = -1;

/** DBSCAN, searching round each cell once. A border cell stays with the first aggregate to reach it. */
export function dbscan(points: Points, options: DbscanOptions): Aggregates {
  const { reach, minCells, population, method = "simpli" } = options;
  const grid = new Grid(points, { members: membersOf(points, population), reach });
  const { index, slot } = grid;
  const state = new Int32Array(slot.length), isCore = new Uint8Array(slot.length);
  const pending = new Uint32Array(slot.length + 1), forgotten: number[] = [];

  const grow = (seed: number, number: number): boolean => {
    pending[0] = seed;
    for (let waiting = 1; waiting > 0;) {
      const cell = pending[--waiting], count = grid.around(cell), { found } = grid;
      if (count < minCells) {
        if (cell === seed) return false;
        continue;
      }
      isCore[cell] = 1;
      state[cell] = number;
      for (let k = 0; k < count; k++) {
        const other = found[k], was = state[other];
        if (was > 0) continue;
        state[other] = number;
        if (was === UNSEEN) pending[waiting++] = other;
        else if (cell !== seed && method === "simpli") forgotten.push(other);
      }
    }
    while (forgotten.length > 0) grid.remove(forgotten.pop()!);
    return true;
  };
  for (let m = 0, next = 1; m < slot.length; m++) {
    if (state[slot[m]] !== UNSEEN) continue;
    if (grow(slot[m], next)) next++;
    else state[slot[m]] = NOISE;
  }

  const aggregate = new Int32Array(points.x.length), core = new Uint8Array(points.x.length);
  for (let s = 0; s < index.length; s++) {
    aggregate[index[s]] = Math.max(0, state[s]);
    core[index[s]] = isCore[s];
  }
  return { aggregate, core };
}
