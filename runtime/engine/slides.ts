/** Decides which samples are slides: those too large to hold, which are worked on in pieces. */

import type { Sample } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { extendsDetect } from "../extensions.ts";
import type { Sheet } from "../slide/values.ts";
import { sizeOf } from "../values.ts";
import type { Session } from "./session.ts";

/** The defaults of the run's options `slidePixels` and `tile`. */
export const SLIDE_PIXELS = 2 ** 25, TILE = 2048;

/** A recipe that cannot stream is still given a whole image of this many times `SLIDE_PIXELS`. */
const WHOLE_PIXELS = 4 * SLIDE_PIXELS;

/** Runs count their pixels in 32 bits. */
const MOST_PIXELS = 2 ** 32 - 1;

const figure = (value: number): string => value.toLocaleString("en");

/**
 * How to cut a sample up, or nothing if it is to be held whole.
 *
 * @throws {InputError} if it is too large for that, and a step cannot do with less.
 */
export async function sheetOf(session: Session, sample: Sample): Promise<Sheet | undefined> {
  const { plan: { steps }, schedule, operations, options, kept } = session;
  const { slidePixels = SLIDE_PIXELS, tile = TILE, extensions = {} } = options;
  const { shape = [] } = sample, size = sizeOf(shape);
  if (shape.length !== 2 || size <= slidePixels || options.samples) return undefined;
  const sides = `${figure(shape[1])} × ${figure(shape[0])} pixels`;
  if (size > MOST_PIXELS) {
    throw new InputError(
      `the image has ${sides}, and the limit is ${figure(MOST_PIXELS)} in all`,
      "split it, or save it at a lower resolution",
    );
  }
  const { hasPixels, obstacleIn } = await import("../slide/streaming.ts");
  const obstacles = schedule.needed.map((index) => steps[index]).flatMap((step) => {
    const obstacle = step.op === "detect" && extendsDetect(extensions)
      ? "a script's own shape or quality"
      : obstacleIn(step, { steps, operation: operations.get(step.op)! });
    return obstacle ? `${obstacle} in \`${step.section}\`` : [];
  });
  const returned = kept.filter(({ step }) => hasPixels(steps[step]));
  if (size <= WHOLE_PIXELS && obstacles.length + returned.length > 0) return undefined;
  // Pixels that come back only by default are left out, as long as something else does.
  if (returned.length > 0 && (options.keep || returned.length === kept.length)) {
    obstacles.push(`returning \`${steps[returned[0].step].section}\``);
  }
  if (obstacles.length === 0) return { shape, tile };
  throw new InputError(
    `${obstacles[0]} needs the whole image at once, and ${sides} are too many`,
    `do without it, crop the image to ${figure(WHOLE_PIXELS)} pixels, or, if memory allows, ` +
      `set CELLPLAN_SLIDE_PIXELS=${size}`,
  );
}
