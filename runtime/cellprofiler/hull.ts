/** What the convex hull of an object's pixel centres tells. */

export interface Point {
  x: number;
  y: number;
}

/** Twice the signed area of the triangle. */
function turn(a: Point, b: Point, c: Point): number {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

function distance(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

/** The corners of the hull of distinct points given row by row, by Andrew's monotone chain. */
export function hullOf(points: readonly Point[]): readonly Point[] {
  if (points.length < 3) return points;
  return [points, points.toReversed()].flatMap((walk) => {
    const chain: Point[] = [];
    for (const point of walk) {
      while (chain.length > 1 && turn(chain.at(-2)!, chain.at(-1)!, point) <= 0) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
}

/** The least and greatest distance between parallel lines that touch the hull. */
export function feretDiameters(hull: readonly Point[]): [number, number] {
  let least = hull.length > 2 ? Infinity : 0;
  let greatest = 0;
  hull.forEach((from, i) => {
    const to = hull[(i + 1) % hull.length];
    let farthest = 0;
    for (const point of hull) {
      farthest = Math.max(farthest, turn(from, to, point));
      greatest = Math.max(greatest, distance(from, point));
    }
    if (farthest > 0) least = Math.min(least, farthest / distance(from, to));
  });
  return [least, greatest];
}

export interface Circle extends Point {
  radius: number;
}

function circleThrough(a: Point, b: Point, c: Point): Circle {
  const [toA, toB, toC] = [a, b, c].map(({ x, y }) => x * x + y * y);
  const scale = 2 * turn(a, b, c);
  const x = (toA * (b.y - c.y) + toB * (c.y - a.y) + toC * (a.y - b.y)) / scale;
  const y = (toA * (c.x - b.x) + toB * (a.x - c.x) + toC * (b.x - a.x)) / scale;
  return { x, y, radius: distance(a, { x, y }) };
}

function angleAt(corner: Point, a: Point, b: Point): number {
  const [ax, ay, bx, by] = [a.x - corner.x, a.y - corner.y, b.x - corner.x, b.y - corner.y];
  return Math.acos((ax * bx + ay * by) / Math.sqrt((ax * ax + ay * ay) * (bx * bx + by * by)));
}

/**
 * The smallest circle that holds the hull, by Chrystal's method from its leftmost corner. Rounding
 * decides whether the pixels on the circle count as inside, so the order of the work matters.
 */
export function enclosingCircle(hull: readonly Point[]): Circle {
  const start = hull.indexOf(hull.toSorted((a, b) => a.x - b.x || a.y - b.y)[0]);
  const corners = [...hull.slice(start), ...hull.slice(0, start)];
  let [a, b = a] = corners;
  for (let turns = corners.length ** 2;; turns--) {
    let next = { corner: a, atA: 0, atB: 0, angle: Math.PI / 2 };
    for (const corner of corners) {
      if (corner === a || corner === b) continue;
      const [atA, atB] = [angleAt(a, b, corner), angleAt(b, a, corner)];
      if (Math.PI - atB - atA < next.angle) next = { corner, atA, atB, angle: Math.PI - atB - atA };
    }
    if (next.corner === a) {
      return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, radius: distance(a, b) / 2 };
    }
    if (Math.max(next.atA, next.atB) <= Math.PI / 2 || turns === 0) {
      return circleThrough(a, b, next.corner);
    }
    if (next.atA > Math.PI / 2) a = next.corner;
    else b = next.corner;
  }
}
