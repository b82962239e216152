/** Channels, label images and other images from files. */

import { resolve } from "node:path";
import { findChannel, shownShape } from "../../compiler/plan/sample.ts";
import type { Sample } from "../../compiler/plan/schema.ts";
import type { SampleContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import type { ImageFile, Selection } from "../io/image_file.ts";
import { openImage, type OpenOptions } from "../io/open.ts";
import { type Image, type Labels, sizeOf } from "../values.ts";

/** Arrays are sized by the greatest label, so it has a limit. */
const GREATEST_LABEL = 100_000_000;

interface ChannelChoice {
  which: string | number;
  optional: boolean;
}

/** Where a channel is stored; nothing if it is optional and the sample lacks it. */
export function channelFile(
  { which, optional }: ChannelChoice,
  { sample, plan }: SampleContext,
): { path: string; options: OpenOptions; selection: Selection } | undefined {
  const source = sample.channels[findChannel(sample, which)];
  if (!source) {
    if (optional && sample.shape) return undefined;
    throw new InputError(
      `there is no channel \`${which}\``,
      `the sample has ${sample.channels.map(({ name }) => name).join(", ") || "none"}`,
    );
  }
  if (source.file === "") {
    throw new InputError(
      "the plan was compiled for images in memory",
      "pass them to `run` as `samples`",
    );
  }
  const { acquisition, planes: planesAreChannels, index: channel, time } = source;
  const path = resolve(plan.base, source.file);
  return { path, options: { acquisition, planesAreChannels }, selection: { channel, time } };
}

export async function readChannel(choice: ChannelChoice, context: SampleContext): Promise<Image> {
  const stored = channelFile(choice, context), shape = context.sample.shape!;
  if (!stored) return { shape, data: new Float32Array(sizeOf(shape)).fill(NaN) };
  const { path, options, selection } = stored;
  const file = await context.hold(JSON.stringify([path, options]), () => openImage(path, options));
  return await file.read(selection);
}

export async function readOtherImage(
  { file, channel }: { file: string; channel: number },
): Promise<Image> {
  using image = await openImage(file);
  return await image.read({ channel: channel - 1 });
}

/** An image as labels; `path` names it in errors, and `top` is its first row in that file. */
export function asLabels({ shape, data }: Image, path: string, top = 0): Labels {
  const labels = data instanceof Uint32Array ? data : new Uint32Array(data);
  let count = 0;
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] !== data[i] || labels[i] > GREATEST_LABEL) {
      const width = shape.at(-1)!;
      throw new InputError(
        `${path} is no label image: the pixel at x = ${i % width}, y = ${
          top + Math.floor(i / width) % shape.at(-2)!
        } is ${data[i]}`,
        `labels are whole numbers from 0 to ${GREATEST_LABEL}; for a mask, write \`components(read_image(FILE) > 0)\``,
      );
    }
    if (labels[i] > count) count = labels[i];
  }
  return { shape, data: labels, count };
}

/** Refuses a label image that has not the sample's size. */
export function checkLabelFile(
  { header: { shape } }: ImageFile,
  { path, sample }: { path: string; sample: Sample },
): void {
  if (!sample.shape || `${sample.shape}` === `${shape}`) return;
  const [own, wanted] = [shape, sample.shape].map(shownShape);
  throw new InputError(
    `${path} is ${own}, but the sample is ${wanted}`,
    "give the labels that were made from this image",
  );
}

export function warnOfBinary(path: string, { warn }: SampleContext): void {
  warn(
    `${path} is binary, so all of it is one object; \`components(labels(FILE))\` separates its parts`,
  );
}

export async function readLabels(
  { file }: { file: string },
  context: SampleContext,
): Promise<Labels> {
  using image = await openImage(file);
  checkLabelFile(image, { path: file, sample: context.sample });
  const first = await image.read();
  if (image.header.rgb) {
    const [green, blue] = [await image.read({ channel: 1 }), await image.read({ channel: 2 })];
    if (first.data.some((red, i) => red !== green.data[i] || red !== blue.data[i])) {
      throw new InputError(
        `${file} is a colour picture, not a label image`,
        "save the labels as a 16-bit grey TIFF or PNG",
      );
    }
  }
  const labels = asLabels(first, file);
  if (labels.count >= 255 && labels.data.every((label) => label === 0 || label === labels.count)) {
    warnOfBinary(file, context);
  }
  return labels;
}
