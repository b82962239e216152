/** SIMPLI's reference study, as it stands and with its steps swapped for stand-in files. */

import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { openImage, readImage } from "../runtime/io/open.ts";
import { assertRows, rowsOf, runStudy, skipping } from "./simpli_support.ts";
import { cellplan, data, noData, scratch } from "./support.ts";

const study = (...parts: string[]) => data("simpli", ...parts);
const expected = (...parts: string[]) => study("expected", ...parts);
const filesUnder = (folder: string, pattern: RegExp) =>
  (readdirSync(folder, { recursive: true }) as string[]).filter((name) => pattern.test(name));

const ANALYSIS = [
  "area",
  "cell_type_identification",
  "cell_thresholding",
  "homotypic_interactions",
  "heterotypic_interactions",
  "permuted_interactions",
];

function test(name: string, work: (out: string) => Promise<void>): void {
  Deno.test(name, { ignore: noData }, async () => {
    using folder = scratch();
    await work(folder.path());
  });
}

async function assertFile(out: string, name: string, options?: Parameters<typeof assertRows>[2]) {
  assertRows(await rowsOf(join(out, name)), await rowsOf(expected(name)), options);
}

async function assertAnalysis(out: string): Promise<void> {
  for (
    const name of filesUnder(expected(), /^[^/]*\.csv$|-distances|_interactions\.csv|_clusters/)
  ) {
    await assertFile(out, name, { except: ["isseed"] });
  }
}

async function assertStatistics(out: string): Promise<void> {
  for (const name of filesUnder(expected(), /_(?:tests|values)\.csv$/)) await assertFile(out, name);
}

async function assertImages(out: string, folder: string): Promise<void> {
  const names = filesUnder(folder, /-(?:raw|normalized|Preprocessed)\.tiff$/);
  assert(names.length >= 10);
  for (const name of names) {
    assert.deepEqual(await readImage(join(out, name)), await readImage(join(folder, name)), name);
  }
}

test("run.config reproduces SIMPLI's images, lists, tables and statistics", async (out) => {
  await runStudy(study("run.config"), { out, legacy: "true" });
  await assertImages(join(out, "Images"), expected("Images"));
  await assertImages(join(out, "Images/Preprocessed"), study("preprocessed"));
  for (const name of filesUnder(expected(), /^Images.*\.csv$/)) {
    const ours = Deno.readTextFileSync(join(out, name)).replaceAll(
      `file://${out}`,
      "file:///expected",
    );
    assert.equal(
      ours.replaceAll(out, "expected"),
      Deno.readTextFileSync(expected(name)).replaceAll("\r", ""),
    );
  }
  await assertAnalysis(out);
  await assertStatistics(out);
});

test("run_from_preprocessed.config gives the same tables, and says once how it differs", async (out) => {
  const { code, stdout, stderr } = await cellplan(
    [
      "run",
      study("run_from_preprocessed.config"),
      "--out",
      out,
      "--no-report",
      "--permutations",
      "20",
    ],
    out,
  );
  assert.equal(code, 0, stderr);
  await assertAnalysis(out);
  assert.match(stderr, /cell_thresholding_metadata\.csv:5:17[^]*is a comparison missing/);
  for (const words of ["isseed", "counts as 0%", "trades labels", "self matches", "as a group"]) {
    assert.equal((stdout + stderr).split(words).length, 2, words);
  }
  const basal = (await rowsOf(join(out, "statistics/cell_type_tests.csv")))[1];
  assert.deepEqual([basal.item, basal.n1, basal.n2], ["Basal", "5", "4"]);
  const medians = "statistics/permutation_20/median_distances_COMPARISON.csv";
  assertRows(
    await rowsOf(join(out, medians)),
    await rowsOf(expected(medians.replace("20", "100"))),
    { only: ["pair", "comparison", "median_distance"], anyOrder: true },
  );
  const shuffled = await rowsOf(join(out, "Heterotypic_interactions/permuted_distances.csv"));
  assert.equal(shuffled.length, 20 * 223);
  const observed = await rowsOf(expected("Heterotypic_interactions/heterotypic_interactions.csv"));
  assert(new Set(shuffled.map((row) => row.distance)).size > 2 * observed.length);
});

