/** Histograms, densities and curves. Values are binned here, so Vega sees a few dozen numbers. */

import { gaussian } from "../../image/gaussian.ts";
import { percentiles } from "../../image/percentile.ts";
import { along, type Chart, colourBy, type Key, panels } from "./chart.ts";

const INK = "#222";
const DASHED = { type: "rule", color: INK, strokeWidth: 1.2, strokeDash: [4, 3] };

/** Equal bins from `low` to `high`, the last taking its upper edge too. */
function binned(
  values: Float64Array,
  { low, high, bins }: { low: number; high: number; bins: number },
): Float64Array {
  const counts = new Float64Array(bins), scale = bins / (high - low);
  for (const value of values) {
    if (value <= high) counts[Math.min(bins - 1, Math.floor((value - low) * scale))]++;
  }
  return counts;
}

/** Zero, then the powers of ten from `from` to `to`: six at most. */
function decades(from: number, to: number): number[] {
  const first = Math.ceil(Math.log10(from)), count = Math.floor(Math.log10(to)) - first + 1;
  const all = Array.from({ length: count }, (_, at) => +`1e${first + at}`);
  const round = count > 2 ? all : [all[0] / 10, ...all].flatMap((power) => [power, 3 * power])
    .filter((tick) => tick >= from && tick <= to);
  return [0, ...round.filter((_, at) => at % Math.ceil(count / 6) === 0)];
}

interface GateOptions {
  title: string;
  measure: string;
  colour: string;
  /** Where to draw a line. */
  gates: readonly number[];
  /** Both axes are logarithmic. Otherwise only that of values is, and only if they are skewed. */
  logarithmic?: boolean;
}

/** The histogram of a measure, with its gates. */
export function gateHistogram(all: Float64Array, options: GateOptions): Chart | undefined {
  const { title, measure, colour, logarithmic } = options;
  const values = all.filter(Number.isFinite), gates = options.gates.filter(Number.isFinite);
  if (values.length === 0) return undefined;
  const [least, quartile, most] = percentiles(values, [0, 25, 100]);
  const [low, top] = [Math.min(least, ...gates), Math.max(most, ...gates)];
  const high = top > low ? top : low + 1;
  // Below this the axis is linear, so that zeros have a place on it.
  const knee = Math.max(percentiles(values.filter((value) => value > 0), [2])[0], high / 1e5);
  const bent = low >= 0 && high > 10 * knee && (logarithmic || high > 12 * quartile);
  const bend = (value: number): number => bent ? Math.log1p(value / knee) : value;
  const bins = Math.round(Math.max(12, Math.min(64, 4 * Math.cbrt(values.length))));
  const counts = binned(values.map(bend), { low: bend(low), high: bend(high), bins });
  const steps = [...counts, counts[bins - 1]].map((count, at) => {
    const edge = bend(low) + (bend(high) - bend(low)) * at / bins;
    return { count, value: bent ? knee * Math.expm1(edge) : edge };
  });
  const x = along("value", bent ? `${measure} (log scale)` : measure, {
    scale: {
      domain: [low, high],
      nice: false,
      zero: false,
      padding: 6,
      ...bent && { type: "symlog", constant: knee },
    },
    axis: bent ? { values: decades(knee, high), format: ",~r" } : {},
  });
  const peak = Math.max(...counts);
  const y = logarithmic && peak >= 10
    ? along("count", "Cells (log scale)", {
      scale: { type: "symlog" },
      axis: { values: decades(1, peak) },
    })
    : along("count", "Cells", { axis: { tickMinStep: 1 } });
  const places = [...new Set(gates)].sort((a, b) => a - b), few = places.length <= 3;
  const data = {
    values: places.map((value, at) => {
      const near = (other: number) =>
        Math.abs(bend(other) - bend(value)) < (bend(high) - bend(low)) / 7;
      const align = near(places[at + 1]) ? "right" : near(places[at - 1]) ? "left" : "center";
      return { value, align, text: `${+value.toPrecision(3)}` };
    }),
  };
  const area = { type: "area", interpolate: "step-after", color: colour, opacity: 0.85 };
  return {
    title,
    width: 220,
    height: 130,
    encoding: { x },
    layer: [
      { data: { values: steps }, mark: area, encoding: { y: { ...y, stack: null } } },
      { data, mark: few ? DASHED : { ...DASHED, strokeWidth: 0.5, opacity: 0.6 } },
      ...few
        ? [{
          data,
          mark: { type: "text", y: -7, fontSize: 10, align: { expr: "datum.align" } },
          encoding: { text: { field: "text" } },
        }]
        : [],
    ],
  };
}

