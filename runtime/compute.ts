/** Threads and an adapter for algorithms that a script calls directly. */

import { Backend } from "./engine/backend.ts";
import type { Compute } from "./engine/compute.ts";
import type { RunOptions } from "./engine/options.ts";
import { Threads } from "./engine/threads.ts";

/**
 * Gives the `compute` option of the algorithms, which without it use one thread. Dispose of it when
 * done, as with `using`.
 *
 * @throws {InputError} if the back end is `gpu` and there is no adapter.
 */
export async function openCompute(
  options: Pick<RunOptions, "backend" | "workers" | "signal"> = {},
): Promise<Compute & Disposable> {
  const backend = new Backend(options.backend ?? "auto", { note: console.warn });
  await backend.prepare();
  const threads = new Threads(options.workers ?? navigator.hardwareConcurrency);
  return {
    threads,
    either: (paths) => backend.either(paths),
    checkpoint: () => Promise.try(() => options.signal?.throwIfAborted()),
    [Symbol.dispose]() {
      threads[Symbol.dispose]();
      backend[Symbol.dispose]();
    },
  };
}
