/** Paints labels tile by tile: each pixel goes through the stars that meet its tile, in order. */

import type { Gpu } from "../device.ts";
import { INSIDE_WGSL, type OffsetTable, starSettings } from "./inside.ts";

/** The pixels of a tile. */
export const TILE = 256;

/** Marks a pixel that the CPU must decide. */
export const UNDECIDED = 0xfffffffe;

/** Words for each star: its box, its centre, its object's label and its probability's bits. */
export const STAR_WORDS = 11;

/** Who gets a pixel of several objects. With `none` it becomes 0xffffffff. */
const CONTESTS = ["first", "last", "none", "likeliest"] as const;

/** Some tiles and the stars that meet them. */
export interface PaintBatch {
  table: OffsetTable;
  /** The table on the device. */
  tableBuffer: GPUBuffer;
  /** The sides of a tile along z, y and x. */
  sides: readonly number[];
  /** For each tile: its first pixel, then where its list starts and ends in `lists`. */
  tiles: Int32Array;
  /** Indices into `stars` and `dist`, in the order of painting. */
  lists: Int32Array;
  stars: Int32Array;
  dist: Float32Array;
  contest: typeof CONTESTS[number];
}

const PAINT_WGSL = /* wgsl */ `${INSIDE_WGSL}
@group(0) @binding(3) var<storage, read> tiles: array<i32>;
@group(0) @binding(4) var<storage, read> lists: array<i32>;
@group(0) @binding(5) var<storage, read> stars: array<i32>;
@group(0) @binding(6) var<storage, read_write> labels: array<u32>;

fn star3(at: i32) -> vec3<i32> {
  return vec3(stars[at], stars[at + 1], stars[at + 2]);
}

fn label_of(pixel: vec3<i32>, first: i32, end: i32) -> u32 {
  if (end - first > MOST_TURNS) { return ${UNDECIDED}u; }
  var label = 0u;
  var holder = 0u;
  var odds = 0.0;
  for (var i = first; i < end; i++) {
    let star = lists[i];
    let at = ${STAR_WORDS} * star;
    let owner = u32(stars[at + 9]);
    if (owner == holder || any(pixel < star3(at)) || any(pixel >= star3(at + 3))) { continue; }
    let verdict = locate(star, pixel - star3(at + 6));
    if (verdict == UNSURE) { return ${UNDECIDED}u; }
    if (verdict == OUTSIDE) { continue; }
    holder = owner;
    let likelihood = bitcast<f32>(stars[at + 10]);
    if (label == 0u || settings[8] == ${CONTESTS.indexOf("last")}) { label = owner; }
    else if (settings[8] == ${CONTESTS.indexOf("none")}) { label = 0xffffffffu; }
    else if (settings[8] == ${
  CONTESTS.indexOf("likeliest")
} && likelihood > odds) { label = owner; }
    odds = max(odds, likelihood);
  }
  return label;
}

@compute @workgroup_size(${TILE})
fn main(
  @builtin(workgroup_id) group: vec3<u32>,
  @builtin(num_workgroups) groups: vec3<u32>,
  @builtin(local_invocation_index) index: u32,
) {
  let tile = i32(group.x + group.y * groups.x);
  if (tile >= settings[9]) { return; }
  let at = 5 * tile;
  let pixel = vec3(tiles[at], tiles[at + 1], tiles[at + 2]) + unflat(i32(index), setting3(5u));
  labels[${TILE} * tile + i32(index)] = label_of(pixel, tiles[at + 3], tiles[at + 4]);
}
`;

/** The labels of each tile in turn. */
export async function paintTiles(gpu: Gpu, batch: PaintBatch): Promise<Uint32Array> {
  const { table, sides, tiles, contest } = batch;
  const count = tiles.length / 5;
  const settings = [...starSettings(table, 1), ...sides, CONTESTS.indexOf(contest), count];
  const [first, ...rest] = [Int32Array.from(settings), batch.dist, tiles, batch.lists, batch.stars]
    .map((data) => gpu.upload(data));
  rest.push(gpu.allocate(4 * TILE * count));
  gpu.dispatch(PAINT_WGSL, { buffers: [first, batch.tableBuffer, ...rest], groups: count });
  const labels = new Uint32Array(await gpu.read(rest.at(-1)!));
  for (const buffer of [first, ...rest]) buffer.destroy();
  return labels;
}
