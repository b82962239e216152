/** Suppression, fusion and image to labels, against StarDist and naive_fusion. */

import { join } from "node:path";
import { Gpu } from "../../gpu/device.ts";
import { type Compute, directCompute } from "../../runtime/engine/compute.ts";
import { Threads } from "../../runtime/engine/threads.ts";
import { readNpy } from "../../runtime/io/npy.ts";
import { readImage } from "../../runtime/io/open.ts";
import * as stardist from "../../runtime/stardist/mod.ts";
import type { Labels } from "../../runtime/values.ts";
import { type Bench, data, measure, median, peer, ROOT, script } from "../harness.ts";
import { objectsAgree, pixelsAgree, valuesAgree } from "../stardist/agreement.ts";
import { compareVariants } from "../stardist/variants.ts";

/** The `case.json` that `cases.py` writes. */
interface Case {
  grid: number[];
  prob_thresh: number;
  nms_thresh: number;
  seconds: { nms: number; fusion: number; warm: number };
}

const MODEL = () => data("stardist-models", "dapi-2d-64rays");

const readCase = (folder: string): Case =>
  JSON.parse(Deno.readTextFileSync(join(folder, "case.json")));

async function python(file: string, ...args: string[]) {
  const command = [await peer("stardist"), join(ROOT, "bench/stardist", file), ...args];
  return measure(command, { env: { TF_CPP_MIN_LOG_LEVEL: "3" } });
}

function timed(work: () => Promise<Labels>, runs: number) {
  return median(async () => {
    const start = performance.now();
    return { labels: await work(), seconds: (performance.now() - start) / 1000 };
  }, runs);
}

/** From maps in memory to a label image, as the peers are timed. */
async function merges(bench: Bench, { name, compute }: { name: "2d" | "3d"; compute: Compute }) {
  const folder = join(bench.folder, name),
    read = (array: string) => readNpy(join(folder, `${array}.npy`));
  const { grid, prob_thresh: probThresh, nms_thresh: nmsThresh, seconds } = readCase(folder);
  const maps = { prob: await read("prob"), dist: await read("dist"), grid };
  const title = name.toUpperCase();

  const kept = await timed(() => stardist.suppress(maps, { probThresh, nmsThresh, compute }), 7);
  bench.compare({
    name: `Suppression and labels, ${title}`,
    peer: "StarDist",
    theirs: { seconds: seconds.nms },
    ours: { seconds: kept.seconds },
    ...name === "2d" ? { target: 3, goal: 10 } : { target: 20, goal: 100 },
    ...objectsAgree([[kept.labels, await read("nms")]]),
  });

  const fused = await timed(() => stardist.fuse(maps, { probThresh, compute }), 7);
  bench.compare({
    name: `Fusion, ${title}`,
    peer: "naive_fusion",
    theirs: { seconds: seconds.fusion },
    ours: { seconds: fused.seconds },
    target: 50,
    goal: 300,
    ...pixelsAgree([[fused.labels, await read("fusion")]]),
  });

  using gpu = await Gpu.open();
  if (!gpu) return;
  const onDevice = await timed(
    () => stardist.fuse(maps, { probThresh, compute: directCompute({ gpu }) }),
    1,
  );
  if (onDevice.labels.data.some((label, i) => label !== fused.labels.data[i])) {
    throw new Error(`the kernels and the CPU fuse the ${title} case differently`);
  }
  bench.kernel(`Fusion, ${title}`, {
    ...gpu.traffic,
    seconds: onDevice.seconds,
    adapter: gpu.name,
  });
}

async function imageToLabels(bench: Bench, compute: Compute) {
  const folder = join(bench.folder, "2d"), image = join(folder, "image.tif");
  const theirs = await median(() =>
    python("predict.py", MODEL(), image, join(folder, "labels.tif"))
  );
  const expected = await readImage(join(folder, "labels.tif"));

  const recipe = join(folder, "nuclei.recipe"), out = join(folder, "out");
  Deno.writeTextFileSync(
    recipe,
    `[samples]\nfiles = image.tif\n[segment nuclei]\nmodel = ${MODEL()}\n[output]\noverlays = false\n`,
  );
  const ours = await median(() =>
    measure(script("cli.ts", "run", recipe, "--out", out, "--no-cache", "--no-report"))
  );
  bench.compare({
    name: "Image to labels, whole process",
    peer: "StarDist",
    theirs,
    ours,
    target: 4,
    mostMegabytes: theirs.megabytes,
    ...objectsAgree([[await readImage(join(out, "image", "nuclei.labels.tif")), expected]]),
  });

  using model = await stardist.loadModel(MODEL());
  const options = { signal: [await readImage(image)], nmsThresh: model.thresholds.nms, compute };
  const maps = await stardist.predictMaps(model, options);
  const network = valuesAgree([
    [maps.prob, await readNpy(join(folder, "prob.npy"))],
    [maps.dist, await readNpy(join(folder, "dist.npy"))],
  ]);
  const warm = await timed(
    async () => stardist.suppress(await stardist.predictCandidates(model, options), options),
    3,
  );
  bench.compare({
    name: "Image to labels, warm",
    peer: "StarDist",
    theirs: { seconds: readCase(folder).seconds.warm },
    ours: { seconds: warm.seconds },
    target: 2,
    agreement: `the network's ${network.agreement}`,
    agrees: network.agrees && objectsAgree([[warm.labels, expected]]).agrees,
  });
}

/** Every pixel a candidate: the worst case of both merges. */
async function saturated(bench: Bench, compute: Compute) {
  for (
    const [name, merge] of [["Suppression", stardist.suppress], ["Fusion", stardist.fuse]] as const
  ) {
    const cost = (shape: number[]) => {
      const size = shape[0] * shape[1];
      const prob = { shape, data: new Float32Array(size).fill(0.9) };
      const dist = { shape: [...shape, 32], data: new Float32Array(32 * size).fill(10) };
      return timed(() => merge({ prob, dist, grid: [2, 2] }, { compute }), 3);
    };
    const [usual, tenfold] = [await cost([320, 320]), await cost([1000, 1024])];
    bench.growth(`${name}, probability 0.9 everywhere`, { usual, tenfold });
  }
}

export default async function (bench: Bench): Promise<void> {
  using threads = new Threads(navigator.hardwareConcurrency);
  const compute = directCompute({ threads });
  await python("cases.py", MODEL(), bench.folder);
  for (const name of ["2d", "3d"] as const) await merges(bench, { name, compute });
  await imageToLabels(bench, compute);
  await saturated(bench, compute);
  const variants = join(bench.folder, "variants");
  await python("variants.py", data(), variants);
  await compareVariants(variants, bench);
}
