/** Puts rows of objects before the quality kernel. */

import type { Gpu } from "../../gpu/device.ts";
import { CANDIDATE, QualityKernel, type Scene } from "../../gpu/quality/kernel.ts";
import type { Geometry } from "./geometry.ts";
import type { Screen } from "./types.ts";

/** What a screen scores. */
export interface ScreenOptions extends Pick<Scene, "values" | "quality" | "mostBytes"> {
  geometry: Geometry;
}

/** Sines and cosines are taken here, since WGSL's may be wrong in the fourth digit. */
function describe(rows: Float64Array, geometry: Geometry, margin: number): Float32Array {
  const { stride, nz, ny, nx } = geometry;
  const candidates = new Float32Array(rows.length / stride * CANDIDATE);
  const span = (at: number, centre: number, half: number, size: number) => {
    const reach = half + margin + 1e-6, start = Math.max(0, Math.ceil(centre - reach));
    candidates[at] = start;
    candidates[at + 3] = Math.max(0, Math.min(size - 1, Math.floor(centre + reach)) - start + 1);
    candidates[at + 6] = centre - start;
  };
  for (let row = 0, at = 0; row < rows.length; row += stride, at += CANDIDATE) {
    const figure = geometry.place(rows, row);
    span(at, figure.cz, figure.hz, nz);
    span(at + 1, figure.cy, figure.hy, ny);
    span(at + 2, figure.cx, figure.hx, nx);
    figure.describe(candidates, at + 9);
  }
  return candidates;
}

/** Uploads an image for a built-in shape and one of Obj.MPP's qualities. */
export function openScreen(gpu: Gpu, { geometry, ...scene }: ScreenOptions): Screen {
  const { nz, ny, nx, valid, figure, shape } = geometry;
  const kernel = new QualityKernel(gpu, {
    ...scene,
    extent: [nz, ny, nx],
    deep: shape.dimensions === 3,
    valid,
    figure: figure.kind!,
  });
  const margin = scene.quality.kind === "contrast" ? scene.quality.outer : 0;
  return {
    bounds: (rows) => kernel.bounds(describe(rows, geometry, margin)),
    [Symbol.dispose]: () => kernel[Symbol.dispose](),
  };
}
