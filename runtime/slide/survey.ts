/** What the detector must know of a whole slide, so that all its tiles judge alike. */

import { sharedArray } from "../engine/threads.ts";
import { slopeAt } from "../mpp/gradient.ts";
import { calibrate } from "../mpp/guided/calibrate.ts";
import { measureLevels, polarityOf } from "../mpp/guided/levels.ts";
import { valuesOf } from "../mpp/signal.ts";
import type { DetectSettings } from "../mpp/types.ts";
import { type Mask, type Region, sizeOf } from "../values.ts";
import { copyRegion, cut, type Placed, widen } from "./regions.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Slide, SlideContext } from "./values.ts";

/** The survey looks at this many squares along each axis, of this side. */
const SQUARES = 8, SIDE = 400;

/** The arguments of `detect` on a slide. */
export interface Detecting {
  signal: Slide[];
  vmap?: Slide | null;
  settings: DetectSettings;
}

interface Mosaic {
  slides: Slide[];
  mosaics: Placed[];
  /** Where each square goes. */
  places: Region[];
}

export async function laySquare({ slides, mosaics, places }: Mosaic, { index, read }: Piece) {
  for (const [at, slide] of slides.entries()) {
    const from = { ...await read(slide), start: places[index].start };
    copyRegion(places[index], { from, to: mosaics[at] });
  }
}

/** Squares from all over some slides, side by side. An axis that is short enough is kept whole. */
async function mosaicsOf(slides: Slide[], context: SlideContext): Promise<Placed[]> {
  const { sheet } = context, shape = sheet.shape.map((side) => Math.min(side, SQUARES * SIDE));
  const places = cut({ start: [0, 0], shape }, [SIDE, SIDE]);
  const regions = places.map((place) => ({
    ...place,
    start: place.start.map((first, axis) =>
      first + Math.floor((first / SIDE + 0.5) * (sheet.shape[axis] - shape[axis]) / SQUARES)
    ),
  }));
  const mosaics = slides.map(() => (
    { start: [0, 0], shape, data: sharedArray(Float32Array, sizeOf(shape)) }
  ));
  const job = { slides, mosaics, places };
  await sweep({ module: import.meta.url, run: laySquare, job }, { ...context, regions });
  return mosaics;
}

export async function sumSlopes(signal: Slide, { region, read }: Piece): Promise<number> {
  const window = widen(region, 1, signal), values = valuesOf([await read(signal, window)]);
  const [rows, columns] = window.shape, first = region.start[0] - window.start[0];
  let sum = 0;
  for (let y = first; y < first + region.shape[0]; y++) {
    for (let x = 0, pixel = y * columns; x < columns; x++, pixel++) {
      const down = slopeAt(values, pixel, columns, y, rows);
      const along = slopeAt(values, pixel, 1, x, columns);
      sum += Math.sqrt(down * down + along * along);
    }
  }
  return sum;
}

/** The settings that an untiled run would measure on the whole image. */
export async function survey(
  { signal, vmap, settings }: Detecting,
  context: SlideContext,
): Promise<Partial<DetectSettings>> {
  const { sheet } = context, quality = settings.object_quality;
  const found: Partial<DetectSettings> = {}, byEdges = quality.endsWith("_edge");
  if (quality.endsWith("_gradient") && !settings.unitary) {
    const task = { module: import.meta.url, run: sumSlopes, job: signal[0] };
    const sums = await sweep(task, context);
    found.mean_slope = sums.reduce((sum, own) => sum + own) / sizeOf(sheet.shape) || 1;
  }
  if (!byEdges && (settings.n_iterations ?? settings.noise_level) !== undefined) return found;
  const images = await mosaicsOf([...signal, ...vmap ? [vmap] : []], context);
  const valid: Mask | undefined = vmap
    ? { shape: images[0].shape, data: new Uint8Array(images.pop()!.data) }
    : undefined;
  const windows = images.map((image) => ({ image, vmap: valid }));
  if (byEdges) return { ...calibrate(windows, settings) };
  const noises = windows.map((window) => measureLevels([window], polarityOf(quality)).noise);
  return { ...found, noise_level: Math.hypot(...noises) };
}
