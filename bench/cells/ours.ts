/**
 * `ours.ts JOB FOLDER [gpu]`: times one job on the folder's arrays, and writes its results to
 * `cpu.bin` or `gpu.bin`. It is the first call in a new process, so compiling and starting workers count.
 */

import { Gpu } from "../../gpu/device.ts";
import { locateCells, measureIntensities, measureShapes } from "../../runtime/cells/measure.ts";
import { directCompute } from "../../runtime/engine/compute.ts";
import { Threads } from "../../runtime/engine/threads.ts";
import { dbscan } from "../../runtime/spatial/dbscan.ts";
import { nearestCells } from "../../runtime/spatial/nearest.ts";
import { distanceTest } from "../../runtime/spatial/permutation.ts";
import { CHANNELS, type Job } from "./inputs.ts";

const [job, folder, backend = "cpu"] = Deno.args;
using threads = new Threads(navigator.hardwareConcurrency);
using gpu = backend === "gpu" ? await Gpu.open() : undefined;
const compute = directCompute({ threads, gpu });

const read = (name: string) => Deno.readFileSync(`${folder}/${name}.bin`).buffer;

function cells() {
  const points = { x: new Float64Array(read("x")), y: new Float64Array(read("y")) };
  const count = points.x.length;
  const between = (from: number, to: number) =>
    new Uint8Array(count).fill(1, from * count, to * count);
  return { points, between };
}

type Columns = ArrayLike<number>[];

/** Each reads its input, and gives the work to time. */
const JOBS: Record<Job, () => () => Columns | Promise<Columns>> = {
  measure() {
    const data = new Uint32Array(read("labels")), pixels = new Uint16Array(read("image"));
    const side = Math.sqrt(data.length), shape = [side, side];
    const labels = { shape, data, count: data.length / 100 },
      statistics = ["mean", "min", "max"] as const;
    return () => {
      const { x, y } = locateCells(labels);
      const shapes = measureShapes(labels, {
        features: ["area", "eccentricity", "perimeter", "solidity"],
      });
      const channels = Array.from({ length: CHANNELS }, (_, k) => {
        const image = { shape, data: pixels.subarray(k * data.length, (k + 1) * data.length) };
        return measureIntensities(labels, { image, statistics });
      });
      return [
        y,
        x,
        ...shapes.values(),
        ...statistics.flatMap((name) => channels.map((all) => all.get(name)!)),
      ];
    };
  },
  dbscan() {
    const { points } = cells();
    return () => [dbscan(points, { reach: 30, minCells: 5, method: "standard" }).aggregate];
  },
  nearest() {
    const { points, between } = cells(), from = between(0, 0.5), to = between(0.5, 1);
    return async () => [(await nearestCells(points, { from, to, compute })).distance];
  },
  permutations() {
    const { points, between } = cells(),
      sample = { points, from: between(0, 0.1), to: between(0.1, 0.4) };
    return async () => {
      const { test } = await distanceTest([{ name: "sample", load: () => sample }], {
        permutations: 10000,
        compute,
      });
      return ["observed", "expected", "sd", "p_closer"].map((name) =>
        test.get(name) as Float64Array
      );
    };
  },
};

const work = JOBS[job as Job]();
const start = performance.now();
const columns = await work();
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ seconds, ...gpu && { adapter: gpu.name, ...gpu.traffic } }));
columns.forEach((column, k) => {
  const bytes = new Uint8Array(new Float64Array(column).buffer);
  Deno.writeFileSync(`${folder}/${backend}.bin`, bytes, { append: k > 0 });
});
