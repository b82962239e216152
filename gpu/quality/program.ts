/**
 * The kernel that bounds the quality of objects. A workgroup takes one object: it paints the region
 * as bits in workgroup memory, and tallies the rings or the contour 32 pixels at a time.
 *
 * Single precision cannot give the CPU's value, so the result is that value plus all that rounding
 * could have taken away, or +∞ when a pixel lies too near the outline to call.
 */

import { type QualityKind, tallyOf } from "./tallies.ts";

/** Threads in a workgroup. */
export const LANES = 32;

/** What a kernel is compiled for. */
export interface Program {
  /** The family of the shape's level function. */
  figure: "quadric" | "box" | "superquadric";
  quality: QualityKind;
  /** The image is 3D. */
  deep: boolean;
  /** It has a validity map. */
  masked: boolean;
  /** The 32-bit words in the largest bitmap. */
  words: number;
}

/**
 * `level` is at most 1 inside the shape; it takes distances along the shape's own axes, in
 * semi-axes. `facing` gives the outward direction on those axes, then how far an error `blur` in
 * the distances could turn it, in radians.
 */
const FIGURES: Record<Program["figure"], string> = {
  quadric: `
fn level(u: vec3f) -> f32 { return dot(u, u); }
fn facing(u: vec3f) -> vec4f { return vec4f(u, 2 * blur / max(length(u), blur)); }`,
  box: `
fn level(u: vec3f) -> f32 { return max(u.x, u.y); }
fn facing(u: vec3f) -> vec4f {
  let side = select(vec2f(0, sign(u.y)), vec2f(sign(u.x), 0), abs(u.x) > abs(u.y));
  return vec4f(side, 0, select(0.0, 2.0, abs(abs(u.x) - abs(u.y)) < 2 * blur));
}`,
  superquadric: `
fn level(u: vec3f) -> f32 {
  let powers = select(pow(clamp(u.xy, vec2f(1e-30), vec2f(1)), exponents), vec2f(0), u.xy <= vec2f(0));
  return select(powers.x + powers.y, 2.0, max(u.x, u.y) > 1);
}
fn facing(u: vec3f) -> vec4f {
  let away = max(abs(u.xy), vec2f(blur));
  let slopes = sign(u.xy) * exponents * pow(away, exponents - 1);
  let turn = dot(abs(exponents - 1), 2 * blur / away + 1e-5);
  return vec4f(slopes, 0, select(turn, 2.0, min(away.x, away.y) < 2 * blur));
}`,
};

