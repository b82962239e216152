/** A recipe's figures of aggregates, distances and neighbourhoods. */

import type { PerSample } from "../../engine/step.ts";
import { defaultColour } from "../../image/colours.ts";
import type { Cells, Table } from "../../values.ts";
import { significance } from "../charts/chart.ts";
import { curves, shuffleHistograms, type Shuffles } from "../charts/distributions.ts";
import { heatmap } from "../charts/heatmap.ts";
import { aggregateKey, cellMaps, distanceCharts, pagesOf, unitsOf } from "./common.ts";
import { type Figure, numbersOf, rowsOf, type Study, titleOf } from "./figure.ts";

export function aggregateFigures(
  { name, cells, table }: { name: string; cells: PerSample<Cells>; table: PerSample<Table> },
  study: Study,
): Figure[] {
  const mapOf = (at: number) => {
    const { id, x, y } = cells(at), own = table(at), aggregate = numbersOf(own, "aggregate");
    const codes = new Map([...numbersOf(own, "id")].map((id, row) => [id, +!aggregate[row]]));
    return { x, y, values: Int32Array.from(id, (each) => codes.get(each) ?? -1) };
  };
  const options = { title: `Aggregates: ${name}`, key: aggregateKey(study.palette.of(name, 5)) };
  return [{
    path: ["plots", `${name}.maps`],
    topic: "Aggregates",
    caption: "A dot for each cell of the population.",
    charts: pagesOf([...study.samples.entries()])
      .map((page) => cellMaps(page.map(([at, sample]) => ({ sample, ...mapOf(at) })), options)),
  }];
}

interface Distances {
  name: string;
  title: string;
  table: PerSample<Table>;
  test?: Table;
  histogram?: Table;
}

type Scoped = { scope: string; name: string };

export function distanceFigures(given: Distances, study: Study): Figure[] {
  const { name, title, table } = given, topic = "Distances", colour = defaultColour(1);
  const { scales, unit } = unitsOf(study.samples);
  const distances = (at: number) => numbersOf(table(at), "distance").map((px) => px * scales[at]);
  const { all, byGroup } = distanceCharts(study, { title, unit, colour, distances });
  const tests = rowsOf<Scoped & { observed: number; p: number; unit: string }>(given.test);
  const bins = rowsOf<Scoped & Shuffles["bins"][0]>(given.histogram);
  const shuffles = (scopes: string[]): Shuffles[] =>
    tests.filter(({ scope }) => scopes.includes(scope)).map((test) => {
      // A test is in pixels when all samples have pixels of one size.
      const scale = test.unit === "px" ? scales[0] : 1;
      return {
        heading: [test.scope === "all" ? "all samples" : test.name, `p ${significance(test.p)}`],
        observed: test.observed * scale,
        bins: bins.filter(({ scope, name }) => scope === test.scope && name === test.name)
          .map(({ low, high, count }) => ({ low: low * scale, high: high * scale, count })),
      };
    });
  const whole = study.samples.length > 1 ? "all" : "sample";
  const pooled = shuffles(study.groups.size > 1 ? ["group", whole] : [whole]);
  const caption = "What shuffled labels give, against what was observed; p is two-sided.";
  return [
    { file: "density", caption: "The cells of all samples.", chart: all },
    { file: "density-groups", caption: "The cells of each group.", chart: byGroup },
    {
      file: "permutations",
      caption,
      chart: shuffleHistograms(pooled, { title, colour, x: `Median distance (${unit})` }),
    },
    {
      file: "permutations-difference",
      caption,
      chart: shuffleHistograms(shuffles(["difference"]), {
        title,
        colour,
        x: `Difference in median distance (${unit})`,
      }),
    },
  ].map(({ file, caption, chart }) => ({
    path: ["plots", `${name}.${file}`],
    topic,
    caption,
    charts: [chart],
  }));
}

interface Neighbourhoods {
  name: string;
  enrichment: PerSample<Table>;
  ripley: PerSample<Table>;
  composition?: Table;
}

function meanOf(values: number[]): number {
  const finite = values.filter(Number.isFinite);
  return finite.reduce((sum, value) => sum + value, 0) / finite.length;
}

export function neighbourhoodFigures(given: Neighbourhoods, study: Study): Figure[] {
  const { name, enrichment, ripley, composition } = given, { samples } = study;
  const pairs = samples.flatMap((_, at) =>
    rowsOf<{ from: string; to: string; z: number }>(enrichment(at))
  );
  const labels = [...new Set(pairs.map(({ from }) => from))];
  const byPair = Map.groupBy(pairs, ({ from, to }) => `${from}\n${to}`);
  const z = labels.map((from) =>
    labels.map((to) => meanOf(byPair.get(`${from}\n${to}`)?.map(({ z }) => z) ?? []))
  );

  // Samples may have radii of their own, so the n-th radius of each is averaged.
  const { scales, unit } = unitsOf(samples);
  const points = samples.flatMap((_, at) => {
    const rows = rowsOf<{ population: string; radius: number; L: number }>(ripley(at));
    return [...Map.groupBy(rows, ({ population }) => population)].flatMap(([name, own]) =>
      own.map(({ radius, L }, nth) => ({
        name,
        nth,
        x: radius * scales[at],
        y: (L - radius) * scales[at],
      }))
    );
  }).filter(({ y }) => isFinite(y));
  const lines = [...Map.groupBy(points, ({ name, nth }) => `${nth} ${name}`).values()].map((
    own,
  ) => ({
    name: own[0].name,
    x: meanOf(own.map(({ x }) => x)),
    y: meanOf(own.map(({ y }) => y)),
  }));

  const kinds = rowsOf<Record<string, number>>(composition);
  const makeUp = {
    rows: kinds.map(({ neighbourhood, cells }) => `${neighbourhood} (n = ${cells})`),
    columns: labels,
    values: kinds.map((row) => labels.map((label) => 100 * row[`share_${label}`])),
  };
  const figure = (file: string) => ({
    path: ["plots", `${name}.${file}`],
    topic: "Neighbourhoods",
  });
  return [{
    ...figure("composition"),
    caption: "The neighbours of the cells in each neighbourhood.",
    charts: [
      heatmap(makeUp, {
        title: titleOf("Neighbourhoods", name),
        unit: ["% of", "neighbours"],
        scale: "positive",
      }),
    ],
  }, {
    ...figure("enrichment"),
    caption: "Above 0, the two are neighbours more often than by chance. Mean of the samples.",
    charts: [heatmap({ rows: labels, columns: labels, values: z }, {
      title: "Neighbour enrichment",
      unit: ["z"],
      scale: "signed",
      rowTitle: "Cell",
      columnTitle: "Neighbour",
    })],
  }, {
    ...figure("ripley"),
    caption: "Above 0, the cells are gathered at that scale. Mean of the samples.",
    charts: [curves(lines, {
      title: "Ripley's L",
      x: `Radius r (${unit})`,
      y: `L(r) − r (${unit})`,
      key: study.keyOf(labels),
    })],
  }];
}
