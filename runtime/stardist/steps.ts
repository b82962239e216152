/** The operations of `[segment]`. */

import {
  mapsMisfit,
  parseThresholds,
  type Thresholds,
} from "../../compiler/operations/stardist_config.ts";
import type { Implementations, SampleContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import type { Image, Objects } from "../values.ts";
import { type Candidates, findCandidates } from "./candidates.ts";
import { describeObjects, type Merged } from "./merged.ts";
import type { Model } from "./model.ts";
import type { Preparation } from "./prepare.ts";
import { goldenSpiralRays } from "./rays.ts";

/** Candidates, with the thresholds to use when the recipe gives none. */
export type Stars = Candidates & { thresholds: Thresholds };

interface Prediction extends Preparation {
  signal: Image[];
  model?: string;
  pretrained?: string;
  n_tiles?: number[];
  floor: number;
}

interface MapFiles {
  prob: string;
  dist: string;
  grid?: number[];
  anisotropy?: number[];
  floor: number;
}

interface Selection {
  candidates: Stars;
  prob_thresh?: number;
  subtract_dist: number;
}

interface Fusion extends Selection {
  no_slicing: boolean;
  max_full_overlaps: number;
  erase_probs_at_full_overlap: boolean;
  show_overlaps: boolean;
  respect_probs: boolean;
}

function selected({ candidates, prob_thresh, subtract_dist }: Selection) {
  return { probThresh: prob_thresh ?? candidates.thresholds.prob, subtractDist: subtract_dist };
}

/** Whether the user allowed downloads. Without leave to read the variable, they did not. */
function mayDownload(): boolean {
  const variable = "CELLPLAN_ALLOW_DOWNLOAD";
  return Deno.permissions.querySync({ name: "env", variable }).state === "granted" &&
    Deno.env.get(variable) === "1";
}

/** The model of a step, which stays loaded from one sample to the next. */
export async function holdModel(
  args: Pick<Prediction, "model" | "pretrained">,
  context: SampleContext,
): Promise<Model> {
  const { loadModel } = await import("./model.ts");
  const source = args.model ?? args.pretrained!;
  const options = { threads: context.compute.threads.count, download: mayDownload() };
  return context.hold(`StarDist model ${source}`, () => loadModel(source, options));
}

async function readMap(files: MapFiles, which: "prob" | "dist"): Promise<Image> {
  const path = files[which];
  if (!/\.np[yz]$/i.test(path)) return (await import("../io/open.ts")).readImage(path);
  const key = files.prob === files.dist ? which : undefined;
  return (await import("../io/npy.ts")).readNpy(path, { key });
}

export const steps: Implementations = {
  async predict_stars(args: Prediction, context: SampleContext): Promise<Stars> {
    const { compute } = context, model = await holdModel(args, context);
    const { predictCandidates } = await import("./predict.ts");
    const { thresholds } = model, probThresh = Math.min(args.floor, thresholds.prob);
    const options = { ...args, tiles: args.n_tiles, probThresh, compute };
    return { ...await predictCandidates(model, options), thresholds };
  },

  async read_stars(args: MapFiles, { sample, warn }: SampleContext): Promise<Stars> {
    const [prob, dist] = [await readMap(args, "prob"), await readMap(args, "dist")];
    const misfit = mapsMisfit({ prob: prob.shape, dist: dist.shape }, args);
    if (misfit) throw new InputError(`${args.prob}: ${misfit.message}`, misfit.hint);
    const { grid = prob.shape.map(() => 1), anisotropy } = args;
    const rays = anisotropy && goldenSpiralRays(dist.shape.at(-1)!, anisotropy);
    // The maps of an image whose sides the grid does not divide cover a little more than it.
    const own = sample.shape?.map((side, axis) => Math.ceil(side / grid[axis]));
    const shape = `${own}` === `${prob.shape}` ? sample.shape : undefined;
    const candidates = findCandidates({ prob, dist, grid, rays, shape }, args.floor);
    if (candidates.prob[0] > 1.001) {
      warn(`${args.prob} holds values up to ${candidates.prob[0]}, but probabilities end at 1`);
    }
    return { ...candidates, thresholds: parseThresholds() };
  },

  async suppress_stars(args: Selection & { nms_thresh?: number }, { compute }: SampleContext) {
    const { suppress } = await import("./suppress.ts");
    const { candidates, nms_thresh } = args;
    const nmsThresh = nms_thresh ?? candidates.thresholds.nms;
    return describeObjects(
      await suppress(candidates, { ...selected(args), nmsThresh, compute }),
      candidates,
    );
  },

  async fuse_stars(args: Fusion, { compute }: SampleContext) {
    const { fuse } = await import("./fuse.ts");
    const fused = await fuse(args.candidates, {
      ...selected(args),
      noSlicing: args.no_slicing,
      maxFullOverlaps: args.max_full_overlaps,
      eraseProbsAtFullOverlap: args.erase_probs_at_full_overlap,
      showOverlaps: args.show_overlaps,
      respectProbs: args.respect_probs,
      compute,
    });
    return { ...describeObjects(fused, args.candidates), overlaps: fused.overlaps };
  },

  async write_star_overlaps(
    { name, objects }: { name: string; objects: Objects & Pick<Merged, "overlaps"> },
    { sample, output }: SampleContext,
  ) {
    const { encodeTiff } = await import("../io/tiff_write.ts");
    const data = new Int32Array(objects.data);
    for (const place of objects.overlaps ?? []) data[place] = -1;
    await output.write(
      [sample.name, `${name}.overlaps.tif`],
      encodeTiff({ shape: objects.shape, data }),
    );
  },
};
