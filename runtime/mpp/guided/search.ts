/**
 * The search that runs when `n_iterations` is left out. Each round draws births at promising sites,
 * improves the best of each site, and chooses among all candidates so far. The first round's sites
 * are the signal's blobs; later ones are where the choice has just changed.
 */

import { randomBits } from "../../random.ts";
import { type Body, Population } from "../population.ts";
import type { Search } from "../search.ts";
import { Births, fittest } from "./births.ts";
import { findBlobs, type Site } from "./blobs.ts";
import { Claims } from "./claims.ts";
import { improve } from "./improve.ts";
import { heightsOf, measureLevels, polarityOf } from "./levels.ts";
import { meritOf } from "./merit.ts";
import { Pool } from "./pool.ts";
import { asEdgeField, type EdgeField } from "./quality.ts";

/** Sites between checkpoints. */
const BATCH = 8192;
/** A birth below this share of `min_quality` is not worth improving. */
const PROMISING = 0.3;
/** An edge quality that no other try at the same object will better by much. */
const CERTAIN = 0.7;
/** Two typical objects side by side are at least this many times the typical radius. */
const PAIR = 1.3;
/** Scattered births stop when a round adds less than this share to the total weight. */
const CONVERGED = 0.003;
const MOST_ROUNDS = 40;

/** Fills `search.population`, which already holds the starting objects, if any. */
export async function guidedSearch(search: Search): Promise<void> {
  const guide = new Guide(search);
  await (guide.edges ? byEdges(guide, guide.edges) : byAnyQuality(guide));
  for (const body of guide.pool.choice) search.population.add(body);
}

/** Every decision is local, so tiles of an image agree away from their borders. */
async function byEdges(guide: Guide, { calibration }: EdgeField): Promise<void> {
  const { search: { settings, geometry: { nz, ny, nx } }, births, pool } = guide;
  const { typical_radius, typical_contrast, background_level, noise_level } = calibration;
  const smallest = settings.prior_weight ? 0.2 * typical_radius : 0;
  const sign = polarityOf(settings.object_quality), floor = 0.005 * typical_contrast;
  const blobs = guide.blobs({ sign, background: background_level, noise: noise_level, floor })
    .filter(({ radius }) => radius > smallest);
  const offSize = ({ radius }: Site) => Math.abs(Math.log2(radius / typical_radius));

  // An object gives blobs at several scales, so those of the typical size go first, and the others
  // are passed over inside an object that is certain and too small for a pair.
  await guide.visit(blobs.filter((blob) => offSize(blob) <= 0.25));
  const found = new Claims([nz, ny, nx]);
  for (const { row, quality } of pool.candidates) {
    const site = births.siteOf(row);
    if (quality >= CERTAIN && site.radius < PAIR * typical_radius) found.add(site);
  }
  await guide.visit(blobs.filter((blob) => offSize(blob) > 0.25 && !found.covers(blob)));
  // A map of centres need not allow a blob's own.
  if (settings.center_map) await guide.visit(births.scatter(guide.key));
  while (guide.round++ < MOST_ROUNDS) {
    const doubtful = pool.settle().filter(({ quality }) => quality < CERTAIN);
    if (doubtful.length === 0) return;
    await guide.visit(doubtful.flatMap(({ row }) => births.retries(row)));
  }
  pool.settle();
}

/** An object of another quality need not be a blob, so births are scattered everywhere too. */
async function byAnyQuality(guide: Guide): Promise<void> {
  const { search: { signal, settings }, births, pool } = guide;
  const polarity = polarityOf(settings.object_quality);
  let sites = (polarity ? [polarity] : [1, -1]).flatMap((sign): Site[] => {
    const levels = signal.map((image) => measureLevels([{ image, vmap: settings.vmap }], sign));
    const background = levels.reduce((sum, { background }) => sum + background, 0);
    const noise = settings.noise_level as number | undefined ??
      Math.hypot(...levels.map(({ noise }) => noise));
    return guide.blobs({ sign, background, noise, floor: 0 });
  });
  for (let calm = 0; calm < 2 && guide.round < MOST_ROUNDS; guide.round++) {
    const before = pool.total;
    await guide.visit(sites.concat(births.scatter(guide.key)));
    sites = pool.settle().flatMap(({ row }) => births.retries(row));
    calm = pool.total - before <= CONVERGED * pool.total ? calm + 1 : 0;
  }
}

/** The state of a guided search. */
class Guide {
  readonly search: Search;
  readonly edges?: EdgeField;
  readonly births: Births;
  readonly pool: Pool;
  round = 0;
  readonly #origin: number[];
  readonly #weigh: (body: Body) => number;

  /** Starting objects become candidates; only fixed ones stay in the search's population. */
  constructor(search: Search) {
    const { settings, geometry, proposals, population } = this.search = search;
    const origin = this.#origin = [0, 0, 0, ...settings.origin as number[] ?? []].slice(-3);
    this.births = new Births(geometry, { proposals, origin });
    this.edges = asEdgeField(search.field);
    // A pool's weights are positive; this keeps the order of those that are not.
    this.#weigh = this.edges
      ? meritOf(search, this.births)
      : ({ weight }) => weight > 0 ? weight : 1e-9 / (1 - weight);
    const { least, most } = this.births.sizes, side = 2 * Math.sqrt(least * most);
    const tolerance = settings.overlap_tolerance;
    this.pool = new Pool(new Population(geometry, { tolerance, size: [side, side, side] }));
    for (const body of population) {
      if (body.fixed) continue;
      population.remove(body);
      this.pool.offer(body, Math.max(1e-12, this.#weigh(body)));
    }
  }

  /** The root of this round's draws. */
  get key(): number {
    return randomBits(this.search.key, this.round);
  }

  blobs(levels: { sign: number; background: number; noise: number; floor: number }): Site[] {
    const heights = heightsOf(this.search.signal, { ...levels, valid: this.search.geometry.valid });
    return findBlobs(heights, { ...levels, sizes: this.births.sizes, origin: this.#origin });
  }

  /** Adds to the pool the best object that can be found from each site. */
  async visit(sites: readonly Site[]): Promise<void> {
    const { search } = this, { population: fixed, geometry: { stride } } = search;
    const least = search.settings.min_quality, floor = least > 0 ? PROMISING * least : -Infinity;
    for (let from = 0; from < sites.length; from += BATCH) {
      const done = 1 - 0.5 ** this.round * (1 - 0.5 * from / sites.length);
      await search.compute.checkpoint(search.progress = Math.max(search.progress, done));
      const broods = this.births.broods(sites.slice(from, from + BATCH), this.key);
      const starts = fittest(broods, await search.scoreBatch(broods, floor));
      const { rows, qualities } = await improve(search, starts);
      for (let i = 0; i < qualities.length; i++) {
        const body = qualities[i] >= least && search.body(rows, i * stride, qualities[i]);
        if (!body || fixed.size > 0 && fixed.conflicts(body).length > 0) continue;
        const weight = this.#weigh(body);
        if (weight > 0) this.pool.offer(body, weight);
      }
    }
  }
}
