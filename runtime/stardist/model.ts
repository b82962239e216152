/** A StarDist model, ready to run. */

import { PRETRAINED_NAMES } from "../../compiler/operations/stardist.ts";
import type { Thresholds } from "../../compiler/operations/stardist_config.ts";
import { InputError } from "../errors.ts";
import { type ModelFiles, readModelFiles } from "./model_files.ts";
import { loadRuntime, openSession, type Session } from "./onnx_runtime.ts";
import { goldenSpiralRays, polygonRays, type Rays, raysFromRecord } from "./rays.ts";
import { type Block, shapeOf, type Stage } from "./tiling.ts";
import { readWeights } from "./weights.ts";

/** A loaded network. Lists have a value an axis, slowest first. Dispose of it to free its memory. */
export interface Model extends Disposable {
  /** 2 or 3. */
  readonly dimensions: 2 | 3;
  /** Input channels. */
  readonly channels: number;
  /** Image pixels for each pixel of its maps. */
  readonly grid: readonly number[];
  /** The directions of its distances. */
  readonly rays: Rays;
  /** From its `thresholds.json`, or StarDist's defaults. */
  readonly thresholds: Thresholds;
  /** An output depends on no pixel further away than this; infinite if that is unknown. */
  readonly reach: number[];
  /** A part of an image gives the outputs of the whole only if it starts at multiples of these. */
  readonly multiple: number[];
  /**
   * The network, in parts that are tiled apart.
   *
   * @internal
   */
  readonly stages: readonly Stage[];
}

/** How to load a model. */
export interface ModelOptions {
  /** The threads that it runs on. The default is all. */
  threads?: number;
  /** A pretrained model that is not in the Keras cache may be fetched. */
  download?: boolean;
}

type Network = Pick<Model, "stages" | "reach" | "multiple">;
type Open = (onnx: Uint8Array) => Promise<Session>;

async function fromKeras(
  { config, network: { bytes, path } }: ModelFiles,
  open: Open,
): Promise<Network> {
  // Each loads a large library, partly on other threads.
  const [weights, { buildNetwork, inputMultiple, reachOf }] = await Promise.all([
    readWeights(bytes, path),
    import("./architecture.ts"),
    loadRuntime(),
  ]);
  const built = buildNetwork(config!, { weights, path });
  const tensors = (blocks: Block[]) =>
    Object.fromEntries(
      blocks.map((
        block,
      ) => [block.port.name, {
        data: block.data,
        dims: [1, block.port.channels, ...shapeOf(block)],
      }]),
    );
  const stages: Stage[] = [];
  for (const { onnx, ...shape } of built) {
    const session = await open(onnx);
    stages.push({
      ...shape,
      run: async (from, to) => void await session.run(tensors(from), tensors(to)),
    });
  }
  return { stages, reach: reachOf(config!), multiple: inputMultiple(config!) };
}

async function fromOnnx(
  { config, network: { bytes, path } }: ModelFiles,
  open: Open,
): Promise<Network> {
  const session = await open(bytes).catch((error) => {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is not a usable ONNX file: ${error.message}`, "export it again");
  });
  const stage = await (await import("./foreign.ts")).foreignStage(session, { path, config });
  return { stages: [stage], reach: stage.reach, multiple: stage.multiple };
}

/**
 * Loads a StarDist model: its folder, a zip of that, its `.h5` or `.onnx` file, or a pretrained name.
 *
 * @throws {InputError} if the files are missing or damaged, or the weights do not fit the config.
 */
export async function loadModel(source: string, options: ModelOptions = {}): Promise<Model> {
  const { threads = navigator.hardwareConcurrency, download = false } = options;
  const name = PRETRAINED_NAMES.find((name) => name === source);
  if (name) {
    const { cachedModel, published } = await import("./pretrained.ts");
    source = await cachedModel(published(name), { download });
  }
  const files = readModelFiles(source);
  using sessions = new DisposableStack();
  const open: Open = async (onnx) => sessions.use(await openSession(onnx, threads));
  const network = await (files.network.kind === "keras" ? fromKeras : fromOnnx)(files, open);
  const { channels: count, stride: grid } = network.stages.at(-1)!.outputs[1];
  const record = files.config?.raysRecord;
  const rays = record
    ? raysFromRecord(record)
    : (grid.length === 2 ? polygonRays : goldenSpiralRays)(count);
  if (rays.count !== count) {
    throw new InputError(
      `the config of ${source} has ${count} rays, but its \`rays_json\` gives ${rays.count}`,
    );
  }
  const kept = sessions.move();
  return {
    ...network,
    dimensions: grid.length as 2 | 3,
    channels: network.stages[0].inputs[0].channels,
    grid,
    rays,
    thresholds: files.thresholds,
    [Symbol.dispose]: () => kept.dispose(),
  };
}
