/** `[cells]`: which objects or rows are the cells, and what is measured of them. */

import { listNames } from "../../dsl/suggest.ts";
import type { Section } from "../../dsl/syntax.ts";
import { isVolume } from "../check/cell_names.ts";
import { entryOf } from "../check/keys.ts";
import type { Compilation, MeasuredCells } from "../compilation.ts";
import { SHAPE_FEATURES, STATISTICS } from "../operations/cells.ts";
import type { Parameter } from "../plan/operation.ts";
import { findChannel } from "../plan/sample.ts";
import type { Arg, StepRef } from "../plan/schema.ts";
import { findColumn } from "../samples/cell_file.ts";
import type { DefiningKind } from "./kind.ts";

const KEYS: readonly Parameter[] = [
  { name: "objects", type: "objects", optional: true, help: "The objects that are the cells." },
  {
    name: "table",
    type: "path",
    optional: true,
    help: "A table with a row for each cell; its columns are measures.",
  },
  {
    name: "channels",
    type: "image",
    list: true,
    optional: true,
    help: "The images to measure; the default is every channel, or none with `table`.",
  },
  {
    name: "statistics",
    type: "text",
    list: true,
    choices: STATISTICS,
    default: ["mean"],
    help:
      "What to measure of each. The mean's column has the image's name; the others add `_sum`, `_sd` and so on.",
  },
  {
    name: "shape",
    type: "text",
    list: true,
    choices: ["all", "none", ...SHAPE_FEATURES.map(({ name }) => name)],
    optional: true,
    help: "The shape measures in the table; the default is `all`, or `none` with `table`.",
  },
];

/** The images that fill the cell table when the recipe lists none. */
function everyChannel(c: Compilation, section: Section): [string, StepRef][] {
  const sound = c.samples.filter(({ fault }) => !fault);
  const names = [...new Set(sound.flatMap(({ channels }) => channels.map(({ name }) => name)))];
  if (
    names.length > c.channels.length && sound.every((sample) => findChannel(sample, "image") >= 0)
  ) {
    return [["image", c.step("channel", { which: "image" })]];
  }
  return names.map((which) => {
    const lacking = sound.filter((sample) => findChannel(sample, which) < 0).map(({ name }) =>
      name
    );
    if (lacking.length > 0) {
      const message = `channel \`${which}\` is missing from ${
        listNames(lacking)
      }, whose cells get no value for it`;
      c.problems.warning(
        section.span,
        message,
        "if it has another name there, join the two in a `panel`",
      );
    }
    return [which, c.step("channel", { which, optional: lacking.length > 0 })];
  });
}

function fromFile(
  c: Compilation,
  section: Section,
  file: Arg,
): Pick<MeasuredCells, "cells" | "rows"> | undefined {
  if (!c.cellFile) return undefined;
  const { columns: all, sampleColumn, idColumn } = c.cellFile;
  const columns = Object.fromEntries((["id", "x", "y", "z"] as const).flatMap((role) => {
    const column = role === "id" ? idColumn : findColumn(all, role);
    return column === undefined ? [] : [[role, column]];
  }));
  if (!columns.x || !columns.y) {
    const message = "the table has no columns `x` and `y`, so its cells have no position";
    c.problems.warning(
      entryOf(section, "table")!.value.span,
      message,
      "rename the columns of the centres, if it has them",
    );
  }
  const rows = c.step("read_cells", {
    file,
    header: Object.values(columns),
    sample_column: sampleColumn,
  });
  return { rows, cells: c.step("table_cells", { table: rows, columns }) };
}

function lowerCells(c: Compilation, section: Section): MeasuredCells | undefined {
  const values = c.read(section, KEYS);
  if (!values) return undefined;
  const objects = values.objects as StepRef | undefined;
  const source = values.table
    ? fromFile(c, section, values.table)
    : objects
    ? { cells: c.step("locate_cells", { objects }) }
    : c.problems.error(
      section.span,
      "`[cells]` needs `objects` or `table`",
      "add `objects = NAME`",
    );
  if (!source) return undefined;
  if (!objects && (values.channels || values.shape)) {
    return c.problems.error(
      section.span,
      "measuring cells needs their pixels",
      "add `objects = labels(FILE)`",
    );
  }
  const shape = (values.shape ?? [values.table ? "none" : "all"]) as string[];
  const features = SHAPE_FEATURES
    .filter(({ name, flat }) =>
      shape.includes(name) || shape.includes("all") && !(flat && isVolume(c))
    )
    .map(({ name }) => name);
  const listed = values.channels as StepRef[] | undefined;
  const names = listed ? c.items(entryOf(section, "channels")!.value).map(({ text }) => text) : [];
  const images = listed?.map((
    image,
    index,
  ): [string, StepRef] => [names[index] ?? `image${index + 1}`, image]) ??
    (values.table ? [] : everyChannel(c, section));
  const statistics = values.statistics as string[];
  const { cells } = source;
  const shapes = features.length > 0
    ? c.step("cell_shapes", { cells, objects, features })
    : undefined;
  const intensities = new Map(
    images.map((
      [name, image],
    ) => [name, c.step("cell_intensities", { cells, objects, image, statistics })]),
  );
  return { ...source, objects, statistics, features, shapes, intensities };
}

export const cells: DefiningKind = {
  kind: "cells",
  help: "The cells: their position, shape and the mean of every channel go to `cells.csv`.",
  keys: KEYS,
  declare(section, c) {
    const origin = { name: "cells", span: section.span };
    c.ownCells = c.scope.once(
      section.kind,
      () => c.graph.within(origin, () => lowerCells(c, section)),
    );
    return c.ownCells;
  },
};
