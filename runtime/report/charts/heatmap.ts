/** Heatmaps, with each value written in its tile while there is room. */

import { rgbOf } from "../../image/colours.ts";
import { spanOf } from "../dots.ts";
import { along, type Chart, labelled } from "./chart.ts";

/** Colours spread evenly from low to high. */
export type Ramp = readonly string[];

/** Viridis, and ColorBrewer's blue to red; both read well without red-green vision. */
export const SEQUENTIAL: Ramp = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"];
const DIVERGING: Ramp = ["#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b"];

/** Red, green and blue at a share of the way along a ramp. */
export function rampAt(ramp: Ramp, share: number): number[] {
  const place = share * (ramp.length - 1), at = Math.min(Math.floor(place), ramp.length - 2);
  const [from, to] = [ramp[at], ramp[at + 1]].map(rgbOf);
  return from.map((level, part) => Math.round(level + (to[part] - level) * (place - at)));
}

/** The field `level` as a colour. Without a domain it runs from 0 to 1, shown as low and high. */
export function shadeBy(
  ramp: Ramp,
  { title, domain }: { title: string[]; domain?: number[] },
): Chart {
  const [low, high] = domain ?? [0, 1];
  const stops = ramp.map((_, at) => low + (high - low) * at / (ramp.length - 1));
  const ends = domain ? {} : { values: [0, 1], labelExpr: "datum.value ? 'high' : 'low'" };
  return along("level", null, {
    scale: { domain: stops, range: ramp, interpolate: "rgb" },
    legend: { title, gradientLength: 70, gradientThickness: 10, ...ends },
  });
}

/** Values by row and column; NaN leaves a gap. */
export interface Matrix {
  rows: string[];
  columns: string[];
  values: number[][];
}

interface HeatmapOptions {
  title: string;
  /** Of the legend, a line an item. */
  unit: string[];
  /** Colours span each column's range, with or without 0; or all values, from 0 or either side of it. */
  scale: "range" | "column" | "positive" | "signed";
  ramp?: Ramp;
  rowTitle?: string;
  columnTitle?: string;
}

export function heatmap(
  { rows, columns, values }: Matrix,
  options: HeatmapOptions,
): Chart | undefined {
  const { title, unit, scale, ramp = scale === "signed" ? DIVERGING : SEQUENTIAL } = options;
  const top = Math.max(...spanOf(values).map(Math.abs)) || 1;
  const domain = scale === "column" || scale === "range"
    ? undefined
    : [scale === "signed" ? -top : 0, top];
  const tiles = columns.flatMap((column, at) => {
    const [low, high] = domain ??
      spanOf([values.map((row) => row[at]), scale === "column" ? [0] : []]);
    return rows.flatMap((row, index) => {
      const value = values[index][at], share = high > low ? (value - low) / (high - low) : 0.5;
      if (!isFinite(value)) return [];
      const [red, green, blue] = rampAt(ramp, share);
      const ink = 0.3 * red + 0.59 * green + 0.11 * blue > 130 ? "#000" : "#fff";
      const text = (Math.abs(value) >= 10 ? Math.round(value) : +value.toPrecision(2)).toString();
      return { row, column, level: domain ? value : share, ink, text: text.replace("-", "−") };
    });
  });
  if (tiles.length === 0) return undefined;
  const longest = Math.max(...tiles.map(({ text }) => text.length));
  const written = columns.length * Math.max(5, longest) <= 130 && tiles.length <= 600;
  const room = written ? Math.max(32, 5.5 * longest + 6) : 14;
  const bare = { domain: false, ticks: false, labelPadding: 4 };
  const x = labelled("column", { names: columns, room });
  const text = { text: { field: "text" }, fill: { field: "ink", type: "nominal", scale: null } };
  return {
    title,
    data: { values: tiles },
    width: room * columns.length,
    height: (written ? 20 : 14) * rows.length,
    encoding: {
      x: { ...x, title: options.columnTitle ?? null, axis: { ...x.axis as Chart, ...bare } },
      y: {
        field: "row",
        type: "nominal",
        title: options.rowTitle ?? null,
        scale: { domain: rows },
        axis: bare,
      },
    },
    layer: [
      {
        mark: { type: "rect", stroke: "#ccc", strokeWidth: 0.5 },
        encoding: { color: shadeBy(ramp, { title: unit, domain }) },
      },
      ...written ? [{ mark: { type: "text", fontSize: 9 }, encoding: text }] : [],
    ],
  };
}

/** The legend of a heatmap of marker means. */
export const MEANS = ["Mean, scaled", "per marker"];
