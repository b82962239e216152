/** The state of a search, and the services that every way of searching uses. */

import type { Compute } from "../engine/compute.ts";
import { randomKey } from "../random.ts";
import type { Image } from "../values.ts";
import type { Geometry } from "./geometry.ts";
import type { Model } from "./model.ts";
import { Body, Population } from "./population.ts";
import type { Proposals } from "./proposals.ts";
import { validPixels } from "./region.ts";
import { type Portable, Scoring } from "./scoring.ts";
import { MARKS, type Scorer, type Screen, type Settings } from "./types.ts";

/** What a search needs besides its model. */
export interface SearchOptions {
  proposals: Proposals;
  compute: Compute;
  screen?: Screen;
}

export class Search {
  readonly signal: readonly Image[];
  readonly settings: Settings;
  readonly geometry: Geometry;
  /** What the quality prepared. */
  readonly field: unknown;
  /** Absent for a script's own shape or quality. */
  readonly portable?: Portable;
  readonly compute: Compute;
  /** The root of all random draws. */
  readonly key: number;
  readonly proposals: Proposals;
  readonly population: Population;
  readonly scoring: Scoring;
  /** The share done, from 0 to 1, which long batches report. */
  progress = 0;
  readonly #scorer: Scorer;
  /** With every mark at its least, and at its greatest. */
  readonly #leastArea: number;
  readonly #mostArea: number;

  constructor(model: Model, { proposals, compute, screen }: SearchOptions) {
    const { geometry, settings, portable } = model;
    this.signal = model.signal;
    this.settings = settings;
    this.geometry = geometry;
    this.field = model.field;
    this.portable = portable;
    this.compute = compute;
    this.key = randomKey(settings.seed);
    this.proposals = proposals;
    this.#scorer = model.scorer;
    this.scoring = new Scoring(model.scorer, {
      stride: geometry.stride,
      threads: compute.threads,
      portable,
      screen,
      checkpoint: () => compute.checkpoint(this.progress),
    });
    const central = (share: number) => geometry.trace(centralRow(geometry, proposals, share), 0);
    this.#leastArea = central(0).area;
    this.#mostArea = central(1).area;
    const { nz, ny, x0, x1 } = central(0.5);
    const tolerance = settings.overlap_tolerance;
    this.population = new Population(geometry, { tolerance, size: [nz, ny, x1 - x0] });
  }

  /** One object's quality. */
  score(rows: Float64Array, at: number): number {
    return this.#scorer.score(rows, at);
  }

  /** The quality of each row, or −∞ where that is below its floor. */
  scoreBatch(rows: Float64Array, floors: number | Float64Array): Promise<Float64Array> {
    return this.scoring.scoreBatch(rows, floors);
  }

  /** The object of a row, in no population yet; nothing if it has no valid pixel. */
  body(rows: Float64Array, at: number, quality: number): Body | undefined {
    const { geometry } = this, region = geometry.trace(rows, at);
    if (validPixels(region, geometry) === 0) return undefined;
    const row = new Float64Array(geometry.stride);
    for (let i = 0; i < row.length; i++) row[i] = rows[at + i];
    return new Body(row, region.copy(), quality, this.#weigh(quality, region.area));
  }

  /** Obj.MPP's weight, with one pixel added to both areas so that it rises with area throughout. */
  #weigh(quality: number, area: number): number {
    const { area_weight } = this.settings;
    if (area_weight === 0) return quality;
    const span = Math.max(0, this.#mostArea - this.#leastArea);
    const share = (Math.min(span, Math.max(0, area - this.#leastArea)) + 1) / (span + 1);
    return quality * share ** (quality < 0 ? -area_weight : area_weight);
  }
}

/** The object in the middle of the image, with every mark at a share of its range. */
export function centralRow(geometry: Geometry, { ranges }: Proposals, share: number): Float64Array {
  const row = new Float64Array(geometry.stride);
  row.set([geometry.nz, geometry.ny, geometry.nx].map((size) => size > 1 ? size / 2 : 0));
  row.set(ranges.map(({ min, max }) => min + share * (max - min)), MARKS);
  return row;
}
