/** Every candidate met so far, and the heaviest conflict-free choice among them that is known. */

import type { Body, Population } from "../population.ts";

/** Gains below this share of a candidate's weight are rounding. */
const ROUNDING = 1e-9;

/**
 * The choice is a local optimum: no candidate gains by evicting its rivals, even when the room that
 * they leave is filled again, heaviest first. So two good objects replace a fair one that covers
 * both, though each alone is lighter. Ties go to the chosen, then to the earlier.
 */
export class Pool {
  /** Only an index here: its bodies do conflict. A body's `slot` is its number. */
  readonly #index: Population;
  readonly #bodies: Body[] = [];
  readonly #weights: number[] = [];
  readonly #rivals: number[][] = [];
  /** How many chosen rivals each candidate has. */
  readonly #blocks: number[] = [];
  readonly #chosen: boolean[] = [];
  /** Candidates whose surroundings have changed since they were last tried. */
  #pending = new Set<number>();
  /** The weight of the choice. */
  total = 0;

  /** Takes over an empty population. */
  constructor(index: Population) {
    this.#index = index;
  }

  /** Adds a candidate of a positive weight, unless a like one is as heavy. */
  offer(body: Body, weight: number): void {
    const rivals = this.#index.conflicts(body);
    if (rivals.some((rival) => this.#weights[rival.slot] >= weight && alike(body, rival))) return;
    const own = this.#bodies.push(body) - 1;
    this.#index.add(body);
    this.#weights.push(weight);
    this.#rivals.push(rivals.map(({ slot }) => slot));
    this.#chosen.push(false);
    let blocks = 0;
    for (const { slot } of rivals) {
      this.#rivals[slot].push(own);
      if (this.#chosen[slot]) blocks++;
    }
    this.#blocks.push(blocks);
    this.#pending.add(own);
  }

  /** Improves the choice until no exchange gains. Gives the bodies that are new to it. */
  settle(): Body[] {
    const before = this.#chosen.slice();
    while (this.#pending.size > 0) {
      const queue = this.#heaviestFirst([...this.#pending]);
      this.#pending = new Set();
      for (const own of queue) if (this.#isFree(own)) this.#set(own, true);
      for (const own of queue) if (!this.#chosen[own]) this.#exchange(own);
    }
    return this.#bodies.filter((_, own) => this.#chosen[own] && !before[own]);
  }

  get candidates(): readonly Body[] {
    return this.#bodies;
  }

  get choice(): Body[] {
    return this.#bodies.filter((_, own) => this.#chosen[own]);
  }

  #exchange(own: number): void {
    const before = this.total, evicted = this.#rivals[own].filter((rival) => this.#chosen[rival]);
    const entered = [own], freed: number[] = [];
    for (const rival of evicted) this.#set(rival, false);
    this.#set(own, true);
    let gain = this.#weights[own];
    for (const rival of evicted) {
      gain -= this.#weights[rival];
      for (const other of this.#rivals[rival]) if (this.#isFree(other)) freed.push(other);
    }
    for (const other of this.#heaviestFirst(freed)) {
      if (!this.#isFree(other)) continue;
      this.#set(other, true);
      entered.push(other);
      gain += this.#weights[other];
    }
    if (gain > ROUNDING * this.#weights[own]) {
      for (const rival of evicted) {
        for (const other of this.#rivals[rival]) this.#pending.add(other);
      }
      return;
    }
    for (const other of entered) this.#set(other, false);
    for (const rival of evicted) this.#set(rival, true);
    this.total = before;
  }

  #isFree(own: number): boolean {
    return this.#blocks[own] === 0 && !this.#chosen[own];
  }

  #set(own: number, chosen: boolean): void {
    const change = chosen ? 1 : -1;
    this.#chosen[own] = chosen;
    this.total += change * this.#weights[own];
    for (const rival of this.#rivals[own]) this.#blocks[rival] += change;
  }

  #heaviestFirst(candidates: number[]): number[] {
    return candidates.sort((a, b) => this.#weights[b] - this.#weights[a] || a - b);
  }
}

/** Whether two objects are much the same: their boxes differ by a pixel, or a twentieth. */
function alike({ region: a }: Body, { region: b }: Body): boolean {
  const near = (first: number, second: number, size: number) =>
    Math.abs(first - second) <= Math.max(size > 8 ? 1 : 0, size / 20);
  const width = a.x1 - a.x0;
  return near(a.x0, b.x0, width) && near(a.x1, b.x1, width) &&
    near(a.y0, b.y0, a.ny) && near(a.y0 + a.ny, b.y0 + b.ny, a.ny) &&
    near(a.z0, b.z0, a.nz) && near(a.z0 + a.nz, b.z0 + b.nz, a.nz) &&
    Math.abs(a.area - b.area) <= a.area / 8;
}
