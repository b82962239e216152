/** Runs the stages of a network tile by tile, with margins wide enough to change nothing. */

import type { Compute } from "../engine/compute.ts";
import { extentOf, type Region, sizeOf } from "../values.ts";
import { perAxis } from "./candidates.ts";

/** A tensor that a stage takes or gives. */
export interface Port {
  /** Its name in the ONNX graph. */
  name: string;
  /** Its values at a pixel. */
  channels: number;
  /** Pixels of the image for each of its own, along each axis. */
  stride: number[];
}

/** What tiling must know of a part of a network. Lengths are in pixels of the image. */
export interface StageShape {
  /** The first stage takes the image; a later one takes outputs of earlier ones. */
  inputs: Port[];
  /** The last stage gives the probability, the distances, the longest of them and any classes. */
  outputs: Port[];
  /** How far around a pixel it looks. */
  reach: number[];
  /** A tile starts and ends on multiples of these. */
  multiple: number[];
  /** Roughly its memory for each pixel. */
  bytes: number;
}

/** The values of a port over a region of the image, channel by channel. */
export interface Block {
  /** Which tensor. */
  port: Port;
  /** In pixels of the image. */
  region: Region;
  /** The values. */
  data: Float32Array;
}

/** A part of a network that can run. */
export interface Stage extends StageShape {
  /** Fills the outputs, which have the inputs' region. */
  run(inputs: Block[], outputs: Block[]): Promise<void>;
}

/** The shape of one channel of a block. */
export function shapeOf({ port, region }: Omit<Block, "data">): number[] {
  return region.shape.map((side, axis) => side / port.stride[axis]);
}

/** Tiles of this size stay in the processor's cache. */
const SMALL_BYTES = 24e6;
/** The work, with margins, that small tiles are worth, and that 2D tiles short of that size are. */
const WASTE = { small: 1.15, flat: 1.06 };
const MOST_BYTES = 600e6;

interface Need extends Pick<StageShape, "reach" | "multiple" | "bytes"> {
  /** What there is of the image to take margins from. */
  bounds: Region;
  /** The least number of tiles along each axis. */
  least?: readonly number[];
  /** Cut only to save memory. */
  thrifty?: boolean;
}

/** How many tiles to cut along each axis. */
function countTiles(shape: readonly number[], need: Need): number[] {
  const { reach, multiple, bytes, least } = need;
  const margins = reach.map((far, axis) => Math.ceil(far / multiple[axis]) * multiple[axis]);
  const most = shape.map((side, axis) => Number.isFinite(reach[axis]) ? side / multiple[axis] : 1);
  const work = (counts: number[]) =>
    sizeOf(
      counts.map((count, axis) => shape[axis] + (count > 1 ? 2 * margins[axis] * (count - 1) : 0)),
    );
  const size = (counts: number[]) => bytes * work(counts) / sizeOf(counts);
  const cut = (waste: number) => {
    for (let counts = most.map((limit, axis) => Math.min(limit, least?.[axis] ?? 1));;) {
      // The next cut goes across the axis along which tiles are widest for their margin.
      const width = (axis: number) => shape[axis] / (counts[axis] + 1) / (margins[axis] + 1);
      const [next] = counts.map((_, axis) => axis)
        .filter((axis) => counts[axis] < most[axis] && width(axis) > 0.9)
        .sort((a, b) => width(b) - width(a)).map((axis) => counts.with(axis, counts[axis] + 1));
      if (!next || size(counts) <= (need.thrifty ? MOST_BYTES : SMALL_BYTES)) return counts;
      if (size(counts) <= MOST_BYTES && work(next) > waste * sizeOf(shape)) return counts;
      counts = next;
    }
  };
  const counts = cut(WASTE.small);
  return shape.length === 3 || size(counts) <= SMALL_BYTES ? counts : cut(WASTE.flat);
}

/** Cuts `wanted` into cores, each with the region within `bounds` that it depends on. */
function tilesOf(wanted: Region, need: Need) {
  const { reach, multiple, bounds } = need;
  let tiles: { core: Region; region: Region }[] = [
    { core: { start: [], shape: [] }, region: { start: [], shape: [] } },
  ];
  const extend = ({ start, shape }: Region, from: number, to: number) => (
    { start: [...start, from], shape: [...shape, to - from] }
  );
  for (const [axis, count] of countTiles(wanted.shape, need).entries()) {
    const unit = multiple[axis], margin = Math.ceil(reach[axis] / unit) * unit;
    const cut = (i: number) =>
      wanted.start[axis] + Math.round(wanted.shape[axis] / unit * i / count) * unit;
    const [first, end] = [bounds.start[axis], bounds.start[axis] + bounds.shape[axis]];
    tiles = tiles.flatMap(({ core, region }) =>
      Array.from({ length: count }, (_, i) => ({
        core: extend(core, cut(i), cut(i + 1)),
        region: extend(
          region,
          Math.max(first, cut(i) - margin),
          Math.min(end, cut(i + 1) + margin),
        ),
      }))
    );
  }
  return tiles;
}

function sameRegion(a: Region, b: Region): boolean {
  return a.start.every((first, axis) => first === b.start[axis] && a.shape[axis] === b.shape[axis]);
}

/** A block that is right within its core. */
interface Piece {
  block: Block;
  core: Region;
}

