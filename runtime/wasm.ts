/** WebAssembly kernels that take numbers and addresses, and work in a memory that the caller lays out. */

export type Kernels<Name extends string> = Record<Name, (...args: number[]) => void> & {
  /** Grows the memory to at least `bytes`. That detaches older views, so make new ones. */
  reserve(bytes: number): ArrayBuffer;
};

/** Instantiates a module that exports its `memory`. */
export function loadKernels<Name extends string>(code: Uint8Array<ArrayBuffer>): Kernels<Name> {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code));
  const memory = exports.memory as WebAssembly.Memory;
  const reserve = (bytes: number) => {
    const lacking = bytes - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / 65536));
    return memory.buffer;
  };
  return { ...exports, reserve } as Kernels<Name>;
}
