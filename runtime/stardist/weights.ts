/** Keras weights in HDF5, in the layout of Keras 2 and in that of Keras 3. */

import type { Dataset, Group } from "h5wasm";
import { InputError } from "../errors.ts";
import type { Image } from "../values.ts";

/** The arrays of a layer: kernel and bias, or gamma, beta, mean and variance. */
export interface Layer {
  name: string;
  arrays: Image<Float32Array>[];
}

/** The layers that have weights, each kind in the order of the Keras model. */
export interface Weights {
  convolutions: Layer[];
  normalizations: Layer[];
}

function arrayOf(dataset: unknown): Image<Float32Array> {
  const { shape, value } = dataset as Dataset;
  const data = value instanceof Float32Array ? value : Float32Array.from(value as Float64Array);
  return { shape: shape!, data };
}

/** A list of names in an attribute, which Keras cuts into numbered parts when it is long. */
function namesIn({ attrs }: Group, key: string): string[] {
  const parts = Object.keys(attrs).filter((name) => name.replace(/\d+$/, "") === key).sort(
    byNumber,
  );
  return parts.flatMap((name) => attrs[name].shape?.[0] === 0 ? [] : attrs[name].value as string[]);
}

function byNumber(a: string, b: string): number {
  const number = (name: string) => Number(/(?:^|_|names)(\d+)$/.exec(name)?.[1] ?? 0);
  return number(a) - number(b);
}

function layersIn(root: Group): Layer[] {
  const group = (parent: Group, name: string) => parent.get(name) as Group;
  if (root.keys().includes("model_weights")) return layersIn(group(root, "model_weights"));
  const named = namesIn(root, "layer_names");
  if (named.length > 0) {
    return named.map((name) => {
      const layer = group(root, name);
      return {
        name,
        arrays: namesIn(layer, "weight_names").map((path) => arrayOf(layer.get(path))),
      };
    });
  }
  // Keras 3 numbers the layers of each class: conv2d, conv2d_1, …
  const layers = group(root, "layers");
  return layers.keys().sort(byNumber).map((name) => {
    const vars = group(layers, `${name}/vars`);
    return { name, arrays: vars.keys().sort(byNumber).map((key) => arrayOf(vars.get(key))) };
  });
}

/** Decodes a weights file; `path` is for messages. */
export async function readWeights(bytes: Uint8Array, path: string): Promise<Weights> {
  const h5 = await import("h5wasm");
  const module = await h5.ready;
  module.activate_throwing_error_handler();
  const name = `${crypto.randomUUID()}.h5`;
  module.FS.writeFile(name, bytes);
  let file: InstanceType<typeof h5.File> | undefined;
  try {
    const layers = layersIn(file = new h5.File(name, "r")).filter(({ arrays }) =>
      arrays.length > 0
    );
    return {
      convolutions: layers.filter(({ arrays }) => arrays[0].shape.length > 1),
      normalizations: layers.filter(({ arrays }) => arrays[0].shape.length === 1),
    };
  } catch {
    throw new InputError(
      `${path} does not hold Keras weights, or is damaged`,
      bytes.length < 1024
        ? "it is very small: if it is a Git LFS pointer, fetch the real file"
        : "copy it again, or write it with `model.keras_model.save_weights`",
    );
  } finally {
    file?.close();
    module.FS.unlink(name);
  }
}
