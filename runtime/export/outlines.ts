/** The exact outlines of labels, along the edges of their pixels. */

import { extentOf, type Image } from "../values.ts";

/** Corners as x, y, x, y…, the first not repeated. Pixel (0, 0) spans (0, 0) to (1, 1). */
export type Ring = number[];

/** An outer ring, of positive area, and then its holes, of negative area. */
export type Polygon = Ring[];

/** East, south, west, north. */
const [STEP_X, STEP_Y] = [[1, 0, -1, 0], [0, 1, 0, -1]];
/** From a corner, the pixel ahead and to the right of each heading. */
const [RIGHT_X, RIGHT_Y] = [[0, -1, -1, 0], [0, 0, -1, -1]];

/** The shoelace formula. */
export function areaOf(ring: Ring): number {
  let twice = 0;
  for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2) {
    twice += ring[before] * ring[at + 1] - ring[at] * ring[before + 1];
  }
  return twice / 2;
}

function contains(ring: Ring, [x, y]: readonly number[]): boolean {
  let inside = false;
  for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2) {
    if (ring[at] > x && ring[at + 1] > y !== ring[before + 1] > y) inside = !inside;
  }
  return inside;
}

/** Gives each hole to the smallest outer ring around it. */
function toPolygons(rings: Ring[]): Polygon[] {
  if (rings.length === 1) return [rings];
  const sized = rings.map((ring) => ({ ring, area: areaOf(ring) }));
  const polygons = sized.filter(({ area }) => area > 0).sort((a, b) => a.area - b.area)
    .map(({ ring }) => [ring]);
  for (const { ring } of sized.filter(({ area }) => area < 0)) {
    // The centre of the pixel to the right of the hole's first edge, which belongs to the label.
    const [dx, dy] = [Math.sign(ring[2] - ring[0]), Math.sign(ring[3] - ring[1])];
    const point = [ring[0] + (dx - dy) / 2, ring[1] + (dy + dx) / 2];
    polygons.find(([outer]) => polygons.length === 1 || contains(outer, point))!.push(ring);
  }
  return polygons;
}

/**
 * The polygons of each label of a 2D image, in rising order of label. Pixels that touch only at a
 * corner are not joined and no ring touches itself, so the polygons are valid by the OGC's rules.
 */
export function traceOutlines({ shape: [height, width], data }: Image): Map<number, Polygon[]> {
  const rings = new Map<number, Ring[]>();
  /** A bit for each pixel whose top edge has been walked. Every ring has such an edge. */
  const walked = new Uint8Array(Math.ceil(data.length / 8));

  /** Walks from a pixel's top left corner with its label on the right hand. */
  function walk(startX: number, startY: number, label: number, found: Ring[]): void {
    const has = (x: number, y: number) =>
      x >= 0 && x < width && y >= 0 && y < height && data[y * width + x] === label;
    const ring: Ring = [];
    /** Where in `ring` each corner lies at which two pixels touch diagonally. */
    let pinches: Map<number, number> | undefined;
    let x = startX, y = startY, heading = 0;
    do {
      if (heading === 0) walked[(y * width + x) >>> 3] |= 1 << (y * width + x & 7);
      x += STEP_X[heading];
      y += STEP_Y[heading];
      const leftward = heading + 3 & 3;
      const right = has(x + RIGHT_X[heading], y + RIGHT_Y[heading]);
      const left = has(x + RIGHT_X[leftward], y + RIGHT_Y[leftward]);
      if (right && !left) continue;
      heading = right ? leftward : heading + 1 & 3;
      if (left && !right) {
        const corner = y * (width + 1) + x;
        const before = (pinches ??= new Map()).get(corner);
        if (before === undefined) pinches.set(corner, ring.length);
        else found.push(ring.splice(before));
      }
      ring.push(x, y);
    } while (x !== startX || y !== startY || heading !== 0);
    found.push(ring);
  }

  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const label = data[at];
      if (!label || (y > 0 && data[at - width] === label) || walked[at >>> 3] >> (at & 7) & 1) {
        continue;
      }
      if (!rings.has(label)) rings.set(label, []);
      walk(x, y, label, rings.get(label)!);
    }
  }
  const labels = [...rings.keys()].sort((a, b) => a - b);
  return new Map(labels.map((label) => [label, toPolygons(rings.get(label)!)]));
}

/** One object in one plane. */
export interface Outline {
  /** Its label. */
  id: number;
  /** From 0; only in 3D. */
  plane?: number;
  /** Its separate pieces. */
  polygons: Polygon[];
}

/** The outlines of a 2D or 3D label image, plane by plane. */
export function* outlinesOf({ shape, data }: Image): Generator<Outline> {
  const [depth, height, width] = extentOf(shape);
  for (let z = 0; z < depth; z++) {
    const slice = data.subarray(z * height * width, (z + 1) * height * width);
    for (const [id, polygons] of traceOutlines({ shape: [height, width], data: slice })) {
      yield { id, plane: shape.length === 3 ? z : undefined, polygons };
    }
  }
}
