/** `bright_on_dark_edge` and `dark_on_bright_edge`: from 0 to 1 at any size and brightness. */

import type { Quality } from "../types.ts";
import { calibrate, type Calibration } from "./calibrate.ts";
import { type Edges, slopeNoise, smoothValid, wordsOf } from "./field.ts";
import { heightsOf, polarityOf } from "./levels.ts";
import { edgeScorer } from "./score.ts";
import { sizesOf } from "./survey.ts";

/** What `edge` prepares. */
export interface EdgeField extends Edges {
  calibration: Calibration;
  /** The sigma that was used, in pixels. */
  smoothing: number;
}

/** In pixels: enough to forgive an outline that is a tenth off, and to lift edges out of noise. */
function smoothingFor({ noise_level, typical_radius, typical_contrast }: Calibration): number {
  const againstNoise = Math.sqrt(20 * noise_level / typical_contrast);
  return Math.max(0.8, 0.115 * typical_radius, Math.min(againstNoise, typical_radius / 3));
}

export const edge: Quality<EdgeField> = {
  prepare([image], settings) {
    const { vmap } = settings, valid = vmap?.data;
    const calibration = calibrate([{ image, vmap }], settings);
    const { noise_level, background_level: background, typical_radius: radius } = calibration;
    const smoothing = settings.edge_smoothing as number | undefined ?? smoothingFor(calibration);
    const sigma = [smoothing * sizesOf(settings, image).flatness, smoothing, smoothing];
    const sign = polarityOf(settings.object_quality);
    const heights = heightsOf([image], { sign, background, valid });
    smoothValid(heights, { sigma, valid });
    // An edge must outdo the noise, the faint slopes of the background, and the texture of objects.
    const faint = 0.1 * calibration.typical_contrast / radius;
    const floor = Math.hypot(noise_level * slopeNoise(sigma), faint);
    return {
      words: wordsOf(heights, { floor, perLevel: 0.5 / radius, perBend: 0.45 * smoothing, valid }),
      samples: Math.max(4, Math.min(8, Math.round(0.7 * radius))),
      inset: settings.edge_inset as number,
      calibration,
      smoothing,
    };
  },
  scorer: edgeScorer,
  async screen(gpu, field, geometry) {
    return (await import("./screen.ts")).openEdgeScreen(gpu, field, geometry);
  },
};

/** The field of a search, if an edge quality prepared it. */
export function asEdgeField(field: unknown): EdgeField | undefined {
  return field instanceof Object && "calibration" in field ? field as EdgeField : undefined;
}
