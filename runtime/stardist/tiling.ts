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
  /** Those of the last stage are the probability, the distances and perhaps the classes. */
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

/** Smaller tiles stay in the processor's cache, and are worth this much work on margins. */
const SMALL = { bytes: 24e6, waste: 1.06 };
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
  for (let counts = most.map((limit, axis) => Math.min(limit, least?.[axis] ?? 1));;) {
    const size = bytes * work(counts) / sizeOf(counts);
    // Another cut goes across the axis where it adds the least work, if tiles stay wider than that.
    const [next] = counts.map((count, axis) => counts.with(axis, count + 1))
      .filter((more, axis) => more[axis] <= most[axis] && shape[axis] / more[axis] >= margins[axis])
      .sort((a, b) => work(a) - work(b));
    if (!next || size <= (need.thrifty ? MOST_BYTES : SMALL.bytes)) return counts;
    if (size <= MOST_BYTES && work(next) > SMALL.waste * sizeOf(shape)) return counts;
    counts = next;
  }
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

/** Copies a region of the image between two blocks of one port. */
function copy(from: Block, to: Block, region: Region): void {
  const { port } = from, [depth, height, width] = extentOf(shapeOf({ port, region }));
  const [source, target] = [from, to].map((block) => {
    const [planes, rows, columns] = extentOf(shapeOf(block));
    const [z, y, x] = perAxis(
      region.start.map((start, axis) => (start - block.region.start[axis]) / port.stride[axis]),
      0,
    );
    return { planes, rows, columns, origin: (z * rows + y) * columns + x };
  });
  for (let channel = 0; channel < port.channels; channel++) {
    for (let z = 0; z < depth; z++) {
      let i = source.origin + (channel * source.planes + z) * source.rows * source.columns;
      let j = target.origin + (channel * target.planes + z) * target.rows * target.columns;
      for (let y = 0; y < height; y++, i += source.columns, j += target.columns) {
        to.data.set(from.data.subarray(i, i + width), j);
      }
    }
  }
}

/** Hands out blocks, reusing the memory of the last one of the same port. */
function blockPool(): (port: Port, region: Region) => Block {
  const buffers = new Map<string, Float32Array>();
  return (port, region) => {
    const size = port.channels * sizeOf(shapeOf({ port, region }));
    if (!(size <= buffers.get(port.name)?.length!)) {
      // Pages that are never touched cost nothing, and later tiles may be a little larger.
      buffers.set(port.name, new Float32Array(Math.ceil(1.1 * size)));
    }
    return { port, region, data: buffers.get(port.name)!.subarray(0, size) };
  };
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
  const whole = { start: shape.map(() => 0), shape };
  const held = [stages[0].inputs[0], ...stages.slice(0, -1).flatMap(({ outputs }) => outputs)];
  const bytes = held.reduce((sum, { channels, stride }) => sum + 4 * channels / sizeOf(stride), 0);
  const [large, small] = [blockPool(), blockPool()];
  const outer = tilesOf(whole, { ...tiling, bytes, bounds: whole, thrifty: true });
  for (const [index, { core: wanted, region: bounds }] of outer.entries()) {
    const blocks = new Map(held.map((port) => [port.name, large(port, bounds)]));
    read(blocks.get(held[0].name)!);
    for (const [depth, stage] of stages.entries()) {
      const last = depth === stages.length - 1;
      const tiles = tilesOf(last ? wanted : bounds, { ...stage, bounds });
      for (const [done, { core, region }] of tiles.entries()) {
        await compute.checkpoint(
          (index + (depth + done / tiles.length) / stages.length) / outer.length,
        );
        const blockOf = (port: Port) =>
          `${region.shape}` === `${bounds.shape}` && blocks.get(port.name) || small(port, region);
        const [inputs, outputs] = [stage.inputs.map(blockOf), stage.outputs.map(blockOf)];
        const apart = (block: Block) => block !== blocks.get(block.port.name);
        for (const input of inputs.filter(apart)) copy(blocks.get(input.port.name)!, input, region);
        await stage.run(inputs, outputs);
        if (last) take(outputs, core);
        else {for (const output of outputs.filter(apart)) {
            copy(output, blocks.get(output.port.name)!, core);
          }}
      }
    }
  }
}
