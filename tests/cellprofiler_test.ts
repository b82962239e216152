import assert from "node:assert/strict";
import { compile, run } from "../mod.ts";
import { readImage } from "../runtime/io/open.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { differences, fingerprint, resultFiles } from "./cellprofiler/compare.ts";
import {
  exporting,
  filtering,
  loadData,
  type Module,
  module,
  pipelineText,
  primary,
  rescaling,
  saving,
  secondary,
  thresholding,
} from "./cellprofiler/pipeline.ts";
import { preprocessingRows } from "./cellprofiler/reference.ts";
import { scene } from "./cellprofiler/scene.ts";
import { variations } from "./cellprofiler/variations.ts";
import { cellplan, data, noData, scratch } from "./support.ts";

async function runFile(
  path: string,
  { out, dataFile }: { out: string; dataFile?: string },
): Promise<void> {
  const options = dataFile ? { "data-file": dataFile } : undefined;
  const { plan, diagnostics } = await compile(Deno.readTextFileSync(path), { path, options });
  assert.ok(plan, diagnostics.map(({ message }) => message).join("\n"));
  await run(plan, { out, report: false });
}

for (const name of ["thresholds", "filters", "primary", "secondary"]) {
  Deno.test(`the ${name} pipeline writes CellProfiler's files`, { ignore: noData }, async () => {
    using folder = scratch();
    await runFile(data("cellprofiler", name, "pipeline.cppipe"), { out: folder.path() });
    assert.deepEqual(await differences(data("cellprofiler", name, "expected"), folder.path()), []);
  });
}

const STUDY = ["S1R2", "S1R3", "S2R1", "S2R3", "S3R1", "S3R2", "S3R3", "S4R3", "S5R2", "S5R3"];

Deno.test(
  "SIMPLI's segmentation pipeline writes CellProfiler's files",
  { ignore: noData },
  async () => {
    using folder = scratch();
    const given = (name: string) => data("cellprofiler/simpli-segmentation", name);
    for (const sample of STUDY) {
      await runFile(given("pipeline.cppipe"), {
        out: folder.path(),
        dataFile: given(`load_data_${sample}.csv`),
      });
    }
    assert.deepEqual(await differences(given("expected"), folder.path()), []);
  },
);

Deno.test(
  "SIMPLI's preprocessing pipeline gives CellProfiler's pixels",
  { ignore: noData },
  async () => {
    using folder = scratch({ "rows.csv": preprocessingRows(data(), STUDY) });
    await runFile(data("simpli/pipelines/preprocessing.cppipe"), {
      out: folder.path(),
      dataFile: folder.path("rows.csv"),
    });
    for (const sample of STUDY) {
      assert.deepEqual(await differences(data("simpli/preprocessed", sample), folder.path()), []);
    }
  },
);

Deno.test("varied settings of every module give what CellProfiler recorded", async () => {
  using folder = scratch({ ...scene(), "all.cppipe": pipelineText(variations()) });
  await runFile(folder.path("all.cppipe"), { out: folder.path("out") });
  const recorded = Deno.readTextFileSync(new URL("cellprofiler/recorded.txt", import.meta.url));
  const wrong: string[] = [];
  for (const [name, ...numbers] of recorded.trim().split("\n").map((line) => line.split(" "))) {
    const ours = await fingerprint(folder.path("out", name));
    // One wrong whole pixel changes a sum by at least 1.
    const slack = (sum: number) => Math.min(0.5, 1e-6 * Math.max(1, Math.abs(sum)));
    const same = numbers.every((sum, k) => Math.abs(+sum - ours[k]) <= slack(+sum));
    if (!same || ours.length !== numbers.length) wrong.push(name);
  }
  assert.deepEqual(wrong, []);
});

const NUCLEI = module("IdentifyPrimaryObjects 15", [...primary(), 12, ...thresholding()]);

Deno.test("an imported pipeline is a recipe with the same objects and measurements", async () => {
  const modules = [
    loadData(),
    NUCLEI,
    module("IdentifySecondaryObjects 10", [...secondary({ name: "Body" }), 12, ...thresholding()]),
    module("MeasureObjectIntensity 4", ["DNA", "Body"]),
    module("ExportToSpreadsheet 13", exporting()),
  ];
  using folder = scratch({ ...scene(), "p.cppipe": pipelineText(modules) });
  const imported = await cellplan(["import", "p.cppipe", "-o", "p.recipe"], folder.path());
  assert.equal(imported.code, 0, imported.stderr);
  assert.match(
    folder.read("p.recipe"),
    /= primary_objects\(DNA, Nuclei_foreground, diameter = \(6, 30\)\)/,
  );
  await runFile(folder.path("p.cppipe"), { out: folder.path("pipeline") });
  await runFile(folder.path("p.recipe"), { out: folder.path("recipe") });
  const labels = resultFiles(folder.path("pipeline")).filter((name) =>
    name.endsWith(".labels.tif")
  );
  assert.equal(labels.length, 4);
  assert.deepEqual(await differences(folder.path("pipeline"), folder.path("recipe"), labels), []);
  const [theirs, ours] = ["pipeline/Body.csv", "recipe/cells.csv"].map((name) => {
    const [header, ...rows] = folder.read(name).trim().split(/\r?\n/).map((line) =>
      line.split(",")
    );
    return rows.map((row) => row[header.indexOf("Intensity_MADIntensity_DNA")]);
  });
  assert.ok(Number(theirs[0]) > 0);
  assert.deepEqual(ours, theirs);
});

