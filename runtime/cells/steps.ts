import { STATISTICS } from "../../compiler/operations/cells.ts";
import type { Implementations, SampleContext } from "../engine/step.ts";
import { tableOf } from "../spatial/rows.ts";
import type { Cells, Image, Labels, Mask, Measure, Population } from "../values.ts";
import { type Area, areaRow, asMask, countPixels } from "./areas.ts";
import type { GateMethod } from "./gate.ts";
import type { Statistic } from "./intensity.ts";
import { countChildren, locateCells, measureIntensities, measureShapes } from "./measure.ts";

interface Measured {
  cells: Cells;
  objects: Labels;
}

function statisticOf(statistic: Statistic) {
  return ({ cells, objects, image, part }: Measured & { image: Image; part?: Mask | Labels }) =>
    measureIntensities(objects, { image, part, statistics: [statistic], ids: cells.id }).get(
      statistic,
    );
}

function measureArea(
  args: { name: string; mask: Image; whole?: Image; whole_name: string; inside: boolean },
  context: SampleContext,
): Area {
  const { mask, whole, inside } = args;
  const total = whole ? countPixels(whole) : mask.data.length;
  return areaRow({ ...args, area: countPixels(mask, inside ? whole : undefined), total }, context);
}

async function gate(
  { measure, method, among }: { measure: Measure; method: GateMethod; among?: Population },
  { warn }: SampleContext,
): Promise<number> {
  const { findGate } = await import("./gate.ts");
  const found = findGate(among ? measure.filter((_, i) => among[i] === 1) : measure, method);
  if (Number.isNaN(found)) {
    warn("`gate` found no two cells that differ, so rules that use it do not hold");
  }
  return found;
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
  ...Object.fromEntries(STATISTICS.map((name) => [`cell_${name}`, statisticOf(name)])),
  cell_children: ({ cells, objects, children }: Measured & { children: Labels }) =>
    countChildren(objects, { children, ids: cells.id }),
  cell_overlap: ({ cells, objects, mask }: Measured & { mask: Image }) =>
    statisticOf("mean")({ cells, objects, image: asMask(mask) }),
  cell_gate: gate,
  measure_area: measureArea,
  area_table: ({ areas }: { areas: Area[] }) =>
    tableOf(areas, {
      texts: { name: (row) => row.name, within: (row) => row.within },
      numbers: {
        area: (row) => row.area,
        within_area: (row) => row.total,
        percent: ({ area, total }) => area / (total || NaN) * 100,
      },
    }),
};
