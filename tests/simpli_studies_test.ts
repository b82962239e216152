/** Small made-up SIMPLI studies, with what the reference study lacks. */

import assert from "node:assert/strict";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { compileStudy, rowsOf, runStudy } from "./simpli_support.ts";
import { cellplan, scratch } from "./support.ts";

const STEPS = [
  "conversion",
  "normalization",
  "preprocessing",
  "area",
  "cp_segmentation",
  "sd_segmentation",
  "cell_type_identification",
  "cell_clustering",
  "cell_thresholding",
  "homotypic_interactions",
  "heterotypic_interactions",
  "permuted_interactions",
];

/** A study in which only some steps run. Each file is named after its parameter. */
function study(
  steps: string[],
  sheets: Record<string, string>,
  files: Record<string, string | Uint8Array> = {},
) {
  const all = {
    sample_metadata_file: "sample_name,color,comparison\n01,red,a\nS 1,blue,b",
    ...sheets,
  };
  const config = [
    ...STEPS.map((step) => `params.skip_${step} = ${!steps.includes(step)}`),
    ...Object.keys(all).map((name) => `params.${name} = "$projectDir/meta/${name}.csv"`),
    'params.permutations = "10"',
  ];
  const named = Object.entries(all).map(([name, text]) => [`meta/${name}.csv`, text]);
  const folder = scratch({
    "run.config": config.join("\n"),
    ...Object.fromEntries(named),
    ...files,
  });
  return {
    ...folder,
    run: (options = {}) =>
      runStudy(folder.path("run.config"), { out: folder.path("out"), ...options }),
    /** Some columns of an output table, a row a text. */
    fields: async (name: string, ...columns: string[]) =>
      (await rowsOf(folder.path("out", name))).map((row) =>
        columns.map((column) => row[column]).join(" ")
      ),
    errors: async (options = {}) =>
      (await compileStudy(folder.path("run.config"), options)).diagnostics.filter(({ severity }) =>
        severity === "error"
      )
        .map(({ file, line, message, hint }) =>
          `${file.split("/").at(-1)}:${line} ${message}; ${hint}`
        ).join("\n"),
  };
}

const image = (data: Uint8Array | Float32Array) => encodeTiff({ shape: [2, 4], data });

const IMAGES = {
  "cd3.tiff": image(Float32Array.of(0.5, 0.5, 0, 0, 0, 0, 2, 0)),
  "hla.tiff": image(Uint8Array.of(0, 0, 9, 9, 0, 0, 9, 9)),
  "first mask.tiff": image(Uint8Array.of(1, 1, 2, 2, 3, 3, 4, 4)),
  "other.tiff": image(Uint8Array.of(1, 1, 2, 2, 0, 0, 0, 0)),
};

const MASKING = {
  preprocessed_metadata_file: "sample_name,label,file_name\n" +
    ["01", "S 1"].map((name) => `${name},CD3,cd3.tiff\n${name},HLA-DR,hla.tiff`).join("\n"),
  single_cell_masks_metadata: "sample_name,file_name\n01,first mask.tiff\nS 1,other.tiff",
  single_cell_data_file:
    `Metadata_sample_name,ObjectNumber,Location_Center_X,Location_Center_Y,HLA-DR.mean
S 1,2,2,0,5
01,4,2,1,1
01,1,0,0,9
S 1,7,3,3,1
01,3,0,1,2
01,2,2,0,
S 1,1,0,0,1`,
  area_measurements_metadata: "marker,main_marker\nHLA-DR,CD3 & !CD3\nHLA-DR,CD3&!CD3",
  cell_masking_metadata:
    "cell_type,threshold_marker,threshold_value\nCD3,CD3,0\nB/APC +,HLA-DR & !CD3,0\nCD3,CD3 | HLA-DR,0",
  cell_thresholding_metadata: `cell_type,phenotype_name,threshold_expression
CD3,High,HLA-DR.mean > 4
B/APC +,High,mean(HLA-DR.mean)
NA,Left,Location_Center_X<-1 | Location_Center_X == 0
UNASSIGNED,High,HLA-DR.mean > 1`,
  homotypic_interactions_metadata:
    `cell_file,cell_type_column,cell_type_to_cluster,reachability_distance,min_cells
thresholding,CD3_Thresholded,UNASSIGNED,5,1
identification,cell_type,B/APC +,NA,NA
identification,cell_type,Absent,5,1`,
};
const MASKING_STEPS = [
  "area",
  "cell_type_identification",
  "cell_thresholding",
  "homotypic_interactions",
];

