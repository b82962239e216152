import assert from "node:assert/strict";
import { data, noData } from "../../tests/support.ts";
import { locateCells, measureIntensities, measureShapes } from "../cells/measure.ts";
import { asLabels } from "../core/read.ts";
import type { SampleContext } from "../engine/step.ts";
import { rescale } from "../image/percentile.ts";
import { readImage } from "../io/open.ts";
import { readTable } from "../io/table.ts";
import { starDistRows } from "./cell_tables.ts";
import { numbersOf, rowsWith, SAMPLE, textsOf } from "./columns.ts";

Deno.test(
  "StarDist's table has SIMPLI's measurements of the same masks",
  { ignore: noData },
  async () => {
    const all = await readTable(data("simpli/cells/unannotated_cells.csv"));
    const shapes = {
      Orientation: "orientation",
      FilledArea: "axis_major_length",
      Solidity: "solidity",
      MaxFeretDiameter: "feret_diameter_max",
    };
    const columns = [
      ...Object.keys(shapes).map((name) => `AreaShape_${name}`),
      ...["Mean", "Max", "Min"].map((statistic) => `Intensity_${statistic}Intensity_YBX1`),
      "Location_Center_X",
      "Location_Center_Y",
    ];
    for (const name of new Set(textsOf(all, SAMPLE))) {
      const labels = asLabels(await readImage(data(`simpli/masks/${name}-Cell_Mask.tiff`)), name);
      const stored = await readImage(
        data(`simpli/preprocessed/${name}/${name}-YBX1-Preprocessed.tiff`),
      );
      const image = rescale(stored, { from: 0, to: 65535 });
      const ours = starDistRows({
        cells: locateCells(labels),
        shapes: measureShapes(labels, { features: Object.values(shapes) }),
        intensities: [measureIntensities(labels, { image, statistics: ["mean", "max", "min"] })],
        columns,
      }, { sample: { name } } as SampleContext);
      const theirs = rowsWith({ table: all, values: [[SAMPLE, name]] });
      for (const column of columns) {
        // SIMPLI sums intensities in single precision.
        const tolerance = column.includes("MeanIntensity") ? 1e-6 : 1e-9;
        numbersOf(theirs, column).forEach((wanted, row) => {
          let own = numbersOf(ours, column)[row];
          // At exactly 45°, the sign in SIMPLI's scikit-image is down to rounding.
          if (Math.abs(own) === Math.PI / 4) own = Math.sign(wanted) * Math.PI / 4;
          assert(
            Math.abs(own - wanted) < tolerance,
            `${name}, row ${row}: ${column} is ${own}, not ${wanted}`,
          );
        });
      }
    }
  },
);
