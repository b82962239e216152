/** Which plots a recipe or a SIMPLI study gets. The runtime's `figures/` has a maker for each kind. */

import type { Compilation } from "../compilation.ts";
import type { SimpliProduct } from "../import/simpli/product.ts";
import { toJson } from "../plan/args.ts";
import type { Arg } from "../plan/schema.ts";

export type Request = [kind: string, parts: Arg];

/** One histogram for each measure and population that rules compare with a threshold. */
function gatePlots({ products }: Compilation): Request[] {
  const rules = products.filter(({ kind }) => kind === "rule");
  const gates = products.flatMap(({ kind, name, parts }, at) => {
    if (kind !== "gate") return [];
    // Several types may have a phenotype of one name; a rule is recorded after its gates.
    const of = products.slice(at).find((each) => each.kind === "rule" && each.name === name)?.parts
      .of;
    const among = rules.find((rule) => rule.name === of)?.parts.population;
    return [{ name, parts, of: among && of, among }];
  });
  return [...Map.groupBy(gates, ({ parts, of }) => toJson([parts.measure, of])).values()].map(
    (own) => {
      const [{ parts: { label, measure }, of, among }] = own;
      const rules = own.map(({ name, parts: { threshold } }) => ({ name, threshold }));
      return ["gate", { label, measure, of, among, rules }];
    },
  );
}

export function recipePlots(c: Compilation): Request[] {
  const each = (
    kind: string,
    pick: (parts: Record<string, Arg>) => Record<string, Arg>,
  ): Request[] =>
    c.products.filter((product) => product.kind === kind)
      .map(({ name, parts }) => [kind, { name, ...pick(parts) }]);
  const { cells, table, channels, objects } =
    c.products.find(({ kind }) => kind === "cells")?.parts ?? {};
  const overlays = c.graph.steps.some(({ op, args }) =>
    op === "write_overlay" && args.objects === objects
  );
  // A table does not say which of its columns are markers, but gates do.
  const gated = c.products.filter(({ kind }) => kind === "gate").map(({ parts }) =>
    `${parts.label}`.replaceAll("`", "")
  );
  const markers = objects ? channels : c.cellFile?.columns.filter((name) => gated.includes(name));
  const labels = c.labellings.filter(({ kind }) => kind !== "cluster").map(
    ({ kind, name, of = "all", category }): Request => ["labels", {
      kind,
      family: kind === "phenotype" ? of : name,
      category,
      cells,
      table,
      channels: kind === "neighbourhood" ? [] : markers,
      overlaid: overlays && kind === "type",
    }],
  );
  const compared = c.products.find(({ kind }) => kind === "comparisons");
  return [
    ...compared ? [["shares", compared.parts] satisfies Request] : [],
    ...labels,
    ...gatePlots(c),
    ...each("clusters", ({ clustering, means }) => ({ clustering, means })),
    ...each("aggregates", ({ cells, table }) => ({ cells, table })),
    ...each("distances", ({ from_name, to_name, table, test, histogram }) => ({
      title: `${from_name} to ${to_name}`,
      table,
      test,
      histogram,
    })),
    ...each(
      "neighbourhoods",
      ({ enrichment, ripley, composition }) => ({ enrichment, ripley, composition }),
    ),
  ];
}

export function simpliPlots(product: SimpliProduct): Request[] {
  const { colors: { low, mid, high }, homotypic = [], heterotypic = [] } = product;
  return [
    ...(["area", "type", "thresholding", "cluster"] as const).flatMap((kind): Request[] =>
      product[kind] ? [[`simpli_${kind}`, { ...product[kind], ramp: [low, mid, high] }]] : []
    ),
    ...homotypic.map((parts): Request => ["simpli_homotypic", parts]),
    ...heterotypic.map((parts): Request => ["simpli_heterotypic", parts]),
    ...product.permuted ? [["simpli_permuted", product.permuted] satisfies Request] : [],
  ];
}

/** Adds the overlay TIFFs of SIMPLI's `Plots/`. */
export function addSimpliOverlays(
  c: Compilation,
  { product, colors }: { product: SimpliProduct; colors: Arg },
): void {
  const { objects, type, thresholding } = product;
  if (!objects) return;
  if (type) {
    const folder = ["Plots", "Cell_Type_Plots", "Overlays"];
    c.step("write_simpli_overlay", {
      folder,
      prefix: "overlay-",
      objects,
      table: type.cells,
      column: "cell_type",
      colors,
    });
  }
  for (const { type, column, phenotypes } of thresholding?.types ?? []) {
    const { order } = colors as { order: string[] };
    c.step("write_simpli_overlay", {
      folder: ["Plots", "Cell_Threshold_Plots", "Overlays", type],
      prefix: `${type}-overlay-`,
      objects,
      table: thresholding!.cells,
      column,
      colors: {
        order,
        chosen: phenotypes.flatMap(({ name, color }) => color ? [[name, color]] : []),
      },
    });
  }
}