test("stand-in files alone give SIMPLI's statistics and its permutation test", async (out) => {
  await runStudy(study("run_from_preprocessed.config"), {
    out,
    legacy: "true",
    ...skipping(...ANALYSIS),
    area_measurements_file: expected("area_measurements.csv"),
    annotated_cell_data_file: expected("annotated_cells.csv"),
    thresholded_cell_data_file: expected("thresholded_cells.csv"),
    homotypic_interactions_file: expected("Homotypic_interactions/homotypic_interactions.csv"),
    heterotypic_interactions_file: expected(
      "Heterotypic_interactions/heterotypic_interactions.csv",
    ),
    shuffled_interactions_file: expected("Heterotypic_interactions/permuted_distances.csv"),
  });
  await assertStatistics(out);
  for (const name of filesUnder(expected(), /permutation_100\/.*csv/)) {
    await assertFile(out, name, { anyOrder: true });
  }
  assert(!existsSync(join(out, "annotated_cells.csv")));
});

test("--legacy draws rounds whose p-values are SIMPLI's within sampling error", async (out) => {
  await runStudy(study("run_from_preprocessed.config"), {
    out,
    legacy: "true",
    permutations: "600",
    single_cell_masks_metadata: "null",
    ...skipping(...ANALYSIS.slice(0, -1)),
    heterotypic_interactions_file: expected(
      "Heterotypic_interactions/heterotypic_interactions.csv",
    ),
  });
  for (const scope of ["ALL", "COMPARISON", "DIFFERENCE"]) {
    const name = `median_distances_${scope}.csv`;
    assertRows(
      await rowsOf(join(out, "statistics/permutation_600", name)),
      await rowsOf(expected("statistics/permutation_10000", name)),
      { except: ["fdr"], anyOrder: true, tolerance: 0.07 },
    );
  }
});

test("an annotated table stands in for cell masking", async (out) => {
  await runStudy(study("run_from_preprocessed.config"), {
    out,
    ...skipping("cell_type_identification", "permuted_interactions"),
    annotated_cell_data_file: expected("annotated_cells.csv"),
  });
  cpSync(expected("annotated_cells.csv"), join(out, "annotated_cells.csv"));
  await assertAnalysis(out);
});

test("OME stacks are written, and their lists can be fed back", async (out) => {
  const options = { tiff_type: "ome", ...skipping(...ANALYSIS) };
  await runStudy(study("run.config"), { out, ...options, ...skipping("preprocessing") });
  using stack = await openImage(join(out, "Images/Raw/S3R2/S3R2-all_raw.ome.tiff"));
  assert.deepEqual(stack.header.channels.map(({ name }) => name), [
    "H3K27Ac",
    "CK5",
    "Laminin",
    "YBX1",
    "Ag107",
  ]);
  assert.deepEqual(
    await stack.read({ channel: 1 }),
    await readImage(expected("Images/Raw/S3R2/S3R2-CK5-raw.tiff")),
  );
  for (
    const [name, fed] of Object.entries<Record<string, string>>({
      raw: { tiff_input_metadata_file: join(out, "Images/Raw/raw_tiff_metadata.csv") },
      normalized: {
        normalized_metadata_file: join(out, "Images/Normalized/normalized_tiff_metadata.csv"),
        ...skipping("normalization"),
      },
    })
  ) {
    await runStudy(study("run.config"), {
      out: join(out, name),
      ...options,
      ...skipping("conversion"),
      ...fed,
    });
    await assertImages(join(out, name, "Images/Preprocessed"), study("preprocessed"));
  }
});

test("CellProfiler's cells go on to thresholds and clusters", async (out) => {
  await runStudy(study("run.config"), {
    out,
    skip_cp_segmentation: "false",
    skip_cell_clustering: "false",
    cp4_segmentation_cppipe: study("pipelines/segmentation.cppipe"),
    preprocessed_metadata_file: study("metadata/preprocessed_metadata.csv"),
    ...skipping("preprocessing", "permuted_interactions"),
  });
  for (const sample of ["S1R2", "S2R1"]) {
    const name = `${sample}-CellProfiler4-Cells.csv`;
    assertRows(
      await rowsOf(join(out, "CellProfiler4_Segmentation", sample, name)),
      await rowsOf(data("cellprofiler/simpli-segmentation/expected", name)),
      { tolerance: 1e-6 },
    );
  }
  const cells = await rowsOf(join(out, "thresholded_cells.csv"));
  const active = cells.filter(({ cell_type }) => cell_type === "Active");
  for (const { Intensity_MeanIntensity_YBX1: ybx1, Active_Thresholded: phenotype } of active) {
    assert(+ybx1 > 0.2 ? phenotype === "YBX1_High" : +ybx1 > 0.15 || phenotype !== "YBX1_High");
  }
  const clustered = await rowsOf(join(out, "Cell_Clusters/Active/Active-clusters.csv"));
  assert.deepEqual(
    Object.keys(clustered[0]).slice(0, 7),
    [
      "CellName",
      "Metadata_sample_name",
      "nGene",
      "nUMI",
      "res_0.5_ids",
      "res_1_ids",
      "ImageNumber",
    ],
  );
  const grouped = active.filter((cell) => cell.Metadata_sample_name !== "S2R3");
  const kept = [...Map.groupBy(grouped, (cell) => cell.Metadata_sample_name).values()].filter((
    { length },
  ) => length > 1);
  assert.deepEqual(
    clustered.map(({ CellName }) => CellName),
    kept.flat().map(({ CellName }) => CellName).sort(),
  );
  assert.equal(
    (await rowsOf(join(out, "clustered_cells.csv")))[0].Comparison,
    "Active-clusters.csv",
  );
  assert.equal(
    Deno.readTextFileSync(join(out, "Cell_Clusters/Active/Active-clusters.h5ad")).slice(1, 4),
    "HDF",
  );
});