/** Copies what a piece has of another block of its port. */
function copy({ block: from, core }: Piece, to: Block): void {
  const { port } = from;
  const endOf = ({ start, shape }: Region, axis: number) => start[axis] + shape[axis];
  const start = core.start.map((first, axis) => Math.max(first, to.region.start[axis]));
  const shape = start.map((first, axis) =>
    Math.min(endOf(core, axis), endOf(to.region, axis)) - first
  );
  if (shape.some((side) => side <= 0)) return;
  const [depth, height, width] = extentOf(shapeOf({ port, region: { start, shape } }));
  const [source, target] = [from, to].map((block) => {
    const [planes, rows, columns] = extentOf(shapeOf(block));
    const [z, y, x] = perAxis(
      start.map((first, axis) => (first - block.region.start[axis]) / port.stride[axis]),
      0,
    );
    return { planes, rows, columns, origin: (z * rows + y) * columns + x };
  });
  const values = from.data, copied = to.data;
  for (let channel = 0; channel < port.channels; channel++) {
    for (let z = 0; z < depth; z++) {
      let i = source.origin + (channel * source.planes + z) * source.rows * source.columns;
      let j = target.origin + (channel * target.planes + z) * target.rows * target.columns;
      for (let y = 0; y < height; y++, i += source.columns, j += target.columns) {
        if (width > 16) copied.set(values.subarray(i, i + width), j);
        else for (let x = 0; x < width; x++) copied[j + x] = values[i + x];
      }
    }
  }
}

/** Memory that a network's last run left, since touching new pages is much of a run's time. */
const leftOver = new WeakMap<readonly Stage[], Map<string, Float32Array>>();

/** Gives each output a slot of memory that no tensor still in use has, and the most in use at once. */
function assignSlots(stages: readonly Stage[]): { slots: Map<string, number>; bytes: number } {
  const slots = new Map<string, number>(), holders: Port[] = [];
  let bytes = 0;
  for (const [depth, { outputs }] of stages.slice(0, -1).entries()) {
    const needed = new Set(
      stages.slice(depth).flatMap(({ inputs }) => inputs.map(({ name }) => name)),
    );
    for (const port of outputs) {
      const free = holders.findIndex((holder) => !needed.has(holder.name));
      slots.set(port.name, free < 0 ? holders.length : free);
      holders[slots.get(port.name)!] = port;
    }
    bytes = Math.max(
      bytes,
      holders.reduce((sum, port) => sum + 4 * port.channels / sizeOf(port.stride), 0),
    );
  }
  return { slots, bytes };
}

/** An image to run a network on. */
export interface Tiling extends Pick<StageShape, "reach" | "multiple"> {
  /** A multiple of `multiple`. */
  shape: readonly number[];
  /** The least number of tiles along each axis. */
  least?: readonly number[];
  /** Fills a block with the image. */
  read(block: Block): void;
  /** Takes the network's outputs, which are right within `core` and valid until it returns. */
  take(outputs: Block[], core: Region): void;
  compute: Compute;
}

/** Large tiles bound the memory between stages; within one, each stage takes tiles of its own. */
export async function runTiled(stages: readonly Stage[], tiling: Tiling): Promise<void> {
  const { shape, read, take, compute } = tiling;
  const buffers = leftOver.get(stages) ?? new Map<string, Float32Array>();
  leftOver.delete(stages);
  const blockOf = (port: Port, region: Region, key: string): Block => {
    const size = port.channels * sizeOf(shapeOf({ port, region }));
    // Pages that are never touched cost nothing, and later tiles may be a little larger.
    if (size > (buffers.get(key)?.length ?? 0)) {
      buffers.set(key, new Float32Array(Math.ceil(1.1 * size)));
    }
    return { port, region, data: buffers.get(key)!.subarray(0, size) };
  };
  const pieces = new Map<string, Piece[]>();
  const inputOf = (port: Port, region: Region): Block => {
    const made = pieces.get(port.name);
    // A tile of an earlier stage that has the same region lacks only its margins.
    const same = made?.find(({ block }) => sameRegion(block.region, region));
    const block = same?.block ?? blockOf(port, region, port.name);
    if (!made) read(block);
    else for (const piece of made) if (piece !== same) copy(piece, block);
    return block;
  };

  const whole = { start: shape.map(() => 0), shape };
  const { slots, bytes } = assignSlots(stages);
  const outer = tilesOf(whole, { ...tiling, bytes, bounds: whole, thrifty: true });
  for (const [index, { core: wanted, region: bounds }] of outer.entries()) {
    for (const [depth, stage] of stages.entries()) {
      const last = depth === stages.length - 1;
      const tiles = tilesOf(last ? wanted : bounds, { ...stage, bounds });
      for (const { name } of stage.outputs) pieces.set(name, []);
      for (const [tile, { core, region }] of tiles.entries()) {
        await compute.checkpoint(
          (index + (depth + tile / tiles.length) / stages.length) / outer.length,
        );
        const outputs = stage.outputs.map((port) =>
          blockOf(port, region, last ? port.name : `${slots.get(port.name)} ${tile}`)
        );
        await stage.run(stage.inputs.map((port) => inputOf(port, region)), outputs);
        if (last) take(outputs, core);
        else for (const block of outputs) pieces.get(block.port.name)!.push({ block, core });
      }
    }
  }
  leftOver.set(stages, buffers);
}
