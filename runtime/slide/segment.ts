/**
 * `[segment]` on a slide. Each tile goes through the network and the merging with a margin, so no
 * map or list of stars of the whole slide is ever held. A tile keeps the objects seeded in it, whole.
 */

import { lowerBound, type Runs, runsOf } from "../cells/runs.ts";
import { type Implementation, implementationOf } from "../engine/implementations.ts";
import type { Preparation } from "../stardist/prepare.ts";
import type { Stars } from "../stardist/steps.ts";
import type { Image, Objects, Pixels, Region } from "../values.ts";
import { Reader } from "./reader.ts";
import { depthIn, tilesOf, widen } from "./regions.ts";
import { slidePercentiles } from "./statistics.ts";
import { type Offer, stitch } from "./stitch.ts";
import type { Forms, Slide, SlideContext } from "./values.ts";

/** The arguments of `predict_stars`. With `bounds`, they stand for its result. */
interface Prediction extends Preparation {
  signal: Slide[];
  model?: string;
  pretrained?: string;
}

/** A tile offers objects seeded this far outside it too, in case their own tile seeds them inside. */
const FRINGE = 16;

/** How far from their seeds objects are first expected to reach, and the most that is made room for. */
const EXTENT = { first: 32, most: 1024 };

/** The values that become 0 and 1, from the whole slide. */
async function boundsOf(args: Prediction, context: SlideContext): Promise<readonly number[]> {
  const { signal, normalize, percentiles = [], bounds } = args;
  if (bounds || normalize === "none") return bounds ?? [0, 1];
  const found: number[] = [], percents = [...percentiles, 100];
  for (const images of normalize === "joint" ? [signal] : signal.map((image) => [image])) {
    const sources = images.map((image) => ({ image }));
    const [low, high, top] = await slidePercentiles(sources, { percents, context });
    found.push(low, high > low ? high : top);
  }
  return found;
}

/** A tile's offer, and how far its farthest pixel is from its seed. */
function offerOf(
  objects: Objects,
  { tile, window, context: { sheet } }: { tile: Region; window: Region; context: SlideContext },
): Offer & { extent: number } {
  const { ids, owner, start, length }: Runs = runsOf(objects), table = objects.table!;
  const [top, left] = window.start, width = window.shape[1];
  const x = (table.get("x") as Pixels).map((own) => own + left);
  const y = (table.get("y") as Pixels).map((own) => own + top);
  const wanted = ids.map((_, row) => +(depthIn(tile, [y[row], x[row]], sheet) > -FRINGE));
  const rows = ids.map((_, row) => row).filter((row) => wanted[row]), runs: number[] = [];
  let extent = 0;
  for (let run = 0; run < owner.length; run++) {
    const row = owner[run];
    if (!wanted[row]) continue;
    const line = top + Math.floor(start[run] / width), first = left + start[run] % width;
    runs.push(lowerBound(rows, row), line, first, length[run]);
    const across = Math.max(x[row] - first, first + length[run] - 1 - x[row]);
    extent = Math.max(extent, Math.abs(line - y[row]), across);
  }
  const columns = [...new Map([...table, ["x", x], ["y", y]])].map(([name, column]) =>
    [name, (column as Pixels).filter((_, row) => wanted[row])] as const
  );
  return { window, runs: Int32Array.from(runs), table: new Map(columns), extent };
}

/** Takes tiles through the network and the merging, with margins that grow with the objects met. */
class Segmenter {
  /** The longest ray so far; fusion cuts objects off at twice the slide's longest. */
  longest = 0;
  #extent = EXTENT.first;
  readonly #args: { candidates: Prediction };
  readonly #merge: Implementation;
  readonly #reader: Reader;

  constructor(args: { candidates: Prediction }, given: { merge: Implementation; reader: Reader }) {
    this.#args = args;
    this.#merge = given.merge;
    this.#reader = given.reader;
  }

  async offer(tile: Region, context: SlideContext): Promise<Offer & { extent: number }> {
    const { candidates: prediction } = this.#args;
    const { holdModel } = await import("../stardist/steps.ts");
    const { reach, multiple } = await holdModel(prediction, context);
    const predict = await implementationOf("predict_stars");
    for (;;) {
      // Past an object of the tile lie its rivals, and past those what the network sees of them.
      const margin = FRINGE + 2 * this.#extent + Math.min(EXTENT.most, Math.max(...reach));
      const wide = widen(tile, Math.ceil(margin), context.sheet);
      const start = wide.start.map((first, axis) => first - first % multiple[axis]);
      const shape = wide.shape.map((side, axis) => side + wide.start[axis] - start[axis]);
      const window = { start, shape }, signal: Image[] = [];
      for (const slide of prediction.signal) signal.push(await this.#reader.read(slide, window));
      const stars = await predict({ ...prediction, signal }, context) as Stars;
      const longest = this.longest = Math.max(this.longest, stars.longest);
      const objects = await this.#merge(
        { ...this.#args, candidates: { ...stars, longest } },
        context,
      );
      const offer = offerOf(objects as Objects, { tile, window, context });
      if (offer.extent <= this.#extent) return offer;
      if (this.#extent === EXTENT.most) {
        context.warn(`an object reaches over ${EXTENT.most} pixels, and may be cut between tiles`);
        return offer;
      }
      this.#extent = Math.min(EXTENT.most, Math.ceil(1.5 * offer.extent));
    }
  }
}

function mergeForm(op: string) {
  return async (args: { candidates: Prediction; no_slicing?: boolean }, context: SlideContext) => {
    using reader = new Reader();
    const segmenter = new Segmenter(args, { merge: await implementationOf(op), reader });
    const tiles = tilesOf(context.sheet), { compute } = context;
    const offerAt = async (index: number) => {
      const checkpoint = () => compute.checkpoint(index / tiles.length);
      const own = { ...context, compute: { ...compute, checkpoint } };
      return { ...await segmenter.offer(tiles[index], own), longest: segmenter.longest };
    };
    const offers = [];
    for (const index of tiles.keys()) offers.push(await offerAt(index));
    for (const [index, { extent, longest }] of offers.entries()) {
      const sliced = args.no_slicing === false && extent >= 2 * longest - 2;
      if (sliced && extent > 0 && longest < segmenter.longest) offers[index] = await offerAt(index);
    }
    return stitch(offers, context.sheet);
  };
}

export const segmentForms: Forms = {
  predict_stars: async (args: Prediction, context): Promise<Prediction> => (
    { ...args, bounds: await boundsOf(args, context) }
  ),
  suppress_stars: mergeForm("suppress_stars"),
  fuse_stars: mergeForm("fuse_stars"),
};
