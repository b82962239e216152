/** The objects that a search holds, in a grid that finds their neighbours. */

import { type Frame, type Region, sharedPixels } from "./region.ts";

/** An object with its pixels. */
export class Body {
  /** Its centre and marks. */
  readonly row: Float64Array;
  readonly region: Region;
  quality: number;
  /** What it counts for when objects compete. */
  weight: number;
  /** Rounds since its birth or its last refinement. */
  age = 0;
  /** It is never replaced. */
  fixed = false;
  /** Its place in its population; -1 when it is in none. */
  slot = -1;
  /** Its node in the cut that is being made; -1 between cuts. */
  node = -1;

  constructor(row: Float64Array, region: Region, quality: number, weight: number) {
    this.row = row;
    this.region = region;
    this.quality = quality;
    this.weight = weight;
  }
}

/** How a population is laid out. */
export interface PopulationOptions {
  /** The percentage of the smaller of two objects that they may share. */
  tolerance: number;
  /** The usual size of an object along z, y and x, in pixels. */
  size: readonly number[];
}

/** A body is listed in every cell of the grid that its box touches. */
export class Population implements Iterable<Body> {
  readonly #frame: Frame;
  readonly #tolerance: number;
  readonly #bodies: Body[] = [];
  readonly #cells: (Body[] | undefined)[];
  /** A cell's sides are powers of two. */
  readonly #shiftZ: number;
  readonly #shiftY: number;
  readonly #shiftX: number;
  readonly #rows: number;
  readonly #columns: number;

  constructor(frame: Frame, { tolerance, size }: PopulationOptions) {
    this.#frame = frame;
    this.#tolerance = tolerance;
    [this.#shiftZ, this.#shiftY, this.#shiftX] = size.map((side) =>
      Math.min(30, Math.max(3, Math.ceil(Math.log2(side + 1))))
    );
    this.#rows = (frame.ny >> this.#shiftY) + 1;
    this.#columns = (frame.nx >> this.#shiftX) + 1;
    const planes = (frame.nz >> this.#shiftZ) + 1;
    this.#cells = new Array(planes * this.#rows * this.#columns).fill(undefined);
  }

  get size(): number {
    return this.#bodies.length;
  }

  /** Over the bodies held at the call, so the loop may add and remove. */
  [Symbol.iterator](): Iterator<Body> {
    return this.#bodies.slice().values();
  }

  add(body: Body): void {
    body.slot = this.#bodies.push(body) - 1;
    this.#list(body, true);
  }

  remove(body: Body): void {
    const last = this.#bodies.pop()!;
    if (last !== body) this.#bodies[last.slot = body.slot] = last;
    body.slot = -1;
    this.#list(body, false);
  }

  /** The bodies that share more than the tolerance with this one, or all of the smaller's pixels. */
  conflicts(body: { region: Region }, except?: Body): Body[] {
    const found: Body[] = [], own = body.region, { z0, y0, x0, x1 } = own;
    const z1 = z0 + own.nz, y1 = y0 + own.ny;
    const shiftZ = this.#shiftZ, shiftY = this.#shiftY, shiftX = this.#shiftX;
    for (let z = z0 >> shiftZ; z <= z1 - 1 >> shiftZ; z++) {
      for (let y = y0 >> shiftY; y <= y1 - 1 >> shiftY; y++) {
        for (let x = x0 >> shiftX; x <= x1 - 1 >> shiftX; x++) {
          const cell = this.#cells[(z * this.#rows + y) * this.#columns + x];
          if (cell === undefined) continue;
          for (let i = 0; i < cell.length; i++) {
            const other = cell[i], its = other.region;
            const top = Math.max(y0, its.y0), height = Math.min(y1, its.y0 + its.ny) - top;
            const left = Math.max(x0, its.x0), width = Math.min(x1, its.x1) - left;
            const front = Math.max(z0, its.z0), depth = Math.min(z1, its.z0 + its.nz) - front;
            if ((height | width | depth) < 0 || other === body || other === except) continue;
            // Two boxes may meet in several cells; the one with their common corner counts.
            if (front >> shiftZ !== z || top >> shiftY !== y || left >> shiftX !== x) continue;
            const smaller = Math.min(own.area, its.area);
            if (!this.#tooMuch(height * width * depth, smaller)) continue;
            if (this.#tooMuch(sharedPixels(own, its, this.#frame), smaller)) found.push(other);
          }
        }
      }
    }
    return found;
  }

  #tooMuch(shared: number, area: number): boolean {
    return 100 * shared > this.#tolerance * area || shared >= area;
  }

  #list(body: Body, adding: boolean): void {
    const { z0, y0, x0, nz, ny, x1 } = body.region;
    for (let z = z0 >> this.#shiftZ; z <= z0 + nz - 1 >> this.#shiftZ; z++) {
      for (let y = y0 >> this.#shiftY; y <= y0 + ny - 1 >> this.#shiftY; y++) {
        for (let x = x0 >> this.#shiftX; x <= x1 - 1 >> this.#shiftX; x++) {
          const cell = this.#cells[(z * this.#rows + y) * this.#columns + x] ??= [];
          if (adding) cell.push(body);
          else {
            const last = cell.pop()!;
            if (last !== body) cell[cell.indexOf(body)] = last;
          }
        }
      }
    }
  }
}
