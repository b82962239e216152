/** A pool of workers that run exported functions on shared memory. */

import { InputError } from "../errors.ts";
import { type Reply, type Request, WORKER } from "./worker.ts";

/** A function that its module exports under its own name, so that a worker can find it. */
export interface Task<Input, Result> {
  /** The `import.meta.url` of the module. Keep its imports few: each worker loads them. */
  module: string;
  /** The function. */
  run(input: Input): Result | Promise<Result>;
}

interface Lane {
  worker: Worker;
  waiting: Map<number, { resolve(result: unknown): void; reject(error: Error): void }>;
}

/** The calling thread and `count - 1` workers, each started when first needed. */
export class Threads implements Disposable {
  /** How many inputs run at once. */
  readonly count: number;
  readonly #lanes: (Lane | undefined)[] = [];
  #requests = 0;

  /** Makes a pool; no worker starts yet. */
  constructor(count: number) {
    this.count = count;
  }

  /**
   * Runs the task on each input. Input `i` always goes to thread `i % count`, and thread 0 is the
   * caller's, so a module can keep state between calls. Inputs are cloned: put large arrays in
   * shared memory. A worker takes tens of milliseconds to start; give small work one input.
   */
  map<Input, Result>(task: Task<Input, Result>, inputs: readonly Input[]): Promise<Result[]> {
    const results = inputs.map((input, index) => {
      const lane = index % this.count;
      if (lane > 0) return this.on(lane, task, input);
      // Deferred, so that every worker has its message before this thread gets busy.
      return Promise.resolve(input).then(() => task.run(input));
    });
    return Promise.all(results);
  }

  /** Stops the workers. */
  [Symbol.dispose](): void {
    for (const lane of this.#lanes.splice(0)) lane?.worker.terminate();
  }

  /** Runs the task on one worker, from 1, and leaves the calling thread free. */
  on<Input, Result>(lane: number, task: Task<Input, Result>, input: Input): Promise<Result> {
    const { worker, waiting } = this.#lanes[lane] ??= this.#start(lane);
    const request: Request = {
      id: this.#requests++,
      module: task.module,
      name: task.run.name,
      input,
    };
    return new Promise((resolve, reject) => {
      waiting.set(request.id, { resolve, reject });
      worker.postMessage(request);
    });
  }

  #start(index: number): Lane {
    const worker = new Worker(WORKER.url, { type: "module", name: WORKER.name });
    const waiting: Lane["waiting"] = new Map();
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      const caller = waiting.get(data.id)!;
      waiting.delete(data.id);
      if (!data.fault) caller.resolve(data.result);
      else if (data.fault.input) caller.reject(new InputError(data.fault.message, data.fault.hint));
      else caller.reject(new Error(data.fault.message));
    };
    worker.onerror = (event) => {
      event.preventDefault();
      this.#lanes[index] = undefined;
      worker.terminate();
      for (const { reject } of waiting.values()) {
        reject(new Error(`a worker died: ${event.message}`));
      }
    };
    return { worker, waiting };
  }
}

interface ArrayKind<Array> {
  new (buffer: SharedArrayBuffer): Array;
  BYTES_PER_ELEMENT: number;
}

/** A zeroed typed array that workers can use without a copy. */
export function sharedArray<Array>(kind: ArrayKind<Array>, length: number): Array {
  return new kind(new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT));
}

/** The array itself if it is in shared memory, else a copy that is. */
export function toShared<Array extends ArrayBufferView>(array: Array): Array {
  if (array.buffer instanceof SharedArrayBuffer) return array;
  const buffer = new SharedArrayBuffer(array.byteLength);
  new Uint8Array(buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  return new (array.constructor as ArrayKind<Array>)(buffer);
}