interface CurveOptions {
  title: string;
  x: string;
  y: string;
  /** With one entry there is no legend. */
  key: Key;
  /** Shade the area under each curve. */
  filled?: boolean;
}

/** A line for each name. */
export function curves(
  values: readonly { name: string; x: number; y: number }[],
  { title, x, y, key, filled }: CurveOptions,
): Chart | undefined {
  if (values.length === 0) return undefined;
  const encoding = {
    x: along("x", x, { scale: { nice: false, zero: true } }),
    y: along("y", y, { stack: null }),
    color: colourBy("name", {
      key,
      title: null,
      legend: key.size > 1 ? { symbolOpacity: 1 } : null,
    }),
  };
  const under = filled
    ? { mark: { type: "area", opacity: 0.25 }, encoding }
    : { data: { values: [{}] }, mark: DASHED, encoding: { y: { datum: 0, type: "quantitative" } } };
  const line = { mark: { type: "line", strokeWidth: 1.6 }, encoding };
  return { title, data: { values }, width: 260, height: 160, layer: [under, line] };
}

/** Gaussian kernel densities of distances, by Silverman's rule and reflected at 0. */
export function distanceDensities(
  series: ReadonlyMap<string, Float64Array>,
  { title, unit, key }: { title: string; unit: string; key: Key },
): Chart | undefined {
  const filled = [...series].filter(([, values]) => values.length > 0), bins = 160;
  const high = 1.15 * Math.max(0, ...filled.map(([, all]) => percentiles(all, [99.8])[0])) || 1;
  const width = high / bins;
  const named = (name: string): string => `${name} (n = ${series.get(name)!.length})`;
  const values = filled.flatMap(([name, all]) => {
    const [q1, q3] = percentiles(all, [25, 75]);
    const sigma = Math.max(1, 0.9 * (q3 - q1 || high / 8) / 1.34 * all.length ** -0.2 / width);
    // Twice the range is binned, so that nothing is reflected at the end of the axis.
    const data = binned(all, { low: 0, high: 2 * high, bins: 2 * bins });
    const smooth = gaussian({ shape: [1, 2 * bins], data }, { sigma: [0, sigma], edge: "reflect" });
    return Array.from(smooth.data.subarray(0, bins), (count, at) => ({
      name: named(name),
      x: (at + 0.5) * width,
      y: count / all.length / width,
    }));
  });
  return curves(values, {
    title,
    x: `Distance to the nearest (${unit})`,
    y: "Density",
    key: new Map(filled.map(([name]) => [named(name), key.get(name)!])),
    filled: true,
  });
}

/** The shuffled values of a statistic, and the one that was observed. */
export interface Shuffles {
  /** Lines above the panel. */
  heading: string[];
  observed: number;
  bins: { low: number; high: number; count: number }[];
}

/** A panel for each test. */
export function shuffleHistograms(
  tests: readonly Shuffles[],
  { title, x, colour }: { title: string; x: string; colour: string },
): Chart | undefined {
  const shown = tests.filter(({ bins }) => bins.length > 0);
  const values = shown.flatMap(({ heading, observed, bins }, order) => {
    const place = { panel: heading.join("\n"), order };
    return [...bins.map((bin) => ({ ...place, ...bin })), { ...place, observed }];
  });
  if (values.length === 0) return undefined;
  const at = (field: string): Chart =>
    along(field, x, { scale: { zero: false, padding: 24, nice: false } });
  const layer = [
    {
      mark: { type: "rect", color: colour, stroke: colour, strokeWidth: 0.4 },
      transform: [{ filter: "datum.count > 0" }],
      encoding: {
        x: at("low"),
        x2: { field: "high" },
        y: along("count", "Shuffles", { scale: { zero: true, rangeMax: 14 } }),
        y2: { datum: 0 },
      },
    },
    { mark: { ...DASHED, y: 12, y2: "height" }, encoding: { x: at("observed") } },
    {
      mark: { type: "text", text: "observed", y: 4, fontSize: 10 },
      encoding: { x: at("observed") },
    },
  ];
  return {
    title,
    ...panels(values, { columns: 3, spec: { width: 200, height: 130, layer } }),
    resolve: { scale: { x: "independent", y: "independent" } },
  };
}
