/** Seeded cells for this folder's tests. */

import { randomStream } from "../random.ts";
import type { Population } from "../values.ts";
import type { Points } from "./points.ts";

/** How each kind of scene turns a uniform draw into a coordinate. */
const SPREADS = {
  even: (draw: number) => 100 * draw,
  lattice: (draw: number) => Math.floor(20 * draw),
  islands: (draw: number) => 1e4 * Math.floor(3 * draw) + 10 * (3 * draw % 1) ** 3,
  strays: (draw: number) => draw < 0.005 ? NaN : draw < 0.01 ? 1e12 * draw : 100 * draw,
};

export type Spread = keyof typeof SPREADS;

/** Points, and a maker of random populations of them. */
export function scene(count: number, { seed = 1, spread = "even" as Spread, solid = false } = {}) {
  const random = randomStream(seed);
  const axis = () => new Float64Array(count).map(() => SPREADS[spread](random()));
  const points: Points = { x: axis(), y: axis(), z: solid ? axis() : undefined };
  const some = (share: number): Population => new Uint8Array(count).map(() => +(random() < share));
  return { points, some };
}

/** A scene of each spread, in 2D and in 3D. */
export function scenes(count: number) {
  return (Object.keys(SPREADS) as Spread[])
    .flatMap((spread, seed) => [false, true].map((solid) => scene(count, { seed, spread, solid })));
}

export function apart({ x, y, z }: Points, [i, j]: [number, number]): number {
  const dx = x[i] - x[j], dy = y[i] - y[j], dz = z ? z[i] - z[j] : 0;
  return Math.sqrt(dx * dx + dy * dy + dz * dz);
}

/** The indices of a population's cells. */
export function listed(population: Population): number[] {
  return [...population.keys()].filter((i) => population[i] === 1);
}
