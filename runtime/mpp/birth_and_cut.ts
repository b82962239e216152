/**
 * Multiple birth and cut, for a given number of rounds.
 *
 * Births do not depend on the population, so those of many rounds are scored as one batch. The
 * variants of an object depend on that object alone, so they too can be scored ahead of their round.
 */

import { randomBits } from "../random.ts";
import type { Body } from "./population.ts";
import type { Search } from "./search.ts";
import { compete } from "./select.ts";

/** The births scored at once. */
const BATCH = 1 << 16;

/** An object's wait for its next refinement. */
interface Turn {
  body: Body;
  /** The round after which its age was 0. */
  since: number;
  /** Selects its variants. */
  key: number;
  /** Once they are scored: the variants that beat it, best first. */
  better?: { rows: Float64Array; at: number; quality: number }[];
}

/** Ages the objects and refines them in turn. All wait equally long, so one queue orders them. */
class Refinery {
  readonly #search: Search;
  readonly #key: number;
  /** The age at which an object is refined. */
  readonly #age: number;
  #queue: Turn[] = [];
  #head = 0;
  #turns = 0;

  constructor(search: Search) {
    this.#search = search;
    this.#key = randomBits(search.key, 1);
    this.#age = Math.max(1, search.settings.age_for_refinement ?? Infinity);
  }

  enrol(body: Body, since: number): void {
    const key = randomBits(this.#key, this.#turns++);
    this.#queue.push({ body, since, key, better: undefined });
    if (this.#queue.length > 1024 + 4 * this.#search.population.size) {
      this.#queue = this.#waiting(this.#queue.length);
      this.#head = 0;
    }
  }

  /** Replaces each object whose turn it is by its best variant that conflicts with no other. */
  async refine(round: number): Promise<void> {
    const { population, scoring } = this.#search, queue = this.#queue;
    let end = this.#head;
    while (end < queue.length && round - queue[end].since >= this.#age) end++;
    const due = this.#waiting(end);
    if (due.some(({ better }) => !better)) {
      const ahead = scoring.prefersBulk ? this.#waiting(queue.length) : due;
      await this.#scoreVariants(ahead.filter(({ better }) => !better));
    }
    this.#head = end;
    for (let { body, better } of due) {
      for (const { rows, at, quality } of better!) {
        const variant = this.#search.body(rows, at, quality);
        if (!variant || population.conflicts(variant, body).length > 0) continue;
        population.remove(body);
        population.add(body = variant);
        break;
      }
      this.enrol(body, round);
    }
  }

  /** Gives each object its age after the last round. */
  close(round: number): void {
    for (const { body, since } of this.#waiting(this.#queue.length)) body.age = round - since;
  }

  #waiting(end: number): Turn[] {
    return this.#queue.slice(this.#head, end).filter(({ body }) => body.slot >= 0);
  }

  async #scoreVariants(turns: readonly Turn[]): Promise<void> {
    const { proposals, settings, geometry: { stride } } = this.#search;
    const { n_refinement_attempts: attempts, refinement_fraction: fraction } = settings;
    const perBatch = Math.ceil(4 * BATCH / Math.max(1, attempts));
    for (let first = 0; first < turns.length; first += perBatch) {
      const some = turns.slice(first, first + perBatch), owners: Turn[] = [];
      const rows = new Float64Array(some.length * attempts * stride);
      const floors = new Float64Array(some.length * attempts);
      for (const turn of some) {
        turn.better = [];
        for (let i = 0; i < attempts; i++) {
          // Bold variants suit a rough fit, but only slight ones can improve a close one.
          const key = randomBits(turn.key, i), reach = fraction / (1 << i % 3);
          if (!proposals.vary(turn.body.row, reach, key, rows, owners.length * stride)) continue;
          floors[owners.push(turn) - 1] = turn.body.quality;
        }
      }
      const drawn = rows.subarray(0, owners.length * stride);
      const qualities = await this.#search.scoreBatch(drawn, floors);
      for (let i = 0; i < owners.length; i++) {
        const quality = qualities[i];
        if (quality > floors[i]) owners[i].better!.push({ rows, at: i * stride, quality });
      }
      for (const { better } of some) better!.sort((a, b) => b.quality - a.quality);
    }
  }
}

/** The births of the rounds from `first` up to `end`; none if no centre is allowed. */
function drawBirths(search: Search, first: number, end: number): Float64Array {
  const { proposals, geometry: { stride } } = search, key = randomBits(search.key, 0);
  const births = search.settings.n_births_per_iteration;
  const rows = new Float64Array((end - first) * births * stride);
  for (let round = first, at = 0; round < end; round++) {
    const roundKey = randomBits(key, round);
    for (let i = 0; i < births; i++, at += stride) {
      if (!proposals.draw(randomBits(roundKey, i), rows, at)) return new Float64Array(0);
    }
  }
  return rows;
}

/** Runs the rounds. Round 0 makes the first population, unless the search has starting objects. */
export async function birthAndCut(search: Search, rounds: number): Promise<void> {
  const { population, settings, geometry: { stride } } = search;
  const births = settings.n_births_per_iteration, perBatch = Math.ceil(BATCH / births);
  const refinery = new Refinery(search);
  for (const body of population) if (!body.fixed) refinery.enrol(body, 0);
  for (let first = population.size > 0 ? 1 : 0; first <= rounds; first += perBatch) {
    const end = Math.min(rounds + 1, first + perBatch), rows = drawBirths(search, first, end);
    const qualities = await search.scoreBatch(rows, settings.min_quality);
    for (let round = first; round < end; round++) {
      const newcomers: Body[] = [];
      for (let i = (round - first) * births, last = i + births; i < last; i++) {
        const body = qualities[i] > -Infinity && search.body(rows, i * stride, qualities[i]);
        if (body) newcomers.push(body);
      }
      for (const body of compete(population, newcomers)) {
        refinery.enrol(body, Math.max(0, round - 1));
      }
      await refinery.refine(round);
      await search.compute.checkpoint(search.progress = round / (rounds + 1));
    }
  }
  refinery.close(rounds);
}
