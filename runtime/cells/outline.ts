/** Perimeters, holes and the Euler number of one object, as scikit-image defines them. */

import type { Region } from "./region.ts";

const BORDER = 2, OUTSIDE = 4;

/** The length that a border pixel adds, by 5 × its diagonal border neighbours + its direct ones. */
const STEP = new Float64Array(25);
for (const code of [2, 3, 7, 8, 12, 13]) STEP[code] = 1;
for (const code of [10, 16]) STEP[code] = Math.SQRT2;
for (const code of [6, 11]) STEP[code] = (1 + Math.SQRT2) / 2;

let border = new Int32Array(1024);

/** The length of a line through the centres of the pixels that have a side on the background. */
export function perimeter(region: Region): number {
  const map = region.bitmap(), { runs, used, rowStep: row } = region;
  if (border.length <= region.area) border = new Int32Array(2 * region.area);
  const found = border;
  let count = 0;
  for (let at = 0; at < used; at += 4) {
    for (let i = region.indexOf(at), end = i + runs[at + 3]; i < end; i++) {
      const exposed = ~(map[i - 1] & map[i + 1] & map[i - row] & map[i + row]) & 1;
      map[i] = 1 + BORDER * exposed;
      found[count] = i;
      count += exposed;
    }
  }
  let length = 0;
  for (let k = 0; k < count; k++) {
    const i = found[k], above = i - row, below = i + row;
    const direct = (map[i - 1] & BORDER) + (map[i + 1] & BORDER) + (map[above] & BORDER) +
      (map[below] & BORDER);
    const diagonal = (map[above - 1] & BORDER) + (map[above + 1] & BORDER) +
      (map[below - 1] & BORDER) + (map[below + 1] & BORDER);
    length += STEP[(5 * diagonal + direct) >> 1];
  }
  return length;
}

/** Crofton's estimate, from how often lines in four directions enter the object. */
export function croftonPerimeter(region: Region): number {
  const map = region.bitmap(), { runs, used, rowStep: row } = region;
  let straight = used / 4, slanted = 0;
  for (let at = 0; at < used; at += 4) {
    for (let i = region.indexOf(at) - row, end = i + runs[at + 3]; i < end; i++) {
      straight += ~map[i] & 1;
      slanted += (~map[i - 1] & 1) + (~map[i + 1] & 1);
    }
  }
  return Math.PI / 4 * (straight + slanted * Math.SQRT1_2);
}

/** Pieces less holes, or in 3D pieces less tunnels plus cavities. Pixels join at their corners. */
export function eulerNumber(region: Region): number {
  if (!region.solid) return flatEulerNumber(region);
  const map = region.bitmap(), { rowStep: row, planeStep: plane, size } = region;
  // Corners less edges plus faces of the union of two planes, each counted at its last pixel.
  const flat = (front: number, back: number) => {
    let total = 0;
    for (let i = row + 1; i < plane; i++) {
      const p = front + i, q = back + i;
      const here = map[p] | map[q], left = map[p - 1] | map[q - 1];
      const up = map[p - row] | map[q - row], corner = map[p - row - 1] | map[q - row - 1];
      total += ((here | left | up | corner) & 1) - ((here | left) & 1) - ((here | up) & 1) +
        (here & 1);
    }
    return total;
  };
  let total = 0;
  for (let at = plane; at < size; at += plane) total += flat(at - plane, at) - flat(at, at);
  return total;
}

/** The runs, less the pairs of runs that touch. */
function flatEulerNumber({ runs, used, width }: Region): number {
  const row = width + 2, startOf = (at: number) => runs[at + 1] * row + runs[at + 2];
  let total = used / 4;
  for (let at = 0, above = 0; at < used; at += 4) {
    const from = startOf(at) - row, to = from + runs[at + 3];
    while (startOf(above) + runs[above + 3] < from) above += 4;
    for (let other = above; startOf(other) <= to; other += 4) total--;
  }
  return total;
}

/** The pixels of the object and its holes. Background that escapes by a corner is no hole. */
export function filledArea(region: Region): number {
  const { runs, used, rowStep, planeStep, size } = region;
  let split = false;
  for (let at = 4; at < used && !split; at += 4) {
    split = runs[at] === runs[at - 4] && runs[at + 1] === runs[at - 3];
  }
  if (!split) return region.area;
  const steps = (region.solid ? [-planeStep, 0, planeStep] : [0])
    .flatMap((z) => [z - rowStep, z, z + rowStep]).flatMap((y) => [y - 1, y, y + 1]);
  // A step that wraps round an edge goes from margin to margin, so it needs no check.
  const map = region.bitmap(), pending = [0];
  let outside = 1;
  map[0] = OUTSIDE;
  while (pending.length > 0) {
    const from = pending.pop()!;
    for (const step of steps) {
      const to = from + step;
      if (to < 0 || to >= size || map[to] !== 0) continue;
      map[to] = OUTSIDE;
      outside++;
      pending.push(to);
    }
  }
  return size - outside;
}
