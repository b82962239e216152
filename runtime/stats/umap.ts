/** UMAP (McInnes et al. 2018): a plane in which each point stays near its neighbours. */

import type { Compute } from "../engine/compute.ts";
import { randomStream } from "../random.ts";
import type { Neighbours, Points } from "./neighbours.ts";

/** The curve 1 / (1 + A d^(2B)) that UMAP fits for a minimum distance of 0.5 and a spread of 1. */
const A = 0.583, B = 1.334;
const MOST_NEIGHBOURS = 14;
const REPULSIONS = 5;
const LONGEST_STEP = 4;
/** A squared distance finds its force in a table by the upper bits of its float: within 1%. */
const DROPPED_BITS = 17;

/** Each point's membership in its nearest `k`: 1 for the nearest, summing to log2(k + 1). */
function memberships({ k: stride, distance }: Neighbours, k: number): Float32Array {
  const count = distance.length / stride;
  const strength = new Float32Array(count * k), gap = new Float64Array(k);
  const wanted = Math.log2(k + 1);
  for (let i = 0; i < count; i++) {
    for (let r = 0; r < k; r++) {
      gap[r] = Math.sqrt(distance[i * stride + r]) - Math.sqrt(distance[i * stride]);
    }
    // The sum is convex and falls with the rate, so Newton's steps from 0 never overshoot.
    for (let rate = 0, step = 0; step < 16; step++) {
      let sum = 0, slope = 0;
      for (let r = 0; r < k; r++) {
        const value = strength[i * k + r] = Math.exp(-rate * gap[r]);
        sum += value, slope += gap[r] * value;
      }
      if (sum - wanted < 1e-3 || slope < 1e-12) break;
      rate += (sum - wanted) / slope;
    }
  }
  return strength;
}

/** The fuzzy union of the memberships, as edges listed from both ends and sorted by their head. */
function fuzzyEdges(neighbours: Neighbours) {
  const { k: stride, index } = neighbours;
  const k = Math.min(stride, MOST_NEIGHBOURS), count = index.length / stride;
  const strength = memberships(neighbours, k);
  const mutual = new Float32Array(count * k).fill(-1);
  const start = new Int32Array(count + 1);
  for (let i = 0; i < count; i++) {
    for (let r = 0; r < k; r++) {
      const j = index[i * stride + r];
      for (let s = 0; s < k; s++) {
        if (index[j * stride + s] === i) mutual[i * k + r] = strength[j * k + s];
      }
      start[i + 1]++;
      if (mutual[i * k + r] < 0) start[j + 1]++;
    }
  }
  for (let i = 0; i < count; i++) start[i + 1] += start[i];
  const next = start.slice();
  const tail = new Int32Array(start[count]), weight = new Float32Array(start[count]);
  for (let i = 0; i < count; i++) {
    for (let r = 0; r < k; r++) {
      const j = index[i * stride + r], own = strength[i * k + r], back = mutual[i * k + r];
      tail[next[i]] = j;
      weight[next[i]++] = back < 0 ? own : own + back - own * back;
      if (back < 0) tail[next[j]] = i, weight[next[j]++] = own;
    }
  }
  return { start, tail, weight };
}

/** The first two coordinates, scaled to span 20, with a little noise to part equal points. */
function firstLayout({ count, dimensions, data }: Points, random: () => number): Float32Array {
  let reach = 1e-30;
  for (let i = 0; i < count; i++) reach = Math.max(reach, Math.abs(data[i * dimensions]));
  return new Float32Array(2 * count).map((_, at) => {
    const value = (at & 1) < dimensions ? data[(at >> 1) * dimensions + (at & 1)] : 0;
    return 10 * value / reach + 0.01 * random();
  });
}

function forceTable(force: (squared: number) => number): Float32Array {
  const bits = new Int32Array(2 ** (31 - DROPPED_BITS))
    .map((_, i) => (2 * i + 1) << DROPPED_BITS - 1);
  return new Float32Array(bits.buffer).map((squared) => force(squared) || 0);
}

const clip = (step: number) =>
  step > LONGEST_STEP ? LONGEST_STEP : step < -LONGEST_STEP ? -LONGEST_STEP : step;

/** Lays out points that lie on their principal axes. The result holds x and y in turn. */
export async function umap(
  points: Points,
  { neighbours, key, compute }: { neighbours: Neighbours; key: number; compute: Compute },
): Promise<Float32Array> {
  const { count } = points;
  const { start, tail, weight } = fuzzyEdges(neighbours);
  const xy = firstLayout(points, randomStream(key));
  const pull = forceTable((d) => -2 * A * B * d ** (B - 1) / (1 + A * d ** B));
  const push = forceTable((d) => 2 * B / (0.001 + d) / (1 + A * d ** B));
  const squared = new Float32Array(1), bits = new Int32Array(squared.buffer);
  const due = new Int32Array(count + 1);
  const runEpoch = (epoch: number, rate: number) => {
    let state = key + Math.imul(epoch, 0x9e3779b9) | 1;
    for (let i = 0; i < count; i++) {
      // An edge of weight w acts in that share of the epochs.
      let edges = 0;
      for (let e = start[i]; e < start[i + 1]; e++) {
        due[edges] = 2 * tail[e];
        edges += (weight[e] * (epoch + 1) | 0) - (weight[e] * epoch | 0);
      }
      let x = xy[2 * i], y = xy[2 * i + 1];
      for (let e = 0; e < edges; e++) {
        const j = due[e], dx = x - xy[j], dy = y - xy[j + 1];
        squared[0] = dx * dx + dy * dy;
        const force = pull[bits[0] >> DROPPED_BITS] * rate;
        xy[j] -= force * dx, xy[j + 1] -= force * dy;
        let sumX = 0, sumY = 0;
        x += force * dx, y += force * dy;
        for (let n = 0; n < REPULSIONS; n++) {
          state ^= state << 13, state ^= state >>> 17, state ^= state << 5;
          const other = 2 * ((state >>> 1) * count / 2 ** 31 | 0);
          const ox = x - xy[other], oy = y - xy[other + 1];
          squared[0] = ox * ox + oy * oy;
          const away = other === 2 * i ? 0 : push[bits[0] >> DROPPED_BITS];
          sumX += clip(away * ox), sumY += clip(away * oy);
        }
        x += sumX * rate, y += sumY * rate;
      }
      xy[2 * i] = x, xy[2 * i + 1] = y;
    }
  };
  const epochs = count > 10_000 ? 200 : 500;
  for (let epoch = 0; epoch < epochs; epoch++) {
    runEpoch(epoch, 1 - epoch / epochs);
    await compute.checkpoint(0.5 + epoch / epochs / 2);
  }
  return xy;
}
