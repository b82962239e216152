/** From an image to the maps of a StarDist network, or straight to their candidates. */

import { signalMisfit } from "../../compiler/operations/stardist_config.ts";
import { type Compute, directCompute } from "../engine/compute.ts";
import { InputError } from "../errors.ts";
import { checkShapes } from "../image/grid.ts";
import { extentOf, type Image, type Region, sizeOf } from "../values.ts";
import {
  type Candidates,
  greatest,
  perAxis,
  rankPixels,
  SHORTEST,
  type StarMaps,
} from "./candidates.ts";
import type { Model } from "./model.ts";
import { type Preparation, prepareSignal } from "./prepare.ts";
import { type Block, runTiled, shapeOf } from "./tiling.ts";

/** What to run a network on, and how. */
export interface PredictOptions extends Preparation {
  /** An image for each input channel. */
  signal: readonly Image[];
  /** The least number of tiles along each axis. The result does not depend on it. */
  tiles?: readonly number[];
  /** For progress and cancellation. */
  compute?: Compute;
}

/** Fills a block with the image, mirrored about its last pixels where the block passes its end. */
function readMirrored(channels: readonly Image<Float32Array>[], { region, data }: Block): void {
  const extent = extentOf(channels[0].shape), start = perAxis(region.start, 0);
  const [planes, rows, columns] = extentOf(region.shape).map((count, axis) => {
    const period = Math.max(1, 2 * extent[axis] - 2);
    return new Int32Array(count).map((_, i) => (start[axis] + i) % period)
      .map((place) => Math.min(place, period - place));
  });
  const inside = Math.max(0, Math.min(columns.length, extent[2] - start[2]));
  let to = 0;
  for (const { data: pixels } of channels) {
    for (const z of planes) {
      for (const y of rows) {
        const row = (z * extent[1] + y) * extent[2];
        data.set(pixels.subarray(row + start[2], row + start[2] + inside), to);
        for (let x = inside; x < columns.length; x++) data[to + x] = pixels[row + columns[x]];
        to += columns.length;
      }
    }
  }
}

/** Takes a run of a row of the maps: its place in a channel of the outputs, and in the maps. */
type TakeRun = (outputs: Block[], from: number, to: number, length: number) => void;

/** Prepares the signal. Padding is StarDist's: at the end of each axis, up to a multiple. */
function setUp(model: Model, options: PredictOptions) {
  const { signal, tiles, compute = directCompute() } = options;
  const misfit = signalMisfit(model, { shape: signal[0]?.shape, channels: signal.length });
  if (misfit) throw new InputError(misfit.message, misfit.hint);
  checkShapes(Object.fromEntries(signal.map((image, i) => [`channel ${i + 1}`, image])));
  const { channels, scale } = prepareSignal(signal, options);
  const { grid, reach, multiple, stages } = model;
  const shape = channels[0].shape.map((side, axis) =>
    Math.ceil(side / multiple[axis]) * multiple[axis]
  );
  const mapShape = channels[0].shape.map((side, axis) => Math.ceil(side / grid[axis]));
  const padding = shape.map((side, axis) => side / grid[axis] - mapShape[axis]);
  const onMaps = (lengths: readonly number[], flat: number) =>
    perAxis(lengths.map((length, axis) => length / grid[axis]), flat);
  const run = (takeRun: TakeRun) => {
    const take = (outputs: Block[], core: Region) => {
      const extent = extentOf(mapShape), [, rows, columns] = extentOf(shapeOf(outputs[0]));
      const origin = onMaps(outputs[0].region.start, 0), first = onMaps(core.start, 0);
      const end = onMaps(core.shape, 1).map((side, axis) =>
        Math.min(first[axis] + side, extent[axis])
      );
      for (let z = first[0]; z < end[0]; z++) {
        for (let y = first[1]; y < end[1]; y++) {
          const from = ((z - origin[0]) * rows + y - origin[1]) * columns + first[2] - origin[2];
          takeRun(outputs, from, (z * extent[1] + y) * extent[2] + first[2], end[2] - first[2]);
        }
      }
    };
    const read = (block: Block) => readMirrored(channels, block);
    const least = tiles && grid.map((_, axis) => tiles[axis] ?? tiles[0]);
    return runTiled(stages, { shape, reach, multiple, least, read, take, compute });
  };
  return { channels, scale, mapShape, padding, run };
}

