/**
 * Whether a pixel lies in a star. Centres are whole pixels, so a table gives, for each offset, the
 * rays of the wedge or face that holds it and their weights. The pixel is inside if the weights,
 * each over its ray's length, sum to at most 1.
 */

/** Each offset has three weights and a word of three 10-bit ray numbers. */
export const MOST_RAYS = 1024;

/** The table of offsets, for -reach to reach along z, y and x, with x fastest. */
export interface OffsetTable {
  reach: readonly number[];
  rays: number;
  entries: Uint32Array;
}

/** The first words of every kernel's settings: `reach`, `rays` and `shrink`. */
export function starSettings({ reach, rays }: OffsetTable, shrink: number): number[] {
  return [...reach, rays, new Int32Array(Float32Array.of(shrink).buffer)[0]];
}

/** Takes bindings 0 to 2. Vectors are (z, y, x). */
export const INSIDE_WGSL = /* wgsl */ `
@group(0) @binding(0) var<storage, read> settings: array<i32>;
@group(0) @binding(1) var<storage, read> table: array<vec4<u32>>;
@group(0) @binding(2) var<storage, read> dist: array<f32>;

const OUTSIDE = 0u;
const INSIDE = 1u;
// Too near the outline for single precision, or beyond the table: the CPU decides.
const UNSURE = 2u;

// Some software adapters end a thread's loops after 65,535 turns in all.
const MOST_TURNS = 40000;

fn setting3(at: u32) -> vec3<i32> {
  return vec3(settings[at], settings[at + 1u], settings[at + 2u]);
}

fn ray_length(star: i32, ray: u32) -> f32 {
  return clamp(dist[u32(star * settings[3]) + ray] * bitcast<f32>(settings[4]), 1e-3, 1e6);
}

fn flat(at: vec3<i32>, sides: vec3<i32>) -> i32 {
  return (at.x * sides.y + at.y) * sides.z + at.z;
}

fn unflat(index: i32, sides: vec3<i32>) -> vec3<i32> {
  return vec3(index / (sides.y * sides.z), index / sides.z % sides.y, index % sides.z);
}

fn locate(star: i32, offset: vec3<i32>) -> u32 {
  let reach = setting3(0u);
  if (any(abs(offset) > reach)) { return UNSURE; }
  let entry = table[flat(offset + reach, 2 * reach + 1)];
  let lengths = vec3(
    ray_length(star, entry.w & 1023u),
    ray_length(star, (entry.w >> 10u) & 1023u),
    ray_length(star, entry.w >> 20u),
  );
  let shares = bitcast<vec3<f32>>(entry.xyz) / lengths;
  let sum = shares.x + shares.y + shares.z;
  if (sum < 0.999999) { return INSIDE; }
  return select(UNSURE, OUTSIDE, sum > 1.0000015);
}
`;
