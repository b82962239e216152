import assert from "node:assert/strict";
import { assembleAll } from "./wasm.ts";

Deno.test("each WebAssembly module is its source, assembled", async () => {
  const files = await assembleAll();
  assert.ok(files.size > 0);
  for (const [path, text] of files) {
    assert.ok(Deno.readTextFileSync(path) === text, `${path} is stale: deno run -A tools/wasm.ts`);
  }
});
