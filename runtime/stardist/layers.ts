/**
 * Keras's layers as ONNX nodes, each taking its weights in turn. The network is cut into stages that
 * are tiled apart: the wide layers at full size see only a few pixels around, so they can run on
 * small tiles with almost no margin.
 */

import { InputError } from "../errors.ts";
import { sizeOf } from "../values.ts";
import { OnnxGraph } from "./onnx.ts";
import type { Port, StageShape } from "./tiling.ts";
import type { Layer, Weights } from "./weights.ts";

/** A tensor of the network. Lists have a value for each axis of space. */
export interface Tensor extends Port {
  /** A pixel depends on its stage's inputs this far around the block that it stands for. */
  reach: number[];
  /** The stage that makes it. */
  stage?: Draft;
}

interface Draft {
  graph: OnnxGraph;
  inputs: Set<Tensor>;
  outputs: Set<Tensor>;
  /** Every tensor that it takes or makes. */
  tensors: Tensor[];
}

/** A convolution, padded to keep the size. */
export interface Convolution {
  filters: number;
  kernel: readonly number[];
  strides?: readonly number[];
  /** Batch normalisation follows. */
  normalized?: boolean;
  activation?: string;
}

const ACTIVATIONS: Record<string, (graph: OnnxGraph, x: string) => string> = {
  linear: (_, x) => x,
  relu: (graph, x) => graph.apply("Relu", [x]),
  elu: (graph, x) => graph.apply("Elu", [x]),
  selu: (graph, x) => graph.apply("Selu", [x]),
  tanh: (graph, x) => graph.apply("Tanh", [x]),
  sigmoid: (graph, x) => graph.apply("Sigmoid", [x]),
  softplus: (graph, x) => graph.apply("Softplus", [x]),
  softsign: (graph, x) => graph.apply("Softsign", [x]),
  softmax: (graph, x) => graph.apply("Softmax", [x], { axis: 1 }),
  leaky_relu: (graph, x) => graph.apply("LeakyRelu", [x], { alpha: { float: 0.2 } }),
  swish: (graph, x) => graph.apply("Mul", [x, graph.apply("Sigmoid", [x])]),
  silu: (graph, x) => ACTIVATIONS.swish(graph, x),
  mish: (graph, x) => graph.apply("Mul", [x, graph.apply("Tanh", [graph.apply("Softplus", [x])])]),
  gelu(graph, x) {
    const by = (op: string, of: string, value: number) =>
      graph.apply(op, [of, graph.constant({ shape: [], data: Float32Array.of(value) })]);
    const erf = graph.apply("Erf", [by("Mul", x, Math.SQRT1_2)]);
    return graph.apply("Mul", [by("Mul", x, 0.5), by("Add", erf, 1)]);
  },
};

/** What Keras adds to the variance in batch normalisation. */
const EPSILON = 1e-3;

export class Layers {
  readonly #stages: Draft[] = [];
  readonly #left: Weights;
  readonly #path: string;

  /** `path` names the weights in messages. */
  constructor({ convolutions, normalizations }: Weights, path: string) {
    this.#left = { convolutions: [...convolutions], normalizations: [...normalizations] };
    this.#path = path;
    this.cut();
  }

  /** Starts a new stage. */
  cut(): void {
    const graph = new OnnxGraph(`s${this.#stages.length}`);
    this.#stages.push({ graph, inputs: new Set(), outputs: new Set(), tensors: [] });
  }

