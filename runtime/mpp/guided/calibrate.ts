/** What the edge qualities need to know of a whole image, from a survey of its clearest objects. */

import { type ShapeDeclaration, SHAPES } from "../../../compiler/operations/mpp_shapes.ts";
import { extentOf, type Image, type Pixels, sizeOf } from "../../values.ts";
import { frameOf, Geometry } from "../geometry.ts";
import { planProposals, Proposals } from "../proposals.ts";
import type { DetectSettings, Settings } from "../types.ts";
import { Births, fittest } from "./births.ts";
import { findBlobs, type Site, type Sizes } from "./blobs.ts";
import { Climber } from "./climb.ts";
import { slopeNoise, smoothValid, wordsOf } from "./field.ts";
import { heightsOf, measureLevels, polarityOf, weightedQuantile, type Window } from "./levels.ts";
import { edgeScorer } from "./score.ts";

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

/** An object of the survey. Its weight is its length of outline times its quality above `CLEAR`. */
interface Specimen extends Site {
  contrast: number;
  weight: number;
}

/** The quality of an object that counts. */
const CLEAR = 0.5;
/** The strongest blobs of a window that are tried. */
const MOST_SITES = 400;
/** A few like objects do not show that all are alike. */
const LEAST_SPREAD = 0.12;
/** A large image is surveyed in this many windows of this side. */
const WINDOWS = 4, SIDE = 400;

/** The shape to survey with: the settings' own if it is built in and has ranges, else a round one. */
function standIn(settings: DetectSettings, size: readonly number[]) {
  const complete = ({ name, marks }: ShapeDeclaration) =>
    name === settings.object_type &&
    marks.every((mark) => settings[`${mark.name}_rng`] ?? mark.range);
  const own = SHAPES.find(complete), round = size.length === 3 ? "ellipsoid" : "ellipse";
  const shape = own ?? SHAPES.find(({ name }) => name === round)!;
  const ranges = own ? settings : { semi_minor_axis_rng: [2, 50] };
  const anywhere = { ...ranges, center_rng: undefined, center_map: undefined } as Settings;
  const geometry = new Geometry(shape, frameOf(size));
  const proposals = new Proposals(planProposals(anywhere, geometry));
  return { geometry, proposals, births: new Births(geometry, { proposals, origin: [0, 0, 0] }) };
}

/** The sizes that the settings allow an image's objects. */
export function sizesOf(settings: DetectSettings, { shape }: Image): Sizes {
  return standIn(settings, shape).births.sizes;
}

/** The clear objects of a window, by an edge quality that assumes nothing of their size. */
function survey(
  window: Window,
  { settings, background, noise }: { settings: DetectSettings; background: number; noise: number },
): Specimen[] {
  const { geometry, proposals, births } = standIn(settings, window.image.shape);
  const { sizes } = births, valid = window.vmap?.data;
  const sign = polarityOf(settings.object_quality) || 1, { stride, ny, nx } = geometry;
  const heights = heightsOf([window.image], { sign, background, valid });
  const blobs = findBlobs(heights, { sizes, noise: 2 * noise, floor: 0, origin: [0, 0, 0] })
    .sort((a, b) => b.response * b.radius - a.response * a.radius).slice(0, MOST_SITES);
  if (blobs.length === 0) return [];
  const sigma = [1.5 * sizes.flatness, 1.5, 1.5];
  smoothValid(heights, { sigma, valid });
  const response = weightedQuantile(blobs.map((blob) => blob.response), { share: 0.9 });
  const floor = Math.hypot(3 * noise * slopeNoise(sigma), 0.04 * response);
  const words = wordsOf(heights, { floor, perLevel: 0.04, perBend: 0.7, valid });
  const scorer = edgeScorer({ words, samples: 6, inset: 0 }, geometry);
  const climber = new Climber(scorer, { geometry, proposals, least: CLEAR });
  const broods = births.broods(blobs, 0), scores = new Float64Array(broods.length / stride);
  const { rows, qualities } = fittest(
    broods,
    scores.map((_, i) => scorer.score(broods, i * stride)),
  );
  const found: Specimen[] = [];
  qualities.forEach((quality, i) => {
    const row = rows.subarray(i * stride, (i + 1) * stride);
    if (climber.climb(row, 0, quality) <= CLEAR) return;
    const site = births.siteOf(row), region = geometry.trace(row, 0);
    let sum = 0;
    region.forEachSpan((z, y, from, to) => {
      for (let x = from; x < to; x++) sum += heights.data[(z * ny + y) * nx + x];
    });
    const weight = (scorer.score(row, 0) - CLEAR) * site.radius * scorer.seen;
    if (sum > noise * region.area) found.push({ ...site, contrast: sum / region.area, weight });
  });
  const apart = (a: Site, b: Site) =>
    Math.hypot((a.z - b.z) / (sizes.flatness || 1), a.y - b.y, a.x - b.x) >
      Math.max(a.radius, b.radius);
  const kept: Specimen[] = [];
  for (const specimen of found.sort((a, b) => b.weight - a.weight)) {
    if (kept.every((other) => apart(specimen, other))) kept.push(specimen);
  }
  return kept;
}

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
  const specimens = known
    ? []
    : windows.flatMap((window) =>
      busiestParts(window, settings).flatMap((part) =>
        survey(part, { settings, background: background_level, noise: noise_level })
      )
    );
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
