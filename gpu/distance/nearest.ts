/** Nearest neighbours in a k-d tree, a thread for each place. */

import type { Gpu } from "../device.ts";

/** A search. The tree's arrays are described where it is built. */
export interface NearestJob {
  tree: {
    coordinates: Float64Array;
    index: Uint32Array;
    links: Int32Array;
    boxes: Float64Array;
  };
  /** The x, y and z of each place. */
  places: Float64Array;
  /** The point that each place must not find, or -1. */
  skip: Int32Array;
  /** Receives the nearest point to each place, or -1 where single precision cannot tell. */
  found: Int32Array;
}

const GROUP = 64;

const KERNEL = `
struct Point { at: vec3f, index: i32 }
struct Node { low: vec3f, axis: i32, high: vec3f, link: i32 }
@group(0) @binding(0) var<storage, read> points: array<Point>;
@group(0) @binding(1) var<storage, read> nodes: array<Node>;
@group(0) @binding(2) var<storage, read> places: array<Point>;
@group(0) @binding(3) var<storage, read_write> found: array<i32>;

// Coordinates lie within ±1, so this is many times what rounding can do to a distance.
const SLACK = 2e-6;
const DEPTH = 48;
// Drivers cut long loops short without a word, so a search gives up well before that.
const STEPS = 8192;

fn gap(node: i32, at: vec3f) -> f32 {
  return length(max(max(nodes[node].low - at, at - nodes[node].high), vec3f(0)));
}

fn search(place: Point) -> i32 {
  var stack: array<i32, DEPTH>;
  var waiting = 1;
  var best = 1e9;
  var second = 1e9;
  var winner = -1;
  var steps = 0;
  while (waiting > 0) {
    waiting--;
    steps++;
    if (gap(stack[waiting], place.at) > best + SLACK) { continue; }
    let node = nodes[stack[waiting]];
    if (node.axis < 0) { steps += node.link - ~node.axis; }
    if (steps > STEPS || waiting + 2 > DEPTH) { return -1; }
    if (node.axis >= 0) {
      let nearer = i32(place.at[node.axis] > nodes[node.link].high[node.axis]);
      stack[waiting] = node.link + 1 - nearer;
      stack[waiting + 1] = node.link + nearer;
      waiting += 2;
      continue;
    }
    for (var slot = ~node.axis; slot < node.link; slot++) {
      let point = points[slot];
      if (point.index == place.index) { continue; }
      let apart = distance(point.at, place.at);
      second = min(second, max(best, apart));
      if (apart < best) { best = apart; winner = point.index; }
    }
  }
  return select(-1, winner, second > best + SLACK);
}

@compute @workgroup_size(${GROUP})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = id.x + id.y * groups.x * ${GROUP};
  if (place < arrayLength(&places)) { found[place] = search(places[place]); }
}`;

/** One dispatch and one read-back for as many places as a buffer holds. */
export async function nearestOnGpu(
  gpu: Gpu,
  { tree, places, skip, found }: NearestJob,
): Promise<void> {
  const centre = [0, 1, 2].map((axis) => tree.boxes[axis] / 2 + tree.boxes[axis + 3] / 2);
  let radius = 1e-300;
  for (const values of [tree.boxes.subarray(0, 6), places]) {
    for (let i = 0; i < values.length; i++) {
      radius = Math.max(radius, Math.abs(values[i] - centre[i % 3]));
    }
  }
  const pack = (triples: Float64Array, tags: Int32Array | Uint32Array) => {
    const floats = new Float32Array(4 * tags.length), words = new Int32Array(floats.buffer);
    for (let i = 0; i < tags.length; i++) {
      for (let axis = 0; axis < 3; axis++) {
        floats[4 * i + axis] = (triples[3 * i + axis] - centre[axis]) / radius;
      }
      words[4 * i + 3] = tags[i];
    }
    return gpu.upload(floats);
  };
  using fixed = new DisposableStack();
  const destroy = (buffer: GPUBuffer) => buffer.destroy();
  const points = fixed.adopt(pack(tree.coordinates, tree.index), destroy);
  const nodes = fixed.adopt(pack(tree.boxes, tree.links), destroy);
  const most = Math.floor(gpu.mostBytes / 16);
  for (let from = 0; from < skip.length; from += most) {
    const to = Math.min(skip.length, from + most);
    using chunk = new DisposableStack();
    const asked = chunk.adopt(pack(places.subarray(3 * from), skip.subarray(from, to)), destroy);
    const answers = chunk.adopt(gpu.allocate(4 * (to - from)), destroy);
    const groups = Math.ceil((to - from) / GROUP);
    gpu.dispatch(KERNEL, { buffers: [points, nodes, asked, answers], groups });
    found.set(new Int32Array(await gpu.read(answers, 4 * (to - from))), from);
  }
}
