/** Puts rows of objects before the edge kernel. */

import type { Gpu } from "../../../gpu/device.ts";
import { EdgeKernel, OBJECT } from "../../../gpu/edge/kernel.ts";
import type { Geometry } from "../geometry.ts";
import { MARKS, type Screen } from "../types.ts";
import type { Edges } from "./field.ts";
import { Pose, samplesOf } from "./pose.ts";
import { inward, LEAST_SEEN, UNSEEN_WEIGHT } from "./score.ts";

/** Outside these exponents, powers lose more of single precision than the kernel allows for. */
const LEAST_EXPONENT = 0.3, MOST_EXPONENT = 20;

/** Uploads the edges of an image, for a built-in shape. */
export function openEdgeScreen(gpu: Gpu, edges: Edges, geometry: Geometry): Screen {
  const { shape, stride, nz, ny, nx } = geometry, pose = new Pose(shape);
  const superquadric = shape.name === "superquadric", deep = shape.dimensions === 3;
  const kernel = new EdgeKernel(gpu, {
    extent: [nz, ny, nx],
    deep,
    words: edges.words,
    samples: new Float32Array(samplesOf(shape.name, edges.samples)),
    superquadric,
    unseenWeight: UNSEEN_WEIGHT,
    leastSeen: LEAST_SEEN,
  });
  return {
    async bounds(rows) {
      const objects = new Float32Array(rows.length / stride * OBJECT), extreme: number[] = [];
      for (let row = 0, at = 0; row < rows.length; row += stride, at += OBJECT) {
        pose.place(rows, row);
        for (let i = 0; i < 3; i++) {
          objects[at + i] = Math.round(rows[row + i]);
          objects[at + 3 + i] = rows[row + i] - objects[at + i];
          objects[at + 15 + i] = i < shape.dimensions ? inward(pose.lengths[i], edges.inset) : 1;
        }
        objects.set(pose.axes, at + 6);
        for (let i = 0; superquadric && i < 2; i++) {
          const exponent = objects[at + 18 + i] = rows[row + MARKS + 2 + i];
          if (exponent < LEAST_EXPONENT || exponent > MOST_EXPONENT) extreme.push(row / stride);
        }
      }
      const bounds = await kernel.bounds(objects);
      for (const object of extreme) bounds[object] = Infinity;
      return bounds;
    },
    [Symbol.dispose]: () => kernel[Symbol.dispose](),
  };
}
