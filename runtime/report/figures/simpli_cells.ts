/** SIMPLI's plots of areas, types, phenotypes and clusters, under its file names. */

import { UNASSIGNED } from "../../core/labelling.ts";
import type { PerSample } from "../../engine/step.ts";
import { GREY } from "../../image/colours.ts";
import { tally } from "../../stats/compare.ts";
import { categoryOf } from "../../tables.ts";
import { type Category, rowCount, type Table } from "../../values.ts";
import { type Chart, type Key, legendChart } from "../charts/chart.ts";
import { gateHistogram } from "../charts/distributions.ts";
import { heatmap, MEANS, type Ramp } from "../charts/heatmap.ts";
import { boxplots, type Count, groupBars, stackedBars } from "../charts/shares.ts";
import { umapByLabel, umapsByMarker } from "./common.ts";
import { BOX_CAPTION, type Figure, numbersOf, rowsOf, type Study } from "./figure.ts";

/** These follow the compiler's `SimpliProduct`. */
interface Compared {
  values: Table;
  tests: Table;
}

interface Shaded {
  /** Low, middle and high. */
  ramp: string[];
}

interface Thresholded extends Compared, Shaded {
  cells: PerSample<Table>;
  types: {
    type: string;
    column: string;
    markers: string[];
    phenotypes: { name: string; color?: string; gates: { column: string; value?: number }[] }[];
  }[];
}

interface Clustered extends Compared, Shaded {
  types: {
    type: string;
    cells: PerSample<Table>;
    markers: string[];
    resolutions: { column: string; family: string; resolution: number }[];
    umap?: PerSample<Table>;
  }[];
}

function rampOf({ ramp }: Shaded, { palette }: Study): Ramp {
  return ["#0000ff", "#ffffff", "#ff0000"].map((usual, at) => palette.read(ramp[at]) ?? usual);
}

/** A marker without the measurement's name, which all of a panel's markers share. */
function shortName(column: string): string {
  return column.replace(/^Intensity_MeanIntensity_/, "");
}

/** A column as labels; `NA` is none. */
function labelsIn(table: Table, column: string): Category {
  const { levels, codes } = categoryOf(
    table.get(column) ?? new Float64Array(rowCount(table)).fill(NaN),
  );
  // A label may stand in the levels twice.
  const distinct = [...new Set(levels)].filter((level) => level !== "NA");
  const recoded = levels.map((level) => distinct.indexOf(level));
  return { levels: distinct, codes: codes.map((code) => recoded[code] ?? -1) };
}

function countsOf(
  study: Study,
  { cells, column }: { cells: PerSample<Table>; column: string },
): Count[] {
  return study.samples.flatMap(({ name: sample, group }, at) =>
    [...tally(labelsIn(cells(at), column))].filter(([, count]) => count > 0)
      .map(([label, count]) => ({ sample, group, label, count }))
  );
}

/** SIMPLI draws boxplots only for exactly two groups. */
function boxesOf(
  { values, tests }: Compared,
  { study, family, order, ...names }: {
    study: Study;
    family: string;
    order?: Key;
    title: string;
    unit: string;
  },
): Chart | undefined {
  if (study.groups.size !== 2) return undefined;
  const own = (table: Table) => rowsOf(table).filter((row) => row.family === family);
  const labels = [...order?.keys() ?? []];
  const shares = own(values).map(({ sample_name, comparison, item, percentage }) => ({
    sample: `${sample_name}`,
    group: `${comparison}`,
    label: `${item}`,
    percent: +percentage,
  })).sort((a, b) => labels.indexOf(a.label) - labels.indexOf(b.label));
  const fdr = new Map(own(tests).map(({ item, FDR }) => [`${item}`, +FDR]));
  const { groups, ownColours: samples } = study;
  // An area's label is MARKER_ON_FAMILY, and the title names the family.
  const short = (label: string): string => label.replace(`_ON_${family}`, "");
  return boxplots(shares.map((share) => ({ ...share, label: short(share.label) })), {
    ...names,
    groups,
    samples,
    fdr: new Map([...fdr].map(([label, p]) => [short(label), p])),
  });
}

