/** Fusion's two kernels, fed in batches that fit the adapter. The CPU settles what they leave. */

import type { Gpu } from "../../gpu/device.ts";
import { growObjects, type GrowthJob, maskWords } from "../../gpu/fusion/grow.ts";
import { MOST_RAYS, type OffsetTable } from "../../gpu/fusion/inside.ts";
import { paintTiles, STAR_WORDS, TILE, UNDECIDED } from "../../gpu/fusion/paint.ts";
import { extentOf, sizeOf } from "../values.ts";
import type { Candidates } from "./candidates.ts";
import { arenaOf, candidateMap, type Growth, type Guesses } from "./grow.ts";
import { offsetTable } from "./offsets.ts";
import { Painter, type Painting, windowOf } from "./paint.ts";
import { gridFrame, Stencil } from "./stencil.ts";

/** The device, with the table of offsets on it. */
export interface Device {
  gpu: Gpu;
  table: OffsetTable;
  tableBuffer: GPUBuffer;
}

/** Uploads the table for these candidates; nothing if their rays do not suit the kernels. */
export function prepare(gpu: Gpu, candidates: Candidates): Device & Disposable | undefined {
  const { rays, longest, mapShape, grid } = candidates;
  const most = (Math.min(gpu.mostBytes / 16, 2 ** 20) ** (1 / grid.length) - 1) / 2;
  const reach = extentOf(mapShape.map((size, axis) => size * grid[axis]))
    .map((size) => Math.floor(Math.min(Math.max(longest, 0) + 1, size - 1, most)));
  const table = rays.count <= MOST_RAYS ? offsetTable(rays, reach) : undefined;
  if (!table) return undefined;
  const tableBuffer = gpu.upload(table.entries);
  return { gpu, table, tableBuffer, [Symbol.dispose]: () => tableBuffer.destroy() };
}

/** The rows of `values`, each `width` long, that `rows` lists. */
function takeRows(values: Float32Array, rows: Uint32Array, width: number): Float32Array {
  const taken = new Float32Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    taken.set(values.subarray(rows[i] * width, (rows[i] + 1) * width), i * width);
  }
  return taken;
}

/** The candidates that are better than all their neighbours: most seeds are among them. */
function peaksOf(candidates: Candidates): number[] {
  const { centres, mapShape } = candidates;
  const map = candidateMap(candidates), [depth, height, width] = extentOf(mapShape);
  const isPeak = (star: number, cz: number, cy: number, cx: number) => {
    for (let z = Math.max(cz - 1, 0); z < Math.min(cz + 2, depth); z++) {
      for (let y = Math.max(cy - 1, 0); y < Math.min(cy + 2, height); y++) {
        for (let x = Math.max(cx - 1, 0); x < Math.min(cx + 2, width); x++) {
          const other = map[(z * height + y) * width + x];
          if (other > 0 && other <= star) return false;
        }
      }
    }
    return true;
  };
  const peaks: number[] = [];
  for (let i = 0; i < centres.length; i += 3) {
    if (isPeak(i / 3, centres[i], centres[i + 1], centres[i + 2])) peaks.push(i / 3);
  }
  return peaks;
}

/** Grows an object from each likely seed. */
export async function guessOnDevice(device: Device, growth: Growth): Promise<Guesses> {
  const { candidates, maxFullOverlaps, erase } = growth;
  const { centres, dist, rays } = candidates;
  const { frame, extent, window } = arenaOf(growth);
  const { step, shrink } = frame;
  const [depth, , width] = extentOf(candidates.mapShape);
  const whole = Int32Array.of(0, 0, 0, ...extent), box = new Int32Array(6);
  const stencil = new Stencil(candidates, frame);
  const jobs = peaksOf(candidates).map((seed): GrowthJob => {
    stencil.place(seed, whole);
    const sides = [0, 1, 2].map((axis) => stencil.box[axis + 3] - stencil.box[axis]);
    windowOf(centres, seed, frame, Math.min(window, 2 * Math.max(...sides) + 8), whole, box);
    return { seed, box: [...box], capacity: Math.ceil(2 * sizeOf(sides) / sizeOf(step)) + 64 };
  }).sort((a, b) => a.box[1] - b.box[1]);

  const guesses: number[] = [];
  const grow = async (jobs: GrowthJob[]): Promise<void> => {
    if (jobs.length === 0) return;
    const top = Math.floor(jobs[0].box[1] / step[1]);
    const bottom = Math.ceil(jobs.reduce((end, { box }) => Math.max(end, box[4]), 0) / step[1]);
    const members = new Uint32Array(centres.length / 3).map((_, star) => star)
      .filter((star) => centres[3 * star + 1] >= top && centres[3 * star + 1] < bottom);
    const mapExtent = [depth, bottom - top, width];
    const work = jobs.reduce((words, job) => words + maskWords(job) + job.capacity + 10, 0);
    if (4 * Math.max(members.length * rays.count, sizeOf(mapExtent), work) > device.gpu.mostBytes) {
      if (jobs.length === 1) return;
      await grow(jobs.slice(0, jobs.length >> 1));
      return grow(jobs.slice(jobs.length >> 1));
    }
    const map = new Int32Array(sizeOf(mapExtent)), places = new Int32Array(3 * members.length);
    const placeOf = (star: number) =>
      (centres[3 * star] * (bottom - top) + centres[3 * star + 1] - top) * width +
      centres[3 * star + 2];
    members.forEach((star, i) => {
      map[placeOf(star)] = i + 1;
      for (let axis = 0; axis < 3; axis++) {
        places[3 * i + axis] = centres[3 * star + axis] * step[axis];
      }
    });
    const records = await growObjects(device.gpu, {
      ...device,
      ...{ map, mapExtent, top, step, shrink, extent, window, maxFullOverlaps, erase },
      directions: Float32Array.from(rays.directions),
      dist: takeRows(dist, members, rays.count),
      centres: places,
      jobs: jobs.map((job) => ({ ...job, seed: map[placeOf(job.seed)] - 1 })),
    });
    for (const record of records) {
      guesses.push(record.length);
      for (const entry of record) guesses.push(4 * members[entry >> 2] + (entry & 3));
    }
  };
  await grow(jobs);
  return new Int32Array(guesses);
}

