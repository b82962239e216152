/** Growing seeds over an image, each pixel joining its 8 neighbours. */

import type { Floats, Plane } from "./floats.ts";
import { overlaid } from "./select.ts";

/**
 * A binary heap of pixels by key, then rank. Which of two wholly equal entries leaves first follows
 * from the heap's layout, and decides pixels, so it is the layout of scikit-image and centrosome.
 */
class PixelHeap {
  size = 0;
  /** How many entries it has ever had. */
  added = 0;
  #keys = new Float64Array(2048);
  #pixels = new Int32Array(1024);

  /** The key of the entry that `pop` gives next. */
  get firstKey(): number {
    return this.#keys[0];
  }

  /** Its rank. */
  get firstRank(): number {
    return this.#keys[1];
  }

  /** Adds an entry at the end, without restoring the order. */
  append(key: number, rank: number, pixel: number): void {
    if (this.size === this.#pixels.length) {
      const [keys, pixels] = [this.#keys, this.#pixels];
      (this.#keys = new Float64Array(2 * keys.length)).set(keys);
      (this.#pixels = new Int32Array(2 * pixels.length)).set(pixels);
    }
    this.added++;
    this.#put(this.size++, key, rank, pixel);
  }

  push(key: number, rank: number, pixel: number): void {
    this.append(key, rank, pixel);
    const keys = this.#keys;
    let at = this.size - 1;
    while (at > 0) {
      const parent = at - 1 >> 1;
      const above = keys[2 * parent];
      if (!(key < above || key === above && rank < keys[2 * parent + 1])) break;
      this.#put(at, above, keys[2 * parent + 1], this.#pixels[parent]);
      at = parent;
    }
    this.#put(at, key, rank, pixel);
  }

  pop(): number {
    const keys = this.#keys;
    const first = this.#pixels[0];
    const size = --this.size;
    const key = keys[2 * size];
    const rank = keys[2 * size + 1];
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size) {
        const left = keys[2 * child];
        const right = keys[2 * child + 2];
        if (right < left || right === left && keys[2 * child + 3] < keys[2 * child + 1]) child++;
      }
      const below = keys[2 * child];
      if (!(below < key || below === key && keys[2 * child + 1] < rank)) break;
      this.#put(at, below, keys[2 * child + 1], this.#pixels[child]);
      at = child;
    }
    this.#put(at, key, rank, this.#pixels[size]);
    return first;
  }

  #put(at: number, key: number, rank: number, pixel: number): void {
    this.#keys[2 * at] = key;
    this.#keys[2 * at + 1] = rank;
    this.#pixels[at] = pixel;
  }
}

export interface Seeds {
  /** A label for each seed pixel, 0 elsewhere. */
  seeds: Uint32Array;
  /** Where they may grow. */
  open: Uint8Array;
}

/** The 8 neighbours: sides before corners, each row by row. */
const DOWN = Int8Array.of(-1, 0, 0, 1, -1, -1, 1, 1);
const RIGHT = Int8Array.of(0, -1, 1, 0, -1, 1, -1, 1);

/** Floods from the lowest pixel up; of equal pixels the one reached first goes first. */
export function flood(heights: Plane, { seeds, open }: Seeds): Uint32Array {
  const labels = new Uint32Array(seeds.length);
  const heap = new PixelHeap();
  const levels = new Float64Array(heights.data);
  plant(heap, levels, seeds, open, labels);
  while (heap.size > 0) spill(heap, levels, heights.shape[1], open, labels);
  return labels;
}

function plant(
  heap: PixelHeap,
  levels: Float64Array,
  seeds: Uint32Array,
  open: Uint8Array,
  labels: Uint32Array,
): void {
  for (let i = 0; i < seeds.length; i++) {
    if (!seeds[i] || !open[i]) continue;
    labels[i] = seeds[i];
    heap.push(levels[i], 0, i);
  }
}

