/** The means of computing that an algorithm is handed: threads, an adapter, a way to be stopped. */

import type { Gpu } from "../../gpu/device.ts";
import { Threads } from "./threads.ts";

/** Work that has a kernel and a CPU path. */
export interface Paths<Result> {
  /** Roughly how many seconds the CPU path would take; `auto` keeps short work off the adapter. */
  cpuSeconds: number;
  /** The kernel. If the device fails under it, the CPU path runs instead. */
  gpu(gpu: Gpu): Promise<Result>;
  /** The CPU path. */
  cpu(): Result | Promise<Result>;
}

/** What long-running algorithms take as their `compute` option. Its members are cellplan's own. */
export interface Compute {
  /**
   * The worker pool.
   * @ignore
   */
  readonly threads: Threads;
  /**
   * Runs one of two paths, as the run's back end says.
   * @ignore
   */
  either<Result>(paths: Paths<Result>): Promise<Result>;
  /**
   * Await it often in long loops, with the share done from 0 to 1. It is cheap, lets the event
   * loop turn now and then, and throws once the run is cancelled.
   * @ignore
   */
  checkpoint(done: number): Promise<void>;
}

/** A `Compute` for use outside a run: one thread and no adapter, unless given. */
export function directCompute(options: { threads?: Threads; gpu?: Gpu } = {}): Compute {
  const { threads = new Threads(1), gpu } = options;
  return {
    threads,
    either: async (paths) => gpu ? await paths.gpu(gpu) : await paths.cpu(),
    checkpoint: () => Promise.resolve(),
  };
}
