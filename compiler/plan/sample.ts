/** What a plan's names, paths and sizes mean for one sample. */

import { resolve } from "node:path";
import type { PathRef, Physical, Sample } from "./schema.ts";

/**
 * The position of a channel among a sample's, or -1. A number counts from 1. `image` and `gray`
 * both name the only channel of a grey file and the luminance of a colour one.
 */
export function findChannel({ channels }: Sample, wanted: string | number): number {
  if (typeof wanted === "number") return wanted <= channels.length ? wanted - 1 : -1;
  const exact = channels.findIndex(({ name }) => name === wanted);
  if (exact >= 0 || wanted !== "image" && wanted !== "gray") return exact;
  return channels.length === 1 ? 0 : channels.findIndex(({ index }) => index === "gray");
}

/** The absolute path that a plan's path has for a sample. */
export function pathFor({ $path }: PathRef, where: { base: string; sample?: Sample }): string {
  const { base, sample } = where;
  return resolve(base, sample ? $path.replaceAll("{sample}", () => sample.name) : $path);
}

/** A physical size in a sample's pixels, or nothing if the sample lacks the size of one. */
export function inPixels({ $um, power }: Physical, { pixelSize }: Sample): number | undefined {
  if (!pixelSize) return undefined;
  const { x, y, z } = pixelSize;
  if (power === 3) return z === undefined ? undefined : $um / (x * y * z);
  return $um / (power === 2 ? x * y : x ** power);
}

/** A size for a message, width first. */
export function shownShape(shape: readonly number[]): string {
  return shape.toReversed().join("×");
}
