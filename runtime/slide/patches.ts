/** The connected patches of a slide's masks, and the filters that keep whole patches or objects. */

import { lowerBound, type Runs } from "../cells/runs.ts";
import {
  components,
  type Connectivity,
  greatestSize,
  leastSize,
  rootOf,
  type Sized,
} from "../image/components.ts";
import type { Population } from "../values.ts";
import { derive } from "./local.ts";
import { intensitiesOf } from "./measure.ts";
import { areasOf, keepObjects, objectsOf, relabelBands, runsOfBand } from "./objects.ts";
import { bandsOf } from "./regions.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Forms, Slide, SlideContext, SlideObjects } from "./values.ts";

interface Joined {
  mask: Slide;
  connectivity?: Connectivity;
}

export async function labelBand({ mask, connectivity }: Joined, piece: Piece): Promise<Runs> {
  return runsOfBand(components(await piece.read(mask), connectivity).data, piece.region, mask);
}

/** Visits the objects of two bands that touch across the seam, which lies before pixel `seam`. */
function acrossSeam(
  [above, below]: Runs[],
  { seam, slack, touch }: { seam: number; slack: number; touch(a: number, b: number): void },
): void {
  const width = above.shape[1], last = above.start.length;
  let from = lowerBound(above.start, seam - width);
  for (let run = 0; below.start[run] < seam + width; run++) {
    const left = below.start[run] - width - slack, right = left + below.length[run] + 2 * slack;
    while (from < last && above.start[from] + above.length[from] <= left) from++;
    for (let near = from; near < last && above.start[near] < right; near++) {
      touch(above.owner[near], below.owner[run]);
    }
  }
}

/** Patches are numbered in the order of their first pixels, as in an untiled run. */
async function patchesOf(job: Joined, context: SlideContext): Promise<SlideObjects> {
  const { sheet } = context, regions = bandsOf(sheet);
  const bands = await sweep({ module: import.meta.url, run: labelBand, job }, context);
  let total = 0;
  const firsts = bands.map(({ ids }) => (total += ids.length) - ids.length);
  const parents = new Int32Array(total).map((_, patch) => patch);
  for (let band = 1; band < bands.length; band++) {
    acrossSeam(bands.slice(band - 1, band + 1), {
      seam: regions[band].start[0] * sheet.shape[1],
      slack: +(job.connectivity !== "side"),
      touch(above, below) {
        const a = rootOf(parents, firsts[band - 1] + above);
        const b = rootOf(parents, firsts[band] + below);
        parents[Math.max(a, b)] = Math.min(a, b);
      },
    });
  }
  const numbers = new Uint32Array(total);
  for (let patch = 0, count = 0; patch < total; patch++) {
    numbers[patch] = parents[patch] === patch ? ++count : numbers[parents[patch]];
  }
  const labels = firsts.map((first, band) => numbers.slice(first, firsts[band + 1]));
  return objectsOf(await relabelBands({ bands, labels }, context), context);
}

/** Flags the objects, by their place in `ids`, that come within `margin` of the slide's edge. */
function atBorder({ ids: all, bands, shape: [rows, columns] }: SlideObjects, margin = 0) {
  const flags = new Uint8Array(all.length);
  for (const { ids, owner, start, length } of bands) {
    for (let run = 0; run < owner.length; run++) {
      const y = Math.floor(start[run] / columns), x = start[run] - y * columns;
      const gap = Math.min(y, rows - 1 - y, x, columns - x - length[run]);
      if (gap <= margin) flags[lowerBound(all, ids[owner[run]])] = 1;
    }
  }
  return flags;
}

function removeSmall(args: { objects: SlideObjects } & Sized, context: SlideContext) {
  const least = leastSize(args), areas = areasOf(args.objects);
  return keepObjects(args.objects, { test: (k) => areas[k] >= least, context });
}

function clearBorder(args: { objects: SlideObjects; margin: number }, context: SlideContext) {
  const flags = atBorder(args.objects, args.margin);
  return keepObjects(args.objects, { test: (k) => !flags[k], context });
}

/** The filter of a mask that keeps what a filter of objects keeps of its patches. */
function onPatches<Args>(
  filter: (args: Args & { objects: SlideObjects }, context: SlideContext) => Promise<SlideObjects>,
) {
  return async (args: Args & Joined, context: SlideContext) => {
    const objects = await filter({ ...args, objects: await patchesOf(args, context) }, context);
    return derive("mask", { objects }, context);
  };
}

export const patchForms: Forms = {
  components: patchesOf,
  keep: ({ objects, rule }: { objects: SlideObjects; rule: Population }, context) =>
    keepObjects(objects, { test: (k) => rule[k] === 1, context }),
  remove_small_objects: removeSmall,
  clear_border_objects: clearBorder,
  remove_small_mask: onPatches(removeSmall),
  clear_border_mask: onPatches(clearBorder),

  async fill_holes_mask(args: { mask: Slide } & Sized, context) {
    const outside = (mask: Slide) => derive("mask_formula", { formula: ["==", mask, 0] }, context);
    const gaps = await patchesOf({ mask: outside(args.mask), connectivity: "side" }, context);
    const most = greatestSize(args), areas = areasOf(gaps), open = atBorder(gaps);
    const test = (k: number) => open[k] === 1 || areas[k] > most;
    return outside(await keepObjects(gaps, { test, context }));
  },

  async hysteresis({ image, low, high }: { image: Slide; low: number; high: number }, context) {
    const mask = derive("mask_formula", { formula: [">", image, Math.min(low, high)] }, context);
    const weak = await patchesOf({ mask, connectivity: "side" }, context);
    const measuring = { objects: weak, image, statistics: ["max" as const] };
    const [peaks] = (await intensitiesOf(measuring, context)).columns;
    const objects = await keepObjects(weak, { test: (k) => peaks[k] > high, context });
    return derive("mask", { objects }, context);
  },
};
