/** Results in memory, kept from one run to the next. */

import type { Cache } from "../runtime/engine/cache.ts";
import { weigh } from "../runtime/engine/codec.ts";

/** So that many small results are bounded too. */
const LEAST_BYTES = 4096;

/** Past its size, it forgets what was used longest ago. */
export class MemoryCache implements Cache {
  readonly #entries = new Map<string, { value: unknown; bytes: number }>();
  readonly #mostBytes: number;
  #bytes = 0;

  constructor(mostBytes: number) {
    this.#mostBytes = mostBytes;
  }

  get(key: string): unknown {
    const entry = this.#entries.get(key);
    if (entry && this.#entries.delete(key)) this.#entries.set(key, entry);
    return entry?.value;
  }

  put(key: string, { value }: { value: unknown }): void {
    const bytes = Math.max(LEAST_BYTES, weigh(value));
    if (bytes > this.#mostBytes || this.#entries.has(key)) return;
    this.#entries.set(key, { value, bytes });
    this.#bytes += bytes;
    this.trim();
  }

  trim(): void {
    for (const [key, { bytes }] of this.#entries) {
      if (this.#bytes <= this.#mostBytes) return;
      this.#entries.delete(key);
      this.#bytes -= bytes;
    }
  }
}
