/** The edge quality of many objects at once, as upper bounds in single precision. */

import type { Gpu } from "../device.ts";

/**
 * The numbers of an object, each triple as z, y, x: the pixel nearest its centre; the centre from
 * that pixel; its three axes as unit vectors; their half lengths; and a superquadric's exponents.
 */
export const OBJECT = 20;

/** An image's edges, and how an outline is sampled. */
export interface EdgeScene {
  /** Planes, rows and columns. */
  extent: readonly [number, number, number];
  deep: boolean;
  /** Signed bytes, in 127ths: x, y and z of the downhill direction, then strength. -1 is unseen. */
  words: Int32Array;
  /** A point and a normal for each sample of a quadrant or octant, for semi-axes of 1. */
  samples: Float32Array;
  /** The samples are made from each object's exponents instead; `samples` gives their number. */
  superquadric: boolean;
  /** What unseen outline counts for, and the least share of an outline that a mean is over. */
  unseenWeight: number;
  leastSeen: number;
}

const LANES = 64;

const TABLED = `
fn sample_of(k: u32, exponents: vec2f) -> mat2x3f {
  let at = 6u * k;
  return mat2x3f(
    samples[at], samples[at + 1u], samples[at + 2u],
    samples[at + 3u], samples[at + 4u], samples[at + 5u]);
}`;

/** The circle's samples stand in for the sines and cosines, which WGSL gives only roughly. */
const SUPERQUADRIC = `
fn on_curve(round: vec2f, exponents: vec2f) -> vec2f {
  let powers = pow(round, exponents);
  return pow(powers / (powers.x + powers.y), 1.0 / exponents);
}
fn between(k: u32, exponents: vec2f) -> vec2f {
  if (k == 0u) { return vec2f(1.0, 0.0); }
  if (k == scene.count) { return vec2f(0.0, 1.0); }
  let at = 6u * k;
  let sum = vec2f(samples[at - 6u] + samples[at], samples[at - 5u] + samples[at + 1u]);
  return on_curve(normalize(sum), exponents);
}
fn sample_of(k: u32, exponents: vec2f) -> mat2x3f {
  let middle = on_curve(vec2f(samples[6u * k], samples[6u * k + 1u]), exponents);
  let chord = between(k + 1u, exponents) - between(k, exponents);
  return mat2x3f(middle.x, middle.y, 0.0, chord.y, -chord.x, 0.0);
}`;

function programText({ deep, superquadric, unseenWeight, leastSeen }: EdgeScene): string {
  return `
struct Scene { extent: vec3i, count: u32 }
@group(0) @binding(0) var<storage, read> scene: Scene;
@group(0) @binding(1) var<storage, read> words: array<i32>;
@group(0) @binding(2) var<storage, read> samples: array<f32>;
@group(0) @binding(3) var<storage, read> objects: array<f32>;
@group(0) @binding(4) var<storage, read_write> bounds: array<f32>;

// Far above the relative error of a sample's place and of a sum.
const ERROR = ${superquadric ? "2e-4" : "2e-5"};
${superquadric ? SUPERQUADRIC : TABLED}

fn triple(at: u32) -> vec3f { return vec3f(objects[at], objects[at + 1u], objects[at + 2u]); }

@compute @workgroup_size(${LANES})
fn main(
  @builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let object = (group.x + group.y * groups.x) * ${LANES}u + lane;
  let at = object * ${OBJECT}u;
  if (at + ${OBJECT}u > arrayLength(&objects)) { return; }
  let home = vec3i(triple(at));
  let centre = triple(at + 3u) + 0.5;
  let axes = mat3x3f(triple(at + 6u), triple(at + 9u), triple(at + 12u));
  let lengths = triple(at + 15u);
  let exponents = vec2f(objects[at + 18u], objects[at + 19u]);
  let doubt = ERROR * (1.0 + max(lengths.x, max(lengths.y, lengths.z)));
  var total = 0.0;
  var unseen = 0.0;
  var whole = 0.0;
  for (var k = 0u; k < scene.count; k++) {
    let unit = sample_of(k, exponents);
    let normal = unit[1] * lengths.yzx * lengths.zxy;
    let piece = length(normal);
    for (var mirror = 0u; mirror < ${deep ? 8 : 4}u; mirror++) {
      let signs = select(vec3f(1.0), vec3f(-1.0), (vec3u(mirror) & vec3u(1u, 2u, 4u)) != vec3u(0u));
      let place = centre + axes * (signs * unit[0] * lengths);
      let pixel = home + vec3i(floor(place));
      whole += piece;
      // Which pixel the CPU reads is open, so the sample gets the most that it could.
      if (any(floor(place - doubt) != floor(place + doubt))) {
        total += 1.04 * piece;
        continue;
      }
      var word = -1;
      if (all(pixel >= vec3i(0)) && all(pixel < scene.extent)) {
        word = words[(pixel.x * scene.extent.y + pixel.y) * scene.extent.z + pixel.z];
      }
      if (word < 0) {
        unseen += piece;
        continue;
      }
      let bytes = vec4f((vec4i(word) << vec4u(8u, 16u, 24u, 0u)) >> vec4u(24u)) / 127.0;
      let along = max(0.0, dot(bytes.xyz, axes * (signs * normal)) / max(piece, 1e-30));
      total += piece * along * along * along * along * along * bytes.w;
    }
  }
  let counted = max(whole - ${1 - unseenWeight} * unseen, ${leastSeen} * whole);
  bounds[object] = total / counted + 5.0 * ERROR;
}`;
}

export class EdgeKernel implements Disposable {
  readonly #gpu: Gpu;
  readonly #code: string;
  /** Empty when the image is too large for the adapter. */
  readonly #buffers: GPUBuffer[] = [];

  constructor(gpu: Gpu, scene: EdgeScene) {
    const { extent, words, samples } = scene;
    this.#gpu = gpu;
    this.#code = programText(scene);
    if (words.byteLength > gpu.mostBytes) return;
    const header = Int32Array.of(...extent, samples.length / 6);
    this.#buffers = [header, words, samples].map((data) => gpu.upload(data));
  }

  /** For each object, a number that its quality cannot exceed; +∞ or NaN if there is no telling. */
  async bounds(objects: Float32Array): Promise<Float32Array> {
    const bounds = new Float32Array(objects.length / OBJECT).fill(Infinity);
    const gpu = this.#gpu, most = Math.floor(gpu.mostBytes / 4 / OBJECT);
    for (let from = 0; from < bounds.length && this.#buffers.length > 0; from += most) {
      const part = bounds.subarray(from, from + most);
      const input = gpu.upload(objects.subarray(from * OBJECT, (from + most) * OBJECT));
      const output = gpu.allocate(part.byteLength), groups = Math.ceil(part.length / LANES);
      try {
        gpu.dispatch(this.#code, { buffers: [...this.#buffers, input, output], groups });
        part.set(new Float32Array(await gpu.read(output, part.byteLength)));
      } finally {
        input.destroy();
        output.destroy();
      }
    }
    return bounds;
  }

  [Symbol.dispose](): void {
    for (const buffer of this.#buffers) buffer.destroy();
  }
}
