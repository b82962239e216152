/** Grows many objects at once, a workgroup each, every one as if no other existed. */

import type { Gpu } from "../device.ts";
import { INSIDE_WGSL, type OffsetTable, starSettings } from "./inside.ts";
import { COVERED, PART, PICKED } from "./roles.ts";

/** A band of candidates and the seeds to grow among them. Lists are for z, y and x. */
export interface GrowthBatch {
  table: OffsetTable;
  /** The table on the device. */
  tableBuffer: GPUBuffer;
  directions: Float32Array;
  /** Of the band's candidates, the best first. */
  dist: Float32Array;
  /** Three numbers a candidate, in pixels of the arena. */
  centres: Int32Array;
  /** The candidate at each pixel of the band's maps, plus 1. */
  map: Int32Array;
  mapExtent: readonly number[];
  /** The band's first row of the maps. */
  top: number;
  /** Pixels of the arena for each pixel of the maps. */
  step: readonly number[];
  /** Multiplies distances. */
  shrink: number;
  /** The whole arena. */
  extent: readonly number[];
  /** An object is cut off this far from its seed. */
  window: number;
  maxFullOverlaps: number;
  erase: boolean;
  jobs: readonly GrowthJob[];
}

/** An object to grow. The kernel gives it up if it outgrows its box or its record. */
export interface GrowthJob {
  seed: number;
  /** First pixel, then the one past the end. It lies within the band. */
  box: readonly number[];
  /** The most candidates that it may cover. */
  capacity: number;
}

/** The words of a job's mask. */
export function maskWords({ box }: GrowthJob): number {
  return Math.ceil((box[3] - box[0]) * (box[4] - box[1]) * (box[5] - box[2]) / 32);
}

const GROW_WGSL = /* wgsl */ `${INSIDE_WGSL}
@group(0) @binding(3) var<storage, read> centres: array<i32>;
@group(0) @binding(4) var<storage, read> map: array<i32>;
@group(0) @binding(5) var<storage, read> jobs: array<i32>;
@group(0) @binding(6) var<storage, read_write> masks: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> records: array<u32>;

const THREADS = 64;
const NONE = 0xffffffffu;
// Marks a candidate that may no longer be picked; it sorts after all others.
const ERASED = 0x80000000u;

var<workgroup> current: i32;
var<workgroup> bounds: array<atomic<i32>, 6>;
var<workgroup> covered: atomic<i32>;
var<workgroup> grew: atomic<u32>;
var<workgroup> failed: atomic<u32>;
var<workgroup> best: atomic<u32>;

fn centre_of(star: i32) -> vec3<i32> {
  return vec3(centres[3 * star], centres[3 * star + 1], centres[3 * star + 2]);
}

fn bound(at: u32) -> vec3<i32> {
  return vec3(atomicLoad(&bounds[at]), atomicLoad(&bounds[at + 1u]), atomicLoad(&bounds[at + 2u]));
}

@compute @workgroup_size(THREADS)
fn main(
  @builtin(workgroup_id) group: vec3<u32>,
  @builtin(num_workgroups) groups: vec3<u32>,
  @builtin(local_invocation_index) index: u32,
) {
  let job = 10 * i32(group.x + group.y * groups.x);
  if (job >= 10 * settings[18]) { return; }
  let thread = i32(index);
  let seed = jobs[job];
  let first = vec3(jobs[job + 1], jobs[job + 2], jobs[job + 3]);
  let end = vec3(jobs[job + 4], jobs[job + 5], jobs[job + 6]);
  let capacity = jobs[job + 7];
  let mask = jobs[job + 8];
  let record = jobs[job + 9] + 1;
  let step = setting3(8u);
  let window_first = max(centre_of(seed) - settings[15], vec3(0));
  let window_end = min(centre_of(seed) + settings[15] + 1, setting3(11u));
  if (thread == 0) {
    current = seed;
    atomicStore(&covered, 1);
  }
  var idle = 0;
  var turns = 0;
  for (var picked = 0; ; picked++) {
    let star = workgroupUniformLoad(&current);
    if (star < 0) { break; }
    let centre = centre_of(star);
    for (var ray = thread; ray < settings[3]; ray += THREADS) {
      let tip = ray_length(star, u32(ray)) * bitcast<vec3<f32>>(setting3(u32(19 + 3 * ray)));
      let back = vec3<i32>(clamp(0.01 - tip * 1.0001, vec3(0.0), vec3(1e6)));
      let ahead = vec3<i32>(clamp(0.01 + tip * 1.0001, vec3(0.0), vec3(1e6)));
      atomicMax(&bounds[0], back.x);
      atomicMax(&bounds[1], back.y);
      atomicMax(&bounds[2], back.z);
      atomicMax(&bounds[3], ahead.x);
      atomicMax(&bounds[4], ahead.y);
      atomicMax(&bounds[5], ahead.z);
    }
    workgroupBarrier();

    let low = max(centre - bound(0u), window_first);
    let sides = min(centre + bound(3u) + 1, window_end) - low;
    var size = 0;
    if (all(low >= first) && all(low + sides <= end)) { size = sides.x * sides.y * sides.z; }
    turns += (size + capacity + settings[3]) / THREADS + 8;
    if (size == 0 || turns > MOST_TURNS) {
      size = 0;
      atomicStore(&failed, 1u);
    }
    for (var i = thread; i < size; i += THREADS) {
      let pixel = low + unflat(i, sides);
      let place = flat(pixel - first, end - first);
      let bit = 1u << u32(place & 31);
      if ((atomicLoad(&masks[mask + (place >> 5u)]) & bit) != 0u) { continue; }
      let verdict = locate(star, pixel - centre);
      if (verdict == UNSURE) { atomicStore(&failed, 1u); }
      if (verdict != INSIDE) { continue; }
      atomicOr(&masks[mask + (place >> 5u)], bit);
      atomicStore(&grew, 1u);
      if (any(pixel % step != vec3(0))) { continue; }
      let found = map[flat(pixel / step - vec3(0, settings[14], 0), setting3(5u))] - 1;
      if (found < 0 || found == seed) { continue; }
      let slot = atomicAdd(&covered, 1);
      if (slot < capacity) { records[record + slot] = u32(4 * found + ${COVERED}); }
      else { atomicStore(&failed, 1u); }
    }
    if (thread == 0) { atomicStore(&best, NONE); }
    storageBarrier();
    workgroupBarrier();

    let adds = atomicLoad(&grew) != 0u;
    idle = select(idle + 1, 0, adds);
    var mine = NONE;
    var mine_at = 0;
    for (var i = picked + 1 + thread; i < min(atomicLoad(&covered), capacity); i += THREADS) {
      var entry = records[record + i];
      if (!adds && settings[17] != 0 && entry < ERASED) {
        let pixel = centre_of(i32(entry >> 2u));
        var verdict = OUTSIDE;
        if (all(pixel >= low) && all(pixel < low + sides)) { verdict = locate(star, pixel - centre); }
        if (verdict == UNSURE) { atomicStore(&failed, 1u); }
        if (verdict == INSIDE) { entry |= ERASED; }
        records[record + i] = entry;
      }
      if (entry < mine) {
        mine = entry;
        mine_at = i;
      }
    }
    atomicMin(&best, mine);
    storageBarrier();
    workgroupBarrier();

    // The next pick moves to the slot after the earlier ones, where its role will be written.
    let next = atomicLoad(&best);
    let goes_on = next < ERASED && idle <= settings[16] && atomicLoad(&failed) == 0u;
    if (goes_on && mine == next) { records[record + mine_at] = records[record + picked + 1]; }
    if (thread < 6) { atomicStore(&bounds[thread], 0); }
    if (thread == 0) {
      records[record + picked] = u32(4 * star + select(${PICKED}, ${PART}, adds));
      atomicStore(&grew, 0u);
      current = select(-1, i32(next >> 2u), goes_on);
      if (!goes_on && atomicLoad(&failed) == 0u) { records[record - 1] = u32(atomicLoad(&covered)); }
    }
    storageBarrier();
  }
}
`;