  /**
   * A list stands for its tensors' channels in turn. Joining them would copy them all, so each is
   * convolved apart, and ONNX Runtime's `FusedConv` adds the result to that of those before it.
   */
  convolve(input: Tensor | Tensor[], layer: Convolution): Tensor {
    const { filters, kernel, strides = kernel.map(() => 1), activation = "linear" } = layer;
    const { graph } = this.#stage, parts = [input].flat().map((part) => this.#use(part));
    const channels = parts.reduce((sum, part) => sum + part.channels, 0);
    const { weights, bias } = this.#parameters(channels, layer);
    // Keras's "same" for sides that the strides divide: the odd pixel of padding goes last.
    const padding = kernel.map((size, axis) => Math.max(0, size - strides[axis]));
    const [before, after] = [Math.floor, Math.ceil].map((round) =>
      padding.map((p) => round(p / 2))
    );
    const attributes = { kernel_shape: kernel, strides, pads: [...before, ...after] };
    // Keras has filters and channels last, and ONNX first.
    const perm = [kernel.length + 1, kernel.length, ...kernel.keys()];
    const whole = graph.apply("Transpose", [graph.constant(weights)], { perm });
    const list = (data: Float32Array | Int32Array) =>
      graph.constant({ shape: [data.length], data });
    let name = "", first = 0;
    for (const part of parts) {
      const [start, end, axis] = [first, first + part.channels, 1].map((i) =>
        list(Int32Array.of(i))
      );
      const own = graph.apply("Slice", [whole, start, end, axis]);
      first += part.channels;
      name = name
        ? graph.apply(
          "com.microsoft.FusedConv",
          [part.name, own, list(bias.map(() => 0)), name],
          attributes,
        )
        : graph.apply("Conv", [part.name, own, list(bias)], attributes);
    }
    const [x] = parts, stride = x.stride.map((stride, axis) => stride * strides[axis]);
    const reach = after.map((pixels, axis) =>
      Math.max(...parts.map(({ reach }) => reach[axis])) + pixels * x.stride[axis]
    );
    return this.activate(this.#made({ name, channels: filters, stride, reach }), activation);
  }

  activate(input: Tensor, activation: string): Tensor {
    if (!Object.hasOwn(ACTIVATIONS, activation)) {
      throw new InputError(
        `the config of ${this.#path} names the activation \`${activation}\`, which is not built in`,
        "export the network to ONNX and name that file as the model",
      );
    }
    const x = this.#use(input);
    return this.#made({ ...x, name: ACTIVATIONS[activation](this.#stage.graph, x.name) });
  }

  pool(input: Tensor, size: readonly number[]): Tensor {
    const x = this.#use(input);
    const name = this.#stage.graph.apply("MaxPool", [x.name], {
      kernel_shape: size,
      strides: size,
    });
    return this.#made({ ...x, name, stride: x.stride.map((stride, axis) => stride * size[axis]) });
  }

  /** Repeats pixels until they are `stride` apart. */
  enlarge(input: Tensor, stride: number[]): Tensor {
    const { graph } = this.#stage, x = this.#use(input);
    const factors = [1, 1, ...x.stride.map((coarse, axis) => coarse / stride[axis])];
    const scales = graph.constant({ shape: [factors.length], data: Float32Array.from(factors) });
    const name = graph.apply("Resize", [x.name, "", scales], {
      mode: "nearest",
      nearest_mode: "floor",
      coordinate_transformation_mode: "asymmetric",
    });
    const reach = x.reach.map((reach, axis) => reach + x.stride[axis] - stride[axis]);
    return this.#made({ ...x, name, stride, reach });
  }

  /** The greatest channel at each pixel. */
  greatest(input: Tensor): Tensor {
    const name = this.#stage.graph.apply("ReduceMax", [this.#use(input).name], { axes: [1] });
    return this.#made({ ...input, name, channels: 1 });
  }

  add(shortcut: Tensor, path: Tensor): Tensor {
    const name = this.#stage.graph.apply("Add", [this.#use(shortcut).name, this.#use(path).name]);
    return this.#made({ ...path, name });
  }

  /** The stages, of which the last gives `outputs`. Every layer of the weights must be in use. */
  finish(outputs: Tensor[]): (StageShape & { onnx: Uint8Array })[] {
    const [extra] = [...this.#left.convolutions, ...this.#left.normalizations];
    if (extra) throw this.#misfit(`the config has no place for the layer \`${extra.name}\``);
    this.#stage.outputs = new Set(outputs);
    const ports = (tensors: Set<Tensor>) =>
      [...tensors].map(({ name, channels, stride }) => ({ name, channels, stride }));
    return this.#stages.map(({ graph, inputs, outputs, tensors }) => {
      const most = (key: "reach" | "stride") =>
        tensors[0][key].map((_, axis) => Math.max(...tensors.map((tensor) => tensor[key][axis])));
      const shapes = ports(inputs)
        .map(({ name, channels, stride }) => ({
          name,
          shape: [1, channels, ...stride.map(() => 0)],
        }));
      return {
        onnx: graph.encode(shapes, ports(outputs).map(({ name }) => name)),
        inputs: ports(inputs),
        outputs: ports(outputs),
        reach: most("reach"),
        multiple: most("stride"),
        // Between two and three of its largest tensors are alive at once.
        bytes: 10 * Math.max(...tensors.map(({ channels, stride }) => channels / sizeOf(stride))),
      };
    });
  }

  get #stage(): Draft {
    return this.#stages.at(-1)!;
  }

  #made(tensor: Tensor): Tensor {
    const made = { ...tensor, stage: this.#stage };
    this.#stage.tensors.push(made);
    return made;
  }

  /** The tensor as the present stage sees it. */
  #use(tensor: Tensor): Tensor {
    if (tensor.stage === this.#stage) return tensor;
    tensor.stage?.outputs.add(tensor);
    this.#stage.inputs.add(tensor);
    return this.#made({ ...tensor, reach: tensor.reach.map(() => 0) });
  }

  #misfit(why: string): InputError {
    return new InputError(
      `the weights in ${this.#path} do not fit the model's config.json: ${why}`,
      "use the config.json that was saved with these weights",
    );
  }

  #take(kind: keyof Weights, shape: readonly number[]): Layer["arrays"] {
    const layer = this.#left[kind].shift();
    if (!layer) throw this.#misfit(`they have too few ${kind}`);
    const [first, ...rest] = layer.arrays;
    const whole = kind === "convolutions" || rest.length === 3;
    if (
      `${first.shape}` !== `${shape}` || !whole ||
      rest.some(({ data }) => data.length !== shape.at(-1))
    ) {
      throw this.#misfit(
        `the layer \`${layer.name}\` is ${first.shape.join(" × ")}, and should be ${
          shape.join(" × ")
        }`,
      );
    }
    return layer.arrays;
  }

  /** The next kernel and bias, with any normalisation folded in. */
  #parameters(channels: number, { filters, kernel, normalized }: Convolution) {
    const [stored, storedBias] = this.#take("convolutions", [...kernel, channels, filters]);
    const bias = storedBias?.data ?? new Float32Array(filters);
    if (!normalized) return { weights: stored, bias };
    const [gamma, beta, mean, variance] = this.#take("normalizations", [filters]);
    const gains = Float64Array.from(
      gamma.data,
      (gain, f) => gain / Math.sqrt(variance.data[f] + EPSILON),
    );
    const data = new Float32Array(stored.data.length);
    for (let i = 0; i < data.length; i++) data[i] = stored.data[i] * gains[i % filters];
    return {
      weights: { ...stored, data },
      bias: bias.map((value, f) => (value - mean.data[f]) * gains[f] + beta.data[f]),
    };
  }
}