Deno.test("odd names, repeated rows, mixed samples and missing values come through", async () => {
  using odd = study(MASKING_STEPS, MASKING, IMAGES);
  await odd.run();
  const columns = ["CD3", "B/APC +", "NA", "UNASSIGNED"].map((type) => `${type}_Thresholded`);
  assert.deepEqual(await odd.fields("thresholded_cells.csv", "CellName", "cell_type", ...columns), [
    "S 1-2 B/APC + NA High UNASSIGNED NA",
    "01-4 CD3 UNASSIGNED NA UNASSIGNED NA",
    "01-1 CD3 High NA Left NA",
    "S 1-7 UNASSIGNED NA NA UNASSIGNED UNASSIGNED",
    "01-3 UNASSIGNED NA NA Left High",
    "01-2 B/APC + NA  UNASSIGNED NA",
    "S 1-1 CD3 UNASSIGNED NA Left NA",
  ]);
  assert.deepEqual(
    (await odd.fields("area_measurements.csv", "main_marker", "marker", "area", "percentage"))
      .slice(0, 2),
    ["CD3_not_CD3 HLA-DR 4 0", "total_ROI_area CD3_not_CD3 0 0"],
  );
  assert.deepEqual(
    await odd.fields("Homotypic_interactions/homotypic_interactions.csv", "CellName", "isseed"),
    ["01-4 TRUE", "S 1-1 TRUE"],
  );
  assert.match(
    odd.read("out/Homotypic_interactions/Absent/Absent-homotypic_clusters.csv"),
    /^CellName,.*isseed\n$/,
  );

  const imported = await cellplan(["import", "run.config", "-o", "sub/odd.recipe"], odd.path());
  assert.equal(imported.code, 0, imported.stderr);
  await runStudy(odd.path("sub/odd.recipe"), { out: odd.path("again") });
  for (const name of ["cells.csv", "areas.csv", "UNASSIGNED_aggregates.csv"]) {
    assert.equal(odd.read(`again/${name}`), odd.read(`out/${name}`));
  }
});

Deno.test("faults are reported in the file and row that hold them", async () => {
  using faulty = study(MASKING_STEPS, {
    ...MASKING,
    preprocessed_metadata_file: MASKING.preprocessed_metadata_file.replace(
      "hla.tiff",
      "https://example.org/hla.tiff",
    ),
    area_measurements_metadata: "marker,main_marker\nCD3,CD3\nCD4,CD3",
    cell_masking_metadata: "cell_type,threshold_marker,threshold_value\nCD3,CD3,half",
    cell_thresholding_metadata: "cell_type,threshold_expression\nCD3,1",
  }, IMAGES);
  const errors = await faulty.errors({
    skip_aera: "true",
    tiff_type: "OMG",
    skip_cell_clustering: "false",
  });
  for (
    const expected of [
      /preprocessed_metadata_file.csv:3 .* is a URL.*; download/,
      /area_measurements_metadata.csv:3 there is no label `CD4`; did you mean `CD3`/,
      /cell_masking_metadata.csv:2 a number is needed here, not `half`/,
      /cell_thresholding_metadata.csv:1 the table has no column `population_name`/,
      /no parameter `skip_aera`; did you mean `skip_area`/,
      /`tiff_type` cannot be `OMG`/,
      /`cell_clustering_metadata` is not set/,
    ]
  ) assert.match(errors, expected);
});

