/** The `detect` operation: reads the files that its keys name, and runs the detector. */

import { basename, join } from "node:path";
import { declareDetect } from "../../compiler/operations/mpp.ts";
import type { Sample } from "../../compiler/plan/schema.ts";
import type { Implementations, SampleContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import type { Image, Objects } from "../values.ts";
import type { DetectExtensions } from "./custom.ts";
import { detectObjects } from "./detect.ts";
import type { DetectSettings, MarkedPoint } from "./types.ts";

interface DetectArgs {
  signal: Image[];
  object_type: string;
  center_rng?: number[] | [path: string];
  vmap_path?: string;
  use_history: boolean;
  history_path?: string;
  history?: Objects;
}

function kindOf(path: string): "file" | "folder" | undefined {
  try {
    return Deno.statSync(path).isDirectory ? "folder" : "file";
  } catch {
    return undefined;
  }
}

/** Reads a map that lies over the signal. In a folder, it is named as the sample or its file. */
async function readMap(
  path: string,
  { sample, shape }: { sample: Sample; shape: readonly number[] },
): Promise<Image> {
  const { IMAGE_EXTENSION, openImage } = await import("../io/open.ts");
  if (kindOf(path) === "folder" && !IMAGE_EXTENSION.test(path)) {
    const own = basename(sample.channels[0]?.file ?? sample.name);
    const names = [...Deno.readDirSync(path)].map(({ name }) => name).sort();
    const stems = [sample.name, own.replace(IMAGE_EXTENSION, "")];
    const name = names.find((name) => name === own) ??
      names.find((name) => stems.includes(name.replace(IMAGE_EXTENSION, "")));
    if (!name) {
      throw new InputError(`${path} has no map for ${sample.name}`, `add one named ${own}`);
    }
    path = join(path, name);
  }
  using file = await openImage(path);
  if (`${file.header.shape}` !== `${shape}`) {
    throw new InputError(
      `${path} is ${file.header.shape.join(" × ")} pixels, but the signal is ${shape.join(" × ")}`,
      "a map must have the size of the image that it is for",
    );
  }
  return await file.read({ channel: file.header.rgb ? "gray" : 0 });
}

async function readHistory(
  args: DetectArgs,
  { context, own }: { context: SampleContext; own: DetectExtensions },
): Promise<MarkedPoint[]> {
  if (!args.history && !args.history_path && !args.use_history) return [];
  const { historyOf, latestHistory, parseHistory } = await import("./history.ts");
  const shape = declareDetect(own).shapes.find(({ name }) => name === args.object_type)!;
  if (args.history) return historyOf(args.history, shape);
  const { sample, output } = context, place = args.history_path ?? output.folder;
  const kind = kindOf(place);
  const path = kind === "folder"
    ? latestHistory(place, sample.channels[0]?.file ?? sample.name)
    : kind && place;
  if (path) return parseHistory((await import("../io/text.ts")).readText(path), { path, shape });
  // With `use_history`, a first run has none yet.
  if (!args.use_history && !kind) {
    throw new InputError(`${place} does not exist`, "correct `history_path`");
  }
  context.warn(`${place} holds no history of ${sample.name}, so its search starts afresh`);
  return [];
}

/** The implementation of `detect` for the declaration that `declareDetect(own)` gives. */
export function detectSteps(own: DetectExtensions = {}): Implementations {
  return {
    async detect(args: DetectArgs, context: SampleContext) {
      const settings = { ...args } as unknown as DetectSettings;
      const over = { sample: context.sample, shape: args.signal[0].shape };
      if (typeof args.center_rng?.[0] === "string") {
        settings.center_map = await readMap(args.center_rng[0], over);
        settings.center_rng = undefined;
      }
      if (args.vmap_path) {
        const { shape, data } = await readMap(args.vmap_path, over);
        settings.vmap = { shape, data: new Uint8Array(data.length).map((_, i) => data[i] ? 1 : 0) };
      }
      const start = await readHistory(args, { context, own });
      const { compute } = context;
      return await detectObjects(args.signal, settings, { compute, start, extensions: own });
    },
  };
}

export const steps: Implementations = detectSteps();