const BAR_CAPTION = "The cells of each sample, and of each group pooled.";

function stacks(counts: Count[], options: { title: string; unit: string; key: Key }) {
  return (["sample", "group"] as const).map((by) => stackedBars(counts, { ...options, by }));
}

export function simpliAreas(given: Compared, study: Study): Figure[] {
  return [...new Set(rowsOf(given.values).map(({ family }) => `${family}`))].map((family) => ({
    path: ["Plots", "Area_Plots", "Boxplots", family, `${family}_boxplots`],
    topic: "Areas",
    caption: BOX_CAPTION,
    charts: [boxesOf(given, { study, family, title: `Areas on ${family}`, unit: "% of area" })],
  }));
}

export function simpliTypes(
  given: Compared & { cells: PerSample<Table>; colors: string[][] },
  study: Study,
): Figure[] {
  const all = countsOf(study, { cells: given.cells, column: "cell_type" }), topic = "Cell types";
  const named = [...given.colors.map(([type]) => type), ...all.map(({ label }) => label)]
    .filter((label) => label !== UNASSIGNED);
  const key = study.keyOf([...named, UNASSIGNED]);
  const at = (...path: string[]) => ({ path: ["Plots", "Cell_Type_Plots", ...path], topic });
  // SIMPLI spells two of these names without the l.
  const variants = [
    { family: "all_cells", key, unit: "% of cells", stacked: "", other: "" },
    {
      family: "assigned_only",
      key: study.keyOf(named),
      unit: "% of assigned cells",
      stacked: "assigned_only_",
      other: "assigned_ony_",
    },
  ];
  return [
    ...variants.flatMap(({ family, key, unit, stacked, other }): Figure[] => {
      const labels = [...key.keys()], title = topic;
      const counts = all.filter(({ label }) => key.has(label))
        .sort((a, b) => labels.indexOf(a.label) - labels.indexOf(b.label));
      return [{
        ...at("Barplots", `stacked_${stacked}barplots`),
        caption: BAR_CAPTION,
        charts: stacks(counts, { title, unit, key }),
      }, {
        ...at("Barplots", `dodged_${other}barplots`),
        caption: "The cells of each group, pooled.",
        charts: [groupBars(counts, { title, unit, key: study.groups })],
      }, {
        ...at("Boxplots", `${other}boxplots`),
        caption: BOX_CAPTION,
        charts: [boxesOf(given, { study, family, order: key, title, unit })],
      }];
    }),
    {
      ...at("Overlays", "overlay_legend"),
      caption: "The legend of the overlays.",
      charts: [legendChart(key, topic)],
    },
  ];
}