/** Copies the channels of one pixel of a block into a row of `table`. */
function gather({ port, data }: Block, pixel: number, table: Float32Array, row: number): void {
  const { channels } = port, size = data.length / channels;
  for (let c = 0; c < channels; c++) table[row * channels + c] = data[c * size + pixel];
}

/**
 * The whole maps, as StarDist's `model.predict` gives them; with `scale`, of the scaled image.
 *
 * @throws {InputError} if the signal's channels or axes are not the model's.
 */
export async function predictMaps(
  model: Model,
  options: PredictOptions,
): Promise<StarMaps & { classProb?: Image }> {
  const { channels, mapShape, run } = setUp(model, options);
  const maps = model.stages.at(-1)!.outputs.map(({ channels }) => (
    { shape: [...mapShape, channels], data: new Float32Array(sizeOf(mapShape) * channels) }
  ));
  await run((outputs, from, to, length) => {
    for (const [which, block] of outputs.entries()) {
      for (let i = 0; i < length; i++) gather(block, from + i, maps[which].data, to + i);
    }
  });
  const [prob, dist, , classProb] = maps;
  for (let i = 0; i < dist.data.length; i++) if (dist.data[i] < SHORTEST) dist.data[i] = SHORTEST;
  const { grid, rays } = model;
  return {
    prob: { ...prob, shape: mapShape },
    dist,
    classProb,
    grid,
    rays,
    shape: channels[0].shape,
  };
}

/** Rows of equal length, in chunks, so that adding one never copies the others. */
class Rows {
  static readonly #CHUNK = 8192;
  readonly #chunks: Float32Array[] = [];
  readonly #width: number;

  constructor(width: number) {
    this.#width = width;
  }

  set(row: number, block: Block, pixel: number): void {
    const chunk = this.#chunks[row / Rows.#CHUNK | 0] ??= new Float32Array(
      Rows.#CHUNK * this.#width,
    );
    gather(block, pixel, chunk, row % Rows.#CHUNK);
  }

  /** The rows that `order` lists, joined. */
  take(order: Uint32Array): Float32Array {
    const width = this.#width, joined = new Float32Array(order.length * width);
    for (let i = 0; i < order.length; i++) {
      const chunk = this.#chunks[order[i] / Rows.#CHUNK | 0],
        start = order[i] % Rows.#CHUNK * width;
      joined.set(chunk.subarray(start, start + width), i * width);
    }
    return joined;
  }
}

/**
 * The stars of the pixels above `probThresh`, by default the model's. The distances of other pixels
 * are dropped tile by tile. An image of one value has no candidates.
 *
 * @throws {InputError} if the signal's channels or axes are not the model's.
 */
export async function predictCandidates(
  model: Model,
  options: PredictOptions & { probThresh?: number },
): Promise<Candidates> {
  const { channels, scale, mapShape, padding, run } = setUp(model, options);
  const threshold = Math.fround(options.probThresh ?? model.thresholds.prob);
  const prob = new Float32Array(sizeOf(mapShape)), rowAt = new Uint32Array(prob.length);
  const [, dist, , classes] = model.stages.at(-1)!.outputs.map(({ channels }) =>
    new Rows(channels)
  );
  let count = 0, longest = 0;
  if (!channels.every(({ data }) => data.every((value) => value === data[0]))) {
    await run((outputs, from, to, length) => {
      const odds = outputs[0].data;
      longest = Math.max(longest, greatest(outputs[2].data, from, from + length));
      for (let i = 0; i < length; i++) {
        if (!(odds[from + i] > threshold)) continue;
        prob[to + i] = odds[from + i];
        dist.set(count, outputs[1], from + i);
        classes?.set(count, outputs[3], from + i);
        rowAt[to + i] = count++;
      }
    });
  }
  const { places, centres, prob: falling } = rankPixels({ shape: mapShape, data: prob }, threshold);
  const order = places.map((place) => rowAt[place]);
  const taken = { dist: dist.take(order), classProb: classes?.take(order) };
  const { grid, rays } = model, { shape } = options.signal[0];
  return { centres, prob: falling, ...taken, shape, mapShape, grid, rays, longest, padding, scale };
}
