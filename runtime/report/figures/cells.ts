/** A recipe's figures of areas, labels, gates and clusters. */

import { forSample, type PerSample } from "../../engine/step.ts";
import type { Category, Cells, Measure, Pixels, Population, Table } from "../../values.ts";
import { legendChart } from "../charts/chart.ts";
import { gateHistogram } from "../charts/distributions.ts";
import { heatmap, MEANS, SEQUENTIAL } from "../charts/heatmap.ts";
import {
  boxplots,
  type Count,
  dodgedBars,
  groupBars,
  type Share,
  stackedBars,
} from "../charts/shares.ts";
import { cellMaps, pagesOf, umapByLabel, umapsByMarker } from "./common.ts";
import { BOX_CAPTION, type Figure, numbersOf, rowsOf, type Study, titleOf } from "./figure.ts";

/** A way of labelling cells, or the whole of some areas, as `counts.csv` names it. */
interface Family {
  kind: string;
  family: string;
}

/** The start of its files' names, what it is called, and its heading in the report. */
function namesOf({ kind, family }: Family): { file: string; title: string; topic: string } {
  const of = family === "all" ? "" : family;
  if (kind === "type") return { file: "types", title: "Cell types", topic: "Cell types" };
  if (kind === "area") {
    return { file: `areas-${of}`, title: `Areas, as shares of ${of}`, topic: "Areas" };
  }
  if (kind === "phenotype") {
    const title = `Phenotypes${of && ` of ${of}`}`;
    return { file: `phenotypes${of && `-${of}`}`, title, topic: title };
  }
  const topic = kind === "cluster" ? "Clusters" : "Neighbourhoods";
  return { file: family, title: titleOf(topic, family), topic };
}

export function shareFigures(
  { counts, tests }: { counts: Table; tests?: Table },
  study: Study,
): Figure[] {
  const idOf = ({ kind, family }: Family): string => `${kind} ${family}`;
  const tested = Map.groupBy(rowsOf<Family & { label: string; fdr: number }>(tests), idOf);
  const all = rowsOf<Family & Share & Count>(counts).map((row) => ({
    ...row,
    group: row.group || undefined,
  }));
  return [...Map.groupBy(all, idOf)].flatMap(([id, rows]) => {
    const { file, title, topic } = namesOf(rows[0]), { kind, family } = rows[0];
    const { groups, ownColours: samples } = study, compared = groups.size > 1;
    const unit = kind === "area"
      ? "% of area"
      : `% of ${kind === "phenotype" && family !== "all" ? family : "cells"}`;
    const key = study.keyOf(rows.map(({ label }) => label));
    const fdr = new Map(tested.get(id)?.map(({ label, fdr }) => [label, fdr]));
    const figure = (name: string, caption: string, chart: Figure["charts"][0]): Figure => ({
      path: ["plots", `${file}.${name}`],
      topic,
      caption,
      charts: [chart],
    });
    const boxes = compared
      ? [figure("boxplots", BOX_CAPTION, boxplots(rows, { title, unit, groups, samples, fdr }))]
      : [];
    if (kind === "area") {
      const bars = rows.map(({ sample, label, percent }) => ({
        label: sample,
        bar: label,
        percent,
      }));
      return compared
        ? boxes
        : [figure("bars", "Each sample's areas.", dodgedBars(bars, { title, unit, key }))];
    }
    const stacked = (by: "sample" | "group") => stackedBars(rows, { title, unit, key, by });
    const pooled = "The cells of each group, pooled.";
    return [
      figure("stacked", "The cells of each sample.", stacked("sample")),
      ...compared && (kind === "type" || kind === "phenotype")
        ? [
          figure("stacked-groups", pooled, stacked("group")),
          figure("dodged", pooled, groupBars(rows, { title, unit, key: groups })),
        ]
        : [],
      ...boxes,
    ];
  });
}

interface Labelled extends Family {
  category: PerSample<Category>;
  cells: PerSample<Cells>;
  table: PerSample<Table>;
  channels: string[];
  /** The overlays are coloured by it. */
  overlaid: boolean;
}

