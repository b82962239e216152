/** The cases of `expected.json`. Run as a script, it writes their inputs to a folder for `make.py`. */

import { encodeNpy } from "../../io/npy.ts";
import type { FusionOptions } from "../fuse.ts";
import { blobs, noisyMaps, type Scene } from "../stars_testing.ts";

export const SCENES: Scene[] = [
  { shape: [64, 72], grid: [1, 1], rays: 32, seed: 1 },
  { shape: [96, 80], grid: [2, 2], rays: 16, seed: 2 },
  { shape: [64, 96], grid: [1, 4], rays: 9, seed: 3 },
  { shape: [20, 36, 40], grid: [2, 2, 2], rays: 48, seed: 4 },
  { shape: [14, 36, 40], grid: [1, 2, 2], rays: 32, anisotropy: [1.5, 1, 1], seed: 5 },
];

export const OPTIONS: FusionOptions[] = [
  {},
  { noSlicing: true, maxFullOverlaps: 0 },
  { showOverlaps: true },
  { respectProbs: true },
  { maxFullOverlaps: 9, eraseProbsAtFullOverlap: true, subtractDist: 0.5, probThresh: 0.3 },
];

/** The labels whose star distances and probabilities are recorded. */
export const labelsOf = ({ shape, seed }: Scene) => blobs(shape, { count: 12, seed });

if (import.meta.main) {
  const [folder] = Deno.args;
  for (const [i, scene] of SCENES.entries()) {
    const { prob, dist } = noisyMaps(scene);
    for (const [name, array] of Object.entries({ prob, dist, labels: labelsOf(scene) })) {
      Deno.writeFileSync(`${folder}/${i}-${name}.npy`, encodeNpy(array));
    }
  }
  Deno.writeTextFileSync(
    `${folder}/scenes.json`,
    JSON.stringify({ scenes: SCENES, options: OPTIONS }),
  );
}