test("the imported recipe gives SIMPLI's areas, types, phenotypes, aggregates and distances", async (out) => {
  const imported = await cellplan(["import", study("run.config"), "-o", "study.recipe"], out);
  assert.equal(imported.code, 0, imported.stderr);
  await runStudy(join(out, "study.recipe"), { out });
  const ours = (name: string) => rowsOf(join(out, name));
  const named = ({ sample }: Record<string, string>, id: string) => `${sample}-${id}`;
  assert.deepEqual(
    (await ours("cells.csv")).map((cell) => [named(cell, cell.id), cell.type, cell.phenotype]),
    (await rowsOf(expected("thresholded_cells.csv")))
      .map((cell) => [cell.CellName, cell.cell_type, cell[`${cell.cell_type}_Thresholded`] ?? ""]),
  );
  assert.deepEqual(
    (await ours("areas.csv")).map((row) => `${row.sample} ${row.area} ${row.within_area}`).sort(),
    (await rowsOf(expected("area_measurements.csv"))).map((row) =>
      `${row.sample_name} ${row.area} ${row.main_marker_area}`
    ).sort(),
  );
  assert.deepEqual(
    (await ours("YBX1_High_aggregates.csv")).map((row) => [named(row, row.id), row.aggregate]),
    (await rowsOf(expected("Homotypic_interactions/YBX1_High/YBX1_High-homotypic_clusters.csv")))
      .map((row) => [row.CellName, row.cluster]),
  );
  assertRows(
    (await ours("Basal_to_Active.csv")).map((row) => ({
      CellName1: named(row, row.id),
      CellName2: named(row, row.nearest_id),
      distance: row.distance,
    })),
    await rowsOf(expected("Heterotypic_interactions/Basal-Active/Basal-Active-distances.csv")),
    { only: ["CellName1", "CellName2", "distance"], anyOrder: true },
  );
});

test("StarDist's cells get SIMPLI's files, and rules can name any of its columns", async (out) => {
  const rules = join(out, "rules.csv");
  Deno.writeTextFileSync(
    rules,
    "cell_type,population_name,threshold_expression\nNA,Picked,AreaShape_Orientation > 0.3 & Intensity_MeanIntensity_YBX1 > 0.1",
  );
  await runStudy(study("run_from_preprocessed.config"), {
    out,
    ...skipping("area", ...ANALYSIS.slice(3)),
    skip_sd_segmentation: "false",
    sd_labels_to_segment: "H3K27Ac",
    sd_model_path: data("stardist-models"),
    sd_model_name: "dapi-2d-64rays",
    sd_prob_thresh: "0.05",
    sd_nms_thresh: "default",
    cell_thresholding_metadata: rules,
  });
  const cells = await rowsOf(join(out, "thresholded_cells.csv"));
  assert.equal(new Set(cells.map((cell) => cell.NA_Thresholded)).size, 2);
  for (const cell of cells) {
    const picked = +cell.AreaShape_Orientation > 0.3 && +cell.Intensity_MeanIntensity_YBX1 > 0.1;
    assert.equal(cell.NA_Thresholded, picked ? "Picked" : "UNASSIGNED");
  }
  const [first] = await rowsOf(join(out, "StarDist_Segmentation/StarDist-unannotated_cells.csv"));
  assert.deepEqual(
    Object.keys(first).filter((name) => name !== "AreaShape_MajorAxisLength"),
    Object.keys((await rowsOf(study("cells/unannotated_cells.csv")))[0]),
  );
  const [{ file_name }] = await rowsOf(
    join(out, "StarDist_Segmentation/StarDist-cell_mask_metadata.csv"),
  );
  const { data: labels } = await readImage(file_name);
  assert.equal(
    labels.filter((label) => label === +first.ObjectNumber).length,
    +first.AreaShape_Area,
  );
});