/**
 * For each job that was not given up, 4 × candidate + role for each candidate that its object
 * covers: those picked, in order, and then the others.
 */
export async function growObjects(gpu: Gpu, batch: GrowthBatch): Promise<Int32Array[]> {
  const { table, jobs, directions } = batch;
  const settings = Int32Array.from([
    ...starSettings(table, batch.shrink),
    ...batch.mapExtent,
    ...batch.step,
    ...batch.extent,
    batch.top,
    Math.min(batch.window, 2 ** 30),
    Math.min(batch.maxFullOverlaps, 2 ** 30),
    +batch.erase,
    jobs.length,
    ...new Int32Array(directions.buffer, directions.byteOffset, directions.length),
  ]);
  const list = new Int32Array(10 * jobs.length);
  let masks = 0, records = 0;
  for (const [i, job] of jobs.entries()) {
    list.set([job.seed, ...job.box, job.capacity, masks, records], 10 * i);
    masks += maskWords(job);
    records += job.capacity + 1;
  }
  const [first, ...rest] = [settings, batch.dist, batch.centres, batch.map, list]
    .map((data) => gpu.upload(data));
  rest.push(gpu.allocate(4 * masks), gpu.allocate(4 * records));
  gpu.dispatch(GROW_WGSL, { buffers: [first, batch.tableBuffer, ...rest], groups: jobs.length });
  const words = new Int32Array(await gpu.read(rest.at(-1)!, 4 * records));
  for (const buffer of [first, ...rest]) buffer.destroy();
  return jobs.map((_, i) => list[10 * i + 9]).filter((at) => words[at] > 0)
    .map((at) => words.slice(at + 1, at + 1 + words[at]).map((entry) => entry & 0x7fffffff));
}
