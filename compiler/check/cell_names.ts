/** What names mean in an expression about each cell. */

import type { Compilation, MeasuredCells } from "../compilation.ts";
import type { CellSet } from "../lowering.ts";
import { SHAPE_FEATURES } from "../operations/cells.ts";
import type { Dimension } from "../plan/operation.ts";
import type { StepRef } from "../plan/schema.ts";
import type { Value } from "./terms.ts";
import { type Unit, UNIT_OF } from "./units.ts";

const COORDINATES = ["id", "x", "y", "z"];

/** Columns that a detector or a network gives its objects. */
const MAKERS_COLUMNS = ["quality", "prob", "class_id", "class_prob"];

/** The measures that every cell has. */
export const CELL_NAMES: readonly string[] = [
  ...COORDINATES,
  ...SHAPE_FEATURES.map(({ name }) => name),
  ...MAKERS_COLUMNS,
];

/** Whether the samples are known to be stacks. */
export function isVolume(c: Compilation): boolean {
  return c.samples.some(({ shape }) => shape?.length === 3);
}

/** The unit of a measure; what is an area in 2D is a volume in 3D. */
export function unitOf(c: Compilation, dimension?: Dimension): Unit | undefined {
  return dimension && UNIT_OF[dimension === "area" && isVolume(c) ? "volume" : dimension];
}

function columnOf(c: Compilation, table: StepRef, column: string): Value {
  return { type: "measure", formula: c.step("column", { table, column }) };
}

/** The mean of an image in each cell, taken from the pass that `[cells]` makes anyway. */
export function meanOf(
  c: Compilation,
  image: StepRef,
  set: CellSet & Partial<MeasuredCells>,
): Value {
  const statistics = set.statistics?.includes("mean") ? set.statistics : ["mean"];
  const { cells, objects } = set;
  return columnOf(c, c.step("cell_intensities", { cells, objects, image, statistics }), "mean");
}

/** The table file's column of this name or, if no channel has it, the only one in another case. */
export function columnNamed(c: Compilation, name: string): string | undefined {
  const alike =
    c.cellFile?.columns.filter((column) => column.toLowerCase() === name.toLowerCase()) ?? [];
  return alike.includes(name)
    ? name
    : alike.length === 1 && !c.channels.includes(name)
    ? alike[0]
    : undefined;
}

/** A column of the table file that the cells come from. */
export function fileColumn(
  c: Compilation,
  name: string,
  set: Partial<MeasuredCells>,
): Value | undefined {
  const column = set.rows && columnNamed(c, name);
  if (!set.rows || column === undefined) return undefined;
  const { dimension } = SHAPE_FEATURES.find((feature) => feature.name === name) ?? {};
  return { ...columnOf(c, set.rows, column), column, unit: unitOf(c, dimension) };
}

/** One of `CELL_NAMES`; nothing if it needs a label image that the cells lack. */
export function cellMeasure(
  c: Compilation,
  name: string,
  set: CellSet & Partial<MeasuredCells>,
): Value | undefined {
  const { cells, objects } = set;
  if (COORDINATES.includes(name)) {
    const formula = c.step("coordinate", { cells, axis: name });
    return { type: "measure", formula, unit: name === "id" ? undefined : 1 };
  }
  if (!objects) return undefined;
  const feature = SHAPE_FEATURES.find((feature) => feature.name === name);
  if (!feature) {
    return { type: "measure", formula: c.step("object_column", { cells, objects, column: name }) };
  }
  const features = set.features?.includes(name) ? set.features : [name];
  const table = c.step("cell_shapes", { cells, objects, features });
  return { ...columnOf(c, table, name), unit: unitOf(c, feature.dimension) };
}