/** The WGSL text. Vectors hold z, y, x in that order, so `.x` is along z. */
export function programText({ figure, quality, deep, masked, words }: Program): string {
  const tally = tallyOf(quality, { holes: masked && figure !== "superquadric" });
  return `
struct Slab { nz: i32, ny: i32, nx: i32, first: i32, own_from: i32, own_to: i32, fuzz: f32, scale: f32 }
struct Candidate { start: array<f32, 3>, size: array<f32, 3>, centre: array<f32, 3>, axes: array<f32, 9>, exponents: array<f32, 2> }
struct Tally { a: vec4f, b: vec4f }

@group(0) @binding(0) var<storage, read> slab: Slab;
@group(0) @binding(1) var<storage, read> candidates: array<Candidate>;
@group(0) @binding(2) var<storage, read_write> bounds: array<u32>;
@group(0) @binding(3) var<storage, read> signal: array<f32>;
${masked ? "@group(0) @binding(4) var<storage, read> validity: array<u32>;" : ""}

const LANES = ${LANES};
const DEEP = ${deep};
const UNKNOWN = 3e38;
const RULED_OUT = -3e38;

var<workgroup> bitmap: array<u32, ${words}>;
var<workgroup> tallies: array<Tally, LANES>;
var<workgroup> unsure: atomic<u32>;

var<private> start: vec3i;
var<private> size: vec3i;
var<private> line_words: i32;
var<private> centre: vec3f;
var<private> axes: mat3x3f;
var<private> exponents: vec2f;
var<private> blur: f32;
// The relative error of a sum over the object, and a value near those that are summed.
var<private> drift: f32;
var<private> pivot: f32;
var<private> tally: Tally;

fn index_of(p: vec3i) -> i32 {
  let q = start + p - select(vec3i(0, slab.first, 0), vec3i(slab.first, 0, 0), DEEP);
  return (q.x * slab.ny + q.y) * slab.nx + q.z;
}
fn value_at(p: vec3i) -> f32 { return signal[index_of(p)]; }
fn is_valid(p: vec3i) -> bool {
  ${
    masked
      ? "let i = u32(index_of(p)); return extractBits(validity[i / 4], i % 4 * 8, 8u) != 0;"
      : "return true;"
  }
}
fn own_axes(p: vec3i) -> vec3f { return (vec3f(p) - centre) * axes; }
fn word_at(p: vec3i, word: i32) -> u32 {
  if (p.x < 0 || p.x >= size.x || p.y < 0 || p.y >= size.y || word < 0 || word >= line_words) { return 0u; }
  return bitmap[(p.x * size.y + p.y) * line_words + word];
}
// The 32 pixels of the bitmap from p on; none is set beyond the box.
fn bits_at(p: vec3i) -> u32 {
  let shift = u32(p.z & 31);
  let low = word_at(p, p.z >> 5) >> shift;
  return select(low | (word_at(p, (p.z >> 5) + 1) << ((32 - shift) & 31)), low, shift == 0);
}
fn first_pixel(word: i32) -> vec3i {
  let row = word / line_words;
  return vec3i(row / size.y, row % size.y, word % line_words * 32);
}
fn vector(v: array<f32, 3>) -> vec3f { return vec3f(v[0], v[1], v[2]); }
${FIGURES[figure]}
${tally}

fn paint(first: vec3i) -> u32 {
  var bits = 0u;
  for (var i = 0; i < min(32, size.z - first.z); i++) {
    let p = first + vec3i(0, 0, i);
    let u = abs(own_axes(p));
    if (level(max(u - blur, vec3f(0))) > 1.00001) { continue; }
    if (level(u + blur) > 0.99999) { atomicStore(&unsure, 1u); }
    if (PAINTS_INVALID || is_valid(p)) { bits |= 1u << u32(i); }
  }
  return bits;
}

@compute @workgroup_size(LANES)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let id = group.x + group.y * groups.x;
  if (id >= arrayLength(&candidates)) { return; }
  let c = candidates[id];
  let layer = i32(c.start[${deep ? 0 : 1}]);
  if (layer < slab.own_from || layer >= slab.own_to || c.size[2] == 0) { return; }
  start = vec3i(vector(c.start));
  size = vec3i(vector(c.size));
  centre = vector(c.centre);
  axes = mat3x3f(c.axes[0], c.axes[1], c.axes[2], c.axes[3], c.axes[4], c.axes[5], c.axes[6], c.axes[7], c.axes[8]);
  exponents = vec2f(c.exponents[0], c.exponents[1]);
  line_words = (size.z + 31) / 32;
  let words = size.x * size.y * line_words;
  blur = 5e-7 * dot(abs(centre) + vec3f(size), max(abs(axes[0]), max(abs(axes[1]), abs(axes[2]))));
  drift = 1.2e-7 * f32(words + 3 * LANES);
  pivot = value_at(size / 2);

  for (var word = i32(lane); word < words; word += LANES) { bitmap[word] = paint(first_pixel(word)); }
  workgroupBarrier();
  tally = blank();
  for (var word = i32(lane); word < words; word += LANES) { gather(first_pixel(word)); }
  workgroupBarrier();
  digest(lane);
  tallies[lane] = tally;
  workgroupBarrier();
  if (lane > 0) { return; }
  for (var i = 1; i < LANES; i++) { tally = Tally(tally.a + tallies[i].a, merge(tally.b, tallies[i].b)); }
  let bound = select(finish(), UNKNOWN, atomicLoad(&unsure) != 0);
  // WGSL has no infinities to compute with, so their bits are written.
  let finite = bitcast<u32>(bound + abs(bound) * 2e-6);
  bounds[id] = select(select(finite, 0x7f800000u, bound >= UNKNOWN), 0xff800000u, bound <= RULED_OUT);
}`;
}
