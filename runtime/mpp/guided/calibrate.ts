/** What the edge qualities need to know of a whole image. */

import { extentOf, type Image, type Pixels, sizeOf } from "../../values.ts";
import type { DetectSettings } from "../types.ts";
import { measureLevels, polarityOf, weightedQuantile, type Window } from "./levels.ts";
import { sizesOf, type Specimen, survey, withoutGrain } from "./survey.ts";

/** Keys of `[detect]`. With all of them given, nothing depends on distant parts of the image. */
export interface Calibration {
  /** The standard deviation of a pixel. */
  noise_level: number;
  /** The signal where there is no object. */
  background_level: number;
  /** The radius of a typical object, in pixels. */
  typical_radius: number;
  /** How far it stands out from the background. */
  typical_contrast: number;
  /** The standard deviation of the logarithm of the radius. */
  radius_spread: number;
}

/** A few like objects do not show that all are alike. */
const LEAST_SPREAD = 0.12;
/** A large image is surveyed in this many windows of this side. */
const WINDOWS = 4, SIDE = 400;

/**
 * Measures what the settings leave out, on pieces of one image. Add the result to the settings of
 * every tile of that image, and the tiles agree where they overlap.
 */
export function calibrate(windows: readonly Window[], settings: DetectSettings): Calibration {
  const given = settings as Partial<Calibration>;
  const whole = given.noise_level !== undefined && given.background_level !== undefined;
  const levels = measureLevels(whole ? [] : windows, polarityOf(settings.object_quality));
  const { noise_level = levels.noise, background_level = levels.background } = given;
  const known = given.typical_radius && given.typical_contrast && given.radius_spread;
  const options = { settings, background: background_level, noise: noise_level };
  const parts = known ? [] : windows.flatMap((window) => busiestParts(window, settings));
  const specimens = withoutGrain(parts.flatMap((part) => survey(part, options)));
  const weights = specimens.map(({ weight }) => weight);
  const median = (of: (specimen: Specimen) => number) =>
    weightedQuantile(specimens.map(of), { share: 0.5, weights });
  const { least, most } = sizesOf(settings, windows[0].image);
  const radius = median(({ radius }) => radius) || Math.sqrt(least * most);
  const spread = 1.5 * median((specimen) => Math.abs(Math.log(specimen.radius / radius))) || 0;
  return {
    noise_level,
    background_level,
    typical_radius: given.typical_radius ?? radius,
    // With nothing clear in sight, an object must at least stand well above the noise.
    typical_contrast: given.typical_contrast ??
      (median(({ contrast }) => contrast) || 10 * noise_level || 1e-30),
    radius_spread: given.radius_spread ?? Math.max(LEAST_SPREAD, spread),
  };
}

/** A small window itself; of a large one, a few squares spread over its more varied half. */
function busiestParts(window: Window, settings: DetectSettings): Window[] {
  const { image, vmap } = window, [, ny, nx] = extentOf(image.shape);
  const side = Math.max(SIDE, Math.ceil(6 * sizesOf(settings, image).most));
  if (ny * nx <= WINDOWS * side * side) return [window];
  const rows = Math.ceil(ny / side), columns = Math.ceil(nx / side);
  const height = Math.floor(ny / rows), width = Math.floor(nx / columns);
  const crop = <Data extends Pixels>({ shape, data }: Image<Data>, part: number): Image<Data> => {
    const top = Math.floor(part / columns) * height, left = part % columns * width;
    const size = [...shape.slice(0, -2), height, width];
    const cut = data.slice(0, sizeOf(size)) as Data;
    for (let line = 0; line * width < cut.length; line++) {
      const from = (Math.floor(line / height) * ny + top + line % height) * nx + left;
      cut.set(data.subarray(from, from + width), line * width);
    }
    return { shape: size, data: cut };
  };
  const ranked = Array.from({ length: rows * columns }, (_, part) => {
    const { data } = crop(image, part), valid = vmap && crop(vmap, part).data;
    let change = 0;
    // A lag of several pixels sees objects rather than noise.
    for (let i = 8; i < data.length; i += 13) {
      if (!valid || valid[i] && valid[i - 8]) change += Math.abs(data[i] - data[i - 8]) || 0;
    }
    return { part, change };
  }).sort((a, b) => b.change - a.change);
  const gap = Math.max(1, Math.floor(ranked.length / 2 / WINDOWS));
  return ranked.filter((_, rank) => rank % gap === 0).slice(0, WINDOWS)
    .map(({ part }) => ({ image: crop(image, part), vmap: vmap && crop(vmap, part) }));
}
