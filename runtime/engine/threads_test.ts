import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { scratch } from "../../tests/support.ts";
import { sharedArray, Threads } from "./threads.ts";

const TASKS = `
export function fill({ array, at }) { array[at] = at + 1; return at; }
export function throws(dies) { if (dies) return new Promise(() => setTimeout(() => { throw new Error("boom"); })); }
export function exits(dies) { if (dies) { self.close(); return new Promise(() => {}); } }
`;

Deno.test("Threads work on shared memory, and a dead worker fails its task and is replaced", async () => {
  using folder = scratch({ "tasks.js": TASKS });
  const module = pathToFileURL(folder.path("tasks.js")).href;
  const tasks = await import(module);
  using threads = new Threads(2);
  await assert.rejects(
    threads.map({ module, run: tasks.throws }, [false, true]),
    /a worker died.*boom/,
  );
  await assert.rejects(threads.map({ module, run: tasks.exits }, [false, true]), /a worker died/);
  const array = sharedArray(Int32Array, 3);
  assert.deepEqual(
    await threads.map({ module, run: tasks.fill }, [0, 1, 2].map((at) => ({ array, at }))),
    [0, 1, 2],
  );
  assert.deepEqual([...array], [1, 2, 3]);
});
