/**
 * `[neighbourhoods NAME]`. Its product has `cells`, `table` (`NAME.csv`), and `enrichment` and
 * `ripley` (`NAME.enrichment.csv` and so on). Unless `count` is 0 it also has `category` and the
 * study table `composition`.
 */

import type { Section } from "../../dsl/syntax.ts";
import type { Lowering, SectionKind } from "../lowering.ts";
import { KINDS, LINKS, RADII, SHUFFLES } from "../operations/spatial.ts";
import type { Parameter } from "../plan/operation.ts";
import type { Arg, StepRef } from "../plan/schema.ts";

const KEYS: readonly Parameter[] = [
  {
    name: "populations",
    type: "population",
    list: true,
    optional: true,
    help: "The labels of the cells, each taking the first that holds it; the default is the types.",
  },
  ...LINKS,
  KINDS,
  ...SHUFFLES,
  RADII,
  {
    name: "links",
    type: "flag",
    default: false,
    help: "Write the graph too, as `NAME.links.csv`.",
  },
];

function labelsOf(
  section: Section,
  { lowering, populations }: { lowering: Lowering; populations?: Arg },
) {
  const written = section.entries.find(({ key }) => key.text === "populations")?.value;
  if (!written || !Array.isArray(populations)) {
    return lowering.labellings.find(({ kind }) => kind === "type")?.category ??
      lowering.problems.error(
        section.span,
        "neighbourhoods need labelled cells, but the recipe has no `[types]`",
        "add `[types]`, or list some here as `populations = A, B`",
      );
  }
  const names = lowering.items(written).map(({ text }) => text);
  if (new Set(names).size === populations.length) {
    return lowering.step("first_population", { populations, names });
  }
  return lowering.problems.error(
    written.span,
    "each population must be listed once",
    "write `populations = A, B`",
  );
}

export const neighbourhoods: SectionKind = {
  kind: "neighbourhoods",
  help: "Describes each cell's neighbours: enrichment, recurring neighbourhoods and Ripley's L.",
  named: "optional",
  keys: KEYS,
  lower(section, lowering) {
    const cells = lowering.cells(section.kind)?.cells;
    const values = cells && lowering.read(section, KEYS);
    const labels = values && labelsOf(section, { lowering, populations: values.populations });
    if (!values || !labels) return;
    const name = section.name?.text ?? "neighbourhoods";
    const { radius, nearest, count, permutations, seed, radii } = values;
    const graph = lowering.step("neighbour_graph", {
      cells,
      radius,
      nearest: nearest ?? (radius ? undefined : 10),
    });
    const shares = lowering.step("neighbour_shares", { graph, labels });
    const tables: Record<string, StepRef> = {
      enrichment: lowering.step("neighbour_enrichment", { graph, labels, permutations, seed }),
      ripley: lowering.step("ripley", { cells, labels, radii }),
    };
    if (values.links) tables.links = lowering.step("neighbour_links", { cells, graph });
    let category: StepRef | undefined;
    if (count !== 0) {
      const centres = lowering.step("neighbourhood_centres", { shares, count, seed });
      category = lowering.step("neighbourhood_labels", { shares, centres });
      tables.composition = lowering.step("neighbourhood_composition", { shares, category });
      lowering.labellings.push({ kind: "neighbourhood", name, category });
    }
    const table = lowering.step("neighbour_table", { cells, graph, shares, category });
    lowering.table(name, table);
    for (const [part, step] of Object.entries(tables)) lowering.table(`${name}.${part}`, step);
    const parts = { cells, table, ...tables, ...category && { category } };
    lowering.products.push({ kind: "neighbourhoods", name, parts });
  },
};
