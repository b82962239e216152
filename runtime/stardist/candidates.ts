/** From the maps of a network to the stars that may become objects. */

import { mapsMisfit } from "../../compiler/operations/stardist_config.ts";
import { InputError } from "../errors.ts";
import { extentOf, type Image } from "../values.ts";
import { goldenSpiralRays, polygonRays, type Rays } from "./rays.ts";

/** What StarDist predicts for an image, on a grid of its pixels. */
export interface StarMaps {
  /** The object probability at each point. */
  prob: Image;
  /** The distances in image pixels: the shape of `prob`, then an axis of rays. */
  dist: Image;
  /** Image pixels for each pixel of the maps, along each axis. The default is 1. */
  grid?: readonly number[];
  /** The default is equal angles in 2D and a golden spiral in 3D. */
  rays?: Rays;
  /** The shape of the image. The default is that of the maps times the grid. */
  shape?: readonly number[];
}

/** Stars, the most probable first. Equal probabilities are in the order of their pixels. */
export interface Candidates {
  /** The shape of the image. */
  shape: readonly number[];
  /** The shape of the maps. */
  mapShape: readonly number[];
  /** Image pixels for each pixel of the maps. */
  grid: readonly number[];
  /** The rays of every star. */
  rays: Rays;
  /** Three numbers a star: its plane (0 in 2D), row and column in the maps. */
  centres: Int32Array;
  /** Falling. */
  prob: Float32Array | Float64Array;
  /** The distances of each star in turn. */
  dist: Float32Array;
  /** The longest distance anywhere in the maps, which sizes the window of fusion. */
  longest: number;
  /** Map pixels of padding that were cut from the end of each axis. */
  padding?: readonly number[];
  /** The image was enlarged by these factors before the network saw it. */
  scale?: readonly number[];
  /** Of a multi-class model: the probabilities of each star in turn, the background first. */
  classProb?: Float32Array;
}

/** StarDist raises shorter distances to this. */
export const SHORTEST = 1e-3;

/** A value for each of z, y and x; a 2D list gets `flat` for z. */
export function perAxis(values: readonly number[] | undefined, flat = 1): number[] {
  if (!values) return [flat, flat, flat];
  return values.length === 3 ? [...values] : [flat, ...values];
}

/** `threshold` in the precision of the probabilities, in which NumPy compares them. */
function comparable(threshold: number, prob: Image["data"]): number {
  return prob instanceof Float32Array ? Math.fround(threshold) : threshold;
}

/** The indices of positive values by falling value; equal values keep their order. */
function fallingOrder(values: Float32Array | Float64Array): Uint32Array {
  let order = new Uint32Array(values.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  if (values instanceof Float64Array) return order.sort((a, b) => values[b] - values[a] || a - b);
  // Positive floats sort as their bits do.
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  let spare = new Uint32Array(values.length);
  for (let shift = 0; shift < 32; shift += 11) {
    const starts = new Uint32Array(2049);
    for (let i = 0; i < bits.length; i++) starts[(~bits[i] >>> shift & 2047) + 1]++;
    for (let digit = 1; digit < 2048; digit++) starts[digit] += starts[digit - 1];
    for (let i = 0; i < bits.length; i++) {
      spare[starts[~bits[order[i]] >>> shift & 2047]++] = order[i];
    }
    [order, spare] = [spare, order];
  }
  return order;
}

/** The greatest of 0 and some values. Eight a turn, since a map of distances is very large. */
export function greatest(values: Image["data"], start = 0, end = values.length): number {
  let most = 0, i = start;
  for (const last = end - 8; i <= last; i += 8) {
    if (
      values[i] > most || values[i + 1] > most || values[i + 2] > most || values[i + 3] > most ||
      values[i + 4] > most || values[i + 5] > most || values[i + 6] > most || values[i + 7] > most
    ) { for (let j = i; j < i + 8; j++) if (values[j] > most) most = values[j]; }
  }
  for (; i < end; i++) if (values[i] > most) most = values[i];
  return most;
}

/** The places of the values above a threshold. */
function placesAbove(values: Image["data"], threshold: number): Uint32Array {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > threshold) count++;
  const places = new Uint32Array(count);
  for (let i = 0, found = 0; found < count; i++) if (values[i] > threshold) places[found++] = i;
  return places;
}

