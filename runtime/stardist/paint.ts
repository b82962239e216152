/** From objects, each a union of stars, to a label image. */

import type { Compute } from "../engine/compute.ts";
import { sharedArray } from "../engine/threads.ts";
import { extentOf, sizeOf } from "../values.ts";
import type { Candidates } from "./candidates.ts";
import { bands, lanesFor, secondsFor, shareCandidates } from "./lanes.ts";
import { type Box, type Frame, imageFrame, lowestBit, Stencil, Union } from "./stencil.ts";

/** Stands in a label image for a pixel of several objects; it is -1 as a signed number. */
export const OVERLAP = 0xffffffff;

/**
 * Who gets a pixel of several objects: the `first`, the `last`, `none`, or the one whose star there
 * is `likeliest`, an object's star at a pixel being its first that holds the pixel.
 */
export type Contest = "first" | "last" | "none" | "likeliest";

/** Objects to paint. Object `i` gets the label `i + 1`. */
export interface Painting {
  candidates: Candidates;
  /** The stars of each object in turn. */
  stars: Int32Array;
  /** Where each object starts in `stars`, and where the last ends. */
  starts: Int32Array;
  /** An object is cut off this many pixels of the scaled image from its first star's centre. */
  window: number;
  contest: Contest;
}

/** Sets `out` to the part of `clip` within `radius` of a star's centre, before stretching. */
export function windowOf(
  centres: Int32Array,
  star: number,
  frame: Frame,
  radius: number,
  clip: Box,
  out: Box,
): void {
  for (let axis = 0; axis < 3; axis++) {
    const centre = centres[3 * star + axis] * frame.step[axis];
    const reach = radius * frame.stretch[axis];
    out[axis] = Math.max(clip[axis], Math.ceil(centre - reach));
    out[axis + 3] = Math.min(clip[axis + 3], Math.floor(centre + reach) + 1);
  }
}

/** Paints objects, in rising order, into one box of an empty label image. */
export class Painter {
  readonly #painting: Painting;
  readonly #labels: Uint32Array;
  readonly #frame: Frame;
  readonly #stencil: Stencil;
  readonly #union: Union;
  readonly #window: Box = new Int32Array(6);
  /** For `likeliest`: the probability behind each pixel of the box. */
  readonly #odds: Float32Array;

  constructor(painting: Painting, { labels, box }: { labels: Uint32Array; box: Box }) {
    this.#painting = painting;
    this.#labels = labels;
    this.#frame = imageFrame(painting.candidates);
    this.#stencil = new Stencil(painting.candidates, this.#frame);
    this.#union = new Union(box);
    const size = (box[3] - box[0]) * (box[4] - box[1]) * (box[5] - box[2]);
    this.#odds = new Float32Array(painting.contest === "likeliest" ? size : 0);
  }

  paint(object: number): void {
    const { candidates, stars, starts, window } = this.#painting;
    const stencil = this.#stencil, union = this.#union, clip = this.#window;
    windowOf(candidates.centres, stars[starts[object]], this.#frame, window, union.box, clip);
    if (clip[0] >= clip[3] || clip[1] >= clip[4] || clip[2] >= clip[5]) return;
    for (let i = starts[object]; i < starts[object + 1]; i++) {
      if (!stencil.draw(stars[i], clip)) continue;
      union.absorb(stencil);
      this.#claim(object + 1, stars[i]);
    }
    union.clear();
  }

  /** Contests the pixels of the stencil. */
  #claim(label: number, star: number): void {
    const { candidates: { shape, prob }, contest } = this.#painting;
    const height = shape[shape.length - 2], width = shape[shape.length - 1];
    const { box, words, bits } = this.#stencil, own = this.#union.box;
    const labels = this.#labels, odds = this.#odds, likelihood = Math.fround(prob[star]);
    const weighs = contest === "likeliest", wins = contest === "last", ties = contest === "none";
    for (let plane = box[0], i = 0; plane < box[3]; plane++) {
      for (let row = box[1]; row < box[4]; row++) {
        for (let word = box[2] >> 5, end = word + words; word < end; word++) {
          for (let rest = bits[i++]; rest !== 0; rest &= rest - 1) {
            const column = 32 * word + lowestBit(rest);
            const at = (plane * height + row) * width + column;
            if (weighs) {
              const line = (plane - own[0]) * (own[4] - own[1]) + row - own[1];
              const local = line * (own[5] - own[2]) + column - own[2];
              if (likelihood > odds[local]) odds[local] = likelihood, labels[at] = label;
            } else if (wins || labels[at] === 0) labels[at] = label;
            else if (ties) labels[at] = OVERLAP;
          }
        }
      }
    }
  }
}

interface Band {
  painting: Painting;
  labels: Uint32Array;
  box: Box;
}

/** One thread's share of `paint`. */
export async function paintBand({ painting, ...place }: Band, compute?: Compute): Promise<void> {
  const painter = new Painter(painting, place);
  const count = painting.starts.length - 1;
  for (let object = 0; object < count; object++) {
    painter.paint(object);
    if (compute && object % 1024 === 1023) await compute.checkpoint(object / count);
  }
}

/** The label image. Threads take bands of rows, so their number changes nothing. */
export async function paint(painting: Painting, compute: Compute): Promise<Uint32Array> {
  const { candidates, stars } = painting;
  const [depth, height, width] = extentOf(candidates.shape);
  const size = sizeOf(candidates.shape);
  const lanes = lanesFor(secondsFor(stars.length, candidates) + size * 1e-9, compute);
  const labels = lanes > 1 ? sharedArray(Uint32Array, size) : new Uint32Array(size);
  const shared = { ...painting, candidates: shareCandidates(candidates, lanes) };
  const inputs = bands(height, lanes).map(([top, bottom]) => (
    { painting: shared, labels, box: Int32Array.of(0, top, 0, depth, bottom, width) }
  ));
  if (lanes === 1) await paintBand(inputs[0], compute);
  else await compute.threads.map({ module: import.meta.url, run: paintBand }, inputs);
  return labels;
}
