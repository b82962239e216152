/**
 * Assembles every `NAME.wat` under `runtime/` into `NAME_wasm.ts` beside it, which exports the
 * module's bytes as `WASM`. Run `deno run -A tools/wasm.ts` after editing one, and commit both.
 */

import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import loadWabt from "wabt";

const RUNTIME = fileURLToPath(new URL("../runtime", import.meta.url));

/** The text that each generated file should have, by its path. */
export async function assembleAll(): Promise<Map<string, string>> {
  const wabt = await loadWabt(), files = new Map<string, string>();
  for (const name of readdirSync(RUNTIME, { recursive: true }).map(String).sort()) {
    if (!name.endsWith(".wat")) continue;
    const path = join(RUNTIME, name);
    const module = wabt.parseWat(name, Deno.readTextFileSync(path), { threads: true });
    module.validate();
    const base64 = Buffer.from(module.toBinary({}).buffer).toString("base64");
    module.destroy();
    const lines = [
      `// Assembled from ${basename(name)} by \`deno run -A tools/wasm.ts\`. Do not edit.`,
      "const BASE64 =",
      `  "${base64}";`,
      "",
      "export const WASM: Uint8Array<ArrayBuffer> = Uint8Array.from(atob(BASE64), (c) => c.charCodeAt(0));",
    ];
    files.set(path.replace(/\.wat$/, "_wasm.ts"), lines.join("\n") + "\n");
  }
  return files;
}

if (import.meta.main) {
  for (const [path, text] of await assembleAll()) Deno.writeTextFileSync(path, text);
}
