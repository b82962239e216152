/** The results that outlive their sample. Past a budget they go to disk, so samples stream. */

import { join } from "node:path";
import { decode, encode, NotPlainError, weigh, writeChunks } from "./codec.ts";
import { writeFault } from "./output.ts";

/** In bytes. */
const IN_MEMORY = 16e6;

export class Store implements Disposable {
  readonly #folder?: string;
  readonly #entries = new Map<string, { value: unknown } | { offset: number }>();
  #bytes = 0;
  #file?: Deno.FsFile;

  /** Without a folder, everything stays in memory. */
  constructor(folder?: string) {
    this.#folder = folder;
  }

  has(step: number, sample: number): boolean {
    return this.#entries.has(`${step} ${sample}`);
  }

  get(step: number, sample: number): unknown {
    const entry = this.#entries.get(`${step} ${sample}`)!;
    if ("value" in entry) return entry.value;
    this.#file!.seekSync(entry.offset, Deno.SeekMode.Start);
    return decode(this.#file!);
  }

  set(step: number, sample: number, value: unknown): void {
    const offset = (this.#bytes += weigh(value)) > IN_MEMORY ? this.#spill(value) : undefined;
    this.#entries.set(`${step} ${sample}`, offset === undefined ? { value } : { offset });
  }

  [Symbol.dispose](): void {
    this.#file?.close();
  }

  #spill(value: unknown): number | undefined {
    if (this.#folder === undefined) return undefined;
    const path = join(this.#folder, `.spill-${crypto.randomUUID()}`);
    try {
      const { chunks } = encode(value);
      if (!this.#file) {
        Deno.mkdirSync(this.#folder, { recursive: true });
        this.#file = Deno.openSync(path, { read: true, write: true, createNew: true });
        // The open file lives on without its name, so not even a kill leaves it behind.
        Deno.removeSync(path);
      }
      const offset = this.#file.seekSync(0, Deno.SeekMode.End);
      writeChunks(this.#file, chunks);
      return offset;
    } catch (error) {
      if (error instanceof NotPlainError) return undefined;
      throw writeFault(this.#folder, error);
    }
  }
}
