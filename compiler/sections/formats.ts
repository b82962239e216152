/** `[output] formats`: the writers of files for other tools. */

import type { Text } from "../../dsl/syntax.ts";
import type { Lowering, Product } from "../lowering.ts";
import type { Arg, StepRef } from "../plan/schema.ts";

/** Adds a format's steps, and gives them. */
type Writer = (lowering: Lowering) => StepRef[];

const STEINBOCK_SHAPES = ["area", "axis_major_length", "axis_minor_length", "eccentricity"];

function productsOf({ products }: Lowering, kind: string): Product[] {
  return products.filter((product) => product.kind === kind);
}

/** Each named set of objects, and the cells' own if it has no name. Cells bring their table. */
function objectSets(lowering: Lowering): { name: string; objects: Arg; table?: Arg }[] {
  const cells = productsOf(lowering, "cells")[0]?.parts;
  const sets = productsOf(lowering, "objects").map(({ name, parts: { value } }) => {
    const measured = (value as StepRef).$step === (cells?.objects as StepRef)?.$step;
    return { name, objects: value, table: measured ? cells.table : undefined };
  });
  if (!cells?.objects || sets.some(({ table }) => table)) return sets;
  return [...sets, { name: "cells", objects: cells.objects, table: cells.table }];
}

const omeTiff: Writer = (lowering) =>
  [
    ...objectSets(lowering).map(({ name, objects }) => ({
      name: `${name}.labels`,
      image: objects,
    })),
    ...productsOf(lowering, "image").map(({ name, parts }) => ({ name, image: parts.value })),
  ].map((args) => lowering.step("write_ome_tiff", args));

const geojson: Writer = (lowering) => {
  const classes = ["type", "phenotype"].flatMap((wanted) =>
    lowering.labellings.filter(({ kind }) => kind === wanted).map(({ name }) => name)
  );
  return objectSets(lowering).map(({ name, objects, table }) =>
    lowering.step("write_geojson", {
      name,
      objects,
      table: table ?? lowering.step("object_table", { objects }),
      classes: table ? [...new Set(classes)] : [],
    })
  );
};

const rois: Writer = (lowering) =>
  objectSets(lowering).map(({ name, objects }) => lowering.step("write_rois", { name, objects }));

const anndata: Writer = (lowering) =>
  productsOf(lowering, "cells").map(({ name, parts: { table, channels } }) =>
    lowering.step("write_anndata", { name, table, channels })
  );

const steinbock: Writer = (lowering) =>
  productsOf(lowering, "cells").flatMap(({ parts: { cells, objects, table, channels } }) => {
    const shapes = objects &&
      lowering.step("cell_shapes", { cells, objects, features: STEINBOCK_SHAPES });
    return [
      lowering.step("write_steinbock_sample", { table, channels, objects, shapes }),
      lowering.step("write_steinbock_study", { table, channels }),
    ];
  });

const WRITERS: readonly { names: string[]; add: Writer; needs: string }[] = [
  { names: ["ome-tiff", "ome_tiff"], add: omeTiff, needs: "objects or named images" },
  { names: ["geojson", "qupath"], add: geojson, needs: "objects" },
  { names: ["roi", "imagej"], add: rois, needs: "objects" },
  { names: ["h5ad", "anndata"], add: anndata, needs: "cells" },
  { names: ["steinbock"], add: steinbock, needs: "cells" },
];

/** What `formats` may list. */
export const FORMATS: readonly string[] = WRITERS.flatMap(({ names }) => names);

/** Adds the writers for what the recipe has made. `at` is the value of the key. */
export function addFormats(formats: readonly string[], lowering: Lowering, at: Text): void {
  for (const { names, add, needs } of WRITERS) {
    const asked = formats.find((format) => names.includes(format));
    if (asked === undefined || add(lowering).length > 0) continue;
    lowering.problems.warning(at.span, `\`${asked}\` writes nothing: the recipe has no ${needs}`);
  }
}
