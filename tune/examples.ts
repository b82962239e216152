/** From clicks inside objects to the marks that fit them. */

import type { ShapeDeclaration } from "../compiler/operations/mpp_shapes.ts";
import { Climber } from "../runtime/mpp/guided/climb.ts";
import { Pose } from "../runtime/mpp/guided/pose.ts";
import type { EdgeField } from "../runtime/mpp/guided/quality.ts";
import { edgeScorer } from "../runtime/mpp/guided/score.ts";
import { type Model, modelOf } from "../runtime/mpp/model.ts";
import { planProposals, Proposals } from "../runtime/mpp/proposals.ts";
import type { DetectSettings, Scorer } from "../runtime/mpp/types.ts";
import { randomUnit } from "../runtime/random.ts";
import type { Image } from "../runtime/values.ts";
import type { Click } from "./protocol.ts";

export type Polarity = "bright_on_dark" | "dark_on_bright";

/** The sizes that are tried, as the least semi-axis in pixels; more if the recipe allows more. */
const SMALLEST = 1.5, LARGEST = 120, GROWTH = 1.25;
/** Of each size, so many random objects around the click are scored, and the best few improved. */
const DRAWS = 300, CLIMBS = 3;
/** Points on a quarter of an outline. With few, a long one may meet other objects' edges by luck. */
const SAMPLES = 20;
/** An outline with no more quality than this fits nothing. */
const CHANCE = 0.25;

/** The greatest size that a detector's settings allow, in pixels. */
export function largestOf({ marks: [size] }: ShapeDeclaration, settings: DetectSettings): number {
  return settings[`${size.name}_rng`]![1];
}

/** Ranges that allow any likely object. Angles keep theirs, which decide what the axes mean. */
function wideRanges(
  { marks }: ShapeDeclaration,
  { now, largest }: { now: DetectSettings; largest: number },
): Record<string, readonly number[]> {
  return Object.fromEntries(marks.map(({ name, dimension, period }) => {
    const key = `${name}_rng` as const, own = now[key] as number[] | undefined;
    if (period) return [key, own ?? [0, period]];
    if (dimension === "length") return [key, [SMALLEST, largest]];
    const least = name.endsWith("exponent") ? 1.5 : name === "third_minor_ratio" ? 0.5 : 1;
    return [key, [least, Math.max(4, own?.[1] ?? 0)]];
  }));
}

/** Improves rows in place by a scorer, within the model's ranges. */
export function climberOf({ settings, geometry }: Model, scorer: Scorer) {
  const proposals = new Proposals(planProposals(settings, geometry));
  const climber = new Climber(scorer, { geometry, proposals, least: 0 });
  return {
    proposals,
    climb: (row: Float64Array): number => climber.climb(row, 0, scorer.score(row, 0)),
  };
}

/** A speck in an object scores as well as the object, so a longer outline counts for more. */
function fitOne(model: Model, { x, y, z }: Click): { row: Float64Array; merit: number } {
  const { geometry } = model, pose = new Pose(geometry.shape);
  const scorer = edgeScorer({ ...model.field as EdgeField, samples: SAMPLES }, geometry);
  const { proposals, climb } = climberOf(model, {
    score(rows, at) {
      const figure = geometry.place(rows, at);
      const inside = figure.contains(z - figure.cz, y - figure.cy, x - figure.cx);
      return inside ? scorer.score(rows, at) : -Infinity;
    },
  });
  // If nothing fits, the example is the least object there is.
  const least = Float64Array.of(z, y, x, ...proposals.ranges.map(({ min }) => min));
  let best = { row: least, merit: -Infinity }, key = 0;
  for (let size = SMALLEST; size <= proposals.ranges[0].max; size *= GROWTH) {
    const drawn = Array.from({ length: DRAWS }, () => {
      const row = new Float64Array(geometry.stride);
      proposals.draw(++key, row, 0);
      // Most objects are nearly round.
      for (const ratio of [pose.major, pose.third]) {
        if (ratio >= 0) row[ratio] **= randomUnit(key, 20);
      }
      row[pose.length] = size;
      [z, y, x].forEach((centre, axis) =>
        row[axis] = centre + size * (randomUnit(key, axis) - 0.5)
      );
      proposals.constrain(row, 0);
      return { row, quality: scorer.score(row, 0) };
    });
    for (const { row } of drawn.sort((a, b) => b.quality - a.quality).slice(0, CLIMBS)) {
      climb(row);
      if (climb(row) === -Infinity) continue;
      const margin = scorer.score(row, 0) - CHANCE;
      pose.place(row, 0);
      const merit = margin > 0 ? (margin * scorer.seen) ** 2 * Math.sqrt(pose.radius) : margin;
      if (merit > best.merit) best = { row, merit };
    }
  }
  return best;
}

/** Rows of `z, y, x` and marks, for the polarity that suits the clicks best. */
export async function fitExamples(
  image: Image,
  given: { shape: ShapeDeclaration; now: DetectSettings; clicks: Click[]; cancel?: AbortSignal },
): Promise<{ rows: Float64Array[]; polarity: Polarity }> {
  const { shape, now, clicks, cancel } = given;
  const room = Math.min(...image.shape.slice(-2)) / 3;
  const largest = Math.max(SMALLEST, Math.min(room, Math.max(LARGEST, largestOf(shape, now))));
  const fits = [];
  for (const polarity of ["bright_on_dark", "dark_on_bright"] as const) {
    const settings = { object_type: shape.name, object_quality: `${polarity}_edge` };
    const model = modelOf(
      image,
      { ...settings, ...wideRanges(shape, { now, largest }) } as DetectSettings,
    );
    const own = [];
    for (const click of clicks) {
      await breathe(cancel);
      own.push(fitOne(model, click));
    }
    const merit = own.reduce((sum, { merit }) => sum + Math.max(0, merit), 0);
    fits.push({ polarity, merit, rows: own.map(({ row }) => row) });
  }
  return fits[+(fits[1].merit > fits[0].merit)];
}

/** Lets the server answer other requests, and throws once one of them has cancelled the work. */
export async function breathe(cancel?: AbortSignal): Promise<void> {
  await new Promise((resume) => setTimeout(resume));
  cancel?.throwIfAborted();
}
