/** Resampling on a regular grid, as SciPy's `map_coordinates` does it. */

import { edgeIndex } from "../image/grid.ts";
import { type Workspace, workspaces } from "../image/workspace.ts";
import type { Image } from "../values.ts";
import { WASM } from "./resample_wasm.ts";

const openWorkspace = workspaces<"filter" | "sample">(WASM);

/** A grid whose pixel `i` lies at `i / zoom` of the image. Places past the image give 0. */
export interface Grid {
  shape: readonly number[];
  zoom: number;
}

/** The value of the nearest pixel; a half goes up. */
export function resampleNearest(image: Image<Uint32Array>, { shape, zoom }: Grid): Uint32Array {
  const [height, width] = image.shape;
  const values = new Uint32Array(shape[0] * shape[1]);
  for (let y = 0; y < shape[0] && y / zoom <= height - 1; y++) {
    const row = Math.floor(y / zoom + 0.5) * width;
    for (let x = 0; x < shape[1] && x / zoom <= width - 1; x++) {
      values[y * shape[1] + x] = image.data[row + Math.floor(x / zoom + 0.5)];
    }
  }
  return values;
}

/** The value of the cubic spline through the pixels. */
export function resampleCubic(image: Image, { shape, zoom }: Grid): Float64Array {
  const [height, width] = image.shape;
  const pixels = height * width + (height + shape[0]) * shape[1];
  const space = openWorkspace(8 * pixels + 48 * (shape[0] + shape[1]));
  const copy = { shape: image.shape, data: space.copy(Float64Array, image.data) };
  const across = resampleRows(copy, { space, length: shape[1], zoom });
  return resampleRows(across, { space, length: shape[0], zoom }).data.slice();
}

const POLE = Math.sqrt(3) - 2;

type Space = Workspace<"filter" | "sample">;

/** Turns samples in the workspace into B-spline coefficients, with mirrored ends. */
function fitSpline(line: Float64Array, { kernels }: Space): void {
  const last = line.length - 1;
  if (last === 0) return;
  const far = POLE ** last;
  let start = line[0] + far * line[last];
  for (let i = 1, power = POLE; i < last && i < 64; i++, power *= POLE) {
    start += power * (line[i] + far * line[last - i]);
  }
  line[0] = 6 * start / (1 - far * far);
  kernels.filter(line.byteOffset, last, POLE);
}

/** Resamples each row of an image in the workspace, spoiling it, and gives the result transposed. */
function resampleRows(
  image: Image<Float64Array>,
  { space, length, zoom }: { space: Space; length: number; zoom: number },
) {
  const [height, width] = image.shape;
  const taps = space.spare(Int32Array, 4 * length).fill(0);
  const weights = space.spare(Float64Array, 4 * length).fill(0);
  for (let x = 0; x < length && x / zoom <= width - 1; x++) {
    const whole = Math.floor(x / zoom);
    const t = x / zoom - whole;
    const u = 1 - t;
    const sixths = [u ** 3, 3 * t * t * (t - 2) + 4, 3 * u * u * (u - 2) + 4, t ** 3];
    for (let k = 0; k < 4; k++) {
      taps[4 * x + k] = 8 * edgeIndex(whole - 1 + k, width, "mirror");
      weights[4 * x + k] = sixths[k] / 6;
    }
  }
  const data = space.spare(Float64Array, length * height);
  for (let y = 0; y < height; y++) {
    const line = image.data.subarray(y * width, (y + 1) * width);
    fitSpline(line, space);
    space.run("sample", line, taps, weights, length, data.byteOffset + 8 * y, 8 * height);
  }
  return { shape: [length, height], data };
}
