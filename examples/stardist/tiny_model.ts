/**
 * A StarDist model whose weights are set by rule, not trained. Its first layer marks bright pixels.
 * Its second has a unit for each step along each ray, which fires while all steps so far are bright;
 * so the units of a ray add up to its distance, and many units firing means a probable centre.
 */

import { join } from "node:path";
import h5 from "h5wasm";

const RAYS = 24, STEPS = 11, SIDE = 2 * STEPS + 1, UNITS = RAYS * STEPS;

/** The place in a kernel of an offset from its centre. */
const tap = (dy: number, dx: number) => (STEPS + Math.round(dy)) * SIDE + STEPS + Math.round(dx);

/** Each layer's shape, kernel and bias, as Keras stores them. */
function layers(): [number[], Float32Array, Float32Array][] {
  const smooth = new Float32Array(SIDE * SIDE);
  for (const dy of [-1, 0, 1]) for (const dx of [-1, 0, 1]) smooth[tap(dy, dx)] = 60 / 9;
  const [steps, stepBias] = [new Float32Array(SIDE * SIDE * UNITS), new Float32Array(UNITS)];
  const [prob, dist] = [new Float32Array(UNITS), new Float32Array(UNITS * RAYS)];
  for (let unit = 0; unit < UNITS; unit++) {
    const ray = Math.floor(unit / STEPS),
      length = unit % STEPS + 1,
      angle = 2 * Math.PI * ray / RAYS;
    for (let step = 1; step <= length; step++) {
      steps[tap(step * Math.sin(angle), step * Math.cos(angle)) * UNITS + unit] += 12;
    }
    stepBias[unit] = -12 * (length - 0.5);
    prob[unit] = 4 / RAYS / length;
    dist[unit * RAYS + ray] = 1;
  }
  return [
    [[SIDE, SIDE, 1, 1], smooth, Float32Array.of(-30)],
    [[SIDE, SIDE, 1, UNITS], steps, stepBias],
    [[1, 1, UNITS, 1], prob, Float32Array.of(-8)],
    [[1, 1, UNITS, RAYS], dist, new Float32Array(RAYS).fill(0.5)],
  ];
}

/** Writes the model's folder. It finds bright objects up to about 20 pixels thick. */
export async function writeTinyModel(folder: string): Promise<void> {
  const { FS } = await h5.ready, name = `${crypto.randomUUID()}.h5`;
  const file = new h5.File(name, "w"), group = file.create_group("layers");
  for (const [i, [shape, kernel, bias]] of layers().entries()) {
    const vars = group.create_group(i === 0 ? "conv2d" : `conv2d_${i}`).create_group("vars");
    vars.create_dataset({ name: "0", data: kernel, shape });
    vars.create_dataset({ name: "1", data: bias });
  }
  file.close();
  Deno.mkdirSync(folder, { recursive: true });
  Deno.writeFileSync(join(folder, "best.weights.h5"), FS.readFile(name));
  FS.unlink(name);
  const config = {
    n_rays: RAYS,
    unet_n_depth: 0,
    unet_n_conv_per_depth: 1,
    unet_n_filter_base: 1,
    unet_kernel_size: [SIDE, SIDE],
    unet_activation: "sigmoid",
    net_conv_after_unet: UNITS,
  };
  Deno.writeTextFileSync(join(folder, "config.json"), JSON.stringify(config));
  Deno.writeTextFileSync(join(folder, "thresholds.json"), JSON.stringify({ prob: 0.5, nms: 0.3 }));
}
