/** The directions along which StarDist measures an object, and the faces that join them. */

import type { RaysRecord } from "../../compiler/operations/stardist_config.ts";
import { InputError } from "../errors.ts";
import { convexHull, planesOf } from "./convex.ts";

/** A set of rays. */
export interface Rays {
  /** How many. */
  count: number;
  /** Three numbers a ray: z (0 in 2D), y, x. */
  directions: Float64Array;
  /** In 3D, three rays a triangle, anticlockwise from outside. In 2D neighbours are joined. */
  faces?: Int32Array;
}

/** 2D rays at equal angles, from the x axis towards the y axis. */
export function polygonRays(count: number): Rays {
  const directions = new Float64Array(3 * count);
  for (let ray = 0; ray < count; ray++) {
    const angle = 2 * Math.PI * ray / count;
    directions.set([0, Math.sin(angle), Math.cos(angle)], 3 * ray);
  }
  return { count, directions };
}

/** StarDist's usual 3D rays. `anisotropy` is the size of a voxel along z, y and x. */
export function goldenSpiralRays(count: number, anisotropy: readonly number[] = [1, 1, 1]): Rays {
  if (!Number.isInteger(count) || count < 4) {
    throw new InputError(`a polyhedron needs at least 4 rays, not ${count}`);
  }
  if (anisotropy.length !== 3 || !anisotropy.every((size) => size > 0)) {
    throw new InputError(`the anisotropy ${anisotropy} should be three numbers above 0`);
  }
  const turn = (3 - Math.sqrt(5)) * Math.PI;
  const onSphere = Array.from({ length: count }, (_, ray) => {
    const z = 2 * ray / (count - 1) - 1;
    const radius = Math.sqrt(1 - z * z);
    return [z, radius * Math.sin(turn * ray), radius * Math.cos(turn * ray)];
  });
  const stretched = onSphere.map((ray) => unit(ray.map((part, axis) => part / anisotropy[axis])));
  return solid(stretched, convexHull(Float64Array.from(onSphere.flat())));
}

/** The 3D rays that a model's config names. */
export function raysFromRecord({ name, kwargs }: RaysRecord): Rays {
  const make = Object.hasOwn(KINDS, name) ? KINDS[name] : undefined;
  if (make) return make(kwargs ?? {});
  throw new InputError(
    `the config names the rays \`${name}\`, which StarDist does not have`,
    `choose from ${Object.keys(KINDS).join(", ")}`,
  );
}

const [NINTH, THIRD] = [Math.sqrt(2 / 9), Math.sqrt(2 / 3)];

const KINDS: Record<string, (settings: Record<string, unknown>) => Rays> = {
  Rays_GoldenSpiral: ({ n, anisotropy }) =>
    goldenSpiralRays(Number(n ?? 70), anisotropy as number[] ?? undefined),
  Rays_Cartesian: ({ n_rays_x, n_rays_z }) => globe(Number(n_rays_x ?? 11), Number(n_rays_z ?? 5)),
  Rays_Explicit: ({ vertices0, faces0 }) => explicit(vertices0, faces0),
  Rays_Tetra: ({ n_level }) =>
    subdivided(Number(n_level ?? 4), {
      corners: [[2 * NINTH, 0, -1 / 3], [-NINTH, THIRD, -1 / 3], [-NINTH, -THIRD, -1 / 3], [
        0,
        0,
        1,
      ]],
      faces: [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]],
    }),
  Rays_Octo: ({ n_level }) =>
    subdivided(Number(n_level ?? 4), {
      corners: [[0, 0, 1], [0, 1, 0], [0, 0, -1], [0, -1, 0], [1, 0, 0], [-1, 0, 0]],
      faces: [0, 1, 2, 3].flatMap((i) => [[i, (i + 1) % 4, 4], [i, 5, (i + 1) % 4]]),
    }),
};

function unit(vector: number[]): number[] {
  const length = Math.hypot(...vector);
  return vector.map((part) => part / length);
}

/** Rounds the directions as StarDist stores them, and turns every face outwards. */
function solid(corners: number[][], faces: Int32Array): Rays {
  const directions = Float64Array.from(corners.flat(), Math.fround);
  const planes = planesOf(directions, faces);
  for (let face = 0; face < faces.length / 3; face++) {
    if (planes[4 * face + 3] < 0) faces.subarray(3 * face, 3 * face + 3).reverse();
  }
  return { count: corners.length, directions, faces };
}

/** Rings of latitude. The first and the last each collapse onto a pole. */
function globe(around: number, rings: number): Rays {
  const corners: number[][] = [];
  const faces: number[] = [];
  for (let ring = 0; ring < rings; ring++) {
    const last = ring === rings - 1;
    const polar = Math.PI * ring / rings;
    const [z, radius] = last ? [-1, 0] : [Math.cos(polar), Math.sin(polar)];
    for (let i = 0; i < around; i++) {
      const angle = 2 * Math.PI * i / around;
      corners.push([z, radius * Math.sin(angle), radius * Math.cos(angle)]);
      const [here, next] = [ring * around + i, ring * around + (i + 1) % around];
      if (!last) faces.push(here, next + around, next, here, here + around, next + around);
    }
  }
  return solid(corners, Int32Array.from(faces));
}

/** Each level after the first cuts every triangle into four. New rays are numbered as they arise. */
function subdivided(
  levels: number,
  { corners, faces }: { corners: number[][]; faces: number[][] },
): Rays {
  if (!(levels <= 8)) throw new InputError(`rays subdivided ${levels} times are too many`);
  for (let level = 1; level < levels; level++) {
    const middles = new Map<string, number>();
    const middle = (a: number, b: number) => {
      const edge = `${Math.min(a, b)} ${Math.max(a, b)}`;
      if (!middles.has(edge)) {
        middles.set(edge, corners.length);
        corners.push(unit(corners[a].map((part, axis) => part + corners[b][axis])));
      }
      return middles.get(edge)!;
    };
    faces = faces.flatMap(([a, b, c]) => {
      const [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
      return [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]];
    });
  }
  return solid(corners, Int32Array.from(faces.flat()));
}

function explicit(corners: unknown, faces: unknown): Rays {
  const triples = (list: unknown): list is number[][] =>
    Array.isArray(list) && list.length >= 4 &&
    list.every((item) => Array.isArray(item) && item.length === 3 && item.every(Number.isFinite));
  if (triples(corners) && triples(faces) && faces.flat().every((ray) => ray in corners)) {
    const edges = faces.flatMap(([a, b, c]) => [[a, b], [b, c], [c, a]]);
    const shared = Map.groupBy(edges, (edge) => edge.sort().join());
    if (shared.values().every((uses) => uses.length === 2)) {
      return solid(corners, Int32Array.from(faces.flat()));
    }
  }
  throw new InputError("the config's `Rays_Explicit` are not a closed surface of triangles");
}
