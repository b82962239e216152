/** examples/nuclei.recipe against Obj.MPP on labelled images, and the guided search's own costs. */

import { join } from "node:path";
import { Gpu } from "../../gpu/device.ts";
import { directCompute } from "../../runtime/engine/compute.ts";
import { matching } from "../../runtime/evaluate/matching.ts";
import { readImage } from "../../runtime/io/open.ts";
import { readTable } from "../../runtime/io/table.ts";
import { encodeTiff } from "../../runtime/io/tiff_write.ts";
import { detectObjects } from "../../runtime/mpp/detect.ts";
import { CROWD, crowd, scene } from "../../runtime/mpp/guided/_testing.ts";
import {
  type Bench,
  type Benchmark,
  data,
  measure,
  median,
  peer,
  ROOT,
  script,
} from "../harness.ts";

const LEAST_ACCURACY = 0.78;

function runRecipe(recipe: string, ...args: string[]) {
  return median(() =>
    measure(script("cli.ts", "run", recipe, "--no-cache", "--no-report", ...args))
  );
}

async function readLabels(path: string) {
  const { shape, data } = await readImage(path), labels = Uint32Array.from(data);
  return { shape, data: labels, count: labels.reduce((a, b) => Math.max(a, b), 0) };
}

/** Obj.MPP's cost, and the pooled accuracy of its region images. */
async function runPeer(folder: string) {
  const ini = join(folder, "nuclei.ini"), results = join(folder, "results");
  const text = Deno.readTextFileSync(data("objmpp", "bench", "accuracy.ini"));
  const images = data("nuclei", "images");
  Deno.writeTextFileSync(ini, text.replace(/^signal_path = .*$/m, () => `signal_path = ${images}`));
  const cost = await measure([await peer("objmpp", "mpp_detector_cli"), ini]);
  const written = [...Deno.readDirSync(results)].map(({ name }) => name);
  let matched = 0, all = 0;
  for (const { name } of Deno.readDirSync(images)) {
    const truth = await readLabels(data("nuclei", "labels", name));
    const region = written.find((file) => file.startsWith(`${name.replace(".", "_")}-region-`));
    // It writes nothing for an image in which it finds nothing.
    const found = region
      ? await readLabels(join(results, region))
      : { ...truth, data: new Uint32Array(truth.data.length), count: 0 };
    const [{ tp, fp, fn }] = matching(truth, found, { thresholds: [0.5] });
    matched += tp;
    all += tp + fp + fn;
  }
  return { ...cost, accuracy: matched / all };
}

async function compareAccuracy(bench: Bench): Promise<void> {
  const out = join(bench.folder, "ours"), theirs = await runPeer(bench.folder);
  const ours = await runRecipe(
    join(ROOT, "examples", "nuclei.recipe"),
    `--out=${out}`,
    `--set=images=${data("nuclei", "images", "*.png")}`,
    `--set=truth=${data("nuclei", "labels", "{sample}.png")}`,
  );
  const scores = await readTable(join(out, "accuracy.csv"));
  const accuracy = (scores.get("accuracy") as Float64Array).at(-1)!;
  bench.compare({
    name: "nuclei.recipe, 16 labelled images",
    peer: "Obj.MPP 2021.4",
    theirs,
    ours,
    agreement: `accuracy ${accuracy.toFixed(3)} against ${theirs.accuracy.toFixed(3)} ` +
      `(target ${LEAST_ACCURACY}, goal 0.86)`,
    agrees: accuracy >= LEAST_ACCURACY,
  });
}

function crowdImage(rows: number) {
  return scene([20 * rows, 2000], { shape: "ellipse", objects: crowd(rows, 100), noise: 8 });
}

async function measureGrowth(bench: Bench): Promise<void> {
  const costOf = (rows: number) => {
    const recipe = join(bench.folder, `crowd-${rows}.recipe`), file = `crowd-${rows}.tif`;
    Deno.writeFileSync(join(bench.folder, file), encodeTiff(crowdImage(rows)));
    const keys = Object.entries(CROWD).map(([key, value]) =>
      `${key} = ${Array.isArray(value) ? `(${value})` : value}`
    );
    const sections = ["[output]", "overlays = false", "[samples]", `files = ${file}`];
    Deno.writeTextFileSync(
      recipe,
      [...sections, "[detect nuclei]", "signal = image", ...keys].join("\n"),
    );
    return runRecipe(recipe, `--out=${join(bench.folder, `crowd-${rows}`)}`);
  };
  bench.growth("guided detection, 5,000 nuclei", {
    usual: await costOf(50),
    tenfold: await costOf(500),
  });
}

async function measureKernel(bench: Bench): Promise<void> {
  using gpu = await Gpu.open();
  if (!gpu) return;
  const image = crowdImage(50), start = performance.now();
  await detectObjects(image, CROWD, { compute: directCompute({ gpu }) });
  const seconds = (performance.now() - start) / 1000;
  bench.kernel("edge quality, 5,000 nuclei", { ...gpu.traffic, seconds, adapter: gpu.name });
}

const benchmark: Benchmark = async (bench) => {
  await compareAccuracy(bench);
  await measureGrowth(bench);
  await measureKernel(bench);
};

export default benchmark;
