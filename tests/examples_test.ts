import assert from "node:assert/strict";
import { join } from "node:path";
import { handler } from "../examples/server/app.ts";
import { parsePlan } from "../runtime/mod.ts";
import { cellplan, ROOT, scratch } from "./support.ts";

async function deno(...args: string[]): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd: ROOT })
    .output();
  assert.ok(success, new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout);
}

Deno.test("the sweep shows that dropping most nuclei costs accuracy", async () => {
  const accuracies = (await deno("run", "-A", "examples/sweep.ts")).match(/0\.\d+/g)!.map(Number);
  assert.equal(accuracies.length, 5);
  assert.ok(accuracies[4] < accuracies[1]);
});

Deno.test("the custom shape and quality find the diamonds that were drawn", async () => {
  assert.equal(
    await deno("run", "-A", "examples/custom_quality.ts"),
    "diamonds at x = 15, 45, 75\n",
  );
});

Deno.test("the web app runs a compiled plan on posted pixels, without the parser", async () => {
  using folder = scratch();
  await cellplan(
    ["compile", join(ROOT, "examples/server/spots.recipe"), "-o", "plan.json"],
    folder.path(),
  );
  const plan = parsePlan(folder.read("plan.json"), { path: folder.path("plan.json") });
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler(plan));
  const body = Uint8Array.from({ length: 40 * 80 }, (_, pixel) => {
    const [x, y] = [pixel % 80, Math.floor(pixel / 80)];
    return Math.hypot(x - 20, y - 20) < 12 || Math.hypot(x - 60, y - 20) < 5 ? 200 : 0;
  });
  const answer = await fetch(`http://127.0.0.1:${server.addr.port}/?width=80`, {
    method: "POST",
    body,
  });
  assert.deepEqual(await answer.json(), [{ x: 20, y: 20, type: "Large" }, {
    x: 60,
    y: 20,
    type: "Small",
  }]);
  assert.doesNotMatch(await deno("info", "examples/server/app.ts"), /chevrotain|\/dsl\//);
});
