/**
 * Scratch arrays for WebAssembly kernels. A short run ends before JavaScript's loops are compiled,
 * and a fresh array costs a page fault every 4 KB; these kernels start fast and reuse their memory.
 */

import { InputError } from "../errors.ts";
import type { Pixels } from "../values.ts";

const PAGE = 1 << 16;
/** Work of up to this many bytes shares one memory. Larger work has its own, which is then freed. */
const SHARED_BYTES = 1 << 26;
const MOST_BYTES = 2 ** 32;
/** For aligning arrays to 16 bytes, and for kernels that run a few places past an array's end. */
const MARGIN = 4096;

type Kernel = (...args: number[]) => number;

interface Kind<View> {
  new (buffer: ArrayBuffer, offset: number, length: number): View;
  BYTES_PER_ELEMENT: number;
}

export class Workspace<Name extends string> {
  #used = 0;

  constructor(readonly buffer: ArrayBuffer, readonly kernels: Record<Name, Kernel>) {}

  /** The address after all arrays so far. */
  get end(): number {
    return this.#used;
  }

  /** An array with whatever the memory last held. */
  spare<View extends Pixels>(kind: Kind<View>, length: number): View {
    const view = new kind(this.buffer, this.#used, length);
    this.#used += Math.ceil(length * kind.BYTES_PER_ELEMENT / 16) * 16;
    return view;
  }

  /** A copy of the values, converted to `kind`. */
  copy<View extends Pixels>(kind: Kind<View>, values: ArrayLike<number>): View {
    const view = this.spare(kind, values.length);
    view.set(values);
    return view;
  }

  /** Calls a kernel. Each of this workspace's arrays is passed as its address. */
  run(name: Name, ...args: (number | Pixels)[]): number {
    return this.kernels[name](...args.map((arg) => typeof arg === "number" ? arg : arg.byteOffset));
  }
}

let shared: WebAssembly.Memory | undefined;

/**
 * Gives the function that opens a workspace of `bytes`, and if possible `extra` more, for a module
 * that imports its memory. Opening one ends all that are open, so copy results out first.
 */
export function workspaces<Name extends string>(code: Uint8Array<ArrayBuffer>) {
  let module: WebAssembly.Module | undefined, usual: Record<Name, Kernel> | undefined;
  const kernelsIn = (memory: WebAssembly.Memory) =>
    new WebAssembly.Instance(module ??= new WebAssembly.Module(code), { work: { memory } })
      .exports as Record<Name, Kernel>;
  return (bytes: number, extra = 0): Workspace<Name> => {
    if (bytes + MARGIN > MOST_BYTES) {
      throw new InputError("the image is too large for this function", "crop it, or use tiles");
    }
    const wanted = Math.min(MOST_BYTES, bytes + extra + MARGIN);
    if (wanted > SHARED_BYTES) {
      const memory = new WebAssembly.Memory({ initial: Math.ceil(wanted / PAGE) });
      return new Workspace(memory.buffer as ArrayBuffer, kernelsIn(memory));
    }
    shared ??= new WebAssembly.Memory({ initial: SHARED_BYTES / PAGE });
    return new Workspace(shared.buffer as ArrayBuffer, usual ??= kernelsIn(shared));
  };
}
