import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { scratch } from "../../tests/support.ts";
import { cachedModel } from "./pretrained.ts";

const ARCHIVE = Deno.readFileSync(new URL("testdata/unet-3d.zip", import.meta.url));

/** A model that a server on loopback publishes, and an empty cache for it. */
function publication(respond: () => Response) {
  const cache = scratch(), seen = { requests: 0 };
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => (seen.requests++, respond()),
  );
  const model = {
    name: "nuclei",
    url: `http://127.0.0.1:${server.addr.port}/nuclei.zip`,
    sha256: createHash("sha256").update(ARCHIVE).digest("hex"),
    folder: cache.path("nuclei"),
  };
  const close = () => server.shutdown().then(cache[Symbol.dispose]);
  return { model, cache, seen, [Symbol.asyncDispose]: close };
}

Deno.test("a model is downloaded only when allowed, and only once", async () => {
  await using site = publication(() => new Response(ARCHIVE));
  await assert.rejects(cachedModel(site.model, { download: false }), { hint: /--allow-download/ });
  assert.equal(site.seen.requests, 0);
  const path = await cachedModel(site.model, { download: true });
  assert.deepEqual(Deno.readFileSync(path), ARCHIVE);
  assert.equal(await cachedModel(site.model, { download: true }), path);
  assert.equal(site.seen.requests, 1);

  Deno.writeFileSync(path, ARCHIVE.subarray(1));
  await assert.rejects(cachedModel(site.model, { download: false }), /wrong checksum/);
  assert.deepEqual(Deno.readFileSync(await cachedModel(site.model, { download: true })), ARCHIVE);
});

Deno.test("a failed or altered download leaves nothing in the cache", async () => {
  for (const [status, message] of [[200, /checksum/], [404, /answered 404/]] as const) {
    await using site = publication(() => new Response("something else", { status }));
    await assert.rejects(cachedModel(site.model, { download: true }), {
      name: "InputError",
      message,
    });
    assert(!existsSync(site.model.folder));
  }
});

Deno.test("a model that Keras unpacked is used as it is", async () => {
  for (const place of ["nuclei", "nuclei/nuclei_extracted"]) {
    await using site = publication(() => new Response(ARCHIVE));
    site.cache.write(`${place}/config.json`, "{}");
    assert.equal(await cachedModel(site.model, { download: true }), site.cache.path(place));
    assert.equal(site.seen.requests, 0);
  }
});
