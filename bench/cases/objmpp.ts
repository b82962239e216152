/** Runs the same INI files through Obj.MPP and cellplan. */

import { basename, dirname, join, resolve } from "node:path";
import { Gpu } from "../../gpu/device.ts";
import { compile } from "../../mod.ts";
import { directCompute } from "../../runtime/engine/compute.ts";
import { readImage } from "../../runtime/io/open.ts";
import { readTable } from "../../runtime/io/table.ts";
import { encodeTiff } from "../../runtime/io/tiff_write.ts";
import { detectObjects } from "../../runtime/mpp/detect.ts";
import type { DetectSettings } from "../../runtime/mpp/types.ts";
import { type Bench, type Benchmark, data, measure, median, peer, script } from "../harness.ts";

const PEER = "Obj.MPP 2021.4";

/** A copy of a case in a folder of its own, since both tools write beside the INI file. */
interface Case {
  name: string;
  ini: string;
  image: string;
  iterations: number;
}

function copyCase(
  name: string,
  folder: string,
  changes: Record<string, string | number> = {},
): Case {
  const original = data("objmpp", "bench", name), ini = join(folder, name);
  let text = Deno.readTextFileSync(original);
  const line = (key: string) => new RegExp(`^(${key} = )(.*)$`, "m");
  const valueOf = (key: string) => text.match(line(key))![2];
  const image = resolve(dirname(original), valueOf("signal_path"));
  Deno.mkdirSync(folder, { recursive: true });
  Deno.copyFileSync(image, join(folder, basename(image)));
  for (const [key, value] of Object.entries({ signal_path: basename(image), ...changes })) {
    text = text.replace(line(key), (_, start) => start + value);
  }
  Deno.writeTextFileSync(ini, text);
  return { name, ini, image, iterations: Number(valueOf("n_iterations")) };
}

/** The objects and their summed quality, from the marks file that either tool wrote; then removed. */
async function takeResult({ ini }: Case): Promise<{ count: number; sum: number }> {
  const folder = join(dirname(ini), "results");
  const marks = [...Deno.readDirSync(folder)].find(({ name }) => name.includes("-marks-"))!;
  const qualities = (await readTable(join(folder, marks.name))).get("Quality") as Float64Array;
  Deno.removeSync(folder, { recursive: true });
  return { count: qualities.length, sum: qualities.reduce((a, b) => a + b, 0) };
}

/** `search` is the detection step alone, in a fresh process: it includes compiling the hot code. */
async function ours(run: Case) {
  const out = join(dirname(run.ini), "results");
  const command = script("cli.ts", "run", run.ini, "--out", out, "--no-cache", "--no-report");
  const cost = await measure(command);
  const record = JSON.parse(Deno.readTextFileSync(join(out, "run.json")));
  const { seconds } = record.steps.find(({ section }: { section: string }) =>
    section === "objects"
  );
  return { ...cost, search: seconds as number, ...await takeResult(run) };
}

const summary = ({ count, sum }: { count: number; sum: number }) => `${sum.toFixed(1)} (${count})`;

async function compareWithPeer(name: string, bench: Bench): Promise<void> {
  const program = await peer("objmpp", "mpp_detector_cli"), folder = join(bench.folder, name);
  const full = copyCase(name, folder);
  const theirs = { ...await measure([program, full.ini]), ...await takeResult(full) };
  const equal = await median(() => ours(full), 5);
  bench.compare({
    name: `${name}, whole process`,
    peer: PEER,
    theirs,
    ours: equal,
    target: 60,
    mostMegabytes: 500,
    agreement: `summed quality (objects) ${summary(equal)} against ${summary(theirs)}`,
    agrees: equal.sum >= theirs.sum,
  });

  // Its search time is its whole time less that of a run of one round.
  const startUp = await measure([
    program,
    copyCase(name, `${folder}-start`, { n_iterations: 1 }).ini,
  ]);
  let shorter = full;
  for (let twentieths = 6; twentieths <= 40; twentieths++) {
    shorter = copyCase(name, folder, {
      n_iterations: Math.round(full.iterations * twentieths / 20),
    });
    if ((await ours(shorter)).sum >= theirs.sum) break;
  }
  const reached = await median(async () => {
    const run = await ours(shorter);
    return { ...run, seconds: run.search, megabytes: undefined };
  }, 5);
  bench.compare({
    name: `${name}, search to the same quality`,
    peer: PEER,
    theirs: { seconds: theirs.seconds - startUp.seconds },
    ours: reached,
    goal: 1000,
    agreement: `${summary(reached)} after ${shorter.iterations} of ${full.iterations} rounds`,
    agrees: reached.sum >= theirs.sum,
  });
}

async function measureKernel(name: string, bench: Bench): Promise<void> {
  using gpu = await Gpu.open();
  if (!gpu) return;
  const { ini, image } = copyCase(name, join(bench.folder, name));
  const { plan } = await compile(Deno.readTextFileSync(ini), { path: ini });
  const settings = plan!.steps.find(({ op }) => op === "detect")!.args as unknown as DetectSettings;
  const signal = await readImage(image), start = performance.now();
  const found = await detectObjects(signal, settings, { compute: directCompute({ gpu }) });
  const seconds = (performance.now() - start) / 1000, onCpu = await detectObjects(signal, settings);
  if (JSON.stringify(found.detections) !== JSON.stringify(onCpu.detections)) {
    throw new Error(`the back ends find different objects in ${name}`);
  }
  bench.kernel(`quality, ${name}`, { ...gpu.traffic, seconds, adapter: gpu.name });
}

/** Ten copies of the image, one below the other, with ten times the births. */
async function measureGrowth(bench: Bench): Promise<void> {
  const folder = join(bench.folder, "growth"), usual = copyCase("2d.ini", folder);
  const costs = { usual: await median(() => ours(usual)) };
  const { shape: [rows, columns], data: pixels } = await readImage(usual.image);
  const tall = new Uint16Array(10 * pixels.length).map((_, i) => pixels[i % pixels.length]);
  Deno.writeFileSync(
    join(folder, "tall.tif"),
    encodeTiff({ shape: [10 * rows, columns], data: tall }),
  );
  const tenfold = copyCase("2d.ini", folder, {
    signal_path: "tall.tif",
    n_births_per_iteration: 1000,
  });
  bench.growth("detection, 2d.ini", { ...costs, tenfold: await median(() => ours(tenfold)) });
}

const benchmark: Benchmark = async (bench) => {
  for (const name of ["2d.ini", "2d-gradient.ini", "3d.ini"]) {
    await compareWithPeer(name, bench);
    await measureKernel(name, bench);
  }
  await measureGrowth(bench);
};

export default benchmark;