/** Gives the lowest pixel's label to its free neighbours. */
function spill(
  heap: PixelHeap,
  levels: Float64Array,
  width: number,
  open: Uint8Array,
  labels: Uint32Array,
): void {
  const pixel = heap.pop();
  const x = pixel % width;
  for (let k = 0; k < 8; k++) {
    const column = x + RIGHT[k];
    const next = pixel + DOWN[k] * width + RIGHT[k];
    if (next < 0 || next >= labels.length || column < 0 || column >= width) continue;
    if (labels[next] || !open[next]) continue;
    labels[next] = labels[pixel];
    heap.push(levels[next], heap.added, next);
  }
}

/** The image with its edge pixels repeated once on every side. */
function padded({ shape: [height, width], data }: Plane): Float64Array {
  const wider = new Float64Array((height + 2) * (width + 2));
  for (let y = -1; y <= height; y++) {
    const start = Math.min(height - 1, Math.max(0, y)) * width;
    const at = (y + 1) * (width + 2);
    wider.set(data.subarray(start, start + width), at + 1);
    wider[at] = data[start];
    wider[at + width + 1] = data[start + width - 1];
  }
  return wider;
}

/** The summed absolute difference of two 3 × 3 patches, given by their first pixels. */
function patchDifference(image: Floats, stride: number, a: number, b: number): number {
  let total = 0;
  for (let row = 0; row < 3; row++, a += stride, b += stride) {
    total += Math.abs(image[a] - image[b]);
    total += Math.abs(image[a + 1] - image[b + 1]);
    total += Math.abs(image[a + 2] - image[b + 2]);
  }
  return total;
}

/**
 * Gives each pixel to the seed with the cheapest path (Jones, Carpenter and Golland, 2005). A step
 * costs √(d² + n·weight²), for a patch difference d and n sides crossed. Paths end at `limit`.
 */
export function propagate(
  image: Plane,
  { seeds, open, weight, limit = Infinity }: Seeds & { weight: number; limit?: number },
): Uint32Array {
  const labels = new Uint32Array(seeds.length);
  const costs = new Float64Array(seeds.length).fill(Infinity);
  const heap = new PixelHeap();
  startPaths(heap, seeds, open, costs);
  const paths = {
    heap,
    patches: padded(image),
    width: image.shape[1],
    open,
    costs,
    labels,
    weight,
  };
  while (heap.size > 0 && heap.firstKey <= limit) extendPath(paths, limit);
  return overlaid(labels, seeds);
}

function startPaths(
  heap: PixelHeap,
  seeds: Uint32Array,
  open: Uint8Array,
  costs: Float64Array,
): void {
  for (let i = 0; i < seeds.length; i++) {
    if (!seeds[i]) continue;
    costs[i] = 0;
    if (open[i]) heap.append(0, seeds[i] * seeds.length + i, i);
  }
}

interface Paths {
  heap: PixelHeap;
  patches: Float64Array;
  width: number;
  open: Uint8Array;
  costs: Float64Array;
  labels: Uint32Array;
  weight: number;
}

// Costs are compared without their last bit; then the lower label wins, then the earlier pixel.
const KEY = new Float64Array(1);
const KEY_BYTES = new Uint8Array(KEY.buffer);

/** Settles the cheapest pixel, and offers paths through it to its neighbours. */
function extendPath(
  { heap, patches, width, open, costs, labels, weight }: Paths,
  limit: number,
): void {
  const size = labels.length;
  const label = Math.floor(heap.firstRank / size);
  const pixel = heap.pop();
  if (labels[pixel] || costs[pixel] > limit) return;
  labels[pixel] = label;
  const y = pixel / width | 0;
  const x = pixel - y * width;
  for (let row = Math.max(0, y - 1); row <= y + 1 && row * width < size; row++) {
    for (let column = Math.max(0, x - 1); column <= x + 1 && column < width; column++) {
      const next = row * width + column;
      if (labels[next] || !open[next] || costs[next] <= costs[pixel]) continue;
      const difference = patchDifference(patches, width + 2, pixel + 2 * y, next + 2 * row);
      const sides = row === y || column === x ? 1 : 2;
      const cost = Math.sqrt(difference * difference + sides * weight * weight) + costs[pixel];
      if (!(cost < costs[next])) continue;
      costs[next] = KEY[0] = cost;
      KEY_BYTES[0] &= 0xfe;
      heap.push(KEY[0], label * size + next, next);
    }
  }
}
