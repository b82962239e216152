/** The operations in which a pixel depends only on those near it, and the files that they start from. */

import { channelFile, checkLabelFile, warnOfBinary } from "../core/read.ts";
import { InputError } from "../errors.ts";
import { checkShapes, SLACK, spacingOf } from "../image/grid.ts";
import { openImage } from "../io/open.ts";
import { pack } from "./objects.ts";
import type { Derived, Forms, Slide, SlideContext, SlideObjects } from "./values.ts";

type Lengths = Record<"sigma" | "radius" | "distance", number>;

const once = ({ radius }: Lengths) => radius, twice = ({ radius }: Lengths) => 2 * radius;

/** How far each operation looks, in pixel widths. To let another one stream, add it here. */
const REACH: Record<string, (args: Lengths) => number> = {
  image_formula: () => 0,
  mask_formula: () => 0,
  rescale: () => 0,
  mask: () => 0,
  smooth: ({ sigma }) => 4 * sigma,
  median_filter: once,
  top_hat: twice,
  remove_hot_pixels: () => 1,
  outlines: () => 1,
  dilate_image: once,
  erode_image: once,
  open_image: twice,
  close_image: twice,
  dilate_mask: once,
  erode_mask: once,
  open_mask: twice,
  close_mask: twice,
};

/** Likewise for those that change objects. Their results are worked out at once, and kept as runs. */
const OBJECT_REACH: typeof REACH = {
  expand: ({ distance }) => distance,
  shrink: ({ distance }) => distance,
  subtract: () => 0,
};

/** A local operation's result, of which nothing is computed yet. */
export function derive(op: string, args: object, { sheet, sample }: SlideContext): Derived {
  const { pixelSize } = sample, length = (REACH[op] ?? OBJECT_REACH[op])(args as Lengths);
  const reach = Math.ceil(length * SLACK / Math.min(...spacingOf(sheet.shape, pixelSize)));
  return { ...sheet, op, args: { ...args }, reach, pixelSize };
}

export const localForms: Forms = {
  ...Object.fromEntries(
    Object.keys(REACH).map((op) => [op, (args, context) => derive(op, args, context)]),
  ) as Forms,
  ...Object.fromEntries(
    Object.keys(OBJECT_REACH).map((op) => [
      op,
      (args: { objects: SlideObjects }, context: SlideContext) =>
        pack({ slide: derive(op, args, context), count: args.objects.count }, context),
    ]),
  ),

  channel(args: { which: string | number; optional: boolean }, context): Slide {
    const file = channelFile(args, context);
    return file ? { ...context.sheet, file } : { ...context.sheet, absent: true };
  },

  async read_image({ file: path, channel }: { file: string; channel: number }, { sheet }) {
    using file = await openImage(path);
    checkShapes({ sample: sheet, [path]: file.header });
    return { ...sheet, file: { path, options: {}, selection: { channel: channel - 1 } } };
  },

  async labels({ file: path }: { file: string }, context) {
    using file = await openImage(path);
    checkLabelFile(file, { path, sample: context.sample });
    if (file.header.rgb) {
      throw new InputError(
        `${path} is a colour picture, not a label image`,
        "save the labels as a 32-bit grey TIFF",
      );
    }
    const slide = { ...context.sheet, file: { path, options: {}, selection: {} } };
    const objects = await pack({ slide, path }, context);
    if (objects.ids.length === 1 && objects.count >= 255) warnOfBinary(path, context);
    return objects;
  },
};
