/** Presents a stored array of any axes as channels and time points of one 2D or 3D shape. */

import { Buffer } from "node:buffer";
import type { ImageHeader } from "../../compiler/plan/files.ts";
import type { PixelSize } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { type Image, type Pixels, type Region, sizeOf } from "../values.ts";
import { bytesOf, damaged, unreadable } from "./bytes.ts";
import { ARRAYS } from "./dtype.ts";
import type { ImageFile, Selection } from "./image_file.ts";
import { checkLimit } from "./limits.ts";
import type { Calibration, StoredArray } from "./stored.ts";

const MICROMETRES: readonly [unit: RegExp, micrometres: number][] = [
  [/^([uµμ]m|microns?|micromet(er|re)s?)$/i, 1],
  [/^(nm|nanomet(er|re)s?)$/i, 1e-3],
  [/^(Å|angstroms?)$/i, 1e-4],
  [/^(mm|millimet(er|re)s?)$/i, 1e3],
  [/^(cm|centimet(er|re)s?)$/i, 1e4],
  [/^(m|met(er|re)s?)$/i, 1e6],
];

/** The µm in a unit, if it is a metric length. */
export function micrometresIn(unit: string): number | undefined {
  return MICROMETRES.find(([pattern]) => pattern.test(unit.trim().normalize()))?.[1];
}

function pixelSizeOf({ x, y, z, unit }: Calibration): PixelSize | undefined {
  const scale = micrometresIn(unit);
  const usable = (size = 0) => size > 0 && size < Infinity;
  if (!scale || !usable(x) || !usable(y)) return undefined;
  return { x: x * scale, y: y * scale, ...usable(z) && { z: z! * scale } };
}

/** One of T, C, Z, Y and X for each axis, or `-` for one of length 1 that has no meaning. */
function rolesOf({ axes, roles = axes, shape }: StoredArray, planesAreChannels: boolean): string[] {
  const found = [...roles.replaceAll("S", "C")].map((role, axis) =>
    shape[axis] === 1 && !"YX".includes(role) ? "-" : role
  );
  const unknown = found.flatMap((role, axis) => "TCZYX-".includes(role) ? [] : [axis]);
  const free = [..."ZCT"].filter((role) => !found.includes(role));
  // From the fastest axis; but of two that are planes and channels, the shorter is the channels.
  unknown.reverse();
  if (unknown.length > 1 && free.includes("Z") && free.includes("C")) {
    free.splice(0, 2, ...shape[unknown[0]] > shape[unknown[1]] ? "ZC" : "CZ");
  }
  unknown.forEach((axis, at) => found[axis] = free[at] ?? "?");
  if (!planesAreChannels || found.includes("C")) return found;
  return found.map((role) => role === "Z" ? "C" : role);
}

/** ITU-R 601 luma. Integers round half to even, as NumPy does. */
function luma([red, green, blue]: Pixels[], gray: Pixels): Pixels {
  const whole = !(gray instanceof Float32Array || gray instanceof Float64Array);
  const same = (other: Pixels) => Buffer.compare(bytesOf(red), bytesOf(other)) === 0;
  if (whole && same(green) && same(blue)) {
    gray.set(red);
    return gray;
  }
  for (let at = 0; at < gray.length; at++) {
    const value = 0.299 * red[at] + 0.587 * green[at] + 0.114 * blue[at];
    const up = Math.floor(value + 0.5);
    gray[at] = !whole ? value : up - value === 0.5 ? up - (up & 1) : up;
  }
  return gray;
}

interface Presentation {
  path: string;
  planesAreChannels: boolean;
  close(): void;
}

/** Checks what the header claims, and gives the file its common face. */
export function imageFileOf(stored: StoredArray, presentation: Presentation): ImageFile {
  const { path } = presentation;
  if (!stored.shape.every((side) => Number.isInteger(side) && side > 0)) {
    throw damaged(path, `its size is ${stored.shape.join(" × ")}`);
  }
  const roles = rolesOf(stored, presentation.planesAreChannels);
  if (!/^Z?YX$/.test(roles.join("").replace(/[-TC]/g, ""))) {
    throw new InputError(
      `${path} has the axes ${stored.axes} (${stored.shape.join(" × ")}), which make no image`,
      "save it with rows and columns, after planes, channels and time points",
    );
  }
  const sides = (wanted: string) => stored.shape.filter((_, axis) => wanted.includes(roles[axis]));
  const [shape, channelCount, times] = [sides("ZYX"), sizeOf(sides("C")), sizeOf(sides("T"))];
  checkLimit(path, "pixels along one axis", Math.max(...shape, times));
  checkLimit(path, "pixels in one channel", sizeOf(shape));
  checkLimit(path, "channels", channelCount);

  const named = stored.channels?.length === channelCount ? stored.channels : undefined;
  const channels = Array.from({ length: channelCount }, (_, at) => named?.[at] ?? {});
  const pixelSize = stored.calibration && pixelSizeOf(stored.calibration);
  const header: ImageHeader = {
    format: stored.format,
    axes: stored.axes,
    storedShape: stored.shape,
    shape,
    dtype: stored.dtype,
    channels: channels.map(({ name, metal }) => ({ ...name && { name }, ...metal && { metal } })),
    rgb: !!stored.rgb && channelCount >= 3,
    times,
    ...pixelSize && { pixelSize },
    ...stored.maxSample && { maxSample: stored.maxSample },
    ...stored.note && { note: stored.note },
  };

  const checkIndex = (what: string, index: number, count: number) => {
    if (index >= 0 && index < count) return;
    throw new InputError(`${path} has no ${what} ${index + 1}: it has ${count}`);
  };

  async function readChannel(channel: number, time: number, region: Region): Promise<Pixels> {
    checkIndex("channel", channel, channelCount);
    checkIndex("time point", time, times);
    const left: Record<string, number> = { C: channel, T: time, "-": 0 };
    const box = { start: [...stored.shape], shape: stored.shape.map(() => 1) };
    for (let axis = roles.length - 1, side = shape.length - 1; axis >= 0; axis--) {
      if (roles[axis] in left) {
        box.start[axis] = left[roles[axis]] % stored.shape[axis];
        left[roles[axis]] = Math.floor(left[roles[axis]] / stored.shape[axis]);
      } else [box.start[axis], box.shape[axis]] = [region.start[side], region.shape[side--]];
    }
    try {
      return await stored.read(box);
    } catch (error) {
      throw unreadable(path, error);
    }
  }

  async function read({ channel = 0, time = 0, region }: Selection = {}): Promise<Image> {
    const box = region ?? { start: shape.map(() => 0), shape };
    if (!shape.every((side, at) => box.start[at] >= 0 && box.start[at] + box.shape[at] <= side)) {
      throw new RangeError(`the region ${JSON.stringify(box)} is not within ${shape.join(" × ")}`);
    }
    checkLimit(path, "pixels to hold at once", sizeOf(box.shape));
    if (channel !== "gray" || channelCount < 3) {
      const data = await readChannel(channel === "gray" ? 0 : channel, time, box);
      return { shape: box.shape, data };
    }
    const colours: Pixels[] = [];
    for (const colour of [0, 1, 2]) colours.push(await readChannel(colour, time, box));
    return { shape: box.shape, data: luma(colours, new ARRAYS[stored.dtype](colours[0].length)) };
  }

  const stated = { calibration: stored.calibration, headings: channels.map((one) => one.heading) };
  return { header, stated, read, [Symbol.dispose]: presentation.close };
}
