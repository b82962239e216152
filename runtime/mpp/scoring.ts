/** Scores batches of objects on this thread, on all threads, or behind a kernel. */

import type { ShapeDeclaration } from "../../compiler/operations/mpp_shapes.ts";
import { sharedArray, type Threads, toShared } from "../engine/threads.ts";
import { contour } from "./contour.ts";
import { contrast } from "./contrast.ts";
import { Geometry } from "./geometry.ts";
import { gradient } from "./gradient.ts";
import { edge } from "./guided/quality.ts";
import type { Frame } from "./region.ts";
import type { Quality, Scorer, Screen } from "./types.ts";

/** The built-in qualities. */
export const QUALITIES: Record<string, Quality> = {
  contour,
  bright_on_dark_contrast: contrast,
  dark_on_bright_contrast: contrast,
  bright_on_dark_gradient: gradient,
  dark_on_bright_gradient: gradient,
  bright_on_dark_edge: edge,
  dark_on_bright_edge: edge,
};

/** What another thread needs to score a built-in shape by a built-in quality. */
export interface Portable {
  shape: ShapeDeclaration;
  frame: Frame;
  quality: string;
  field: unknown;
}

/** A scorer for the calling thread. */
export function scorerOf(portable: Portable): { geometry: Geometry; scorer: Scorer } {
  const geometry = new Geometry(portable.shape, portable.frame);
  return { geometry, scorer: QUALITIES[portable.quality].scorer(portable.field, geometry) };
}

/** Rows that a thread takes at a time. */
const BLOCK = 64;
/** Seconds of scoring between checkpoints. */
const SLICE = 0.05;
/** Seconds of scoring that repay a message to the workers. */
const WORTH_SHARING = 0.001;
/** Rows that repay a read-back. */
const WORTH_SCREENING = 512;

/** Rows that threads share out among themselves. */
interface Job {
  rows: Float64Array;
  qualities: Float64Array;
  /** The blocks taken, and those finished. */
  progress: Int32Array;
}

function scoreRows(scorer: Scorer, { rows, qualities }: Omit<Job, "progress">, from: number) {
  const stride = rows.length / qualities.length, to = Math.min(from + BLOCK, qualities.length);
  for (let i = from; i < to; i++) qualities[i] = scorer.score(rows, i * stride);
}

function takeBlocks(scorer: Scorer, job: Job): void {
  for (let from; (from = Atomics.add(job.progress, 0, 1) * BLOCK) < job.qualities.length;) {
    scoreRows(scorer, job, from);
    Atomics.add(job.progress, 1, 1);
  }
}

/** A worker's part in a job, if any of it is left. */
export function helpScore({ portable, job }: { portable: Portable; job: Job }): void {
  if (Atomics.load(job.progress, 0) * BLOCK >= job.qualities.length) return;
  takeBlocks(scorerOf(portable).scorer, job);
}

/** The means of a `Scoring`. */
export interface ScoringOptions {
  stride: number;
  threads: Threads;
  /** Without it, all scoring stays on this thread. */
  portable?: Portable;
  screen?: Screen;
  /** Awaited between slices of work. */
  checkpoint(): Promise<void>;
  /** Workers start after this many seconds of scoring: a short search ends before they could. */
  patience?: number;
}

/** Whichever means it uses, the qualities that it gives are the scorer's own. */
export class Scoring {
  readonly #scorer: Scorer;
  readonly #options: ScoringOptions;
  #seconds = 0;
  #rows = 0;

  constructor(scorer: Scorer, options: ScoringOptions) {
    this.#scorer = scorer;
    this.#options = options;
  }

  /** One large batch now costs less than many small ones, even if part of it is wasted. */
  get prefersBulk(): boolean {
    return this.#options.screen !== undefined || this.#sharing;
  }

  get #sharing(): boolean {
    const { threads, portable, patience = 0.3 } = this.#options;
    return threads.count > 1 && portable !== undefined && this.#seconds >= patience;
  }

  /** The quality of each row, or −∞ where that is below its floor. */
  async scoreBatch(rows: Float64Array, floors: number | Float64Array): Promise<Float64Array> {
    const { stride, screen } = this.#options, count = rows.length / stride;
    const floorOf = (i: number) => typeof floors === "number" ? floors : floors[i];
    const qualities = screen && count >= WORTH_SCREENING
      ? await this.#screened(rows, floorOf)
      : await this.#exact(rows);
    for (let i = 0; i < count; i++) if (!(qualities[i] >= floorOf(i))) qualities[i] = -Infinity;
    return qualities;
  }

  async #screened(rows: Float64Array, floorOf: (i: number) => number): Promise<Float64Array> {
    const { stride, screen } = this.#options, bounds = await screen!.bounds(rows);
    const hopeful: number[] = [];
    for (let i = 0; i < bounds.length; i++) if (!(bounds[i] < floorOf(i))) hopeful.push(i);
    const kept = new Float64Array(hopeful.length * stride);
    hopeful.forEach((row, i) => {
      for (let k = 0; k < stride; k++) kept[i * stride + k] = rows[row * stride + k];
    });
    const exact = await this.#exact(kept);
    const qualities = new Float64Array(bounds.length).fill(-Infinity);
    hopeful.forEach((row, i) => qualities[row] = exact[i]);
    return qualities;
  }

  async #exact(rows: Float64Array): Promise<Float64Array> {
    const { stride, checkpoint } = this.#options;
    const qualities = new Float64Array(rows.length / stride);
    for (let from = 0, to; from < qualities.length; from = to) {
      if (from > 0) await checkpoint();
      const each = this.#rows > 0 ? this.#seconds / this.#rows : Infinity;
      to = Math.min(qualities.length, from + Math.max(BLOCK, Math.floor(SLICE / each)));
      const part = {
        rows: rows.subarray(from * stride, to * stride),
        qualities: qualities.subarray(from, to),
      };
      const start = performance.now();
      if (this.#sharing && to - from > BLOCK && (to - from) * each > WORTH_SHARING) {
        part.qualities.set(await this.#share(part.rows));
      } else for (let i = 0; i < to - from; i += BLOCK) scoreRows(this.#scorer, part, i);
      this.#seconds += (performance.now() - start) / 1000;
      this.#rows += to - from;
    }
    return qualities;
  }

  /** This thread works too, and does not wait for a worker that is still starting. */
  async #share(rows: Float64Array): Promise<Float64Array> {
    const { stride, threads, portable } = this.#options, count = rows.length / stride;
    const job: Job = {
      rows: toShared(rows),
      qualities: sharedArray(Float64Array, count),
      progress: sharedArray(Int32Array, 2),
    };
    const inputs = Array.from({ length: threads.count }, () => ({ portable: portable!, job }));
    const helpers = threads.map({ module: import.meta.url, run: helpScore }, inputs);
    takeBlocks(this.#scorer, job);
    if (Atomics.load(job.progress, 1) * BLOCK < count) await helpers;
    else helpers.catch(() => {}); // A worker that took no block cannot have spoilt one.
    return job.qualities;
  }
}
