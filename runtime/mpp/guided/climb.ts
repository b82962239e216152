/** Local improvement of one object: a pattern search whose moves follow the object's own axes. */

import type { Geometry } from "../geometry.ts";
import type { Proposals } from "../proposals.ts";
import { MARKS, type Scorer } from "../types.ts";
import { Pose } from "./pose.ts";

/** The first step and the last, as shares of a semi-axis. */
const FIRST_STEP = 0.25, LAST_STEP = 0.05;
/** A sweep that adds less than this share to the quality halves the step. */
const STALL = 0.015;
const MOST_SWEEPS = 16;
/** After each of the first sweeps, the share of `min_quality` below which an object is given up. */
const HOPELESS = [0.4, 0.55, 0.7];

/** Moves along an axis, in steps of the centre and of the length: one end, the other, and both. */
const AXIS_MOVES = [[0.5, 0.5], [-0.5, 0.5], [0.6, 0]];

/** Climbs without chance: the result depends on the starting row alone. */
export class Climber {
  readonly #scorer: Scorer;
  readonly #proposals: Proposals;
  readonly #least: number;
  readonly #pose: Pose;
  /** The marks that are tried one by one, as places in a row. */
  readonly #loose: number[];
  /** Centres lie on a grid of this step, in pixels. */
  readonly #pitch: number;
  /** The two axes may trade places when the minor one outgrows the major. */
  readonly #swaps: boolean;
  readonly #row: Float64Array;
  readonly #trial: Float64Array;
  #quality = 0;

  constructor(
    scorer: Scorer,
    { geometry, proposals, least }: { geometry: Geometry; proposals: Proposals; least: number },
  ) {
    const pose = this.#pose = new Pose(geometry.shape), { ranges, plan: { centres } } = proposals;
    this.#scorer = scorer;
    this.#proposals = proposals;
    this.#least = least;
    this.#row = new Float64Array(geometry.stride);
    this.#trial = new Float64Array(geometry.stride);
    this.#pitch = Math.max(centres.allowed ? 1 : 0, centres.box[2].precision);
    this.#loose = ranges.flatMap(({ min, max, precision }, mark) => {
      const ratio = MARKS + mark === pose.major || MARKS + mark === pose.third;
      return min < max && (precision > 0 || !ratio) ? [MARKS + mark] : [];
    });
    const turn = ranges[pose.turn - MARKS];
    this.#swaps = pose.dimensions === 2 && pose.major >= 0 && turn?.max - turn?.min > 3;
  }

  /** Improves a row of a known quality in place. Gives its new quality. */
  climb(rows: Float64Array, at: number, quality: number): number {
    const row = this.#row;
    for (let i = 0; i < row.length; i++) row[i] = rows[at + i];
    this.#quality = quality;
    this.#pose.place(row, 0);
    for (let sweep = 0, step = FIRST_STEP; sweep < MOST_SWEEPS && step >= LAST_STEP; sweep++) {
      const before = this.#quality;
      this.#sweep(step);
      if (this.#least > 0 && this.#quality < this.#least * HOPELESS[Math.min(sweep, 2)]) break;
      if (!(this.#quality - before > STALL * Math.abs(this.#quality))) step /= 2;
    }
    for (let i = 0; i < row.length; i++) rows[at + i] = row[i];
    return this.#quality;
  }

  #sweep(step: number): void {
    for (let axis = 0; axis < this.#pose.dimensions; axis++) {
      for (const move of AXIS_MOVES) {
        const shift = step * move[0], growth = step * move[1];
        if (!this.#slide(axis, shift, growth)) this.#slide(axis, -shift, -growth);
      }
    }
    for (const place of this.#loose) if (!this.#nudge(place, step)) this.#nudge(place, -step);
  }

  #slide(axis: number, shift: number, growth: number): boolean {
    const pose = this.#pose, row = this.#row, trial = this.#trial;
    let distance = shift * pose.lengths[axis];
    if (growth === 0 && Math.abs(distance) < this.#pitch) distance = Math.sign(shift) * this.#pitch;
    for (let i = 0; i < MARKS; i++) trial[i] = row[i] + distance * pose.axes[3 * axis + i];
    for (let i = MARKS; i < row.length; i++) trial[i] = row[i];
    pose.stretch(trial, axis, 1 + growth);
    if (this.#swaps && trial[pose.major] < 1) {
      trial[pose.length] *= trial[pose.major];
      trial[pose.major] = 1 / trial[pose.major];
      trial[pose.turn] += Math.PI / 2;
    }
    return this.#attempt();
  }

  /** Changes one mark, by its precision at least. */
  #nudge(place: number, step: number): boolean {
    const pose = this.#pose, row = this.#row, trial = this.#trial;
    const { min, max, precision, period } = this.#proposals.ranges[place - MARKS];
    let scale = min > 0 ? row[place] * (place === pose.length ? 0.6 : 1) : max - min;
    // The rounder an object, the further it must turn for its outline to move.
    if (period !== undefined) {
      scale = pose.major < 0 ? period / 2 : Math.min(3, 0.8 / (row[pose.major] - 1));
    }
    for (let i = 0; i < row.length; i++) trial[i] = row[i];
    trial[place] += Math.sign(step) * Math.max(precision, Math.abs(step * scale));
    return this.#attempt();
  }

  /** Takes the trial if it is allowed and better. */
  #attempt(): boolean {
    const row = this.#row, trial = this.#trial;
    if (!this.#proposals.constrain(trial, 0)) return false;
    const quality = this.#scorer.score(trial, 0);
    if (!(quality > this.#quality)) return false;
    this.#quality = quality;
    for (let i = 0; i < row.length; i++) row[i] = trial[i];
    this.#pose.place(row, 0);
    return true;
  }
}
