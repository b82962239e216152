/** ONNX Runtime. It is large and native, so it is fetched and loaded only when a model runs. */

import { InputError } from "../errors.ts";

const PACKAGE = "onnxruntime-node@1.31.1";

/** Inside `node_modules`, Deno takes only the names of packages that are installed there. */
const INSTALLED = import.meta.url.includes("/node_modules/");

/** Imported through a constant, so that Deno does not fetch it with the rest of the program. */
const ONNX_RUNTIME: string = INSTALLED ? "onnxruntime-node" : `npm:${PACKAGE}`;

export interface OnnxTensor {
  data: Float32Array;
  dims: readonly number[];
}

/** A loaded graph. */
export interface Session extends Disposable {
  /** A side that is left open is a text. */
  inputs: readonly { name: string; shape: readonly (number | string)[] }[];
  outputs: readonly string[];
  /** Outputs that are given are filled in place. */
  run(
    inputs: Record<string, OnnxTensor>,
    outputs?: Record<string, OnnxTensor>,
  ): Promise<Record<string, OnnxTensor>>;
}

/** Loads the library, once. */
export async function loadRuntime() {
  try {
    // Otherwise it keeps an identifier of the machine and reports each session to its maker.
    Deno.env.set("ORT_DISABLE_TELEMETRY", "1");
    return await import(ONNX_RUNTIME);
  } catch (error) {
    throw new InputError(
      `a model needs ONNX Runtime, which cannot be loaded: ${(error as Error).message}`,
      INSTALLED
        ? `run \`npm install --ignore-scripts ${PACKAGE}\``
        : `allow --allow-ffi and --allow-env; to work offline, first run \`deno cache ${ONNX_RUNTIME}\``,
    );
  }
}

/** Loads a graph that runs on this many threads. */
export async function openSession(onnx: Uint8Array, threads: number): Promise<Session> {
  const { InferenceSession, Tensor } = await loadRuntime();
  const quiet = { logSeverityLevel: 4 };
  const session = await InferenceSession.create(onnx, {
    ...quiet,
    intraOpNumThreads: threads,
    // Tiles differ in size, and a plan of memory would be kept for each.
    enableMemPattern: false,
    extra: { session: { force_spinning_stop: "1" } },
  });
  const tensors = (named: Record<string, OnnxTensor>) =>
    Object.fromEntries(
      Object.entries(named).map((
        [name, { data, dims }],
      ) => [name, new Tensor("float32", data, dims)]),
    );
  return {
    inputs: session.inputMetadata,
    outputs: session.outputNames,
    run: (inputs, outputs) =>
      session.run(tensors(inputs), outputs ? tensors(outputs) : session.outputNames, quiet),
    [Symbol.dispose]: () => void session.release(),
  };
}