export function simpliPhenotypes(given: Thresholded, study: Study): Figure[] {
  const { cells } = given, { palette } = study;
  return given.types.flatMap(({ type, column, markers, phenotypes }): Figure[] => {
    const title = `Phenotypes of ${type}`, unit = `% of ${type}`;
    const key = new Map(
      phenotypes.map(({ name, color }, at) => [name, palette.read(color) ?? palette.of(name, at)]),
    )
      .set(UNASSIGNED, GREY);
    const at = (...path: string[]) => ({
      path: ["Plots", "Cell_Threshold_Plots", ...path],
      topic: title,
    });
    const sampleAt = (sample: number) => {
      const table = cells(sample);
      return { table, labels: labelsIn(table, column) };
    };
    const means = study.means(sampleAt, { columns: markers, order: [...key.keys()] });
    const densities = phenotypes.flatMap(({ name, gates }) =>
      [...Map.groupBy(gates, (gate) => gate.column)].map(([measure, own]): Figure => {
        const values = study.pool((sample) => {
          const { table, labels } = sampleAt(sample);
          return numbersOf(table, measure).filter((_, row) => labels.codes[row] >= 0);
        });
        // Types may share a phenotype's name, and SIMPLI's file name would not tell them apart.
        const shared = given.types.filter((each) =>
          each.phenotypes.some((p) => p.name === name)
        ).length > 1;
        return {
          ...at("Density_Plots", `${shared ? `${type}-` : ""}${name}-${measure}-density`),
          caption: `${type} cells.${
            own.some(({ value }) => value !== undefined) ? " The gate is dashed." : ""
          }`,
          charts: [gateHistogram(values, {
            title: `${type}: ${name}`,
            measure: shortName(measure),
            colour: key.get(name)!,
            gates: own.flatMap(({ value }) => value ?? []),
            logarithmic: true,
          })],
        };
      })
    );
    return [
      {
        ...at("Barplots", `${type}-barplots`),
        caption: BAR_CAPTION,
        charts: stacks(countsOf(study, { cells, column }), { title, unit, key }),
      },
      {
        ...at("Boxplots", `${type}-boxplots`),
        caption: BOX_CAPTION,
        charts: [boxesOf(given, { study, family: column, order: key, title, unit })],
      },
      {
        ...at("Heatmaps", `${type}-heatmap`),
        caption: "The mean of each marker.",
        charts: [
          heatmap({ ...means, columns: markers.map(shortName) }, {
            title,
            unit: MEANS,
            scale: "range",
            ramp: rampOf(given, study),
          }),
        ],
      },
      ...densities,
      {
        ...at("Overlays", type, "overlay_legend"),
        caption: "The legend of the overlays.",
        charts: [legendChart(key, title)],
      },
    ];
  });
}

export function simpliClusters(given: Clustered, study: Study): Figure[] {
  const ramp = rampOf(given, study);
  return given.types.flatMap(({ type, cells, markers, resolutions, umap }) => {
    const pooled = (table: PerSample<Table>, column: string) =>
      study.pool((at) => numbersOf(table(at), column));
    const embedded = umap && { name: type, x: pooled(umap, "umap_1"), y: pooled(umap, "umap_2") };
    const owners = study.pool((at) => new Int32Array(rowCount(cells(at))).fill(at));
    const present = new Set(owners),
      names = [...study.sampleKey].filter((_, at) => present.has(at));
    const places = [...present];
    const common = embedded && [
      umapByLabel(embedded, {
        by: "sample",
        values: owners.map((at) => places.indexOf(at)),
        key: new Map(names),
      }),
      ...umapsByMarker(embedded, {
        markers: markers.map((name) => [shortName(name), pooled(cells, name)]),
        ramp,
      }),
    ];
    const at = (...path: string[]) => ({
      path: ["Plots", "Cell_Cluster_Plots", type, ...path],
      topic: `Clusters of ${type}`,
    });
    return resolutions.flatMap(({ column, family, resolution }): Figure[] => {
      const ids = pooled(cells, column), title = `Clusters of ${type}, resolution ${resolution}`;
      const found = [...new Set(ids)].filter(Number.isFinite).sort((a, b) => a - b);
      const key = study.keyOf(found.map(String));
      const means = study.means((sample) => {
        const table = cells(sample);
        return { table, labels: labelsIn(table, column) };
      }, { columns: markers, order: [...key.keys()] });
      const boxes = boxesOf(given, { study, family, order: key, title, unit: `% of ${type}` });
      const values = ids.map((id) => found.indexOf(id));
      return [{
        ...at(
          "Cluster_Comparisons",
          study.groups.size === 2 ? `comparison-${column}-plots` : `Heatmap-${column}`,
        ),
        caption: `The mean of each marker.${boxes ? ` ${BOX_CAPTION}` : ""}`,
        charts: [
          heatmap({ ...means, columns: markers.map(shortName) }, {
            title,
            unit: MEANS,
            scale: "range",
            ramp,
            rowTitle: "Cluster",
          }),
          boxes,
        ],
      }, {
        ...at("UMAPs", `UMAPs-${column}`),
        caption: `Resolution ${resolution}. Colours span each marker's 1st to 99th percentile.`,
        charts: embedded ? [umapByLabel(embedded, { by: "cluster", values, key }), ...common!] : [],
      }];
    });
  });
}
