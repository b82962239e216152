/** One channel from a colour image, as Obj.MPP's loaders make it. */

import type { COLOUR_PARTS } from "../../compiler/operations/objmpp.ts";
import { summarize } from "../image/histogram.ts";
import type { Image } from "../values.ts";

type Part = typeof COLOUR_PARTS[number];

function hue(r: number, g: number, b: number): number {
  const most = Math.max(r, g, b), spread = most - Math.min(r, g, b);
  if (spread === 0) return 0;
  if (most === b) return (4 + (r - g) / spread) / 6;
  return most === g ? (2 + (b - r) / spread) / 6 : ((g - b) / spread / 6 + 1) % 1;
}

/** `top` is the greatest value in the image. */
const PARTS: Record<Part, (r: number, g: number, b: number, top: number) => number> = {
  gray(r, g, b) {
    const level = 0.299 * r + 0.587 * g + 0.114 * b;
    // A half goes to the even neighbour, as in NumPy.
    return level % 1 === 0.5 ? 2 * Math.round(level / 2) : Math.round(level);
  },
  red: (r) => r,
  green: (_, g) => g,
  blue: (_, __, b) => b,
  sum: (r, g, b) => r + g + b,
  hue,
  saturation: (r, g, b) => 1 - Math.min(r, g, b) / Math.max(r, g, b) || 0,
  value: (r, g, b, top) => Math.max(r, g, b) / top,
};

/** Without a blue channel, or with three equal ones, the image is grey; only a sum adds those up. */
export function colourPart([red, green, blue]: readonly Image[], part: Part): Image {
  const r = red.data, g = green.data, b = blue.data;
  if (b.every(Number.isNaN)) return red;
  if (part !== "sum" && r.every((value, at) => value === g[at] && value === b[at])) return red;
  const top = Math.max(...[r, g, b].map((data) => summarize(data).max));
  const of = PARTS[part];
  const data = new Float64Array(r.length).map((_, at) => of(r[at], g[at], b[at], top));
  return { shape: red.shape, data };
}
