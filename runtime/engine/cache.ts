/**
 * Results on disk, a file for each key. A file appears by renaming and carries checksums, so runs
 * can share the folder and be killed at any time. The cache only saves time: none of its faults
 * stops a run.
 */

import { join } from "node:path";
import { decode, encode, weigh, writeChunks } from "./codec.ts";

/** Where a run looks for results before it computes them. */
export interface Cache {
  /** Nothing, if the key is absent or its entry is damaged. */
  get(key: string): unknown;
  /** `seconds` is what the value took to compute. */
  put(key: string, entry: { value: unknown; seconds: number }): void;
  /** Called when a run ends. */
  trim(): void;
}

const OURS = /^[\da-f]{64}(?:\.[\da-f-]+\.partial)?$/;

/** A large result is kept only if reading it back, at this many bytes a second, is the faster way. */
const DISK_SPEED = 200e6;
const ALWAYS_KEPT = 32e6;

/** A file being written is given up for lost after this many milliseconds. */
const ABANDONED = 3_600_000;

function quietly<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export class DiskCache implements Cache {
  readonly #folder: string;
  readonly #mostBytes: number;
  #written = 0;

  constructor(folder: string, mostBytes = 4e9) {
    this.#folder = folder;
    this.#mostBytes = mostBytes;
  }

  get(key: string): unknown {
    return quietly(() => {
      using file = Deno.openSync(join(this.#folder, key));
      const value = decode(file);
      quietly(() => file.utimeSync(new Date(), new Date()));
      return value;
    });
  }

  put(key: string, { value, seconds }: { value: unknown; seconds: number }): void {
    const bytes = weigh(value);
    if (bytes > this.#mostBytes / 4 || bytes > ALWAYS_KEPT + seconds * DISK_SPEED) return;
    const partial = join(this.#folder, `${key}.${crypto.randomUUID()}.partial`);
    try {
      const encoded = encode(value);
      if (this.#written === 0) Deno.mkdirSync(this.#folder, { recursive: true });
      {
        using file = Deno.createSync(partial);
        writeChunks(file, encoded.chunks);
      }
      Deno.renameSync(partial, join(this.#folder, key));
      this.#written += encoded.bytes;
    } catch {
      quietly(() => Deno.removeSync(partial));
    }
    if (this.#written > this.#mostBytes / 4) this.trim();
  }

  /** Removes the entries used longest ago, until the rest fit. Other files are left alone. */
  trim(): void {
    if (this.#written === 0) return;
    this.#written = 0;
    const entries = (quietly(() => [...Deno.readDirSync(this.#folder)]) ?? []).flatMap(
      ({ name }) => {
        const path = join(this.#folder, name);
        const info = OURS.test(name) && quietly(() => Deno.statSync(path));
        return info ? [{ path, bytes: info.size, used: info.mtime?.getTime() ?? 0 }] : [];
      },
    );
    let total = 0;
    for (const { path, bytes, used } of entries.sort((a, b) => b.used - a.used)) {
      const stale = path.endsWith(".partial")
        ? used < Date.now() - ABANDONED
        : (total += bytes) > this.#mostBytes;
      if (stale) quietly(() => Deno.removeSync(path));
    }
  }
}