/** The kernel's record of each star of a painting, and the stars that meet each tile. */
function binStars({ candidates, stars, starts, window }: Painting, sides: readonly number[]) {
  const { centres, prob, shape } = candidates;
  const frame = gridFrame(candidates), stencil = new Stencil(candidates, frame), { box } = stencil;
  const whole = Int32Array.of(0, 0, 0, ...extentOf(shape)), clip = new Int32Array(6);
  const [, rows, columns] = extentOf(shape).map((size, axis) => Math.ceil(size / sides[axis]));
  const records = new Int32Array(STAR_WORDS * stars.length),
    odds = new Float32Array(records.buffer);
  const tiles = new Map<number, { first: number[]; list: number[] }>();
  for (let object = 0; object < starts.length - 1; object++) {
    windowOf(centres, stars[starts[object]], frame, window, whole, clip);
    for (
      let i = starts[object], at = STAR_WORDS * i;
      i < starts[object + 1];
      i++, at += STAR_WORDS
    ) {
      if (!stencil.place(stars[i], clip)) continue;
      records.set(box, at);
      for (let k = 0; k < 3; k++) records[at + 6 + k] = centres[3 * stars[i] + k] * frame.step[k];
      records[at + 9] = object + 1;
      odds[at + 10] = prob[stars[i]];
      for (let z = box[0] / sides[0] | 0; z * sides[0] < box[3]; z++) {
        for (let y = box[1] / sides[1] | 0; y * sides[1] < box[4]; y++) {
          for (let x = box[2] / sides[2] | 0; x * sides[2] < box[5]; x++) {
            const key = (z * rows + y) * columns + x, tile = tiles.get(key);
            if (tile) tile.list.push(i);
            else tiles.set(key, { first: [z * sides[0], y * sides[1], x * sides[2]], list: [i] });
          }
        }
      }
    }
  }
  return { records, tiles: [...tiles.values()] };
}

/** The label image that `paint` would give. The image must not have been scaled. */
export async function paintOnDevice(device: Device, painting: Painting): Promise<Uint32Array> {
  const { candidates: { shape, dist, rays }, stars, contest } = painting;
  const sides = shape.length === 3 ? [4, 8, 8] : [1, 16, 16], extent = extentOf(shape);
  const { records, tiles } = binStars(painting, sides);
  const labels = new Uint32Array(sizeOf(shape));

  const settle = ({ first, list }: typeof tiles[number], pixels?: Uint32Array) => {
    const end = first.map((start, axis) => Math.min(start + sides[axis], extent[axis]));
    if (!pixels || pixels.includes(UNDECIDED)) {
      const painter = new Painter(painting, { labels, box: Int32Array.of(...first, ...end) });
      for (const label of new Set(list.map((i) => records[STAR_WORDS * i + 9]))) {
        painter.paint(label - 1);
      }
      return;
    }
    for (let z = first[0]; z < end[0]; z++) {
      for (let y = first[1]; y < end[1]; y++) {
        let from = ((z - first[0]) * sides[1] + y - first[1]) * sides[2];
        const row = (z * extent[1] + y) * extent[2];
        for (let x = first[2]; x < end[2]; x++) labels[row + x] = pixels[from++];
      }
    }
  };
  const draw = async (batch: typeof tiles): Promise<void> => {
    if (batch.length === 0) return;
    const slots = new Int32Array(stars.length).fill(-1), used: number[] = [];
    const listed = batch.reduce((sum, { list }) => sum + list.length, 0);
    for (const { list } of batch) {
      for (const i of list) if (slots[i] < 0) slots[i] = used.push(i) - 1;
    }
    const words = Math.max(
      TILE * batch.length,
      listed,
      used.length * Math.max(rays.count, STAR_WORDS),
    );
    if (4 * words > device.gpu.mostBytes) {
      if (batch.length === 1) return settle(batch[0]);
      await draw(batch.slice(0, batch.length >> 1));
      return draw(batch.slice(batch.length >> 1));
    }
    const heads = new Int32Array(5 * batch.length), lists = new Int32Array(listed);
    let at = 0;
    batch.forEach(({ first, list }, tile) => {
      heads.set([...first, at, at + list.length], 5 * tile);
      for (const i of list) lists[at++] = slots[i];
    });
    const pixels = await paintTiles(device.gpu, {
      ...device,
      ...{ sides, contest, lists, tiles: heads },
      stars: new Int32Array(STAR_WORDS * used.length)
        .map((_, i) => records[STAR_WORDS * used[i / STAR_WORDS | 0] + i % STAR_WORDS]),
      dist: takeRows(dist, Uint32Array.from(used, (i) => stars[i]), rays.count),
    });
    batch.forEach((tile, i) => settle(tile, pixels.subarray(TILE * i, TILE * (i + 1))));
  };
  await draw(tiles);
  return labels;
}
