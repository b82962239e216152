/** SIMPLI's plots of homotypic and heterotypic interactions, under its file names. */

import type { PerSample } from "../../engine/step.ts";
import { defaultColour } from "../../image/colours.ts";
import type { Table } from "../../values.ts";
import { significance } from "../charts/chart.ts";
import { shuffleHistograms, type Shuffles } from "../charts/distributions.ts";
import { aggregateKey, cellMaps, distanceCharts } from "./common.ts";
import { type Figure, numbersOf, rowsOf, type Study } from "./figure.ts";

const HETEROTYPIC = ["Plots", "Heterotypic_Interaction_Plots"];

export function simpliAggregates(
  { type, color, table }: { type: string; color?: string; table: PerSample<Table> },
  { samples, palette }: Study,
): Figure[] {
  const key = aggregateKey(palette.read(color) ?? defaultColour(5));
  return samples.map((sample, at) => {
    const own = table(at);
    const [x, y, clusters] = ["Location_Center_X", "Location_Center_Y", "cluster"]
      .map((column) => numbersOf(own, column));
    const map = { sample, x, y, values: clusters.map((cluster) => +!cluster) };
    return {
      path: ["Plots", "Homotypic_Interaction_Plots", type, `${type}-${sample.name}-homotypic`],
      topic: `Aggregates of ${type}`,
      caption: `A dot for each ${type} cell.`,
      charts: x.length > 0 ? [cellMaps([map], { title: `Aggregates of ${type}`, key })] : [],
    };
  });
}

export function simpliDistances(
  { pair, color, table }: { pair: string; color?: string; table: PerSample<Table> },
  study: Study,
): Figure[] {
  // SIMPLI leaves out samples without a group; where none has one, that would leave nothing.
  const counts = (at: number): boolean => study.groups.size === 0 || !!study.samples[at].group;
  const { all, byGroup } = distanceCharts(study, {
    title: pair,
    unit: "px",
    colour: study.palette.read(color) ?? defaultColour(1),
    distances: (at) => counts(at) ? numbersOf(table(at), "distance") : new Float64Array(),
  });
  return Object.entries({ all, by_category: byGroup }).map(([name, chart]) => ({
    path: [...HETEROTYPIC, "Distance", pair, `${pair}-${name}-heterotypic`],
    topic: "Distances",
    caption: name === "all" ? "The cells of all groups." : "The cells of each group.",
    charts: [chart],
  }));
}

type Scoped = { scope: string; pair: string; comparison: string };

export function simpliPermutations(
  given: { pairs: { pair: string; color?: string }[]; tests: Table; histogram: Table },
  { groups, palette }: Study,
): Figure[] {
  const tests = rowsOf<Scoped & { observed: number; fdr: number }>(given.tests);
  const idOf = ({ scope, pair, comparison }: Scoped): string =>
    [scope, pair, comparison].join("\n");
  const bins = Map.groupBy(rowsOf<Scoped & Shuffles["bins"][0]>(given.histogram), idOf);
  const scopes = [
    { scope: "ALL", name: "all", heading: "all samples", x: "Median distance (px)" },
    { scope: "COMPARISON", name: "category", heading: "", x: "Median distance (px)" },
    {
      scope: "DIFFERENCE",
      name: "difference",
      heading: [...groups.keys()].join(" − "),
      x: "Difference in median distance (px)",
    },
  ];
  return given.pairs.flatMap(({ pair, color }) =>
    scopes.map(({ scope, name, heading, x }) => {
      const own = tests.filter((test) => test.scope === scope && test.pair === pair).map((
        test,
      ) => ({
        heading: [
          heading || test.comparison,
          isNaN(test.fdr) ? "not tested" : `FDR ${significance(test.fdr)}`,
        ],
        observed: test.observed,
        bins: bins.get(idOf(test)) ?? [],
      }));
      return {
        path: [...HETEROTYPIC, "Permutations", pair, `${pair}-${name}-heterotypic_permutations`],
        topic: "Permutation tests",
        caption: "What shuffled labels give, against what was observed.",
        charts: [
          shuffleHistograms(own, {
            title: pair,
            x,
            colour: palette.read(color) ?? defaultColour(1),
          }),
        ],
      };
    })
  );
}
