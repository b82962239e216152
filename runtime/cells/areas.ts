/** Counting the pixels of masks. Any pixel that is not 0 is inside, so objects serve as masks. */

import type { StepContext } from "../engine/step.ts";
import { checkShapes } from "../image/grid.ts";
import type { Image, Mask } from "../values.ts";

/** A row of `[areas]`. */
export interface Area {
  name: string;
  within: string;
  area: number;
  total: number;
}

/** Warns if there is nothing for the area to be a share of. */
export function areaRow(
  { name, whole_name: within, area, total }: Omit<Area, "within"> & { whole_name: string },
  { warn }: StepContext,
): Area {
  if (total === 0) warn(`\`${within}\` has no pixels, so \`${name}\` has no percent`);
  return { name, within, area, total };
}

/** The pixels of `mask`, or those that it shares with `other`. */
export function countPixels(mask: Image, other: Image = mask): number {
  checkShapes({ mask, within: other });
  const a = wordsOf(asMask(mask)), b = other === mask ? a : wordsOf(asMask(other));
  let count = 0;
  for (let i = 0; i < a.length; i++) count += Math.imul(a[i] & b[i], 0x01010101) >>> 24;
  for (let i = 4 * a.length; i < mask.data.length; i++) if (mask.data[i] && other.data[i]) count++;
  return count;
}

/** Four pixels to a word; up to three at the end are left out. */
function wordsOf({ data }: Mask): Int32Array {
  const aligned = data.byteOffset % 4 === 0 ? data : data.slice();
  return new Int32Array(aligned.buffer, aligned.byteOffset, Math.floor(data.length / 4));
}

/** A mask as it is, or the mask of some objects. */
export function asMask({ shape, data }: Image): Mask {
  if (data instanceof Uint8Array) return { shape, data };
  const inside = new Uint8Array(data.length);
  for (let i = 0; i < data.length; i++) inside[i] = +(data[i] !== 0);
  return { shape, data: inside };
}
