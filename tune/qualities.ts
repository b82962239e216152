/** From fitted examples to the ranges of their marks, and to the qualities that single them out. */

import { declareDetect } from "../compiler/operations/mpp.ts";
import type { ShapeDeclaration } from "../compiler/operations/mpp_shapes.ts";
import { type Model, modelOf } from "../runtime/mpp/model.ts";
import { quantile } from "../runtime/mpp/signal.ts";
import { type DetectSettings, MARKS } from "../runtime/mpp/types.ts";
import { randomUnit } from "../runtime/random.ts";
import type { Image } from "../runtime/values.ts";
import { breathe, climberOf, type Polarity } from "./examples.ts";

export interface Ranked {
  quality: string;
  /** From the mean score of the examples to that of the background or of pieces, in deviations. */
  separation: number;
  minQuality: number;
}

/** A few examples are seldom the extremes, so their ranges are widened by these factors. */
const SMALLER = 0.5, LARGER = 1.5;
/** Random objects are drawn until this many lie on the background, or none are left. */
const DECOYS = 60, DRAWS = 3000;
/** The pieces that are tried in each example. */
const PARTS = 300;

/**
 * `spread`: a few examples may be alike by chance, so their scores are taken to vary by at least
 * this share. `level`: where `min_quality` lies from the background's best scores to the examples'
 * worst. Unlike an edge, a contrast or a gradient grows with brightness, and rewards pieces too.
 */
const EDGE = { spread: 0.1, level: 0.4 }, OTHERS = { spread: 0.35, level: 0.7 };

/** The range of each mark that is no angle, in pixels. */
export function rangesOf(
  { marks }: ShapeDeclaration,
  rows: readonly Float64Array[],
): Record<string, number[]> {
  return Object.fromEntries(marks.flatMap(({ name, dimension }, mark) => {
    const values = rows.map((row) => row[MARKS + mark]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    if (dimension === "angle") return [];
    const range = dimension === "length"
      ? [Math.max(1.5, SMALLER * least), LARGER * most]
      : name === "major_minor_ratio"
      ? [1, Math.max(2, 1.3 * most)]
      : [least / 1.2, most * 1.2];
    return [[`${name}_rng`, range]];
  }));
}

/** The mean of the signal in an object. */
function levelOf({ geometry, signal }: Model, row: Float64Array): number {
  const { ny, nx } = geometry, region = geometry.trace(row, 0);
  let sum = 0;
  region.forEachSpan((z, y, from, to) => {
    const line = (z * ny + y) * nx;
    for (const { data } of signal) for (let x = from; x < to; x++) sum += data[line + x];
  });
  return sum / region.area;
}

/**
 * Most objects are not marked, so the background is told by its level: nearer to that of the
 * image's emptiest places than to that of the faintest example.
 */
function backgroundOf(
  model: Model,
  { rows, sign }: { rows: readonly Float64Array[]; sign: number },
): { decoys: Float64Array[]; holds(row: Float64Array): boolean } {
  const { proposals } = climberOf(model, model.scorer);
  const height = (row: Float64Array): number => sign * levelOf(model, row);
  const drawn = Array.from({ length: DRAWS }, (_, key) => {
    const row = new Float64Array(model.geometry.stride);
    proposals.draw(key, row, 0);
    return row;
  });
  const floor = quantile(Float64Array.from(drawn.slice(0, 200), height).sort(), 0.2);
  const limit = floor + 0.3 * Math.max(0, Math.min(...rows.map(height)) - floor);
  const holds = (row: Float64Array): boolean => height(row) <= limit;
  return { decoys: drawn.values().filter(holds).take(DECOYS).toArray(), holds };
}

/** The best scores of the least objects allowed, about the examples: pieces that pass for a whole. */
function partScores(model: Model, rows: readonly Float64Array[]): number[] {
  const { geometry, scorer } = model, { proposals } = climberOf(model, scorer);
  return rows.flatMap((row) => {
    const { hz, hy, hx } = geometry.place(row, 0), part = row.slice();
    // Any object that the range allows is as good as this one.
    if (row[MARKS] < 1.5 * proposals.ranges[0].min) return [];
    let best = -Infinity;
    for (let key = 0; key < PARTS; key++) {
      proposals.draw(key, part, 0);
      part[MARKS] = proposals.ranges[0].min;
      [hz, hy, hx].forEach((half, axis) =>
        part[axis] = row[axis] + half * (2 * randomUnit(key, axis) - 1)
      );
      if (proposals.constrain(part, 0)) best = Math.max(best, scorer.score(part, 0));
    }
    return best;
  });
}

function summaryOf(scores: readonly number[]) {
  const sorted = Float64Array.from(scores.filter(Number.isFinite)).sort();
  const mean = sorted.reduce((sum, score) => sum + score, 0) / sorted.length;
  const variance = sorted.reduce((sum, score) => sum + (score - mean) ** 2, 0) / sorted.length;
  return { sorted, mean, variance };
}

/** The qualities that score the examples above the background, the best first. */
export async function rankQualities(
  signal: readonly Image[],
  given: {
    settings: DetectSettings;
    rows: readonly Float64Array[];
    polarity: Polarity;
    cancel?: AbortSignal;
  },
): Promise<Ranked[]> {
  const { settings, rows, polarity } = given, ranked: Ranked[] = [];
  const candidates = declareDetect().qualities.filter(({ name, multichannel }) =>
    name.startsWith(polarity) && (multichannel || signal.length === 1)
  );
  let background: ReturnType<typeof backgroundOf> | undefined;
  for (const { name: quality, minQuality: usual = Infinity } of candidates) {
    await breathe(given.cancel);
    const model = modelOf(signal, { ...settings, object_quality: quality });
    const { decoys, holds } = background ??= backgroundOf(model, {
      rows,
      sign: polarity === "bright_on_dark" ? 1 : -1,
    });
    // A search makes the most of every place, so both sides are scored after a climb.
    const { climb } = climberOf(model, model.scorer);
    const examples = summaryOf(rows.map((row) => climb(row.slice())));
    const others = summaryOf(decoys.map((decoy) => {
      const row = decoy.slice(), score = climb(row);
      return holds(row) ? score : model.scorer.score(decoy, 0);
    }));
    const gap = examples.mean - others.mean;
    if (!(gap > 0)) continue;
    const { spread, level } = quality.endsWith("_edge") ? EDGE : OTHERS;
    const apart = ({ mean, variance }: typeof others): number =>
      (examples.mean - mean) /
      Math.sqrt((Math.max(examples.variance, (spread * gap) ** 2) + variance) / 2);
    const parts = summaryOf(partScores(model, rows));
    const separation = Math.min(apart(others), parts.sorted.length > 1 ? apart(parts) : Infinity);
    const [ceiling, weakest] = [quantile(others.sorted, 0.9), examples.sorted[0]];
    // People mark the clearest objects, which is no reason to ask for more than the default.
    const minQuality = Math.min(usual, ceiling + level * (weakest - ceiling), weakest - 0.1 * gap);
    ranked.push({ quality, separation: Math.max(0, separation), minQuality });
  }
  return ranked.sort((a, b) => b.separation - a.separation);
}