/** Three numbers for each place in an array of this shape: plane, row and column. */
function centresAt(places: Uint32Array, shape: readonly number[]): Int32Array {
  const [, height, width] = extentOf(shape);
  const centres = new Int32Array(3 * places.length);
  for (let i = 0; i < places.length; i++) {
    const row = Math.floor(places[i] / width), plane = Math.floor(row / height);
    centres[3 * i] = plane;
    centres[3 * i + 1] = row - plane * height;
    centres[3 * i + 2] = places[i] - row * width;
  }
  return centres;
}

/**
 * The pixels above a probability, in the order of candidates, with their places in the map. `ranks`
 * lists the candidates in the order of the map.
 */
export function rankPixels(
  { shape, data }: Image,
  probThresh: number,
): Pick<Candidates, "centres" | "prob"> & { places: Uint32Array; ranks: Uint32Array } {
  const found = placesAbove(data, Math.max(0, comparable(probThresh, data)));
  const probsAt = (places: Uint32Array) => {
    const values = new (data instanceof Float64Array ? Float64Array : Float32Array)(places.length);
    for (let i = 0; i < places.length; i++) values[i] = data[places[i]];
    return values;
  };
  const places = fallingOrder(probsAt(found));
  const ranks = new Uint32Array(places.length);
  for (let i = 0; i < places.length; i++) {
    ranks[places[i]] = i;
    places[i] = found[places[i]];
  }
  return { places, ranks, centres: centresAt(places, shape), prob: probsAt(places) };
}

/**
 * The stars of the pixels whose probability is above `probThresh`.
 *
 * @throws {InputError} if the maps are swapped, or fit neither each other, the grid nor the rays.
 */
export function findCandidates(maps: StarMaps, probThresh = 0.5): Candidates {
  return { ...starsOf(maps, probThresh), longest: greatest(maps.dist.data) };
}

function starsOf(maps: StarMaps, probThresh: number): Omit<Candidates, "longest"> {
  const { prob, dist, grid = prob.shape.map(() => 1) } = maps;
  const misfit = mapsMisfit({ prob: prob.shape, dist: dist.shape }, { grid });
  if (misfit) throw new InputError(misfit.message, misfit.hint);
  const [dimensions, count] = [prob.shape.length, dist.shape.at(-1)!];
  const rays = maps.rays ?? (dimensions === 2 ? polygonRays(count) : goldenSpiralRays(count));
  if (rays.count !== count || Boolean(rays.faces) !== (dimensions === 3)) {
    const given = `${rays.count} in ${rays.faces ? 3 : 2}D`;
    throw new InputError(`dist has ${count} rays in ${dimensions}D, but ${given} were given`);
  }
  const { places, ranks, ...ranked } = rankPixels(prob, probThresh);
  const lengths = new Float32Array(places.length * count);
  // In the order of the map, which is too large for any cache.
  for (let i = 0; i < ranks.length; i++) {
    const start = places[ranks[i]] * count;
    lengths.set(dist.data.subarray(start, start + count), ranks[i] * count);
  }
  return {
    shape: maps.shape ?? prob.shape.map((size, axis) => size * grid[axis]),
    mapShape: prob.shape,
    grid,
    rays,
    ...ranked,
    dist: lengths,
  };
}

/** Which candidates to merge, and how large. */
export interface CandidateOptions {
  /** Only those above this probability. The default is 0.5 for maps, and all of given candidates. */
  probThresh?: number;
  /** Shortens every ray by this many pixels. */
  subtractDist?: number;
}

/** A distance after `subtractDist`, in single precision as NumPy has it. */
export function shortened(distance: number, { subtractDist = 0 }: CandidateOptions): number {
  return Math.fround(distance - Math.fround(subtractDist));
}

/**
 * The candidates to merge. Given ones are not copied unless their distances change. For maps,
 * `longest` is left infinite, since finding it would read them all.
 */
export function narrow(source: StarMaps | Candidates, options: CandidateOptions): Candidates {
  const given = "centres" in source, { probThresh = given ? 0 : 0.5 } = options;
  const candidates = given ? source : { ...starsOf(source, probThresh), longest: Infinity };
  const { prob, centres, rays, longest } = candidates;
  const threshold = comparable(probThresh, prob);
  const count = prob.findLastIndex((value) => value > threshold) + 1;
  const dist = candidates.dist.subarray(0, count * rays.count);
  return {
    ...candidates,
    centres: centres.subarray(0, 3 * count),
    prob: prob.subarray(0, count),
    dist: options.subtractDist ? dist.map((length) => shortened(length, options)) : dist,
    longest: shortened(longest, options),
  };
}
