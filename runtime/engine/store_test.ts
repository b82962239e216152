import assert from "node:assert/strict";
import { scratch } from "../../tests/support.ts";
import { Store } from "./store.ts";
import { sharedArray } from "./threads.ts";

Deno.test("Store gives back what it spilled, and leaves no file", () => {
  using folder = scratch();
  using store = new Store(folder.path());
  store.set(0, 0, new Uint8Array(17e6));
  const labels = sharedArray(Uint32Array, 5).fill(70000).subarray(1);
  const value = {
    labels,
    table: new Map([["$array", [NaN, -Infinity, "é", null, undefined]]]),
    $step: new Set([1]),
  };
  store.set(1, 0, value);
  const back = store.get(1, 0) as typeof value;
  assert.notEqual(back, value);
  assert.deepEqual({ ...back, labels: [...back.labels] }, {
    ...value,
    labels: [70000, 70000, 70000, 70000],
  });
  assert.deepEqual([...Deno.readDirSync(folder.path())], []);
});
