import type { Implementations, SampleContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import type { Category, Cells, Image, Labels, Mask, Objects, Population } from "../values.ts";
import { extentOf } from "../values.ts";
import { type Colors, GREY, Palette } from "./colours.ts";
import * as patches from "./components.ts";
import { greatestSize, leastSize, type Sized } from "./components.ts";
import { distanceTransform } from "./distance.ts";
import { gaussian } from "./gaussian.ts";
import { checkShapes, type Edge, type Footprint, spacingOf } from "./grid.ts";
import { expand, fillLabelHoles, keepLabels, outlines, shrink, subtract } from "./labels.ts";
import { median, removeHotPixels } from "./median.ts";
import { dilate, dilateMask, erode, erodeMask, topHat } from "./morphology.ts";
import { overlay, packed } from "./overlay.ts";
import {
  normalizingPercents,
  percentiles,
  pixelsWithin,
  rescale,
  type RescaleOptions,
} from "./percentile.ts";
import { project } from "./project.ts";
import { shrinkImage } from "./shrink.ts";
import { threshold, type ThresholdMethod } from "./threshold.ts";
import { peaks, splitMask, watershed } from "./watershed.ts";

type Within = { within?: Mask | null };
type Counted = Within & { image: Image };
type Joined = { connectivity: patches.Connectivity };
type Border = { margin: number; planes: boolean };

function spacing({ shape }: Image, { sample }: SampleContext) {
  return spacingOf(shape, sample.pixelSize);
}

function counted({ image, within }: Counted) {
  checkShapes({ image, within });
  return pixelsWithin(image, within);
}

function thresholdStep(method: ThresholdMethod) {
  return (args: Counted) => threshold(counted(args), method);
}

/** Applies filters in turn to the argument called `input`. */
function morphology<Value extends Image>(
  input: "image" | "mask",
  ...filters: ((value: Value, footprint: Footprint) => Value)[]
) {
  return (args: Record<typeof input, Value> & Footprint, context: SampleContext) => {
    const footprint = { ...args, spacing: spacing(args[input], context) };
    return filters.reduce((value, filter) => filter(value, footprint), args[input]);
  };
}

function awayFromBorder(labels: Labels, border: Border): Uint8Array {
  return patches.borderLabels(labels, border).map((touches, label) => +(label > 0 && !touches));
}

export const steps: Implementations = {
  normalize(
    args: Counted & { low?: number | null; high: number; clip: boolean; interpolate: boolean },
  ) {
    const { image, clip } = args;
    const [to, from = 0] = percentiles(counted(args), normalizingPercents(args), args);
    return rescale(image, { from, to, clip });
  },
  rescale: (args: { image: Image } & RescaleOptions) => rescale(args.image, args),
  percentile: (args: Counted & { percent: number; interpolate: boolean }) =>
    percentiles(counted(args), [args.percent], args)[0],
  otsu: thresholdStep("otsu"),
  li: thresholdStep("li"),
  yen: thresholdStep("yen"),
  isodata: thresholdStep("isodata"),
  triangle: thresholdStep("triangle"),
  mean_threshold: thresholdStep("mean"),
  smooth: ({ image, sigma, edge }: { image: Image; sigma: number; edge: Edge }, c: SampleContext) =>
    gaussian(image, { sigma: spacing(image, c).map((step) => sigma / step), edge }),
  median_filter: morphology("image", median),
  top_hat: morphology<Image>("image", topHat),
  remove_hot_pixels: (args: { image: Image; threshold: number }) =>
    removeHotPixels(args.image, args.threshold),
  project: (args: { image: Image; method: Parameters<typeof project>[1] }) =>
    project(args.image, args.method),
  plane({ image, number }: { image: Image; number: number }) {
    const [planes] = extentOf(image.shape);
    if (number > planes) {
      throw new InputError(`there is no plane ${number}`, `choose one from 1 to ${planes}`);
    }
    const { shape, data } = shrinkImage(image, { planes: [number - 1], step: 1 });
    return { shape: shape.slice(1), data: data.slice() };
  },

  dilate_image: morphology("image", dilate),
  erode_image: morphology("image", erode),
  open_image: morphology("image", erode, dilate),
  close_image: morphology("image", dilate, erode),
  dilate_mask: morphology("mask", dilateMask),
  erode_mask: morphology("mask", erodeMask),
  open_mask: morphology("mask", erodeMask, dilateMask),
  close_mask: morphology("mask", dilateMask, erodeMask),
  hysteresis: (args: { image: Image; low: number; high: number }) =>
    patches.hysteresis(args.image, args),
  fill_holes_mask: (args: { mask: Mask } & Sized) =>
    patches.fillHoles(args.mask, greatestSize(args)),
  remove_small_mask: (args: { mask: Mask } & Sized & Joined) =>
    patches.removeSmall(args.mask, { ...args, minSize: leastSize(args) }),
  clear_border_mask(args: { mask: Mask } & Border) {
    const labels = patches.components(args.mask);
    return patches.flaggedPixels(labels, awayFromBorder(labels, args));
  },
  distance_mask({ mask }: { mask: Mask }, context: SampleContext) {
    const { shape, data } = distanceTransform(mask, { spacing: spacing(mask, context) });
    return { shape, data: new Float32Array(data) };
  },
  mask: ({ objects }: { objects: Labels }) => patches.maskOf(objects),
  outlines: ({ objects }: { objects: Labels }) => patches.maskOf(outlines(objects)),

  components: (args: { mask: Mask } & Joined) => patches.components(args.mask, args.connectivity),
  peaks({ image, within, prominence }: Counted & { prominence: number }) {
    checkShapes({ image, within });
    return peaks(image, { prominence, mask: within });
  },
  watershed_mask(args: { mask: Mask; seeds?: Labels; prominence: number }, context: SampleContext) {
    const { mask, seeds } = args;
    checkShapes({ mask, seeds });
    return splitMask(mask, { ...args, spacing: spacing(mask, context) });
  },
  watershed_image({ image, seeds, within, connectivity }: Counted & Joined & { seeds: Labels }) {
    checkShapes({ image, seeds, within });
    return watershed(image, { seeds, mask: within, connectivity });
  },
  expand(args: { objects: Labels; distance: number } & Within, context: SampleContext) {
    const { objects, distance, within } = args;
    checkShapes({ objects, within });
    return expand(objects, { distance, mask: within, spacing: spacing(objects, context) });
  },
  shrink: ({ objects, distance }: { objects: Labels; distance: number }, context: SampleContext) =>
    shrink(objects, { radius: distance, spacing: spacing(objects, context) }),
  keep({ objects, rule }: { objects: Objects; rule: Population }) {
    let cell = 0;
    const flags = patches.labelSizes(objects)
      .map((size, label) => +(label > 0 && size > 0 && rule[cell++] === 1));
    return keepLabels(objects, flags);
  },
  subtract({ objects, other }: { objects: Labels; other: Image }) {
    checkShapes({ objects, other });
    return subtract(objects, other);
  },
  fill_holes_objects: (args: { objects: Labels } & Sized) =>
    fillLabelHoles(args.objects, greatestSize(args)),
  remove_small_objects(args: { objects: Objects } & Sized) {
    const least = leastSize(args);
    return keepLabels(
      args.objects,
      patches.labelSizes(args.objects).map((size) => +(size >= least)),
    );
  },
  clear_border_objects: (args: { objects: Objects } & Border) =>
    keepLabels(args.objects, awayFromBorder(args.objects, args)),

  async write_overlay(
    args: {
      name: string;
      objects: Labels;
      image?: Image;
      category?: Category;
      cells?: Cells;
      colors?: Colors;
    },
    { output, sample }: SampleContext,
  ) {
    const { name, objects, category, cells } = args;
    const { encodePng } = await import("../io/png.ts");
    const palette = new Palette(args.colors);
    const levels = category?.levels.map((level, index) => packed(palette.of(level, index))) ?? [];
    const colours = new Int32Array(objects.count + 1)
      .fill(packed(category ? GREY : palette.of(name, 0)));
    category?.codes.forEach((code, cell) => {
      if (cells && code >= 0) colours[cells.id[cell]] = levels[code];
    });
    const picture = overlay(objects, {
      image: backdrop(objects, args.image),
      colourOf: (label) => colours[label],
    });
    await output.write([sample.name, `${name}.overlay.png`], encodePng(picture, { level: 1 }));
  },
};

/** Objects may come from a projection of the image, or from a file of another size. */
function backdrop({ shape }: Labels, image?: Image): Image | undefined {
  const fitted = image && image.shape.length > shape.length ? project(image, "max") : image;
  return fitted?.shape.join() === shape.join() ? fitted : undefined;
}
