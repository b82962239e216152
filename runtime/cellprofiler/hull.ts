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

/** The smallest circle through two points, or the circle through three. */
function circleThrough(a: Point, b: Point, c?: Point): Circle {
  if (!c) return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, radius: distance(a, b) / 2 };
  const [toB, toC] = [b, c].map((point) => (point.x - a.x) ** 2 + (point.y - a.y) ** 2);
  const scale = 2 * turn(a, b, c);
  const x = a.x + ((c.y - a.y) * toB - (b.y - a.y) * toC) / scale;
  const y = a.y + ((b.x - a.x) * toC - (c.x - a.x) * toB) / scale;
  return { x, y, radius: distance(a, { x, y }) };
}

/** The smallest circle that holds the hull, by Welzl's incremental method. */
export function enclosingCircle(hull: readonly Point[]): Circle {
  let circle = { ...hull[0], radius: 0 };
  const outside = (point: Point) => distance(circle, point) > circle.radius + 1e-9;
  for (let i = 1; i < hull.length; i++) {
    if (!outside(hull[i])) continue;
    circle = { ...hull[i], radius: 0 };
    for (let j = 0; j < i; j++) {
      if (!outside(hull[j])) continue;
      circle = circleThrough(hull[i], hull[j]);
      for (let k = 0; k < j; k++) {
        if (outside(hull[k])) circle = circleThrough(hull[i], hull[j], hull[k]);
      }
    }
  }
  return circle;
}