export function labelFigures(given: Labelled, study: Study): Figure[] {
  const { category, cells, table, channels } = given, { file, title, topic } = namesOf(given);
  const key = study.keyOf(category(0).levels);
  const means = study.means((at) => ({ table: table(at), labels: category(at) }), {
    columns: channels,
  });
  const maps = pagesOf(given.kind === "phenotype" ? [] : [...study.samples.entries()]).map((page) =>
    cellMaps(page.map(([at, sample]) => ({ sample, ...cells(at), values: category(at).codes })), {
      title,
      key,
    })
  );
  const figure = (name: string) => ({ path: ["plots", `${file}.${name}`], topic });
  return [
    {
      ...figure("heatmap"),
      caption: "The mean of each channel.",
      charts: [
        means.rows.length > 1 && channels.length > 1
          ? heatmap(means, { title, unit: MEANS, scale: "column" })
          : undefined,
      ],
    },
    ...given.overlaid
      ? [{
        ...figure("legend"),
        caption: "The legend of the overlays.",
        charts: [legendChart(key, title)],
      }]
      : [],
    { ...figure("maps"), caption: "A dot for each cell.", charts: maps },
  ];
}

interface Gated {
  /** The measure as the recipe wrote it. */
  label: string;
  measure: PerSample<Measure>;
  /** The type whose phenotypes it gates, and its cells. */
  of?: string;
  among?: PerSample<Population>;
  /** The rules that compare it with a threshold. */
  rules: { name: string; threshold: number | PerSample<number> }[];
}

export function gateFigures({ label, measure, of, among, rules }: Gated, study: Study): Figure[] {
  const values = study.pool((at) => {
    const members = among?.(at);
    return measure(at).filter((_, cell) => !members || members[cell] === 1);
  });
  const gates = rules.flatMap(({ threshold }) =>
    study.samples.map((_, at) => forSample(threshold, at))
  );
  const names = [...new Set(rules.map(({ name }) => name))];
  const varies = new Set(gates).size > rules.length;
  return [{
    path: [
      "plots",
      `gate-${of ? `${of}-` : ""}${label.replace(/[^\p{L}\p{N}_.+-]+/gu, "_").replace(/_$/, "")}`,
    ],
    topic: "Gates",
    caption: `${of ?? "All"} cells. ${
      varies ? "Each sample has its own gate" : "The gate is dashed"
    }.`,
    charts: [gateHistogram(values, {
      title: names.length > 3 ? `${names.slice(0, 3).join(", ")}…` : names.join(", "),
      measure: label,
      colour: study.palette.of(names[0], 0),
      gates,
    })],
  }];
}

interface Clustered {
  name: string;
  clustering: {
    resolutions: number[];
    clusters: ArrayLike<number>[];
    umap?: Pixels[];
    markers: Table;
    samples: { start: number; rows: ArrayLike<number> }[];
  };
  means: Table;
}

export function clusterFigures({ name, clustering, means }: Clustered, study: Study): Figure[] {
  const { resolutions, clusters, umap, markers, samples } = clustering, topic = "Clusters";
  const columns = [...markers.keys()], cells = umap && { name, x: umap[0], y: umap[1] };
  const ofResolution = resolutions.flatMap((resolution, at): Figure[] => {
    const own = resolutions.length > 1 ? `${name}_${resolution}` : name;
    const rows = rowsOf<Record<string, number>>(means).filter((row) =>
      row.resolution === resolution
    );
    const matrix = {
      rows: rows.map(({ cluster, cells }) => `${cluster} (n = ${cells})`),
      columns,
      values: rows.map((row) => columns.map((column) => row[column])),
    };
    const key = study.keyOf(rows.map(({ cluster }) => `${cluster}`));
    return [{
      path: ["plots", `${own}.heatmap`],
      topic,
      caption: "The mean of each marker.",
      charts: [heatmap(matrix, { title: `Clusters: ${own}`, unit: MEANS, scale: "column" })],
    }, {
      path: ["plots", `${own}.umap-clusters`],
      topic,
      caption: `Resolution ${resolution}.`,
      charts: [cells && umapByLabel(cells, { by: "cluster", values: clusters[at], key })],
    }];
  });
  if (!cells) return ofResolution;
  const values = new Int32Array(cells.x.length);
  samples.forEach(({ start, rows }, at) => values.fill(at, start, start + rows.length));
  return [...ofResolution, {
    path: ["plots", `${name}.umap-samples`],
    topic,
    caption: "A cluster from one sample alone may be a batch effect.",
    charts: [
      samples.length > 1
        ? umapByLabel(cells, { by: "sample", values, key: study.sampleKey })
        : undefined,
    ],
  }, {
    path: ["plots", `${name}.umap-markers`],
    topic,
    caption: "Colours span each marker's 1st to 99th percentile.",
    charts: umapsByMarker(cells, {
      markers: columns.map((column) => [column, numbersOf(markers, column)]),
      ramp: SEQUENTIAL,
    }),
  }];
}
