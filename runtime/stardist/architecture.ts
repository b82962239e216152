/** StarDist's networks. Layers are made in the order in which Keras stores their weights. */

import type { ModelConfig } from "../../compiler/operations/stardist_config.ts";
import { type Convolution, Layers, type Tensor } from "./layers.ts";
import type { Weights } from "./weights.ts";

/** Halves each axis that has not yet reached the grid. */
function towardsGrid({ stride }: Tensor, grid: readonly number[]): number[] {
  return grid.map((step, axis) => step > stride[axis] ? 2 : 1);
}

function unet(input: Tensor, { layers, config }: { layers: Layers; config: ModelConfig }): Tensor {
  const { kernel, activation, convolutions, depth, batchNorm: normalized } = config;
  const repeat = <Input extends Tensor | Tensor[]>(
    x: Input,
    times: number,
    layer: Convolution,
  ): Input | Tensor => times === 0 ? x : repeat(layers.convolve(x, layer), times - 1, layer);
  const at = (level: number) => {
    const filters = Math.floor(config.filters * config.expansion ** Math.max(0, level));
    return { filters, kernel, activation, normalized };
  };
  let x = input;
  while (towardsGrid(x, config.grid).includes(2)) {
    x = layers.pool(
      repeat(x, convolutions, { ...at(0), normalized: false }),
      towardsGrid(x, config.grid),
    );
  }
  const skips: Tensor[] = [];
  for (let level = 0; level < depth; level++) {
    skips.push(repeat(x, convolutions, at(level)));
    x = layers.pool(skips[level], config.pool);
    if (level === 0) layers.cut();
  }
  x = layers.convolve(repeat(x, convolutions - 1, at(depth)), at(depth - 1));
  for (let level = depth - 1; level >= 0; level--) {
    if (level === 0) layers.cut();
    const joined = [layers.enlarge(x, skips[level].stride), skips[level]];
    x = layers.convolve(repeat(joined, convolutions - 1, at(level)), {
      ...at(level - 1),
      activation: level > 0 ? activation : config.lastActivation,
    });
  }
  return x;
}

function resnet(
  input: Tensor,
  { layers, config }: { layers: Layers; config: ModelConfig },
): Tensor {
  const { kernel, activation, batchNorm: normalized } = config;
  let { filters } = config;
  let x = input;
  for (const size of [7, 3]) x = layers.convolve(x, { filters, kernel: kernel.map(() => size) });
  for (let block = 0; block < config.depth; block++) {
    layers.cut();
    const strides = towardsGrid(x, config.grid), shrinks = strides.includes(2);
    if (shrinks) filters *= 2;
    const layer = { filters, kernel, normalized };
    let path = layers.convolve(x, { ...layer, strides, activation });
    for (let i = 2; i < config.convolutions; i++) {
      path = layers.convolve(path, { ...layer, activation });
    }
    // Keras orders layers by their distance from the output, and normalisation adds one to it.
    if (normalized) path = layers.convolve(path, layer);
    if (shrinks) x = layers.convolve(x, { filters, kernel: kernel.map(() => 1), strides });
    if (!normalized) path = layers.convolve(path, layer);
    x = layers.activate(layers.add(x, path), activation);
  }
  return x;
}

/** The sides of an input must be multiples of these. */
export function inputMultiple({ backbone, grid, pool, depth }: ModelConfig): number[] {
  return grid.map((step, axis) => backbone === "unet" ? step * pool[axis] ** depth : step);
}

/** How far around the block of pixels that it stands for an output looks, along each axis. */
export function reachOf(config: ModelConfig): number[] {
  const { backbone, grid, kernel, pool, depth, convolutions, features } = config;
  return grid.map((step, axis) => {
    const half = kernel[axis] >> 1;
    let reach = features ? half * step : 0, stride = 1;
    if (backbone === "resnet") {
      for (let block = 0; block < depth; block++) {
        reach += half * stride;
        stride = Math.min(2 * stride, step);
        reach += half * stride * (convolutions - 1);
      }
      return reach + 4;
    }
    for (let halving = 1; halving < Math.max(...grid); halving *= 2) {
      reach += half * convolutions * Math.min(halving, step);
    }
    for (let level = 0; level < depth; level++, stride *= pool[axis]) {
      reach += (2 * half * convolutions + pool[axis] - 1) * stride * step;
    }
    return reach + half * convolutions * stride * step;
  });
}

/** The network as ONNX files, a stage each. */
export function buildNetwork(
  config: ModelConfig,
  { weights, path }: { weights: Weights; path: string },
): ReturnType<Layers["finish"]> {
  const { channels, grid, kernel, activation, features, classes } = config;
  const layers = new Layers(weights, path);
  const [zeros, ones] = [0, 1].map((value) => grid.map(() => value));
  const input = { name: "input", channels, stride: ones, reach: zeros };
  const base = (config.backbone === "unet" ? unet : resnet)(input, { layers, config });
  const branch = () =>
    features ? layers.convolve(base, { filters: features, kernel, activation }) : base;
  const [shapes, kinds] = [branch(), classes > 0 && branch()];
  const head = (from: Tensor, filters: number, activation?: string) =>
    layers.convolve(from, { filters, kernel: ones, activation });
  const outputs = [head(shapes, 1, "sigmoid"), head(shapes, config.rays)];
  outputs.push(layers.greatest(outputs[1]));
  if (kinds) outputs.push(head(kinds, classes + 1, "softmax"));
  return layers.finish(outputs);
}
