/** Boxplots and bars of the share of cells, or of area, that each label has. */

import { percentiles } from "../../image/percentile.ts";
import {
  along,
  type Chart,
  colourBy,
  type Key,
  labelled,
  panels,
  roomForAll,
  significance,
} from "./chart.ts";

/** One label in one sample. */
export interface Share {
  sample: string;
  group?: string;
  label: string;
  percent: number;
}

export interface Count extends Omit<Share, "percent"> {
  count: number;
}

/** The usual box: quartiles, and whiskers to the farthest values within 1.5 times their distance. */
export function boxOf(values: readonly number[]): Record<string, number> {
  const [q1, median, q3] = percentiles(Float64Array.from(values), [25, 50, 75]);
  const near = values.filter((value) => Math.max(q1 - value, value - q3) <= 1.5 * (q3 - q1));
  return { q1, median, q3, low: Math.min(q1, ...near), high: Math.max(q3, ...near) };
}

interface BoxOptions {
  title: string;
  /** Of the y axis. */
  unit: string;
  groups: Key;
  /** The samples that have a colour of their own. */
  samples: Key;
  fdr: ReadonlyMap<string, number>;
}

/** A panel for each label, with a box for each group and a point for each sample. */
export function boxplots(shares: readonly Share[], options: BoxOptions): Chart | undefined {
  const { title, unit, groups, samples, fdr } = options;
  const usable = shares.filter(({ group, percent }) => groups.has(group!) && isFinite(percent));
  const byLabel = Map.groupBy(usable, ({ label }) => label);
  const names = [...groups.keys()], room = roomForAll(names);
  const values = [...byLabel].flatMap(([label, ofLabel], order) => {
    const p = fdr.get(label) ?? NaN;
    const panel = isNaN(p) ? label : `${label}\nFDR ${significance(p)}`;
    return [...Map.groupBy(ofLabel, ({ group }) => group!)].flatMap(([group, ofGroup]) => [
      { panel, order, group, colour: groups.get(group), ...boxOf(ofGroup.map((s) => s.percent)) },
      ...ofGroup.map(({ sample, percent }, at) => ({
        panel,
        order,
        group,
        percent,
        sample,
        colour: groups.get(group),
        // Steps of the golden ratio spread any number of points evenly.
        aside: ofGroup.length > 1 ? ((at * 0.618 + 0.3) % 1 - 0.5) * 22 : 0,
      })),
    ]);
  });
  if (values.length === 0) return undefined;
  const fill = { field: "colour", type: "nominal", scale: null };
  const own = new Map(
    usable.map(({ sample, group }) => [sample, samples.get(sample) ?? groups.get(group!)!]),
  );
  const dot = samples.size === 0
    ? fill
    : colourBy("sample", { key: own, title: null, legend: own.size > 36 ? null : {} });
  const range = (from: string, to: string) => ({ y: along(from, unit), y2: { field: to } });
  const box = { type: "bar", width: 30, stroke: "#222", strokeWidth: 0.8, fillOpacity: 0.25 };
  const point = { type: "circle", size: 26, opacity: 1, stroke: "#222", strokeWidth: 0.4 };
  const layer = [
    { mark: "rule", encoding: range("low", "q1") },
    { mark: "rule", encoding: range("q3", "high") },
    { mark: box, encoding: { ...range("q1", "q3"), fill } },
    {
      mark: { type: "tick", size: 30, thickness: 1.6, color: "#222", opacity: 1 },
      encoding: { y: along("median", unit) },
    },
    {
      mark: { ...point, xOffset: { expr: "datum.aside" } },
      encoding: { y: along("percent", unit), color: dot },
    },
    // Unseen, it gives a panel of zeros an axis.
    {
      mark: { type: "point", opacity: 0 },
      transform: [{ filter: "datum.high === 0" }, { calculate: "1", as: "one" }],
      encoding: { y: along("one", unit) },
    },
    // Unseen, it gives all panels one height, whatever reaches over their axes.
    { mark: { type: "tick", y: -7, opacity: 0 }, transform: [{ filter: "isValid(datum.median)" }] },
  ];
  const width = Math.max(names.length * room, 96);
  const spec = { width, height: 140, encoding: { x: labelled("group", { names, room }) }, layer };
  const most = Math.max(1, Math.floor(760 / (width + 55)));
  const columns = Math.ceil(byLabel.size / Math.ceil(byLabel.size / most));
  return {
    title,
    ...panels(values, { columns, spec }),
    resolve: { scale: { y: "independent" }, axis: { x: "independent" } },
  };
}

interface BarOptions {
  title: string;
  unit: string;
  key: Key;
}

/** Each label's percentage of the cells of each sample or group. */
function percentages(counts: readonly Count[], by: "sample" | "group") {
  const ordered = counts.filter((count) => count[by] !== undefined)
    .sort((a, b) => +!a.group - +!b.group || (a.group ?? "").localeCompare(b.group ?? "", "en"));
  const sum = (some: Count[]): number => some.reduce((sum, { count }) => sum + count, 0);
  return [...Map.groupBy(ordered, (count) => count[by]!)].flatMap(([bar, own]) =>
    [...Map.groupBy(own, ({ label }) => label)]
      .map(([label, some]) => ({ bar, label, percent: 100 * sum(some) / sum(own) || 0 }))
  );
}

/** A bar for each sample, or for the pooled cells of each group, divided by label. */
export function stackedBars(
  counts: readonly Count[],
  { title, unit, key, by }: BarOptions & { by: "sample" | "group" },
): Chart | undefined {
  const labels = [...key.keys()];
  const values = percentages(counts, by).map((row) => ({ ...row, at: labels.indexOf(row.label) }));
  const names = [...new Set(values.map(({ bar }) => bar))];
  if (names.length === 0) return undefined;
  const room = Math.min(names.length > 4 ? 24 : roomForAll(names), 900 / names.length);
  return {
    title,
    data: { values },
    width: room * names.length,
    height: 180,
    mark: "bar",
    encoding: {
      x: labelled("bar", { names, room }),
      y: along("percent", unit, { scale: { domain: [0, 100] } }),
      color: colourBy("label", { key, title: null }),
      order: { field: "at", type: "quantitative", sort: "descending" },
    },
  };
}

/** Bars side by side: for each label, one for each entry of the key. */
export function dodgedBars(
  values: readonly { bar: string; label: string; percent: number }[],
  { title, unit, key }: BarOptions,
): Chart | undefined {
  const names = [...new Set(values.map(({ label }) => label))];
  if (names.length === 0) return undefined;
  const room = Math.min(14 * key.size + 12, 900 / names.length);
  return {
    title,
    data: { values },
    width: Math.max(60, room * names.length),
    height: 180,
    mark: "bar",
    encoding: {
      x: labelled("label", { names, room }),
      xOffset: { field: "bar", type: "nominal", scale: { domain: [...key.keys()] } },
      y: along("percent", unit),
      color: colourBy("bar", { key, title: null }),
    },
  };
}

/** For each label, its share of the pooled cells of each group; the key is the groups'. */
export function groupBars(counts: readonly Count[], options: BarOptions): Chart | undefined {
  return dodgedBars(percentages(counts, "group"), options);
}
