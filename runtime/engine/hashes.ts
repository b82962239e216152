/** Content hashes of inputs, for the cache's keys and for provenance. */

import { createHash } from "node:crypto";
import { join } from "node:path";
import { toJson } from "../../compiler/plan/args.ts";
import type { Plan } from "../../compiler/plan/schema.ts";
import type { Cache } from "./cache.ts";
import type { Task } from "./threads.ts";

/** A file this large has its hash remembered in the cache, by its path, size and times. */
const LARGE = 16e6;

/** A file or folder this large is hashed on a thread of its own, and the cache knows it by its stamp. */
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

/** The bytes of a file or folder, and a key that differs for another one or after any change. */
function stampOf(path: string, depth = 0): { bytes: number; stamp: string } {
  const { size, ino, mtime, ctime, isDirectory } = Deno.statSync(path);
  const parts = (isDirectory ? namesIn(path, depth) : []).map((name) =>
    stampOf(join(path, name), depth + 1)
  );
  return {
    bytes: parts.reduce((sum, { bytes }) => sum + bytes, size),
    stamp: sha256(JSON.stringify(["hash", path, size, ino, mtime, ctime, parts])),
  };
}

/** The stamp of a file or folder that is too large to wait for its hash; nothing for any other. */
export function hugeStamp(path: string): string | undefined {
  try {
    const { bytes, stamp } = stampOf(path);
    return bytes >= HUGE ? stamp : undefined;
  } catch {
    return undefined;
  }
}

function namesIn(folder: string, depth: number): string[] {
  return depth > 20 ? [] : [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
}

function hashAny(path: string, cache?: Cache, depth = 0): string {
  const info = Deno.statSync(path);
  if (info.isDirectory) {
    const names = namesIn(path, depth);
    return sha256(
      JSON.stringify(names.map((name) => [name, hashAny(join(path, name), cache, depth + 1)])),
    );
  }
  if (!info.isFile) return "special";
  if (!cache || info.size < LARGE) return hashFile(path, info.size);
  const key = stampOf(path).stamp;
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
