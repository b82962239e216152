/** scikit-image's shape features, from the runs of each object. */

import type { Spacing } from "../spatial/points.ts";
import type { Measure } from "../values.ts";
import { ConvexHull } from "./convex.ts";
import { croftonPerimeter, eulerNumber, filledArea, perimeter } from "./outline.ts";
import { Region } from "./region.ts";
import type { Runs } from "./runs.ts";

/** The second moments of an object, as the ellipse or ellipsoid that has the same. */
class Ellipse {
  /** The variances along its longest and shortest axis. */
  major = 0;
  minor = 0;
  /** In 2D: from the direction of rising rows to the longest axis, towards rising columns. */
  angle = 0;

  update({ runs, used, area, solid }: Region, spacing: Spacing): void {
    let sx = 0, sy = 0, sz = 0, xx = 0, yy = 0, zz = 0, xy = 0, xz = 0, yz = 0;
    for (let at = 0; at < used; at += 4) {
      const z = runs[at], y = runs[at + 1], n = runs[at + 3], middle = runs[at + 2] + (n - 1) / 2;
      const x = n * middle;
      sx += x, sy += n * y, sz += n * z;
      xx += x * middle + (n * n - 1) * n / 12, yy += n * y * y, zz += n * z * z;
      xy += x * y, xz += x * z, yz += n * y * z;
    }
    // The differences are of whole numbers, so a symmetric object has exactly equal variances.
    const scale = 1 / (area * area), { y: dy, z: dz } = spacing;
    xx = (area * xx - sx * sx) * scale;
    yy = (area * yy - sy * sy) * scale * dy * dy;
    xy = (area * xy - sx * sy) * scale * dy;
    if (!solid) {
      const mean = (xx + yy) / 2, radius = Math.sqrt((xx - yy) * (xx - yy) / 4 + xy * xy);
      this.major = mean + radius;
      this.minor = Math.max(0, mean - radius);
      this.angle = xx === yy ? (xy > 0 ? 1 : -1) * Math.PI / 4 : Math.atan2(2 * xy, yy - xx) / 2;
      return;
    }
    zz = (area * zz - sz * sz) * scale * dz * dz;
    xz = (area * xz - sx * sz) * scale * dz;
    yz = (area * yz - sy * sz) * scale * dy * dz;
    // The trigonometric solution of the characteristic cubic.
    const mean = (xx + yy + zz) / 3, a = xx - mean, b = yy - mean, c = zz - mean;
    const radius = Math.sqrt((a * a + b * b + c * c + 2 * (xy * xy + xz * xz + yz * yz)) / 6);
    const determinant = a * (b * c - yz * yz) - xy * (xy * c - yz * xz) + xz * (xy * yz - b * xz);
    const cosine = radius === 0 ? 0 : determinant / (2 * radius ** 3);
    const third = Math.acos(Math.max(-1, Math.min(1, cosine))) / 3;
    this.major = mean + 2 * radius * Math.cos(third);
    this.minor = Math.max(0, mean + 2 * radius * Math.cos(third + 2 * Math.PI / 3));
  }
}

interface Parts {
  region: Region;
  ellipse: Ellipse;
  hull: ConvexHull;
  spacing: Spacing;
}

interface Feature {
  /** The part that must be brought up to date first. */
  needs?: "ellipse" | "hull";
  of(parts: Parts): number;
}

const boxArea = ({ depth, height, width }: Region) => depth * height * width;
const axis = (region: Region, variance: number) => Math.sqrt((region.solid ? 20 : 16) * variance);

const FEATURES: Record<string, Feature> = {
  area: { of: ({ region }) => region.area },
  area_bbox: { of: ({ region }) => boxArea(region) },
  area_convex: { needs: "hull", of: ({ hull }) => hull.area },
  area_filled: { of: ({ region }) => filledArea(region) },
  axis_major_length: { needs: "ellipse", of: ({ region, ellipse }) => axis(region, ellipse.major) },
  axis_minor_length: { needs: "ellipse", of: ({ region, ellipse }) => axis(region, ellipse.minor) },
  eccentricity: {
    needs: "ellipse",
    of: ({ region, ellipse: { major, minor } }) =>
      region.solid ? NaN : major === 0 ? 0 : Math.sqrt(1 - minor / major),
  },
  equivalent_diameter_area: {
    of: ({ region: { area, solid }, spacing: { y, z } }) =>
      solid ? Math.cbrt(6 * area * y * z / Math.PI) : Math.sqrt(4 * area * y / Math.PI),
  },
  euler_number: { of: ({ region }) => eulerNumber(region) },
  extent: { of: ({ region }) => region.area / boxArea(region) },
  feret_diameter_max: { needs: "hull", of: ({ hull, spacing }) => hull.diameter(spacing) },
  orientation: {
    needs: "ellipse",
    of: ({ region, ellipse }) => region.solid ? NaN : ellipse.angle,
  },
  perimeter: { of: ({ region }) => region.solid ? NaN : perimeter(region) },
  perimeter_crofton: { of: ({ region }) => region.solid ? NaN : croftonPerimeter(region) },
  solidity: { needs: "hull", of: ({ region, hull }) => region.area / hull.area },
};

/** A column for each named feature, by object. Those defined only in 2D are NaN in 3D. */
export function shapesOf(
  runs: Runs,
  { features, spacing }: { features: readonly string[]; spacing: Spacing },
): Measure[] {
  const chosen = features.map((name) => {
    if (Object.hasOwn(FEATURES, name)) return FEATURES[name];
    throw new RangeError(`"${name}" is no shape feature: use ${Object.keys(FEATURES).join(", ")}`);
  });
  if (features.every((name) => name === "area")) return features.map(() => runs.area.slice());
  const region = new Region(runs), ellipse = new Ellipse(), hull = new ConvexHull(region);
  const parts = { region, ellipse, hull, spacing };
  const needsEllipse = chosen.some(({ needs }) => needs === "ellipse");
  const needsHull = chosen.some(({ needs }) => needs === "hull");
  const columns = chosen.map(() => new Float64Array(runs.ids.length));
  for (let object = 0; object < runs.ids.length; object++) {
    region.load(object);
    if (needsEllipse) ellipse.update(region, spacing);
    if (needsHull) hull.update();
    for (let f = 0; f < chosen.length; f++) columns[f][object] = chosen[f].of(parts);
  }
  return columns;
}
