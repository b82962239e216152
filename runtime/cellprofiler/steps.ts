import {
  FEATURE_GROUPS,
  type FeatureGroup,
} from "../../compiler/operations/cellprofiler_features.ts";
import { runsOf } from "../cells/runs.ts";
import type { Implementations, PerSample, StudyContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import { gaussianInPlace } from "../image/gaussian.ts";
import { subtract } from "../image/labels.ts";
import type { Cells, Image, Labels, Mask, Measure, Population, Table } from "../values.ts";
import {
  combine,
  type CombineOptions,
  divide,
  grayMix,
  hsv,
  quantize,
  stretch,
  unitScale,
} from "./arithmetic.ts";
import { blurWithin, masked } from "./blur.ts";
import { aggregate, type AGGREGATES, type FeatureRequest, featuresOf, oneRow } from "./features.ts";
import { checkPlanes, extremes, mean, type Plane, planeOf, valuesWithin } from "./floats.ts";
import {
  type Foreground,
  foreground,
  FOREGROUND_DEFAULTS,
  type ForegroundOptions,
  separation,
} from "./foreground.ts";
import { fillEnclosed } from "./holes.ts";
import { lookUp } from "./labels.ts";
import { type Features, lastLabel } from "./intensity.ts";
import { grow } from "./nearest.ts";
import { primaryObjects, type PrimaryOptions } from "./primary.ts";
import { secondaryObjects, type SecondaryOptions, tertiaryObjects } from "./secondary.ts";
import {
  bestLabels,
  bestLabelsOnce,
  overlaid,
  renumber,
  rimLabels,
  type Segmented,
  uneditedOf,
} from "./select.ts";
import { skeleton } from "./skeleton.ts";
import { bilateral, discMean, octagonMedian, quadraticFit, squareMedian } from "./smoothing.ts";
import { divideTouching, removeSpurs, shrink } from "./thin.ts";
import { writeImage, writeSheets } from "./writers.ts";

interface Source {
  image: Image;
  within?: Mask;
}

type SnakeCase<Name> = Name extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}${SnakeCase<Rest>}`
  : Name;

/** An algorithm's options under the names that recipes use. */
type Written<Options> = { [Name in keyof Options as SnakeCase<Name>]: Options[Name] };

function optionsFrom<Options>(args: Written<Options>): Options {
  const camel = (name: string) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  return Object.fromEntries(
    Object.entries(args).map(([name, value]) => [camel(name), value]),
  ) as Options;
}

function sourceOf({ image, within }: Source, mask?: Mask): Plane {
  checkPlanes(image, within, mask);
  return planeOf(image);
}

function thresholdOf(mask: Partial<Foreground>): Foreground["threshold"] {
  if (mask.threshold) return mask.threshold;
  throw new InputError("this mask has no threshold", "give it the result of `foreground`");
}

/** A number for each cell, as one for each label. */
function byLabel(objects: Labels, values: Measure | Population): Float64Array {
  const found = new Float64Array(objects.count + 1);
  runsOf(objects).ids.forEach((label, cell) => found[label] = values[cell]);
  return found;
}

const objectSteps: Implementations = {
  primary_objects(
    args: Source & Written<Omit<PrimaryOptions, "foreground">> & { foreground?: Mask },
  ) {
    const image = sourceOf(args, args.foreground);
    const usual = { ...FOREGROUND_DEFAULTS, smoothing: 1.3488, within: args.within };
    const written = { ...args, foreground: args.foreground ?? foreground(image, usual) };
    return primaryObjects(image, optionsFrom<PrimaryOptions>(written));
  },
  secondary_objects(
    args: Written<SecondaryOptions> & { objects: Segmented; image?: Image; foreground?: Mask },
  ) {
    const { objects, within } = args;
    checkPlanes(objects, args.image, args.foreground, within);
    const image = args.image && planeOf(args.image);
    const guide = image &&
      {
        image,
        foreground: args.foreground ?? foreground(image, { ...FOREGROUND_DEFAULTS, within }),
      };
    return secondaryObjects(objects, { ...optionsFrom<SecondaryOptions>(args), guide });
  },
  tertiary_objects(args: { outer: Labels; inner: Labels; overlap: boolean }) {
    checkPlanes(args.outer, args.inner);
    return tertiaryObjects(args.outer, args);
  },
  grow_objects({ objects, distance }: { objects: Labels; distance?: number }) {
    checkPlanes(objects);
    return grow(objects, distance ?? Math.max(...objects.shape));
  },
  thin_objects(
    args: { objects: Segmented; rounds?: number; remove: string; fill_holes: boolean },
  ): Segmented {
    const { objects, rounds, remove } = args;
    checkPlanes(objects);
    if (remove === "contacts") return divideTouching(objects);
    if (remove === "flesh") return skeleton(objects);
    const thin = (labels: Labels) =>
      (remove === "spurs" ? removeSpurs : shrink)(
        args.fill_holes ? fillEnclosed(labels) : labels,
        rounds,
      );
    const thinned = thin(objects);
    if (!objects.unedited) return thinned;
    // Discarded objects shrink too, since they still compete for secondary pixels.
    const discarded = thin(subtract(uneditedOf(objects), objects));
    return { ...thinned, unedited: overlaid(discarded.data, thinned.data) };
  },
  select_objects({ objects, rule }: { objects: Segmented; rule: Population }) {
    const holds = byLabel(objects, rule);
    return renumber(objects, (label) => holds[label]);
  },
  best_objects(
    args: { objects: Segmented; score: Measure; parents?: Labels; one_parent: boolean },
  ) {
    const { objects, parents } = args;
    checkPlanes(objects, parents);
    const scores = byLabel(objects, args.score);
    const best = parents && args.one_parent
      ? bestLabelsOnce(objects, { scores, parents })
      : bestLabels(objects, { scores, parents });
    return renumber(objects, (label) => best.has(label));
  },
  interior_objects({ objects, within }: { objects: Segmented; within?: Mask }) {
    checkPlanes(objects, within);
    const rim = rimLabels(objects, within);
    const present = new Set(runsOf(objects).ids);
    if (within) objects.data.forEach((label, i) => rim[label] |= 1 - within.data[i]);
    return renumber(objects, (label) => present.has(label) && !rim[label]);
  },
  matching_objects(
    { objects, like, removed }: { objects: Segmented; like: Segmented; removed: boolean },
  ) {
    const { renumbering } = like;
    if (!renumbering) {
      throw new InputError("`like` was not renumbered", "give it the result of `select_objects`");
    }
    if (removed) return renumber(objects, (label) => !renumbering[label]);
    const { shape, data, unedited = data } = objects;
    return { shape, data: lookUp(data, renumbering), count: like.count, unedited, renumbering };
  },
  label_image(
    { objects, bits, scaled }: { objects: Labels; bits?: number; scaled: boolean },
  ): Image {
    const { shape, data } = objects;
    const last = lastLabel(objects);
    if (scaled) {
      return {
        shape,
        data: new Float32Array(data).map((label) => label && label / last),
      };
    }
    if (!bits) return { shape, data };
    if (last >= 2 ** bits) {
      throw new InputError(
        `${last} labels do not fit in ${bits} bits`,
        "use more bits, or floating point",
      );
    }
    return { shape, data: bits > 8 ? new Uint16Array(data) : new Uint8Array(data) };
  },
};

const imageSteps: Implementations = {
  unit_scale: (args: { image: Image; full_scale?: number; shift_signed: boolean }) =>
    unitScale(args.image, { fullScale: args.full_scale, shiftSigned: args.shift_signed }),
  quantize: (args: Source & { bits: number }) => quantize(args.image, args.bits),
  masked: (args: Source & { mask: Mask }) => masked(sourceOf(args, args.mask), args.mask),
  combine(args: Written<CombineOptions> & { images: Image[] }) {
    checkPlanes(args.images[0], ...args.images, args.within);
    return combine(args.images, optionsFrom<CombineOptions>(args));
  },
  stretch: (args: Source & { low?: number; high?: number; to: number[] }) =>
    stretch(sourceOf(args), args),
  study_extreme(
    args: { image: PerSample<Image>; which: "min" | "max" },
    { samples }: StudyContext,
  ) {
    const ends = samples.flatMap((_, sample) => extremes(planeOf(args.image(sample)).data));
    return extremes(Float64Array.from(ends))[+(args.which === "max")];
  },
  divide_by(args: Source & { divisor: number | "min" | "max"; gain?: number }) {
    const { divisor, gain } = args;
    const image = sourceOf(args);
    if (typeof divisor === "number") return divide(image, { divisor, gain });
    const inside = valuesWithin(image.data, args.within);
    const [min, max] = inside.length > 0 ? extremes(inside) : [0, 1];
    // A blank image cannot be brought to another's brightness, and stays as it is.
    if (gain !== undefined && (max === 0 || inside.length === 0)) return image;
    return divide(image, { divisor: { min, max }[divisor], gain });
  },
  gray_mix({ images, weights }: { images: Image[]; weights?: number[] }) {
    checkPlanes(images[0], ...images);
    return grayMix(images, weights ?? images.map(() => 1));
  },
  hsv(args: Record<"red" | "green" | "blue", Image> & { part: Parameters<typeof hsv>[1] }) {
    checkPlanes(args.red, args.green, args.blue);
    return hsv([args.red, args.green, args.blue], args.part);
  },
  blur(args: Source & { diameter?: number; method: string; contrast: number }) {
    const image = sourceOf(args);
    const { shape, data } = image;
    const { method, within, diameter = Math.min(30, Math.max(1, (shape[0] + shape[1]) / 80)) } =
      args;
    const radius = diameter / 2 + 1;
    if (method === "median") return octagonMedian(image, { radius: Math.floor(radius), within });
    if (method === "disc") return discMean(image, { radius, within });
    if (method === "edges") {
      return bilateral(image, { sigma: diameter / 2.35, contrast: args.contrast });
    }
    if (method === "mean") {
      return { shape, data: new Float32Array(data.length).fill(mean(valuesWithin(data, within))) };
    }
    if (method !== "gaussian") return quadraticFit(image, { clip: method === "quadratic", within });
    return { shape, data: new Float32Array(blurWithin(image, { sigma: diameter / 2.35, within })) };
  },
  gaussian_filter(args: Source & { sigma: number }) {
    const { shape, data } = sourceOf(args);
    return {
      shape,
      data: new Float32Array(gaussianInPlace({ shape, data: data.slice() }, args).data),
    };
  },
  median_square: (args: Source & { side: number }) => squareMedian(sourceOf(args), args.side),
  foreground(args: Source & ForegroundOptions) {
    if (args.method === "sauvola" && args.window === undefined) {
      throw new InputError("Sauvola's threshold is adaptive", "give `foreground` a `window`");
    }
    return foreground(sourceOf(args), args);
  },
  threshold_of(args: { mask: Mask; which: "final" | "original" | "guide" }) {
    const threshold = thresholdOf(args.mask);
    return threshold[args.which] ?? threshold.final;
  },
};

const featureSteps: Implementations = {
  measurement(
    { cells, feature, ...request }: Omit<FeatureRequest, "group"> & {
      cells: Cells;
      feature: string;
    },
  ) {
    const [group] = Object.entries(FEATURE_GROUPS).find(([, names]) => names.includes(feature))!;
    const column = featuresOf({ ...request, group: group as FeatureGroup }).get(feature)!;
    return Float64Array.from(cells.id, (label) => column[label - 1]);
  },
  object_features: featuresOf,
  count_features: ({ objects }: { objects: Labels }) => oneRow({ Count: lastLabel(objects) }),
  threshold_features({ mask, image, within }: Partial<Source> & { mask: Mask }) {
    if (image) return oneRow(separation(planeOf(image), { mask, within }));
    return oneRow({ guide: NaN, ...thresholdOf(mask) });
  },
  aggregate_features: (args: { table: Features; statistic: keyof typeof AGGREGATES }) =>
    aggregate(args.table, args.statistic),
  pick_features: ({ columns }: { columns: { name: string; table: Table; key: string }[] }): Table =>
    new Map(columns.map(({ name, table, key }) => [name, table.get(key)!])),
  write_pipeline_image: writeImage,
  write_pipeline_sheet: writeSheets,
};

export const steps: Implementations = { ...imageSteps, ...objectSteps, ...featureSteps };
