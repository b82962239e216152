/** The moments of one object's pixels. */

import { ZERNIKE_ORDERS } from "../../compiler/operations/cellprofiler_features.ts";
import type { Circle, Point } from "./hull.ts";

/** Σ yᵖ xᑫ about `origin`, at index 4p + q, for p and q up to 3. */
function momentsAbout(pixels: readonly Point[], origin: Point): Float64Array {
  const sums = new Float64Array(16);
  for (const { x, y } of pixels) {
    for (let p = 0, down = 1; p < 4; p++, down *= y - origin.y) {
      for (let q = 0, term = down; q < 4; q++, term *= x - origin.x) sums[4 * p + q] += term;
    }
  }
  return sums;
}

/** The values of `MOMENT_FEATURES`, for pixels counted from the corner of their box. */
export function momentFeatures(pixels: readonly Point[]): number[] {
  const area = pixels.length;
  const spatial = momentsAbout(pixels, { x: 0, y: 0 });
  const central = momentsAbout(pixels, { x: spatial[1] / area, y: spatial[4] / area });
  const normalized = central.map((moment, at) => {
    const order = (at >> 2) + (at & 3);
    return order < 2 ? NaN : moment / area ** (order / 2 + 1);
  });
  const [xx, xy, yy] = [central[2] / area, -central[5] / area, central[8] / area];
  const radius = Math.hypot((xx - yy) / 2, xy);
  return [
    ...spatial.subarray(0, 12),
    ...central.subarray(0, 12),
    ...normalized,
    ...huMoments(normalized),
    ...[xx, xy, xy, yy],
    (xx + yy) / 2 + radius,
    Math.max(0, (xx + yy) / 2 - radius),
  ];
}

/** a × b + c with one rounding, from Dekker's exact product and Knuth's exact sum. */
function fusedMultiplyAdd(a: number, b: number, c: number): number {
  const upperHalf = (value: number) => value * 134217729 - (value * 134217729 - value);
  const [aHigh, bHigh, product] = [upperHalf(a), upperHalf(b), a * b];
  const lost = aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh +
    (a - aHigh) * (b - bHigh);
  const total = product + c;
  const part = total - product;
  return total + (product - (total - part) + (c - part) + lost);
}

/**
 * The orientation of a symmetric object, in radians. Its sign, and its whole value if the object
 * has no long axis, is rounding error: this repeats that of scikit-image 0.18's matrix products.
 */
export function roundedOrientation(pixels: readonly Point[]): number {
  const area = pixels.length;
  const [, sumX, , , sumY] = momentsAbout(pixels, { x: 0, y: 0 });
  const moment = (p: number, q: number) => {
    const columns: number[] = [];
    for (const { x, y } of pixels) columns[x] = (columns[x] ?? 0) + (y - sumY / area) ** p;
    return columns.reduce(
      (total, column, x) => fusedMultiplyAdd(column, (x - sumX / area) ** q, total),
      0,
    );
  };
  const [yy, xx, xy] = [moment(2, 0), moment(0, 2), moment(1, 1)];
  const spread = (yy + xx - xx) / area - (yy + xx - yy) / area;
  return spread === 0 ? (xy > 0 ? -1 : 1) * Math.PI / 4 : Math.atan2(2 * xy / area, spread) / 2;
}

/** Hu's seven invariants. */
function huMoments([, , n02, n03, , n11, n12, , n20, n21, , , n30]: Float64Array): number[] {
  const [a, b, c, d] = [n30 + n12, n21 + n03, n30 - 3 * n12, 3 * n21 - n03];
  const [u, v] = [a * (a * a - 3 * b * b), b * (3 * a * a - b * b)];
  return [
    n20 + n02,
    (n20 - n02) ** 2 + 4 * n11 * n11,
    c * c + d * d,
    a * a + b * b,
    c * u + d * v,
    (n20 - n02) * (a * a - b * b) + 4 * n11 * a * b,
    d * u - c * v,
  ];
}

const factorial = (n: number): number => n > 1 ? n * factorial(n - 1) : 1;

/** For each order, the coefficients of its radial polynomial in r², highest first. */
const RADIAL = ZERNIKE_ORDERS.map(([n, m]) =>
  Array.from({ length: (n - m) / 2 + 1 }, (_, k) =>
    (-1) ** k * factorial(n - k) /
    (factorial(k) * factorial((n + m) / 2 - k) * factorial((n - m) / 2 - k)))
);

/** The size of each Zernike moment over the circle, per unit of its area. */
export function zernikeFeatures(pixels: readonly Point[], circle: Circle): number[] {
  const sums = new Float64Array(2 * RADIAL.length);
  const powers = new Float64Array(20);
  powers[0] = 1;
  for (const pixel of pixels) {
    const [x, y] = [(pixel.x - circle.x) / circle.radius, (pixel.y - circle.y) / circle.radius];
    const square = x * x + y * y;
    if (square > 1) continue;
    for (let at = 2; at < powers.length; at += 2) {
      powers[at] = powers[at - 2] * y - powers[at - 1] * x;
      powers[at + 1] = powers[at - 2] * x + powers[at - 1] * y;
    }
    for (let k = 0; k < RADIAL.length; k++) {
      let radial = 0;
      for (const coefficient of RADIAL[k]) radial = radial * square + coefficient;
      sums[2 * k] += radial * powers[2 * ZERNIKE_ORDERS[k][1]];
      sums[2 * k + 1] += radial * powers[2 * ZERNIKE_ORDERS[k][1] + 1];
    }
  }
  return RADIAL.map((_, k) =>
    Math.hypot(sums[2 * k], sums[2 * k + 1]) / (Math.PI * circle.radius ** 2)
  );
}
