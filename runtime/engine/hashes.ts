/** Content hashes of inputs, for the cache's keys and for provenance. */

import { createHash } from "node:crypto";
import { join } from "node:path";
import { toJson } from "../../compiler/plan/args.ts";
import type { Plan } from "../../compiler/plan/schema.ts";
import type { Cache } from "./cache.ts";
import type { Task } from "./threads.ts";

/** A file this large has its hash remembered in the cache, by its path, size and times. */
const LARGE = 16e6;

/** A file this large is hashed on a thread of its own, and the cache knows it by its stamp. */
const HUGE = 256e6;

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** Equal for plans that do the same to the same paths, wherever they lie and however they were written. */
export function hashPlan({ samples, steps }: Plan): string {
  return sha256(toJson([samples, steps.map(({ op, args }) => [op, args])]));
}

function hashFile(path: string, size: number): string {
  using file = Deno.openSync(path);
  const hash = createHash("sha256");
  const buffer = new Uint8Array(Math.min(size + 1, 1 << 20));
  for (let count; (count = file.readSync(buffer));) hash.update(buffer.subarray(0, count));
  return hash.digest("hex");
}

export function isHuge(path: string): boolean {
  try {
    return Deno.statSync(path).size >= HUGE;
  } catch {
    return false;
  }
}

/** Differs for another file, and after this one has changed. */
export function stampOf(path: string): string {
  const { size, ino, mtime, ctime } = Deno.statSync(path);
  return sha256(JSON.stringify(["hash", path, size, ino, mtime, ctime]));
}

function hashAny(path: string, cache?: Cache, depth = 0): string {
  const info = Deno.statSync(path);
  if (info.isDirectory) {
    const names = depth > 20 ? [] : [...Deno.readDirSync(path)].map(({ name }) => name).sort();
    return sha256(
      JSON.stringify(names.map((name) => [name, hashAny(join(path, name), cache, depth + 1)])),
    );
  }
  if (!info.isFile) return "special";
  if (!cache || info.size < LARGE) return hashFile(path, info.size);
  const key = stampOf(path);
  const known = cache.get(key);
  if (typeof known === "string") return known;
  const value = hashFile(path, info.size);
  cache.put(key, { value, seconds: 0 });
  return value;
}

/** The SHA-256 of a file, or of a folder's names and hashes; `absent` if it cannot be read. */
export function hashPath(path: string, cache?: Cache): string {
  try {
    return hashAny(path, cache);
  } catch {
    return "absent"; // the step that reads it says why
  }
}

export const HASH: Task<string, string> = { module: import.meta.url, run: hashPath };
