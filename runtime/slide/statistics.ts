/** Percentiles, thresholds and areas of a whole slide, gathered band by band. */

import { areaRow, countPixels } from "../cells/areas.ts";
import { sharedArray } from "../engine/threads.ts";
import {
  addToHistogram,
  emptyHistogram,
  type Histogram,
  summarize,
  type Summary,
} from "../image/histogram.ts";
import {
  normalizingPercents,
  percentileOf,
  type PercentileOptions,
  pixelsWithin,
} from "../image/percentile.ts";
import { FROM_HISTOGRAM, type ThresholdMethod } from "../image/threshold.ts";
import type { Pixels } from "../values.ts";
import { derive } from "./local.ts";
import { Reader } from "./reader.ts";
import { type Piece, sweep } from "./sweep.ts";
import type { Forms, Slide, SlideContext } from "./values.ts";

/** The pixels that a statistic is of. */
interface Counted {
  image: Slide;
  within?: Slide | null;
}

const WORD = 1 << 16;

/** Li's method sees floats to this fraction of their range. */
const LI_BINS = 1 << 18;

async function valuesOf({ image, within }: Counted, { read }: Piece): Promise<Pixels> {
  return pixelsWithin(await read(image), within && await read(within));
}

/** An array of the type that a slide's pixels have. */
export async function pixelTypeOf(slide: Slide): Promise<Pixels> {
  using reader = new Reader();
  return (await reader.read(slide, { start: [0, 0], shape: [1, 1] })).data;
}

function addCounts(total: Uint32Array, counts: Uint32Array | Float64Array): void {
  for (let bin = 0; bin < counts.length; bin++) {
    if (counts[bin] > 0) Atomics.add(total, bin, counts[bin]);
  }
}

/** A type that holds all values of these, and has whole words of 16 bits. */
function commonType(types: readonly Pixels[]): new (values: ArrayLike<number> | number) => Pixels {
  const kinds = new Set(types.map((each) => each.BYTES_PER_ELEMENT > 1 ? each.constructor : null));
  return kinds.size > 1 ? Float64Array : [...kinds][0] as typeof Int16Array ?? Int16Array;
}

interface Census {
  sources: Counted[];
  like: Pixels;
  /** For each rank that is sought, the leading words of its value that are known. */
  prefixes: number[][];
  /** For each prefix, how many values go on with each word. */
  counts: Uint32Array[];
}

function countWords(values: Pixels, prefix: readonly number[], counts: Uint32Array): void {
  const size = values.BYTES_PER_ELEMENT / 2, top = size - 1, known = prefix.length;
  const words = new Uint16Array(values.buffer, values.byteOffset, values.length * size);
  if (size === 1) {
    for (let at = 0; at < words.length; at++) counts[words[at]]++;
    return;
  }
  for (let at = 0, first = top; at < values.length; at++, first += size) {
    let level = 0;
    while (level < known && words[first - level] === prefix[level]) level++;
    if (level === known && !Number.isNaN(values[at])) counts[words[first - known]]++;
  }
}

export async function takeCensus(job: Census, piece: Piece): Promise<void> {
  const type = commonType([job.like]);
  for (const source of job.sources) {
    const own = await valuesOf(source, piece), values = own instanceof type ? own : new type(own);
    job.prefixes.forEach((prefix, at) => {
      const counts = new Uint32Array(WORD);
      countWords(values, prefix, counts);
      addCounts(job.counts[at], counts);
    });
  }
}

/** Of the words that may follow a prefix, the one at a place in rising order of value. */
function wordAt(place: number, { prefix, like }: { prefix: number[]; like: Pixels }): number {
  const half = WORD / 2, kind = like.constructor.name[0];
  if (prefix.length > 0) return kind === "F" && prefix[0] >= half ? WORD - 1 - place : place;
  return kind === "U" ? place : kind === "F" && place < half ? WORD - 1 - place : place ^ half;
}

/**
 * Exact percentiles of the pixels of some images together. Each pass over them settles 16 more bits
 * of the values sought, so 16-bit pixels take one pass and computed ones two.
 */
