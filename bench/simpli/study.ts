/** A SIMPLI study of one sample: 1000 × 1000 pixels, 20 markers and 10,000 cells. */

import { join } from "node:path";
import { encodeLabelTiff, encodeTiff } from "../../runtime/io/tiff_write.ts";
import { randomStream } from "../../runtime/random.ts";

const SIDE = 1000, SPACING = 10, ACROSS = SIDE / SPACING;
const MARKERS = Array.from({ length: 20 }, (_, i) => `M${i + 1}`);
const TYPES = ["A", "B", "C", "D"];
const SKIPPED = [
  "conversion",
  "preprocessing",
  "cp_segmentation",
  "sd_segmentation",
  "cell_clustering",
  "permuted_interactions",
  "visualization",
];

const csv = (header: string, rows: string[]) => `${[header, ...rows].join("\n")}\n`;

/** Writes the study, and returns each cell's true type. */
export function writeStudy(folder: string): string[] {
  const random = randomStream(1);
  const labels = new Uint32Array(SIDE * SIDE);
  const cells = Array.from({ length: ACROSS ** 2 }, (_, i) => {
    const [x, y] = [i % ACROSS, Math.floor(i / ACROSS)].map((at) => at * SPACING + 4 + random());
    for (let row = Math.ceil(y - 4); row <= y + 4; row++) {
      for (let column = Math.ceil(x - 4); column <= x + 4; column++) {
        if (Math.hypot(column - x, row - y) <= 4) labels[row * SIDE + column] = i + 1;
      }
    }
    // The first markers tell the types apart, and each of the others is in a third of the cells.
    const type = Math.floor(random() * TYPES.length);
    const levels = MARKERS.map((_, m) =>
      (m < TYPES.length ? m === type : random() < 1 / 3) ? 0.1 + 0.9 * random() : 0
    );
    return { x, y, type, levels };
  });
  const shape = [SIDE, SIDE];
  Deno.writeFileSync(
    join(folder, "mask.tiff"),
    encodeLabelTiff({ shape, data: labels, count: cells.length }, { compress: false }),
  );
  MARKERS.forEach((marker, m) => {
    const data = new Int16Array(labels).map((label) =>
      (label ? 200 * cells[label - 1].levels[m] : 0) * (0.5 + random()) + +(random() < 0.02)
    );
    Deno.writeFileSync(
      join(folder, `${marker}.tiff`),
      encodeTiff({ shape, data }, { compress: false }),
    );
  });

  const mean = (marker: string) => `Intensity_MeanIntensity_${marker}`;
  const sheets = {
    sample_metadata_file: csv("sample_name,color,comparison", ["S1,red,one"]),
    tiff_input_metadata_file: csv(
      "sample_name,marker,label,file_name",
      MARKERS.map((m) => `S1,${m},${m},${m}.tiff`),
    ),
    single_cell_masks_metadata: csv("sample_name,label,file_name", ["S1,Cell_Mask,mask.tiff"]),
    single_cell_data_file: csv(
      `Metadata_sample_name,ObjectNumber,${MARKERS.map(mean)},Location_Center_X,Location_Center_Y`,
      cells.map(({ x, y, levels }, i) =>
        `S1,${i + 1},${levels.map((level) => +level.toPrecision(8))},${x},${y}`
      ),
    ),
    area_measurements_metadata: csv("marker,main_marker", [
      ...MARKERS.map((marker) => `${marker},${marker}`),
      ...MARKERS.slice(4, 9).map((marker) => `${marker} & !M20,M1 | M2`),
    ]),
    cell_masking_metadata: csv(
      "cell_type,threshold_marker,threshold_value,color",
      TYPES.map((type, m) => `${type},${MARKERS[m]},0.5,red`),
    ),
    cell_thresholding_metadata: csv(
      "cell_type,population_name,threshold_expression,color,plotting_markers",
      TYPES.flatMap((type) => [
        `${type},${type}_High,${mean("M5")} > 0.3,red,NA`,
        `${type},${type}_Double,${mean("M6")} > 0.2 & ${mean("M7")} > 0.2,blue,NA`,
      ]),
    ),
    homotypic_interactions_metadata: csv(
      "cell_file,cell_type_column,cell_type_to_cluster,reachability_distance,min_cells,color",
      ["identification,cell_type,A,20,5,red", "thresholding,B_Thresholded,B_High,30,3,blue"],
    ),
    heterotypic_interactions_metadata: csv(
      "cell_file1,cell_type_column1,cell_type1,cell_file2,cell_type_column2,cell_type2,color",
      [
        "identification,cell_type,A,identification,cell_type,B,red",
        "thresholding,C_Thresholded,C_High,identification,cell_type,D,blue",
      ],
    ),
  };
  for (const [name, text] of Object.entries(sheets)) {
    Deno.writeTextFileSync(join(folder, `${name}.csv`), text);
  }
  const config = [
    ...Object.keys(sheets).map((name) => `params.${name} = "$launchDir/${name}.csv"`),
    ...SKIPPED.map((step) => `params.skip_${step} = true`),
  ];
  Deno.writeTextFileSync(join(folder, "run.config"), config.join("\n"));
  return cells.map(({ type }) => TYPES[type]);
}
