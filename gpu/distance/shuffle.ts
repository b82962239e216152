/** The permutation test's shuffles, a thread for each. All whole numbers, so the CPU agrees exactly. */

import type { Gpu } from "../device.ts";
import { RANDOM_WGSL } from "../random.ts";

/** Shuffles of one sample. A role has bit 0 set to measure from a cell, and bit 1 to measure to it. */
export interface ShuffleBatch {
  key: number;
  /** How many cells have each role. */
  counts: readonly number[];
  /** The role of the cells that are not drawn. */
  rest: number;
  /** How many distances a shuffle has. */
  measured: number;
  /** Two cells for each close pair, closest first. */
  pairs: Uint32Array;
  /** The number of the first shuffle. */
  first: number;
  count: number;
}

const GROUP = 64;
/** Drivers cut long loops short, so a thread takes this many steps and resumes in the next dispatch. */
const STEPS = 30000;
const PROGRESS_BYTES = 12;

const KERNEL = `${RANDOM_WGSL}
struct Batch {
  counts: vec4u,
  key: u32, rest: u32, measured: u32, cells: u32, pairs: u32, first: u32, count: u32,
}
// Stages 0 to 3 draw the cells of that role, and stage 4 goes through the pairs.
struct Progress { stage: u32, step: u32, done: u32 }
@group(0) @binding(0) var<storage, read> batch: Batch;
@group(0) @binding(1) var<storage, read> pairs: array<vec2u>;
// Two bits for each cell and shuffle: its role, xor the rest. Neighbouring threads lie side by side.
@group(0) @binding(2) var<storage, read_write> marks: array<u32>;
@group(0) @binding(3) var<storage, read_write> progress: array<Progress>;
// The two middle pairs, each plus 1.
@group(0) @binding(4) var<storage, read_write> middles: array<vec2u>;
var<private> shuffle: u32;

fn mark_of(cell: u32) -> u32 {
  return (marks[(cell >> 4u) * batch.count + shuffle] >> ((cell & 15u) * 2u)) & 3u;
}

fn flip(cell: u32, bits: u32) {
  marks[(cell >> 4u) * batch.count + shuffle] ^= bits << ((cell & 15u) * 2u);
}

fn high_product(a: u32, b: u32) -> u32 {
  let low = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
  let cross = (a & 0xffffu) * (b >> 16u) + (low & 0xffffu);
  return (a >> 16u) * (b >> 16u) + (low >> 16u) + (cross >> 16u);
}

fn drawn_cell(key: u32, step: u32) -> u32 {
  let state = key + step * 0x9e3779b9u;
  let bits = ((state ^ (state >> 16u)) * 0x21f0aaadu) ^ key;
  return high_product(((bits ^ (bits >> 15u)) * 0x735a2d97u) & ~3u, batch.cells);
}

@compute @workgroup_size(${GROUP})
fn main(@builtin(global_invocation_id) id: vec3u) {
  shuffle = id.x;
  if (shuffle >= batch.count) { return; }
  var now = progress[shuffle];
  var steps = 0;
  let key = random_bits(batch.key, batch.first + shuffle);
  for (; now.stage < 4u && steps < ${STEPS}; steps++) {
    if (now.stage == batch.rest || now.done == batch.counts[now.stage]) {
      now = Progress(now.stage + 1u, 0u, 0u);
      continue;
    }
    let cell = drawn_cell(random_bits(key, now.stage), now.step);
    now.step++;
    if (mark_of(cell) == 0u) { flip(cell, now.stage ^ batch.rest); now.done++; }
  }
  let ranks = vec2u((batch.measured + 1u) / 2u, batch.measured / 2u + 1u);
  for (; now.stage == 4u && now.step < batch.pairs && now.done < ranks.y && steps < ${STEPS}; steps++) {
    let pair = pairs[now.step];
    now.step++;
    let roles = vec2u(mark_of(pair.x), mark_of(pair.y)) ^ vec2u(batch.rest);
    let hits = roles & (roles.yx >> vec2u(1u));
    if (hits.x + hits.y == 0u) { continue; }
    flip(pair.x, hits.x);
    flip(pair.y, hits.y);
    let reached = (vec2u(now.done) < ranks) & (vec2u(now.done + hits.x + hits.y) >= ranks);
    middles[shuffle] = select(middles[shuffle], vec2u(now.step), reached);
    now.done += hits.x + hits.y;
  }
  progress[shuffle] = now;
}`;

/**
 * For each shuffle, the two pairs whose distances are its middle ones. The second is -1 if the
 * pairs ran out first. There is one read-back for as many shuffles as a buffer holds.
 */
export async function middlePairsOnGpu(gpu: Gpu, batch: ShuffleBatch): Promise<Int32Array> {
  const { key, counts, rest, measured } = batch, cells = counts.reduce((a, b) => a + b);
  const markBytes = 4 * Math.ceil(cells / 16), pairCount = batch.pairs.length / 2;
  const room = Math.min(gpu.mostBytes, 2 ** 29);
  const most = Math.max(1, Math.min(2 ** 16, Math.floor(room / markBytes)));
  // The draws that it takes to hit so many different cells, with a wide margin.
  const draws = cells * Math.log(cells / counts[rest]);
  const rounds = Math.ceil((draws + 10 * Math.sqrt(draws) + 100 + pairCount) / STEPS);
  const result = new Int32Array(2 * batch.count);
  const destroy = (buffer: GPUBuffer) => buffer.destroy();
  using fixed = new DisposableStack();
  const pairs = fixed.adopt(gpu.upload(batch.pairs), destroy);
  for (let from = 0; from < batch.count; from += most) {
    const count = Math.min(most, batch.count - from);
    const header = [...counts, key, rest, measured, cells, pairCount, batch.first + from, count, 0];
    using chunk = new DisposableStack();
    const settings = chunk.adopt(gpu.upload(new Uint32Array(header)), destroy);
    const [marks, progress, middles] = [markBytes, PROGRESS_BYTES, 8]
      .map((bytes) => chunk.adopt(gpu.allocate(bytes * count), destroy));
    const launch = {
      buffers: [settings, pairs, marks, progress, middles],
      groups: Math.ceil(count / GROUP),
    };
    for (let round = 0; round < rounds; round++) gpu.dispatch(KERNEL, launch);
    result.set(new Int32Array(await gpu.read(middles, 8 * count)), 2 * from);
  }
  return result.map((pair) => pair - 1);
}
