/** A network that was exported to ONNX elsewhere. Its layout is learnt by running it on zeros. */

import type { ModelConfig } from "../../compiler/operations/stardist_config.ts";
import { InputError } from "../errors.ts";
import { sizeOf } from "../values.ts";
import { inputMultiple, reachOf } from "./architecture.ts";
import type { OnnxTensor, Session } from "./onnx_runtime.ts";
import { type Port, shapeOf, type Stage } from "./tiling.ts";

function transposed(
  from: Float32Array,
  rows: number,
  to: Float32Array = new Float32Array(from.length),
) {
  const columns = from.length / rows;
  for (let row = 0, i = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) to[column * rows + row] = from[i++];
  }
  return to;
}

/** The graph as one stage. Without a config its reach is unknown, so it is never tiled. */
export async function foreignStage(
  session: Session,
  { path, config }: { path: string; config?: ModelConfig },
): Promise<Stage> {
  const unfit = (why: string) =>
    new InputError(
      `${path} is not a StarDist network: ${why}`,
      "export one image in, with its sides left open, and `prob` and `dist` out",
    );
  const [{ name, shape: declared }] = session.inputs;
  if (session.inputs.length > 1) throw unfit(`it has ${session.inputs.length} inputs`);
  if (declared.length !== 4 && declared.length !== 5) {
    throw unfit(`its input has ${declared.length} axes`);
  }
  const first = typeof declared.at(-1) !== "number";
  const split = <Side>(dims: readonly Side[]): [Side, Side[]] =>
    first ? [dims[1], dims.slice(2)] : [dims.at(-1)!, dims.slice(1, -1)];
  const [channels, sides] = split(declared);
  if (typeof channels !== "number" || sides.some((side) => typeof side === "number")) {
    throw unfit(`its input is ${declared.map((side) => side || "any").join(" × ")}`);
  }
  const run = (data: Float32Array, shape: readonly number[]) =>
    session.run({
      [name]: first
        ? { data, dims: [1, channels, ...shape] }
        : { data: channels > 1 ? transposed(data, channels) : data, dims: [1, ...shape, channels] },
    });
  const probe = (shape: number[]) => run(new Float32Array(channels * sizeOf(shape)), shape);

  const usual = config ? inputMultiple(config) : sides.map(() => sides.length === 2 ? 128 : 32);
  const results = await probe(usual).catch((error) => {
    throw unfit(`it fails on an image of ${usual.join(" × ")}: ${error.message}`);
  });
  const layout = (tensor: OnnxTensor) => split(tensor.dims);
  const ports = session.outputs.map((name): Port => {
    const [channels, shape] = layout(results[name]);
    return { name, channels, stride: shape.map((side, axis) => usual[axis] / side) };
  });
  const prob = ports.find(({ channels }) => channels === 1);
  const others = ports.filter((port) => port !== prob)
    .sort((a, b) => +/class/i.test(a.name) - +/class/i.test(b.name));
  const fits = ({ stride }: Port) =>
    stride.length === sides.length && stride.every(Number.isInteger) &&
    `${stride}` === `${prob?.stride}`;
  if (!prob || others.length < 1 || others.length > 2 || !ports.every(fits)) {
    throw unfit(
      `its outputs are ${ports.map(({ name }) => results[name].dims.join(" × ")).join(" and ")}`,
    );
  }
  if (
    config &&
    `${[config.rays, config.channels, config.grid]}` !==
      `${[others[0].channels, channels, prob.stride]}`
  ) {
    throw new InputError(
      `${path} does not fit the config.json beside it: it has ${others[0].channels} rays, ` +
        `${channels} input channels and the grid ${prob.stride.join(", ")}`,
      "use the config.json of the model that was exported",
    );
  }

  // The least multiple that works is what StarDist would pad to.
  const multiple = [...usual];
  for (let axis = 0; !config && axis < sides.length; axis++) {
    for (; multiple[axis] > prob.stride[axis]; multiple[axis] /= 2) {
      const shape = multiple.with(axis, 1.5 * multiple[axis]);
      const result = await probe(shape).catch(() => undefined);
      if (!result || layout(result[prob.name])[1][axis] * prob.stride[axis] !== shape[axis]) break;
    }
  }
  return {
    inputs: [{ name, channels, stride: sides.map(() => 1) }],
    outputs: [prob, others[0], { ...prob, name: `longest ${others[0].name}` }, ...others.slice(1)],
    reach: config ? reachOf(config) : sides.map(() => Infinity),
    multiple,
    bytes: 320 + 1000 / sizeOf(prob.stride),
    async run([input], outputs) {
      const results = await run(input.data, shapeOf(input));
      for (const output of outputs.toSpliced(2, 1)) {
        const { data } = results[output.port.name];
        if (first) output.data.set(data);
        else transposed(data, sizeOf(shapeOf(output)), output.data);
      }
      const dist = outputs[1].data, longest = outputs[2].data.fill(0);
      for (let start = 0; start < dist.length; start += longest.length) {
        for (let i = 0; i < longest.length; i++) longest[i] = Math.max(longest[i], dist[start + i]);
      }
    },
  };
}
