/** Does a job on every band or tile of a slide, on all threads. */

import type { Compute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import type { Image, Region } from "../values.ts";
import { Reader } from "./reader.ts";
import { bandsOf } from "./regions.ts";
import type { Slide, SlideContext } from "./values.ts";

/** The band or tile in hand. */
export interface Piece {
  index: number;
  region: Region;
  /** By default, the piece's own region. */
  read(slide: Slide, region?: Region): Promise<Image>;
}

/** A job, and the function that does one piece of it. Its module exports it under its own name. */
export interface Sweep<Job, Result> {
  module: string;
  run(job: Job, piece: Piece): Result | Promise<Result>;
  /** It is cloned for each worker, so its large arrays belong in shared memory. */
  job: Job;
}

interface Shift {
  module: string;
  name: string;
  job: unknown;
  regions: readonly Region[];
  /** The first piece that no thread has taken. */
  next: Int32Array;
  /** Only on the calling thread. */
  compute?: Compute;
}

/** One thread's part: it takes pieces until there are none. A failure stops all threads. */
export async function workShift(shift: Shift): Promise<[number, unknown][]> {
  const { module, name, job, regions, next, compute } = shift;
  const run = (await import(module))[name], done: [number, unknown][] = [];
  using reader = new Reader();
  try {
    for (let index; (index = Atomics.add(next, 0, 1)) < regions.length;) {
      await compute?.checkpoint(index / regions.length);
      const own = regions[index];
      const read = (slide: Slide, region = own) => reader.read(slide, region);
      done.push([index, await run(job, { index, region: own, read })]);
    }
  } finally {
    Atomics.store(next, 0, regions.length);
  }
  return done;
}

/** The result for each region, in their order. By default they are the slide's bands. */
export async function sweep<Job, Result>(
  { module, run, job }: Sweep<Job, Result>,
  { sheet, compute, regions = bandsOf(sheet) }: SlideContext & { regions?: readonly Region[] },
): Promise<Result[]> {
  const shift = { module, name: run.name, job, regions, next: sharedArray(Int32Array, 1) };
  const shifts = Array.from(
    { length: Math.min(compute.threads.count, regions.length) },
    (_, thread): Shift => thread === 0 ? { ...shift, compute } : shift,
  );
  const done = await compute.threads.map({ module: import.meta.url, run: workShift }, shifts);
  return done.flat().sort(([a], [b]) => a - b).map(([, result]) => result as Result);
}