const PAIRS = "cell_file1,cell_type_column1,cell_type1,cell_file2,cell_type_column2,cell_type2\n";
const PLACES = "Metadata_sample_name,CellName,Location_Center_X,Location_Center_Y,kind\n";

Deno.test("cell_file may be any table; only --legacy keeps self matches and ties", async () => {
  using paths = study(["heterotypic_interactions", "permuted_interactions"], {
    heterotypic_interactions_metadata:
      `${PAIRS}cells.csv,kind,T,cells.csv,kind,T\ncells.csv,kind,T,vessels.csv,kind,7`,
  }, {
    "cells.csv": `${PLACES}01,p,0,0,T\n01,q,6,0,T\n01,r,1,0,B\nS 1,p,0,0,T`,
    "vessels.csv": `${PLACES}01,p,3,4,7\n01,w,-3,4,7`,
  });
  const found = () =>
    paths.fields(
      "Heterotypic_interactions/heterotypic_interactions.csv",
      "CellName1",
      "CellName2",
      "distance",
    );
  await paths.run();
  assert.deepEqual(await found(), ["p q 6", "q p 6", "p p 5", "q p 5"]);
  assert.deepEqual(
    await paths.fields(
      "statistics/permutation_10/median_distances_ALL.csv",
      "pair",
      "median_distance",
    ),
    ["T-T 6", "T-7 5"],
  );
  await paths.run({ legacy: "true" });
  assert.deepEqual(await found(), ["p p 0", "q q 0", "p p 0", "p p 5", "p w 5", "q p 5"]);
});

Deno.test("clusters feed the spatial steps, from the run or from a stand-in file", async () => {
  const cells = Array.from({ length: 160 }, (_, i) => {
    const level = i < 100 ? 0 : 50;
    return [i % 2 ? "01" : "S 1", i + 1, i, 0, "T", level + i * 7 % 11, level + i * 5 % 13].join();
  });
  using clustered = study(["cell_clustering", "homotypic_interactions"], {
    annotated_cell_data_file: [
      "Metadata_sample_name,ObjectNumber,Location_Center_X,Location_Center_Y,cell_type,a,b",
      ...cells,
    ].join("\n"),
    cell_clustering_metadata:
      "cell_type,clustering_markers,clustering_resolutions\nT,a@b,0.01@1.0\nNA,a@b,2",
    homotypic_interactions_metadata:
      "cell_file,cell_type_column,cell_type_to_cluster,reachability_distance,min_cells\nclustering,res_0.01_ids,1,2,2",
  });
  const gathered = async () =>
    (await clustered.fields(
      "Homotypic_interactions/1/1-homotypic_clusters.csv",
      "Location_Center_X",
    )).map(Number).sort();
  const high = Array.from({ length: 60 }, (_, i) => 100 + i);
  await clustered.run();
  assert.deepEqual(await gathered(), high);
  assert.match(
    clustered.read("out/clustered_cells.csv"),
    /^Comparison,CellName,Metadata_sample_name,res_0.01_ids,res_1_ids,res_2_ids,ObjectNumber/,
  );
  assert.equal(
    (await clustered.fields("Cell_Clusters/NA/NA-clusters.csv", "CellName")).length,
    160,
  );
  const values = clustered.read("out/statistics/cluster_values.csv");
  assert(values.includes('"T_res_0.01_ids","01","1","a",37.5'));

  const standIn = clustered.write("stand-in.csv", clustered.read("out/clustered_cells.csv"));
  Deno.removeSync(clustered.path("out"), { recursive: true });
  await clustered.run({
    skip_cell_clustering: "true",
    clustered_cell_data_file: standIn,
    annotated_cell_data_file: "null",
  });
  assert.deepEqual(await gathered(), high);
  assert.equal(clustered.read("out/statistics/cluster_values.csv"), values);
});