export async function slidePercentiles(
  sources: Counted[],
  { percents, context, ...options }: PercentileOptions & {
    percents: readonly number[];
    context: SlideContext;
  },
): Promise<number[]> {
  const types: Pixels[] = [];
  for (const { image } of sources) types.push(await pixelTypeOf(image));
  const like = new (commonType(types))(1);
  const census = async (prefixes: number[][]) => {
    const counts = prefixes.map(() => sharedArray(Uint32Array, WORD));
    await sweep({
      module: import.meta.url,
      run: takeCensus,
      job: { sources, like, prefixes, counts },
    }, context);
    return new Map(prefixes.map((prefix, at) => [`${prefix}`, counts[at]]));
  };
  let counted = await census([[]]);
  const count = counted.get("")!.reduce((sum, each) => sum + each, 0);
  const answer = (at: (rank: number) => number) =>
    percents.map((percent) => percentileOf({ count, at }, { ...options, percent }));
  const sought = new Map<number, { prefix: number[]; rank: number }>();
  // A dry run tells which ranks are needed.
  answer((rank) => sought.set(rank, { prefix: [], rank }).size);
  for (let left = like.BYTES_PER_ELEMENT / 2; sought.size > 0;) {
    for (const own of sought.values()) {
      const counts = counted.get(`${own.prefix}`)!, order = { prefix: own.prefix, like };
      let place = 0;
      while (own.rank >= counts[wordAt(place, order)]) own.rank -= counts[wordAt(place++, order)];
      own.prefix.push(wordAt(place, order));
    }
    if (--left === 0) break;
    const prefixes = new Map([...sought.values()].map(({ prefix }) => [`${prefix}`, prefix]));
    counted = await census([...prefixes.values()]);
  }
  return answer((rank) => {
    new Uint16Array(like.buffer).set(sought.get(rank)!.prefix.toReversed());
    return like[0];
  });
}

export async function summarizeBand(job: Counted, piece: Piece): Promise<Summary> {
  return summarize(await valuesOf(job, piece));
}

export async function binBand(
  job: Counted & { bins: Histogram; total: Uint32Array },
  piece: Piece,
) {
  const counts = new Float64Array(job.total.length);
  addToHistogram({ ...job.bins, counts }, await valuesOf(job, piece));
  addCounts(job.total, counts);
}

/** Narrow bins, the outer two of which stand for the extremes, since clipping piles values there. */
function fineHistogram({ min, max }: Summary): Histogram {
  const width = (max - min) / LI_BINS, counts = new Float64Array(LI_BINS);
  const edges = new Float64Array(LI_BINS + 1).map((_, bin) => min + bin * width);
  const centres = counts.map((_, bin) => min + (bin + 0.5) * width);
  centres[0] = min;
  centres[LI_BINS - 1] = edges[LI_BINS] = max;
  return { counts, centres, edges };
}

function thresholdForm(method: ThresholdMethod) {
  return async (job: Counted, context: SlideContext): Promise<number> => {
    const summary = (await sweep({ module: import.meta.url, run: summarizeBand, job }, context))
      .reduce((a, b) => ({
        min: Math.min(a.min, b.min),
        max: Math.max(a.max, b.max),
        sum: a.sum + b.sum,
        count: a.count + b.count,
      }));
    if (summary.min === summary.max) return summary.min;
    if (method === "mean" || summary.count === 0) return summary.sum / summary.count;
    let bins = emptyHistogram(summary, await pixelTypeOf(job.image));
    if (method === "li" && bins.edges) bins = fineHistogram(summary);
    const total = sharedArray(Uint32Array, bins.counts.length);
    await sweep({ module: import.meta.url, run: binBand, job: { ...job, bins, total } }, context);
    bins.counts.set(total);
    return FROM_HISTOGRAM[method](bins);
  };
}

interface Area {
  mask: Slide;
  whole?: Slide | null;
  inside: boolean;
}

export async function countBand({ mask, whole, inside }: Area, { read }: Piece) {
  const [own, other] = [await read(mask), whole ? await read(whole) : undefined];
  const total = other ? countPixels(other) : own.data.length;
  return { area: countPixels(own, inside ? other : undefined), total };
}

export const statisticForms: Forms = {
  async normalize(
    args: Counted & { low?: number | null; high: number; clip: boolean; interpolate: boolean },
    context,
  ) {
    const { image, clip, interpolate } = args, percents = normalizingPercents(args);
    const [to, from = 0] = await slidePercentiles([args], { percents, interpolate, context });
    return derive("rescale", { image, from, to, clip }, context);
  },
  async percentile(args: Counted & { percent: number; interpolate: boolean }, context) {
    const { percent, interpolate } = args;
    return (await slidePercentiles([args], { percents: [percent], interpolate, context }))[0];
  },
  otsu: thresholdForm("otsu"),
  li: thresholdForm("li"),
  yen: thresholdForm("yen"),
  isodata: thresholdForm("isodata"),
  triangle: thresholdForm("triangle"),
  mean_threshold: thresholdForm("mean"),
  async measure_area(args: Area & { name: string; whole_name: string }, context) {
    const counts = await sweep({ module: import.meta.url, run: countBand, job: args }, context);
    const sum = (key: "area" | "total") => counts.reduce((sum, band) => sum + band[key], 0);
    return areaRow({ ...args, area: sum("area"), total: sum("total") }, context);
  },
};
