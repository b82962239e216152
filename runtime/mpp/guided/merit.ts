/** What an object of an edge quality counts for when objects compete. */

import type { Body } from "../population.ts";
import type { Search } from "../search.ts";
import type { Births } from "./births.ts";
import { polarityOf, standsOut } from "./levels.ts";
import { Pose } from "./pose.ts";
import type { EdgeField } from "./quality.ts";
import { edgeScorer } from "./score.ts";

/** The quality that `prior_weight = 1` asks for each factor of e by which an object is odd. */
const SMALL = 0.32, TINY = 0.13, LONG = 0.06, DIM = 0.1;
/** Likewise for each standard deviation of size beyond the first, up to three. */
const LARGE = 0.04;
/** The power of an object's size in its merit. */
const SIZE_POWER = 0.85;

/**
 * An edge quality ignores size, so a speck inside a nucleus scores as well as the nucleus. What
 * counts is the margin over `min_quality`, along as much outline as is seen. The power of that
 * length is below 1, so that two objects beat one of the same margin around both.
 *
 * An object that noise could have made has no merit. With `prior_weight`, an object unlike the image's typical one needs a wider margin.
 */
export function meritOf(search: Search, births: Births): (body: Body) => number {
  const { geometry, settings, signal: [{ data }] } = search, field = search.field as EdgeField;
  const { typical_radius, radius_spread, typical_contrast, background_level } = field.calibration;
  const scorer = edgeScorer(field, geometry), { major } = new Pose(geometry.shape);
  const prior = settings.prior_weight as number, sign = polarityOf(settings.object_quality);

  const contrastOf = ({ region }: Body) => {
    const { ny, nx, valid } = geometry;
    let sum = 0, count = 0;
    region.forEachSpan((z, y, from, to) => {
      for (let i = (z * ny + y) * nx + from, end = i + to - from; i < end; i++) {
        if (valid && !valid[i]) continue;
        sum += data[i];
        count++;
      }
    });
    return Math.max(0, sign * (sum / count - background_level));
  };
  const oddness = (body: Body, radius: number, contrast: number) => {
    const size = Math.log(radius / typical_radius), { seen } = scorer;
    // What the border leaves of an object may well be small.
    return (SMALL * Math.max(0, -size - 0.1) + TINY * Math.max(0, -size - 0.6)) *
        (0.4 + 0.6 * seen) +
      LARGE * clamp(size / radius_spread - 1, 3) +
      LONG * (major < 0 ? 0 : Math.log(body.row[major])) +
      DIM * clamp(Math.log(0.5 * typical_contrast / contrast), 2);
  };

  return (body) => {
    const { row, quality, weight } = body, { radius } = births.siteOf(row);
    const contrast = contrastOf(body), noise = field.calibration.noise_level;
    if (!standsOut(contrast, { area: body.region.area, noise })) return 0;
    // Smoothing makes a round blob of any grain, so at that size a good outline proves nothing.
    if (radius < 2.5 * field.smoothing && contrast < 6 * noise) return 0;
    scorer.score(row, 0);
    const margin = quality - settings.min_quality -
      (prior && prior * oddness(body, radius, contrast));
    const byArea = quality > 0 ? weight / quality : 1;
    return margin * (radius * scorer.seen) ** SIZE_POWER * byArea;
  };
}

function clamp(value: number, most: number): number {
  return Math.max(0, Math.min(most, value));
}