Deno.test("the functions find and grow objects in unscaled pixels with their defaults", async () => {
  const shape = [40, 70];
  const pixels = new Uint16Array(40 * 70).map((_, i) => {
    const nearest = Math.min(
      ...[27, 43].map((x) => Math.hypot(i % 70 - x, Math.floor(i / 70) - 20)),
    );
    return 100 + Math.max(0, 3000 - 25 * nearest ** 2);
  });
  using folder = scratch({
    "pair.tif": encodeTiff({ shape, data: pixels }),
    "r.recipe": "[samples]\nfiles = pair.tif\n[objects]\nnuclei = primary_objects(image)\n" +
      "bodies = secondary_objects(nuclei, distance = 3)\n",
  });
  await runFile(folder.path("r.recipe"), { out: folder.path() });
  const [nuclei, bodies] = await Promise.all(
    ["nuclei", "bodies"].map(async (name) =>
      (await readImage(folder.path(`pair/${name}.labels.tif`))).data
    ),
  );
  assert.deepEqual([0, 27, 43].map((x) => nuclei[20 * 70 + x]), [0, 1, 2]);
  assert.equal(nuclei.indexOf(1, 20 * 70) - bodies.indexOf(1, 20 * 70), 3);
});

Deno.test("frames pick pages, and the extremes of all images span the samples", async () => {
  const pages = (top: number) =>
    [0, top].map((last) => ({ shape: [1, 2], data: Uint8Array.of(50, last) }));
  const method = "Choose specific values to be reset to the full intensity range";
  const ends = { lowFrom: "Minimum of all images", highFrom: "Maximum of all images" };
  using folder = scratch({
    "a #1.tif": encodeTiff(pages(100)),
    "b.tif": encodeTiff(pages(250)),
    "load_data.csv": "Metadata_sample_name,URL_DNA,Frame_DNA\n01,file:a%20%231.tif,1\n02,b.tif,1\n",
    "p.cppipe": pipelineText([
      loadData(),
      module("RescaleIntensity 3", rescaling({ method, ...ends })),
      module("SaveImages 16", saving({ image: "Rescaled", depth: "8-bit integer" })),
    ]),
  });
  await runFile(folder.path("p.cppipe"), { out: folder.path("out") });
  assert.deepEqual([...(await readImage(folder.path("out/1.tiff"))).data], [0, 64]);
  assert.deepEqual([...(await readImage(folder.path("out/2.tiff"))).data], [0, 255]);
});

/** Each error as the text of its line, then its message. */
async function errorsOf(modules: Module[], files: Record<string, string> = {}): Promise<string[]> {
  using folder = scratch({ ...scene(), ...files });
  const { plan, diagnostics } = await compile(pipelineText(modules), {
    path: folder.path("p.cppipe"),
  });
  assert.equal(plan, undefined);
  return diagnostics.filter(({ severity }) => severity === "error").map(({ span, line, message }) =>
    `${span.source.text.split("\n")[line - 1].trim().replace(/\[.*/, "")} ${
      message.replaceAll(/\S*cellplan-\w+\//g, "")
    }`
  );
}

Deno.test("every module and setting that is lacking is an error on its line", async () => {
  assert.deepEqual(
    await errorsOf([
      loadData(),
      NUCLEI,
      module("MeasureTexture 7", ["DNA"]),
      module("FilterObjects 10", filtering({ mode: "Rules" })),
      module("Threshold 13", ["DNA", "Bright", ...thresholding()]),
      module("GaussianFilter 1", ["Bright", "Soft", "wide"]),
      module("MaskImage 3", ["DNA"]),
    ]),
    [
      "MeasureTexture: cellplan does not support the module MeasureTexture",
      'Setting 2:Rules FilterObjects: "Setting 2" is `Rules`, which cellplan does not support',
      "Threshold: Threshold has revision 13, and cellplan reads revisions 10 to 12",
      'Setting 2:wide GaussianFilter: "Setting 2" is `wide`, but should be a number',
      "MaskImage: MaskImage has too few settings",
    ],
  );
});

Deno.test("a name that nothing defines is an error where it is used", async () => {
  assert.deepEqual(await errorsOf([loadData(), module("MedianFilter 1", ["DAPI", "Soft", 3])]), [
    "Setting 0:DAPI no earlier module gives the image `DAPI`",
  ]);
  assert.deepEqual(
    await errorsOf([loadData(), module("SaveImages 16", saving({ name: "\\g<Well>" }))]),
    [
      "SaveImages: a file name needs the column `Metadata_Well`, which the data file lacks",
    ],
  );
});

Deno.test("a missing data file or image is an error that names it", async () => {
  assert.deepEqual(await errorsOf([loadData({ file: "plate.csv" }), NUCLEI]), [
    "Setting 1:plate.csv there is no data file plate.csv",
  ]);
  assert.deepEqual(
    await errorsOf([loadData(), NUCLEI], { "load_data.csv": "FileName_DNA\nlost.tif\n" }),
    [
      "lost.tif sample `lost` has no file lost.tif",
    ],
  );
});
