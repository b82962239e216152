/** A whole slide of a million cells through an ordinary recipe. No peer takes one of this size. */

import { join } from "node:path";
import { directCompute } from "../../runtime/engine/compute.ts";
import { readTable } from "../../runtime/io/table.ts";
import { nearestCells } from "../../runtime/spatial/nearest.ts";
import type { Points } from "../../runtime/spatial/points.ts";
import { type Bench, measure, ROOT, script } from "../harness.ts";
import { writeSlide } from "../slide/tissue.ts";

/** The slide's side; its file takes about 3.5 GB. */
const SIDE = 20_000;

/** A detection is of a nucleus if their centres are this near, in pixels. */
const NEAR = 3;

/** How many true nuclei have a detection, how many detections have none, and how many share one. */
async function judge(truth: Points, found: Points) {
  const count = truth.x.length, total = count + found.x.length;
  const [x, y] = (["x", "y"] as const).map((axis) => {
    const both = new Float64Array(total);
    both.set(truth[axis]);
    both.set(found[axis], count);
    return both;
  });
  const [to, from] = [
    new Uint8Array(total).fill(1, 0, count),
    new Uint8Array(total).fill(1, count),
  ];
  const pairs = await nearestCells({ x, y }, { from, to, compute: directCompute() });
  const hits = pairs.to.filter((_, at) => pairs.distance[at] <= NEAR), met = new Set(hits).size;
  return { met, stray: found.x.length - hits.length, doubled: hits.length - met };
}

export default async function ({ folder, compare }: Bench): Promise<void> {
  const truth = writeSlide(join(folder, "slide.ome.tif"), { rows: SIDE, columns: SIDE });
  Deno.copyFileSync(join(ROOT, "bench/slide/slide.recipe"), join(folder, "slide.recipe"));
  const command = script("cli.ts", "run", "slide.recipe", "--out", "out", "--no-cache");
  const ours = await measure(command, { cwd: folder });
  const table = await readTable(join(folder, "out/nuclei.csv"));
  const [x, y] = ["x", "y"].map((name) => table.get(name) as Float64Array);
  const { met, stray, doubled } = await judge(truth, { x, y }), count = truth.x.length;
  const figure = (value: number) => value.toLocaleString("en");
  compare({
    name: `A slide of ${figure(SIDE)}² pixels and 8 channels, with its report (goal: 60 s)`,
    peer: "none",
    ours,
    mostMegabytes: 4096,
    agreement: `${figure(met)} of ${figure(count)} simulated nuclei found, ` +
      `${figure(stray)} false, ${figure(doubled)} doubled`,
    agrees: met >= 0.99 * count && stray <= 0.02 * count && doubled === 0,
  });
}
