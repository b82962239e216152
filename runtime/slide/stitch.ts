/** Joins the objects that overlapping tiles have found, so that each is there once. */

import { arrayLike } from "../image/grid.ts";
import { type Pixels, type Region, sizeOf, type Table } from "../values.ts";
import { objectsOf, runsOfBand } from "./objects.ts";
import { bandsOf } from "./regions.ts";
import type { Sheet, SlideObjects } from "./values.ts";

/** The objects of one tile, in the slide's coordinates. */
export interface Offer {
  /** They lie within this. */
  window: Region;
  /** Four numbers a run: its object's row of the table, its y, its first x and its length. */
  runs: Int32Array;
  /** A row an object, with `id`, `x`, `y`, `prob` and `area`. */
  table: Map<string, Pixels>;
}

/** With a label for each object; 0 leaves it out. */
type Judged = Offer & { labels: Uint32Array };

function meet(a: Region, b: Region): boolean {
  return a.start.every((first, axis) =>
    first < b.start[axis] + b.shape[axis] && b.start[axis] < first + a.shape[axis]
  );
}

/** The labels of a region. A pixel that two tiles claim goes to the earlier. */
function draw(offers: readonly Judged[], region: Region): Uint32Array {
  const [top, left] = region.start, [height, width] = region.shape;
  const data = new Uint32Array(sizeOf(region.shape));
  for (const { runs, labels } of offers.filter(({ window }) => meet(window, region))) {
    for (let at = 0; at < runs.length; at += 4) {
      const label = labels[runs[at]], y = runs[at + 1] - top, first = runs[at + 2] - left;
      if (label === 0 || y < 0 || y >= height) continue;
      const end = Math.min(width, first + runs[at + 3]);
      for (let x = Math.max(0, first); x < end; x++) data[y * width + x] ||= label;
    }
  }
  return data;
}

/** An object of which earlier tiles hold half is one of theirs. The others keep their free pixels. */
function judge(offer: Offer, earlier: readonly Judged[]): Judged {
  const { window: { start: [top, left], shape: [, width] }, runs, table } = offer;
  const taken = draw(earlier, offer.window), areas = table.get("area")!, free = areas.slice();
  for (let at = 0; at < runs.length; at += 4) {
    const first = (runs[at + 1] - top) * width + runs[at + 2] - left;
    for (let i = first; i < first + runs[at + 3]; i++) if (taken[i] !== 0) free[runs[at]]--;
  }
  const labels = Uint32Array.from(free, (pixels, row) => +(2 * pixels > areas[row]));
  return { ...offer, labels, table: new Map([...table, ["area", free]]) };
}

/** Labels follow falling `prob`, then y and x. */
export function stitch(offers: readonly Offer[], sheet: Sheet): SlideObjects {
  const judged: Judged[] = [];
  for (const offer of offers) judged.push(judge(offer, judged));
  const kept = judged.flatMap((offer) => {
    const [prob, y, x] = ["prob", "y", "x"].map((name) => offer.table.get(name)!);
    return [...offer.labels.keys()].filter((row) => offer.labels[row])
      .map((row) => ({ offer, row, prob: prob[row], place: y[row] * sheet.shape[1] + x[row] }));
  }).sort((a, b) => b.prob - a.prob || a.place - b.place);
  kept.forEach(({ offer, row }, at) => offer.labels[row] = offer.table.get("id")![row] = at + 1);
  const table: Table = new Map();
  for (const [name, like] of judged[0].table) {
    const valueAt = (_: number, at: number) => kept[at].offer.table.get(name)![kept[at].row];
    table.set(name, arrayLike(like, kept.length).map(valueAt));
  }
  const bands = bandsOf(sheet).map((band) => runsOfBand(draw(judged, band), band, sheet));
  return objectsOf(bands, { sheet, count: kept.length, table });
}
