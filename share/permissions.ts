/** The narrowest Deno permissions under which a plan runs. */

import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { shownPath } from "../compiler/inputs.ts";
import { OPERATIONS } from "../compiler/operations/mod.ts";
import { PRETRAINED_NAMES } from "../compiler/operations/stardist.ts";
import type { Plan } from "../compiler/plan/schema.ts";
import { decoderUrl } from "../runtime/io/jpeg.ts";
import { inputFiles } from "../runtime/engine/keys.ts";
import { CACHE_VARIABLES, published } from "../runtime/stardist/pretrained.ts";

const OWN_SOURCE = ["cli", "compiler", "dsl", "gpu", "host.ts", "runtime", "share"];

/** The paths that no other lies above. A comma in one is doubled, as Deno asks. */
function listPaths(paths: readonly string[]): string {
  const tops: string[] = [];
  for (const path of [...new Set(paths.map((each) => resolve(each) + sep))].sort()) {
    if (!path.startsWith(tops.at(-1) ?? "\0")) tops.push(path);
  }
  return tops.map((path) => shownPath(path.slice(0, -1) || sep).replaceAll(",", ",,")).join(",");
}

/** Flags for `deno run`. `read` are the paths that compiling looks at. There is never `--allow-net`. */
export async function permissionsFor(
  plan: Plan,
  { read, out }: { read: Iterable<string>; out: string },
): Promise<string[]> {
  const needs = plan.steps.flatMap(({ op }) => OPERATIONS.get(op)?.needs ?? []);
  const models = PRETRAINED_NAMES
    .filter((name) => plan.steps.some(({ args }) => args.pretrained === name))
    .map((name) => published(name).folder);
  if (models.length > 0) needs.push({ env: CACHE_VARIABLES });
  const env = [...new Set(needs.flatMap((each) => each.env ?? []))];
  // Cellplan's own modules are loaded when they are needed, which counts as reading them.
  const own = import.meta.url.startsWith("file:")
    ? OWN_SOURCE.map((name) => fileURLToPath(new URL(`../${name}`, import.meta.url)))
    : [];
  const inputs = inputFiles(plan);
  // A TIFF may hold JPEG data too. Its decoder is a file of WebAssembly.
  const decoder = inputs.some((path) => /\.(?:jpe?g|tiff?)$/i.test(path))
    ? [fileURLToPath(await decoderUrl())]
    : [];
  return [
    `--allow-read=${listPaths([...read, ...inputs, ...models, out, ...own, ...decoder])}`,
    `--allow-write=${listPaths([out])}`,
    ...env.length > 0 ? [`--allow-env=${env.join(",")}`] : [],
    ...needs.some(({ ffi }) => ffi) ? ["--allow-ffi"] : [],
  ];
}
