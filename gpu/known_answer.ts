/** A small sum that an adapter must get right before its results are trusted. */

import { type Gpu, GpuError } from "./device.ts";

const COUNT = 256;

/** Uses what the real kernels do: wrapping integers, floats, shared memory, barriers and atomics. */
const KERNEL = `
@group(0) @binding(0) var<storage, read> given: array<u32>;
@group(0) @binding(1) var<storage, read_write> total: atomic<u32>;
var<workgroup> terms: array<u32, 64>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let x = given[id.x];
  terms[lane] = x * 0x9e3779b9u + u32(round(sqrt(f32(x * x))));
  workgroupBarrier();
  atomicAdd(&total, terms[63u - lane] * lane);
}`;

/** Throws a `GpuError` unless the device gives the answer that the CPU does. */
export async function checkKnownAnswer(gpu: Gpu): Promise<void> {
  const given = Uint32Array.from({ length: COUNT }, (_, index) => 3 * index + 1);
  const expected = given.reduce(
    (sum, x, index) => sum + Math.imul(Math.imul(x, 0x9e3779b9) + x, 63 - index % 64) >>> 0,
    0,
  );
  const buffers = [gpu.upload(given), gpu.allocate(4)];
  gpu.dispatch(KERNEL, { buffers, groups: COUNT / 64 });
  const [answer] = new Uint32Array(await gpu.read(buffers[1], 4));
  for (const buffer of buffers) buffer.destroy();
  if (answer !== expected) {
    throw new GpuError(`${gpu.name} gave ${answer} for a sum that is ${expected}`);
  }
}
