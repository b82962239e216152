/** The permutation test's shuffles, a thread for each. All whole numbers, so the CPU agrees exactly. */

import type { Gpu } from "../device.ts";
import { RANDOM_WGSL } from "../random.ts";

/** Shuffles of one sample. A role has bit 0 set to measure from a cell, and bit 1 to measure to it. */
export interface ShuffleBatch {
  key: number;
  cells: number;
  /** How many cells have each role. */
  counts: readonly number[];
  /** The chance, in 64ths, with which each role first takes each free cell. */
  chances: readonly number[];
  /** The role of the cells that the others leave. */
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
/** What one step of dealing counts for, since it has a loop of its own. */
const DEAL_STEPS = 8;
const PROGRESS_BYTES = 12;

const KERNEL = `${RANDOM_WGSL}
struct Batch {
  counts: vec4u,
  chances: vec4u,
  key: u32, rest: u32, measured: u32, cells: u32, pairs: u32, first: u32, count: u32,
}
// Each role has two stages, a scattering and its correction. Stage 8 goes through the pairs.
struct Progress { stage: u32, step: u32, done: u32 }
@group(0) @binding(0) var<storage, read> batch: Batch;
@group(0) @binding(1) var<storage, read> pairs: array<vec2u>;
// The two bits of each cell's role xor the rest, 32 cells together. Threads lie side by side.
@group(0) @binding(2) var<storage, read_write> marks: array<vec2u>;
@group(0) @binding(3) var<storage, read_write> progress: array<Progress>;
// The two middle pairs, each plus 1.
@group(0) @binding(4) var<storage, read_write> middles: array<vec2u>;
var<private> shuffle: u32;

fn mark_of(cell: u32) -> u32 {
  let bits = (marks[(cell >> 5u) * batch.count + shuffle] >> vec2u(cell & 31u)) & vec2u(1u);
  return bits.x + 2u * bits.y;
}

fn flip(word: u32, cells: u32, mark: u32) {
  marks[word * batch.count + shuffle] ^= cells * vec2u(mark & 1u, mark >> 1u);
}

fn high_product(a: u32, b: u32) -> u32 {
  let low = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
  let cross = (a & 0xffffu) * (b >> 16u) + (low & 0xffffu);
  return (a >> 16u) * (b >> 16u) + (low >> 16u) + (cross >> 16u);
}

fn draw(key: u32, counter: u32) -> u32 {
  var bits = key + counter * 0x9e3779b9u;
  bits = ((bits ^ (bits >> 16u)) * 0x21f0aaadu) ^ key;
  bits = (bits ^ (bits >> 15u)) * 0x735a2d97u;
  return bits ^ (bits >> 15u);
}

// Marks each free cell of a word with a chance of so many 64ths, and gives how many it marked.
fn scatter(key: u32, word: u32, mark: u32, chance: u32) -> u32 {
  var bits = 0u;
  for (var digit = 0u; digit < 6u; digit++) {
    let random = draw(key, 8u * word + digit);
    bits = select(bits & random, bits | random, ((chance >> digit) & 1u) == 1u);
  }
  let taken = marks[word * batch.count + shuffle];
  bits &= ~(taken.x | taken.y) & (0xffffffffu >> (32u - min(32u, batch.cells - 32u * word)));
  flip(word, bits, mark);
  return countOneBits(bits);
}

fn deal_step(now: Progress, key: u32) -> Progress {
  let role = now.stage / 2u;
  let mark = role ^ batch.rest;
  let wanted = batch.counts[role];
  if (now.stage % 2u == 0u) {
    let chance = batch.chances[role];
    if (chance == 0u || 32u * now.step >= batch.cells) { return Progress(now.stage + 1u, 0u, now.done); }
    return Progress(now.stage, now.step + 1u, now.done + scatter(key, now.step, mark, chance));
  }
  if (mark == 0u || now.done == wanted) { return Progress(now.stage + 1u, 0u, 0u); }
  let cell = high_product(draw(~key, now.step), batch.cells);
  let freeing = now.done > wanted;
  if (mark_of(cell) != select(0u, mark, freeing)) { return Progress(now.stage, now.step + 1u, now.done); }
  flip(cell >> 5u, 1u << (cell & 31u), mark);
  return Progress(now.stage, now.step + 1u, select(now.done + 1u, now.done - 1u, freeing));
}

@compute @workgroup_size(${GROUP})
fn main(@builtin(global_invocation_id) id: vec3u) {
  shuffle = id.x;
  if (shuffle >= batch.count) { return; }
  var now = progress[shuffle];
  var steps = 0;
  let key = random_bits(batch.key, batch.first + shuffle);
  for (; now.stage < 8u && steps < ${STEPS}; steps += ${DEAL_STEPS}) {
    now = deal_step(now, random_bits(key, now.stage / 2u));
  }
  let ranks = vec2u((batch.measured + 1u) / 2u, batch.measured / 2u + 1u);
  for (; now.stage == 8u && now.step < batch.pairs && now.done < ranks.y && steps < ${STEPS}; steps++) {
    let pair = pairs[now.step];
    now.step++;
    let roles = vec2u(mark_of(pair.x), mark_of(pair.y)) ^ vec2u(batch.rest);
    let hits = roles & (roles.yx >> vec2u(1u));
    if (hits.x + hits.y == 0u) { continue; }
    flip(pair.x >> 5u, 1u << (pair.x & 31u), hits.x);
    flip(pair.y >> 5u, 1u << (pair.y & 31u), hits.y);
    let reached = (vec2u(now.done) < ranks) & (vec2u(now.done + hits.x + hits.y) >= ranks);
    middles[shuffle] = select(middles[shuffle], vec2u(now.step), reached);
    now.done += hits.x + hits.y;
  }
  progress[shuffle] = now;
}`;

/**
 * For each shuffle, the two pairs whose distances are its middle ones. The second is -1 if the
 * pairs or the steps ran out first. There is one read-back for as many shuffles as a buffer holds.
 */
export async function middlePairsOnGpu(gpu: Gpu, batch: ShuffleBatch): Promise<Int32Array> {
  const { key, cells, counts, chances, rest, measured } = batch;
  const markBytes = 8 * Math.ceil(cells / 32), pairCount = batch.pairs.length / 2;
  const room = Math.min(gpu.mostBytes, 2 ** 29);
  const most = Math.max(1, Math.min(2 ** 16, Math.floor(room / markBytes)));
  // Generous for three roles. A shuffle that needs more is reported as unfinished.
  const dealing = DEAL_STEPS * (cells / 4 + 20 * Math.sqrt(cells) + 100);
  const rounds = Math.ceil((dealing + pairCount) / STEPS);
  const result = new Int32Array(2 * batch.count);
  const destroy = (buffer: GPUBuffer) => buffer.destroy();
  using fixed = new DisposableStack();
  const pairs = fixed.adopt(gpu.upload(batch.pairs), destroy);
  for (let from = 0; from < batch.count; from += most) {
    const count = Math.min(most, batch.count - from);
    const header = [
      ...counts,
      ...chances,
      key,
      rest,
      measured,
      cells,
      pairCount,
      batch.first + from,
      count,
      0,
    ];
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
