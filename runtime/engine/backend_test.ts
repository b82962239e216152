import assert from "node:assert/strict";
import { Gpu } from "../../gpu/device.ts";
import { noGpu } from "../../tests/support.ts";
import { Backend } from "./backend.ts";

const ignore = await noGpu();

const paths = (kernel: (gpu: Gpu) => unknown = () => {}) => ({
  cpuSeconds: 100,
  cpu: () => "cpu",
  gpu: async (gpu: Gpu) => (await kernel(gpu), "gpu"),
});

Deno.test("a CPU run never asks for an adapter, and `gpu` without one fails clearly", async () => {
  using cpu = new Backend("cpu", { note: assert.fail, open: () => assert.fail("asked") });
  await cpu.prepare();
  assert.equal(await cpu.either(paths()), "cpu");
  using none = new Backend("gpu", { note: assert.fail, open: () => Promise.resolve(undefined) });
  await assert.rejects(none.prepare(), /no WebGPU adapter/);
});

Deno.test(
  "a failed allocation or a lost device hands over to the CPU with a note",
  { ignore },
  async () => {
    const faults = [
      (gpu: Gpu) => gpu.allocate(gpu.mostBytes + 4),
      (gpu: Gpu) => {
        const buffer = gpu.allocate(4);
        gpu[Symbol.dispose]();
        return gpu.read(buffer);
      },
    ];
    for (const fault of faults) {
      const notes: string[] = [];
      using backend = new Backend("gpu", { note: (note) => notes.push(note) });
      await backend.prepare();
      const results = [
        await backend.either(paths()),
        await backend.either(paths(fault)),
        await backend.either(paths()),
      ];
      assert.deepEqual([results, notes.length], [["gpu", "cpu", "cpu"], 1]);
    }
  },
);

Deno.test("an adapter that gets the known answer wrong is not used", { ignore }, async () => {
  const open = async () =>
    Object.assign((await Gpu.open())!, { read: () => Promise.resolve(new ArrayBuffer(4)) });
  const notes: string[] = [];
  using backend = new Backend("gpu", { note: (note) => notes.push(note), open });
  await backend.prepare();
  assert.equal(await backend.either(paths()), "cpu");
  assert.match(notes[0], /gave 0 for a sum/);
});
