/** A shape and a quality bound to one image. */

import { declareDetect } from "../../compiler/operations/mpp.ts";
import { InputError } from "../errors.ts";
import { type Image, sizeOf } from "../values.ts";
import { CustomFigure, type DetectExtensions, qualityOf } from "./custom.ts";
import { frameOf, Geometry } from "./geometry.ts";
import { type Portable, QUALITIES } from "./scoring.ts";
import type { DetectSettings, Quality, Scorer, Settings } from "./types.ts";

export interface Model {
  signal: readonly Image[];
  /** `min_quality` is NaN if it has neither a value nor a default. */
  settings: Settings;
  geometry: Geometry;
  quality: Quality;
  /** What the quality prepared. */
  field: unknown;
  scorer: Scorer;
  /** Absent for a script's own shape or quality. */
  portable?: Portable;
}

function choose<Item extends { name: string }>(key: string, name: string, items: readonly Item[]) {
  const item = items.find((item) => item.name === name);
  if (item) return item;
  throw new InputError(
    `\`${name}\` is not a known ${key}`,
    `choose from ${items.map(({ name }) => name).join(", ")}`,
  );
}

/** Checks that the images lie on one grid. */
function checkShapes(signal: readonly Image[], { center_map, vmap }: Settings): void {
  const { shape } = signal[0];
  const others = [
    ...signal.map((image) => ["a channel of the signal", image] as const),
    ["the map of centres", center_map],
    ["the validity map", vmap],
  ] as const;
  for (const [what, image] of others) {
    if (!image || `${image.shape}` === `${shape}` && image.data.length === sizeOf(shape)) continue;
    throw new InputError(
      `${what} is ${image.shape.join(" × ")} pixels, but the signal is ${shape.join(" × ")}`,
    );
  }
}

/** Pixels that are NaN or infinite become 0, and invalid. */
function withoutGaps(signal: readonly Image[], settings: Settings): readonly Image[] {
  return signal.map((image) => {
    const { shape, data } = image;
    if (!(data instanceof Float32Array || data instanceof Float64Array)) return image;
    let gap = 0;
    while (gap < data.length && Number.isFinite(data[gap])) gap++;
    if (gap === data.length) return image;
    const valid = settings.vmap?.data.slice() ?? new Uint8Array(data.length).fill(1);
    const mended = data.slice();
    for (; gap < data.length; gap++) if (!Number.isFinite(data[gap])) mended[gap] = valid[gap] = 0;
    settings.vmap = { shape, data: valid };
    return { shape, data: mended };
  });
}

/** Fills in the defaults, checks the images and prepares the quality. */
export function modelOf(
  images: Image | readonly Image[],
  given: DetectSettings,
  own: DetectExtensions = {},
): Model {
  const { parameters, shapes, qualities } = declareDetect(own);
  const shape = choose("object_type", given.object_type, shapes);
  const declared = choose("object_quality", given.object_quality, qualities);
  const settings = { ...given } as Settings;
  for (const { name, default: value } of parameters) settings[name] = given[name] ?? value;
  settings.min_quality ??= declared.minQuality ?? NaN;

  const channels = "data" in images ? [images] : images;
  if (channels.length === 0) throw new InputError("the signal has no image");
  if (channels.length > 1 && !declared.multichannel) {
    throw new InputError(
      `\`${declared.name}\` takes one image, but the signal has ${channels.length}`,
      "add the channels up, or use a contrast",
    );
  }
  const axes = channels[0].shape.length;
  if (axes !== shape.dimensions) {
    const fitting = shapes.filter(({ dimensions }) => dimensions === axes);
    throw new InputError(
      `\`${shape.name}\` is a ${shape.dimensions}D shape, but the signal is ${axes}D`,
      `choose from ${fitting.map(({ name }) => name).join(", ")}`,
    );
  }
  checkShapes(channels, settings);
  const signal = withoutGaps(channels, settings);

  const ownShape = own.shapes?.findLast(({ name }) => name === shape.name);
  const ownQuality = own.qualities?.findLast(({ name }) => name === declared.name);
  const frame = frameOf(signal[0].shape, settings.vmap);
  const geometry = new Geometry(shape, frame, ownShape && new CustomFigure(ownShape));
  const quality = ownQuality ? qualityOf(ownQuality) : QUALITIES[declared.name];
  const field = quality.prepare(signal, settings), scorer = quality.scorer(field, geometry);
  const portable = ownShape || ownQuality
    ? undefined
    : { shape, frame, quality: declared.name, field };
  return { signal, settings, geometry, quality, field, scorer, portable };
}
