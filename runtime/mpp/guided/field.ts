/** The edges of an image: at each pixel a direction, and a strength that saturates. */

import { extentOf, type Image } from "../../values.ts";
import { blur, edgeWords, type Saturation } from "./filters.ts";

/** A pixel that the validity map rules out. No other word is negative. */
export const UNSEEN = -1;

/** The byte that stands for 1. */
export const UNIT = 127;

/** What scoring reads. */
export interface Edges {
  /**
   * A word a pixel. From its lowest byte: x, y and z of the unit vector that points downhill, then
   * the strength from 0 to 1. All are signed, in units of `1 / UNIT`.
   */
  words: Int32Array;
  /** The samples in a quadrant of an outline. */
  samples: number;
  /** How far inside an outline it is sampled, in pixels. */
  inset: number;
}

/** Smooths in place, with sigmas along z, y and x. Invalid pixels lend nothing. */
export function smoothValid(
  { shape, data }: Image<Float32Array>,
  { sigma, valid }: { sigma: readonly number[]; valid?: Uint8Array },
): void {
  const options = { size: extentOf(shape), sigma };
  if (!valid) return void blur(data, options);
  const weights = new Float32Array(data.length);
  for (let i = 0; i < data.length; i++) data[i] *= weights[i] = valid[i] ? 1 : 0;
  blur(data, options);
  blur(weights, options);
  for (let i = 0; i < data.length; i++) if (weights[i] > 0) data[i] /= weights[i];
}

/** The words of a smoothed image, with invalid pixels marked. */
export function wordsOf(
  smooth: Image<Float32Array>,
  { valid, ...saturation }: Saturation & { valid?: Uint8Array },
): Int32Array {
  const words = edgeWords(smooth, saturation);
  for (let i = 0; valid && i < words.length; i++) if (!valid[i]) words[i] = UNSEEN;
  return words;
}

/** The deviation of a slope after smoothing, where each pixel has independent noise of 1. */
export function slopeNoise(sigma: readonly number[]): number {
  const pixels = sigma.reduce((all, own) => all * Math.max(1, 2 * Math.sqrt(Math.PI) * own), 1);
  return 1 / (Math.sqrt(2 * pixels) * Math.max(1, sigma[2]));
}
