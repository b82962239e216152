/** For each offset from a star's centre, the rays around it and their weights. */

import type { OffsetTable } from "../../gpu/fusion/inside.ts";
import type { Rays } from "./rays.ts";

/** The rays of each wedge or face, and the matrix that takes an offset to their weights. */
function conesOf({ count, directions, faces }: Rays) {
  const corners = faces ??
    new Int32Array(3 * count).map((_, i) => ((i / 3 | 0) + i % 3 % 2) % count);
  const inverses = new Float64Array(3 * corners.length);
  for (let i = 0; i < corners.length; i += 3) {
    const rays = [0, 1, 2].map((k) => [...directions.subarray(3 * corners[i + k]).subarray(0, 3)]);
    // A wedge is a cone whose third edge is the z axis, which no offset has a part of.
    if (!faces) rays[2] = [1, 0, 0];
    const crosses = rays.map((_, k) => {
      const [a, b] = [rays[(k + 1) % 3], rays[(k + 2) % 3]];
      return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    });
    const volume = rays[0].reduce((sum, part, axis) => sum + part * crosses[0][axis], 0);
    if (Math.abs(volume) < 1e-9) return undefined;
    inverses.set(crosses.flat().map((part) => part / volume), 3 * i);
  }
  return { corners, inverses };
}

/** The table for offsets up to `reach`; nothing if the faces do not share out all directions. */
export function offsetTable(rays: Rays, reach: readonly number[]): OffsetTable | undefined {
  const cones = conesOf(rays);
  if (!cones) return undefined;
  const { corners, inverses } = cones;
  const entries = new Uint32Array(4 * reach.reduce((size, side) => size * (2 * side + 1), 1));
  const weights = new Float32Array(entries.buffer);
  const count = corners.length / 3;
  // The row above nearly always names the right face.
  const above = new Int32Array(2 * reach[2] + 1);
  for (let z = -reach[0], at = 0; z <= reach[0]; z++) {
    for (let y = -reach[1]; y <= reach[1]; y++) {
      for (let x = -reach[2]; x <= reach[2]; x++, at += 4) {
        let face = above[x + reach[2]];
        for (let tried = 0;; face = (face + 1) % count) {
          const i = 9 * face;
          const a = inverses[i] * z + inverses[i + 1] * y + inverses[i + 2] * x;
          const b = inverses[i + 3] * z + inverses[i + 4] * y + inverses[i + 5] * x;
          const c = inverses[i + 6] * z + inverses[i + 7] * y + inverses[i + 8] * x;
          if (a > -1e-11 && b > -1e-11 && c > -1e-11) {
            weights[at] = a, weights[at + 1] = b, weights[at + 2] = c;
            break;
          }
          if (++tried === count) return undefined;
        }
        above[x + reach[2]] = face;
        entries[at + 3] = corners[3 * face] | corners[3 * face + 1] << 10 |
          corners[3 * face + 2] << 20;
      }
    }
  }
  return { reach, rays: rays.count, entries };
}
