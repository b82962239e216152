import type { Implementations, SampleContext } from "../engine/step.ts";
import type { Cells, Image, Labels } from "../values.ts";
import type { Statistic } from "./intensity.ts";
import { locateCells, measureIntensities, measureShapes } from "./measure.ts";

interface Measured {
  cells: Cells;
  objects: Labels;
}

export const steps: Implementations = {
  locate_cells: ({ objects }: Measured) => locateCells(objects),
  cell_intensities: (
    { cells, objects, image, statistics }: Measured & { image: Image; statistics: Statistic[] },
  ) => measureIntensities(objects, { image, statistics, ids: cells.id }),
  cell_shapes: (
    { cells, objects, features }: Measured & { features: string[] },
    { sample }: SampleContext,
  ) => measureShapes(objects, { features, ids: cells.id, pixelSize: sample.pixelSize }),
};
