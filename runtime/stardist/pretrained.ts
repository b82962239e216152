/** StarDist's published models, kept where Keras keeps them. */

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { PRETRAINED } from "../../compiler/operations/stardist.ts";
import { InputError } from "../errors.ts";
import { readBytes } from "../io/bytes.ts";

/** A published model and its place in the cache. */
export interface Published {
  name: string;
  url: string;
  sha256: string;
  folder: string;
}

/** The variables that say where the cache is. */
export const CACHE_VARIABLES = ["KERAS_HOME", "HOME", "USERPROFILE"];

export function published(name: keyof typeof PRETRAINED): Published {
  const { env } = Deno;
  const keras = env.get("KERAS_HOME") ??
    join(env.get("HOME") ?? env.get("USERPROFILE") ?? ".", ".keras");
  return {
    name,
    url: `https://github.com/stardist/stardist-models/releases/download/v0.1/python_${name}.zip`,
    sha256: PRETRAINED[name].sha256,
    folder: join(keras, "models", "StarDist2D", name),
  };
}

const checksum = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");

/** The path of the model in the cache. If it is not there and `download` is set, it is fetched. */
export async function cachedModel(
  model: Published,
  { download }: { download: boolean },
): Promise<string> {
  const { name, url, sha256, folder } = model;
  const unpacked = [folder, join(folder, `${name}_extracted`), join(folder, name)]
    .find((place) => existsSync(join(place, "config.json")));
  if (unpacked) return unpacked;
  const archive = join(folder, `${name}.zip`), stored = existsSync(archive);
  if (stored && checksum(readBytes(archive)) === sha256) return archive;
  const byHand = `fetch ${url} yourself and save it as ${archive}`;
  if (!download) {
    throw new InputError(
      stored ? `${archive} has the wrong checksum` : `the model ${name} is not in ${folder}`,
      `run with --allow-download (or set CELLPLAN_ALLOW_DOWNLOAD=1), or ${byHand}`,
    );
  }
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(600_000) });
    const bytes = await response.bytes();
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    if (checksum(bytes) !== sha256) throw new Error("its checksum is not the published one");
    await Deno.mkdir(folder, { recursive: true });
    const part = `${archive}.${crypto.randomUUID()}.part`;
    await Deno.writeFile(part, bytes);
    await Deno.rename(part, archive);
    return archive;
  } catch (error) {
    throw new InputError(
      `the model ${name} could not be downloaded: ${(error as Error).message}`,
      `try again, or ${byHand}`,
    );
  }
}
