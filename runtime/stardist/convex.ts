/** Convex solids in 3D. Points and planes are flat lists of triples. */

import { randomUnit } from "../random.ts";

/**
 * The triangles of the hull of points that surround the origin, as triples of their indices,
 * anticlockwise from outside. `points` is moved by a billionth, so that no four share a plane.
 */
export function convexHull(points: Float64Array): Int32Array {
  const count = points.length / 3;
  for (let i = 0; i < points.length; i += 3) {
    const size = Math.abs(points[i]) + Math.abs(points[i + 1]) + Math.abs(points[i + 2]);
    for (let j = i; j < i + 3; j++) points[j] += (randomUnit(1, j) - 0.5) * 1e-9 * size;
  }
  const corners = new Int32Array(6 * count);
  const planes = new Float64Array(8 * count);
  let faces = 0;
  const add = (a: number, b: number, c: number) => {
    corners[3 * faces] = a;
    corners[3 * faces + 1] = b;
    corners[3 * faces + 2] = c;
    planeThrough(points, corners, faces++, planes);
  };
  const height = (face: number, point: number) =>
    planes[4 * face] * points[3 * point] + planes[4 * face + 1] * points[3 * point + 1] +
    planes[4 * face + 2] * points[3 * point + 2] - planes[4 * face + 3];

  // A stride that shares no factor with the count visits all points, far from their stored order.
  let stride = Math.ceil(count * 0.382);
  while (greatestDivisor(stride, count) > 1) stride++;
  const nth = (i: number) => i * stride % count;
  add(nth(0), nth(1), nth(2));
  add(nth(0), nth(2), nth(1));
  const edges: number[] = [];
  for (let i = 3; i < count; i++) {
    const point = nth(i);
    edges.length = 0;
    for (let face = faces - 1; face >= 0; face--) {
      if (height(face, point) <= 0) continue;
      const a = corners[3 * face], b = corners[3 * face + 1], c = corners[3 * face + 2];
      edges.push(a, b, b, c, c, a);
      faces--;
      for (let j = 0; j < 3; j++) corners[3 * face + j] = corners[3 * faces + j];
      for (let j = 0; j < 4; j++) planes[4 * face + j] = planes[4 * faces + j];
    }
    for (let e = 0; e < edges.length; e += 2) {
      let twin = 0;
      while (
        twin < edges.length && (edges[twin] !== edges[e + 1] || edges[twin + 1] !== edges[e])
      ) {
        twin += 2;
      }
      if (twin === edges.length) add(edges[e], edges[e + 1], point);
    }
  }
  return corners.slice(0, 3 * faces);
}

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestDivisor(b, a % b);
}

function planeThrough(points: Float64Array, faces: Int32Array, face: number, out: Float64Array) {
  const a = 3 * faces[3 * face], b = 3 * faces[3 * face + 1], c = 3 * faces[3 * face + 2];
  const u0 = points[b] - points[a], v0 = points[c] - points[a];
  const u1 = points[b + 1] - points[a + 1], v1 = points[c + 1] - points[a + 1];
  const u2 = points[b + 2] - points[a + 2], v2 = points[c + 2] - points[a + 2];
  const n0 = out[4 * face] = u1 * v2 - u2 * v1;
  const n1 = out[4 * face + 1] = u2 * v0 - u0 * v2;
  const n2 = out[4 * face + 2] = u0 * v1 - u1 * v0;
  out[4 * face + 3] = n0 * points[a] + n1 * points[a + 1] + n2 * points[a + 2];
}

/** For each triangle, four numbers (n, h): its inner side is n · p ≤ h. n is twice its area long. */
export function planesOf(points: Float64Array, faces: Int32Array): Float64Array {
  const planes = new Float64Array(faces.length / 3 * 4);
  for (let face = 0; face < faces.length / 3; face++) planeThrough(points, faces, face, planes);
  return planes;
}

/**
 * The volume on the inner side of all planes, or nothing unless the origin is strictly there.
 * A plane's pole is n / h, and each face of the poles' hull is a corner of the solid.
 */
export function volumeWithin(planes: Float64Array): number | undefined {
  const found: number[] = [];
  for (let i = 0; i < planes.length; i += 4) {
    const area = Math.abs(planes[i]) + Math.abs(planes[i + 1]) + Math.abs(planes[i + 2]);
    if (area < 1e-12) continue;
    const height = planes[i + 3];
    if (height <= 1e-9 * area) return undefined;
    found.push(planes[i] / height, planes[i + 1] / height, planes[i + 2] / height);
  }
  const poles = Float64Array.from(found);
  const faces = convexHull(poles);
  const corners = planesOf(poles, faces);
  const edge = (i: number) => [faces[i], faces[i % 3 === 2 ? i - 2 : i + 1]];
  const faceOf = new Map<number, number>();
  let volume = 0;
  for (let i = 0; i < faces.length; i++) {
    const [a, b] = edge(i);
    const p = 4 * Math.floor(i / 3), q = faceOf.get(b * found.length + a);
    if (q === undefined) {
      faceOf.set(a * found.length + b, p);
      continue;
    }
    // The solid's edge pq bounds the faces of poles a and b: a pyramid on each, from its foot.
    for (const [pole, sign] of [[3 * a, -1], [3 * b, 1]]) {
      const f0 = poles[pole], f1 = poles[pole + 1], f2 = poles[pole + 2];
      const triple = f0 * (corners[p + 1] * corners[q + 2] - corners[p + 2] * corners[q + 1]) +
        f1 * (corners[p + 2] * corners[q] - corners[p] * corners[q + 2]) +
        f2 * (corners[p] * corners[q + 1] - corners[p + 1] * corners[q]);
      volume += sign * triple / ((f0 * f0 + f1 * f1 + f2 * f2) * corners[p + 3] * corners[q + 3]);
    }
  }
  return Math.abs(volume) / 6;
}
