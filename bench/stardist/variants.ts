/** Repeats the cases of `variants.py`, and gives a line of agreement for each kind. */

import { join } from "node:path";
import { readNpy } from "../../runtime/io/npy.ts";
import * as stardist from "../../runtime/stardist/mod.ts";
import { type Image, sizeOf } from "../../runtime/values.ts";
import { type Bench, data } from "../harness.ts";
import { type Agreement, objectsAgree, pixelsAgree, valuesAgree } from "./agreement.ts";

type Pair = [ours: Image, theirs: Image];

interface Case {
  name: string;
  maps: ("prob" | "dist" | "classProb")[];
  model: string;
  scale: number[];
  grid: number[];
  rays: stardist.RaysRecord | null;
  options: Record<string, number | boolean>[];
  folder: string;
  read(array: string): Promise<Image>;
}

async function* randomNetwork({ folder, maps, read }: Case): AsyncGenerator<Pair> {
  using model = await stardist.loadModel(folder);
  const image = await read("image"), shape = image.shape.slice(1), size = sizeOf(shape);
  const signal = Array.from({ length: image.shape[0] }, (_, channel) => (
    { shape, data: image.data.subarray(channel * size, (channel + 1) * size) }
  ));
  for (const tiles of [1, 2]) {
    const ours = await stardist.predictMaps(model, { signal, normalize: "none", tiles: [tiles] });
    for (const map of maps) yield [ours[map]!, await read(map)];
  }
}

async function* trainedNetwork({ model: name, scale, read }: Case): AsyncGenerator<Pair> {
  if (`${scale}` !== "1") return;
  using model = await stardist.loadModel(data("stardist-models", name));
  const ours = await stardist.predictMaps(model, { signal: [await read("image")] });
  for (const map of ["prob", "dist"] as const) yield [ours[map], await read(map)];
}

async function* instances({ model: name, scale, read }: Case): AsyncGenerator<Pair> {
  using model = await stardist.loadModel(data("stardist-models", name));
  const stars = await stardist.predictCandidates(model, { signal: [await read("image")], scale });
  yield [await stardist.suppress(stars, { nmsThresh: model.thresholds.nms }), await read("labels")];
}

async function candidatesOf({ grid, rays, read }: Case): Promise<stardist.Candidates> {
  const maps = { prob: await read("prob"), dist: await read("dist"), grid };
  return stardist.findCandidates({
    ...maps,
    rays: rays ? stardist.raysFromRecord(rays) : undefined,
  }, 0.4);
}

async function* suppression(of: Case): AsyncGenerator<Pair> {
  yield [await stardist.suppress(await candidatesOf(of), { nmsThresh: 0.3 }), await of.read("nms")];
}

async function* fusion(of: Case): AsyncGenerator<Pair> {
  for (const [index, options] of of.options.entries()) {
    const renamed = Object.entries(options)
      .map(([key, value]) => [key.replace(/_./g, (letters) => letters[1].toUpperCase()), value]);
    const fused = await stardist.fuse(await candidatesOf(of), Object.fromEntries(renamed));
    const signed = new Int32Array(fused.data);
    for (const place of fused.overlaps ?? []) signed[place] = -1;
    yield [{ shape: fused.shape, data: signed }, await of.read(`fusion-${index}`)];
  }
}

async function* targets({ grid, rays: record, read }: Case): AsyncGenerator<Pair> {
  const [labels, dist] = [await read("labels"), await read("dist")];
  const rays = record ? stardist.raysFromRecord(record) : stardist.polygonRays(dist.shape.at(-1)!);
  yield [stardist.starDistances(labels, { rays, grid }), dist];
  yield [stardist.objectProbabilities(labels), await read("prob")];
}

const KINDS: [string, string, (of: Case) => AsyncGenerator<Pair>, (pairs: Pair[]) => Agreement][] =
  [
    ["configs with random weights", "networks", randomNetwork, valuesAgree],
    ["trained networks", "instances", trainedNetwork, valuesAgree],
    ["trained models to labels, also scaled", "instances", instances, objectsAgree],
    ["suppression on other grids and rays", "merges", suppression, objectsAgree],
    ["fusion with each option, grid and ray", "merges", fusion, pixelsAgree],
    ["maps from labels", "targets", targets, valuesAgree],
  ];

/** `root` is where `variants.py` wrote. */
export async function compareVariants(
  root: string,
  { compare }: Pick<Bench, "compare">,
): Promise<void> {
  const listed: Record<string, Case[]> = JSON.parse(
    Deno.readTextFileSync(join(root, "variants.json")),
  );
  for (const [title, list, repeat, judge] of KINDS) {
    const start = performance.now(), pairs: Pair[] = [];
    for (const facts of listed[list]) {
      const folder = join(root, facts.name);
      const read = (array: string) => readNpy(join(folder, `${array}.npy`));
      const own = await Array.fromAsync(repeat({ ...facts, folder, read }));
      const { agrees, agreement } = own.length > 0 ? judge(own) : { agrees: true, agreement: "" };
      if (!agrees) console.error(`${title}, ${facts.name}: ${agreement}`);
      pairs.push(...own);
    }
    const ours = { seconds: (performance.now() - start) / 1000 };
    compare({ name: `StarDist: ${title}`, peer: "StarDist, naive_fusion", ours, ...judge(pairs) });
  }
}
