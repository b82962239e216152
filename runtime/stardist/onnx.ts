/** Writes an ONNX graph whose tensors are (batch, channel, …space). */

import proto from "onnx-proto";
import type { Image } from "../values.ts";

const { ModelProto, AttributeProto: { AttributeType }, TensorProto: { DataType } } = proto.onnx;

/** A list holds whole numbers; `{ float }` marks a number that is not one. */
type Attribute = number | readonly number[] | string | { float: number };

function encodeAttribute([name, value]: [string, Attribute]) {
  if (typeof value === "number") return { name, type: AttributeType.INT, i: value };
  if (typeof value === "string") {
    return { name, type: AttributeType.STRING, s: new TextEncoder().encode(value) };
  }
  if ("float" in value) return { name, type: AttributeType.FLOAT, f: value.float };
  return { name, type: AttributeType.INTS, ints: [...value] };
}

/** Gathers nodes; every method gives the name of a new tensor. */
export class OnnxGraph {
  readonly #nodes: proto.onnx.INodeProto[] = [];
  readonly #constants: proto.onnx.ITensorProto[] = [];

  readonly #prefix: string;

  /** Its tensors' names start with `prefix`. */
  constructor(prefix: string) {
    this.#prefix = prefix;
  }

  constant({ shape, data }: Image<Float32Array | Int32Array>): string {
    const name = `${this.#prefix}c${this.#constants.length}`;
    const rawData = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    const dataType = data instanceof Int32Array ? DataType.INT32 : DataType.FLOAT;
    this.#constants.push({ name, dims: [...shape], dataType, rawData });
    return name;
  }

  /** An operator that is not ONNX's own has its domain and a dot in front. */
  apply(operator: string, input: string[], attributes: Record<string, Attribute> = {}): string {
    const name = `${this.#prefix}t${this.#nodes.length}`;
    const attribute = Object.entries(attributes).map(encodeAttribute);
    const words = operator.split("."), opType = words.pop(), domain = words.join(".");
    this.#nodes.push({ domain, opType, input, output: [name], attribute });
    return name;
  }

  /** The model file. An input's side of 0 is left open. */
  encode(inputs: { name: string; shape: number[] }[], outputs: string[]): Uint8Array {
    const tensor = ({ name, shape }: { name: string; shape?: number[] }) => {
      const dim = shape?.map((side) => side ? { dimValue: side } : {});
      return { name, type: { tensorType: { elemType: DataType.FLOAT, shape: dim && { dim } } } };
    };
    return ModelProto.encode(ModelProto.create({
      irVersion: 8,
      opsetImport: [{ version: 17 }, { domain: "com.microsoft", version: 1 }],
      graph: {
        name: "stardist",
        node: this.#nodes,
        initializer: this.#constants,
        input: inputs.map(tensor),
        output: outputs.map((name) => tensor({ name })),
      },
    })).finish();
  }
}
