/** Finds the clearest objects of an image before anything is known of their size or contrast. */

import { type ShapeDeclaration, SHAPES } from "../../../compiler/operations/mpp_shapes.ts";
import type { Image } from "../../values.ts";
import { frameOf, Geometry } from "../geometry.ts";
import { planProposals, Proposals } from "../proposals.ts";
import type { DetectSettings, Settings } from "../types.ts";
import { Births, fittest } from "./births.ts";
import { findBlobs, type Site, type Sizes } from "./blobs.ts";
import { Climber } from "./climb.ts";
import { slopeNoise, smoothValid, wordsOf } from "./field.ts";
import { heightsOf, polarityOf, standsOut, weightedQuantile, type Window } from "./levels.ts";
import { edgeScorer } from "./score.ts";

/** An object of the survey. */
export interface Specimen extends Site {
  contrast: number;
  quality: number;
  /** Its length of outline times its quality above `CLEAR`. */
  weight: number;
}

/** What is known before a survey. */
export interface SurveyOptions {
  settings: DetectSettings;
  background: number;
  noise: number;
}

/** The quality of an object that counts, and one that noise hardly ever reaches. */
const CLEAR = 0.5, BEYOND_CHANCE = 0.72;
/** Small blobs and large ones are each tried with a smoothing of their own; all in pixels. */
const CLASSES = [{ from: 0, to: 14, smoothing: 1.5 }, { from: 14, to: Infinity, smoothing: 3 }];
/** The strongest blobs of a class that are tried. */
const MOST_SITES = 250;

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

/** The clear objects of a window, none within another. */
export function survey({ image, vmap }: Window, options: SurveyOptions): Specimen[] {
  const { settings, background, noise } = options, valid = vmap?.data;
  const { geometry, proposals, births } = standIn(settings, image.shape), { sizes } = births;
  const sign = polarityOf(settings.object_quality) || 1, { stride, ny, nx } = geometry;
  const heights = heightsOf([image], { sign, background, valid }), found: Specimen[] = [];
  // All else will be judged by these objects, so the noise counts double or more throughout.
  const blobs = findBlobs(heights, { sizes, noise: 2 * noise, floor: 0, origin: [0, 0, 0] })
    .sort((a, b) => b.response * b.radius - a.response * a.radius);
  let applied = 0;
  for (const { from, to, smoothing } of CLASSES) {
    const sites = blobs.filter(({ radius }) => radius >= from && radius < to).slice(0, MOST_SITES);
    if (sites.length === 0) continue;
    const sigmaOf = (sigma: number) => [sigma * sizes.flatness, sigma, sigma];
    smoothValid(heights, { sigma: sigmaOf(Math.sqrt(smoothing ** 2 - applied ** 2)), valid });
    applied = smoothing;
    const response = weightedQuantile(sites.map((site) => site.response), { share: 0.9 });
    const floor = Math.hypot(
      3 * noise * slopeNoise(sigmaOf(smoothing)),
      0.06 * response / smoothing,
    );
    const saturation = { floor, perLevel: 0.06 / smoothing, perBend: 0.45 * smoothing };
    const words = wordsOf(heights, { ...saturation, valid });
    const scorer = edgeScorer({ words, samples: 6, inset: 0 }, geometry);
    const climber = new Climber(scorer, { geometry, proposals, least: CLEAR });
    const broods = births.broods(sites, 0), scores = new Float64Array(broods.length / stride);
    const starts = fittest(broods, scores.map((_, i) => scorer.score(broods, i * stride)));
    starts.qualities.forEach((start, i) => {
      const row = starts.rows.subarray(i * stride, (i + 1) * stride);
      if (climber.climb(row, 0, start) <= CLEAR) return;
      const site = births.siteOf(row), quality = scorer.score(row, 0);
      const region = geometry.trace(row, 0), { area } = region;
      let contrast = 0;
      region.forEachSpan((z, y, from, to) => {
        for (let x = from; x < to; x++) contrast += heights.data[(z * ny + y) * nx + x] / area;
      });
      if (!(contrast > 0 && standsOut(contrast, { area, noise: 2 * noise }))) return;
      const weight = (quality - CLEAR) * site.radius * scorer.seen;
      found.push({ ...site, contrast, quality, weight });
    });
  }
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
 * Grainy noise can give enough specks to outvote the objects, but not to outshine them. This drops
 * specimens of a middling quality that are far smaller than those which give most of the light.
 */
export function withoutGrain(specimens: Specimen[]): Specimen[] {
  const weights = specimens.map(({ weight, radius, contrast }) => weight * radius * contrast);
  const size = weightedQuantile(specimens.map(({ radius }) => radius), { share: 0.5, weights });
  return specimens.filter(({ quality, radius }) => quality > BEYOND_CHANCE || radius > size / 3);
}
