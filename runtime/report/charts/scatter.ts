/** Maps and UMAPs. Every cell is drawn, as pixels under vector axes, so files stay small. */

import { Buffer } from "node:buffer";
import { rgbOf } from "../../image/colours.ts";
import { percentiles } from "../../image/percentile.ts";
import { encodePng } from "../../io/png.ts";
import { Dots, spanOf } from "../dots.ts";
import { along, type Chart, colourBy, type Key, panels } from "./chart.ts";
import { type Ramp, rampAt, SEQUENTIAL, shadeBy } from "./heatmap.ts";

/** Pixels for each point of the page: about 290 to the inch. */
const FINENESS = 4;
/** A picture has this many colours besides white. */
const COLOURS = 255;
const SHADES = 64;

export interface Panel {
  title: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** For each point, an index into the key (-1 is not drawn), or its value on a ramp. */
  values: ArrayLike<number>;
}

interface ScatterOptions {
  title: string;
  axes: [x: string, y: string];
  /** Labels and their colours, or a ramp that spans each panel's 1st to 99th percentile. */
  colours: Key | Ramp;
  /** A map has y running down. This is its width and height, if they are known. */
  map?: { extent?: number[] };
}

function shadesOf(values: ArrayLike<number>): Float64Array {
  const all = Float64Array.from(values);
  const [low, near, top] = percentiles(all, [1, 99, 100]);
  const scale = (SHADES - 1) / ((near > low ? near : top) - low || 1);
  return all.map((value) => Math.min(SHADES - 1, Math.max(0, Math.round((value - low) * scale))));
}

/** Points are drawn in a scattered order, so that no sample or label covers all others. */
function picture(
  { x, y, values }: Panel,
  frame: {
    left: number;
    top: number;
    scale: number[];
    width: number;
    height: number;
    palette: Uint8Array;
    /** The points lie evenly, as cells do in a tissue, so they can be larger. */
    spread: boolean;
  },
): string {
  const { left, top, scale, width, height, palette, spread } = frame, { length } = x;
  const radius = Math.max(
    0.75,
    Math.min(width / 100 + 2, (spread ? 0.36 : 0.16) * Math.sqrt(width * height / length)),
  );
  const dots = new Dots(new Uint8Array(width * height), width, radius);
  const stride = length % 7919 ? 7919 : 1;
  for (let turn = 0, at = 0; turn < length; turn++, at = (at + stride) % length) {
    if (!(values[at] >= 0)) continue;
    dots.add((x[at] - left) * scale[0], (y[at] - top) * scale[1], 1 + values[at] % COLOURS);
  }
  const png = encodePng({ width, height, data: dots.data, palette }, { level: 4 });
  return `data:image/png;base64,${Buffer.from(png).toString("base64")}`;
}

/** Panels of points on common axes, with the same scale along both. */
export function scatter(all: readonly Panel[], options: ScatterOptions): Chart | undefined {
  const { title, axes, colours, map } = options;
  const spans = (["x", "y"] as const).map((axis, at) =>
    spanOf([...all.map((panel) => panel[axis]), map?.extent ? [0, map.extent[at]] : []])
  );
  if (all.every(({ x }) => x.length === 0) || spans.some(([low, high]) => low > high)) {
    return undefined;
  }
  const longest = Math.max(...spans.map(([low, high]) => high - low)) || 1;
  const [across, down] = spans.map(([low, high]) => {
    const margin = Math.max(
      longest / 40,
      (longest / (map ? 5 : 1) - high + low) / 2 + longest / 40,
    );
    return [low - margin, high + margin];
  });
  const side = all.length === 1 ? 240 : 160;
  const [width, height] = [across, down].map(([low, high]) =>
    Math.round(side * (high - low) / longest)
  );
  const [top, bottom] = map ? down : down.toReversed();
  const key = "size" in colours ? colours : undefined;
  const rgb = key
    ? [...key.values()].slice(0, COLOURS).flatMap(rgbOf)
    : Array.from({ length: SHADES }, (_, at) => rampAt(colours as Ramp, at / (SHADES - 1))).flat();
  const frame = {
    left: across[0],
    top,
    scale: [FINENESS * width / (across[1] - across[0]), FINENESS * height / (bottom - top)],
    width: FINENESS * width,
    height: FINENESS * height,
    spread: !!map,
    // A user's ramp may pass through white, which would not show on white.
    palette: Uint8Array.of(...rgbOf(key || colours === SEQUENTIAL ? "#ffffff" : "#dddddd"), ...rgb),
  };
  const values = all.map((panel, order) => ({
    panel: panel.title,
    order,
    url: picture(key ? panel : { ...panel, values: shadesOf(panel.values) }, frame),
  }));
  const axis = (field: string, at: number, domain: number[]): Chart =>
    along(field, axes[at], { scale: { domain, nice: false, zero: false }, axis: { tickCount: 4 } });
  const layer = [
    {
      mark: {
        type: "image",
        x: 0,
        y: 0,
        width,
        height,
        align: "left",
        baseline: "top",
        aspect: false,
      },
      encoding: { url: { field: "url", type: "nominal" } },
    },
    {
      mark: {
        type: "rect",
        x: 0.5,
        y: 0.5,
        x2: width + 0.5,
        y2: height + 0.5,
        filled: false,
        stroke: "#222",
        strokeWidth: 0.6,
      },
    },
    // This layer has no points; it brings the axes and the legend.
    {
      mark: { type: "circle", opacity: 1 },
      encoding: {
        x: axis("x", 0, across),
        y: axis("y", 1, [bottom, top]),
        color: key
          ? colourBy("label", { key, title: null, legend: key.size > 72 ? null : {} })
          : shadeBy(colours as Ramp, { title: ["Value"] }),
      },
    },
  ];
  const spec = { width, height, layer };
  return all.length === 1 && all[0].title === ""
    ? { title, data: { values }, ...spec }
    : { title, ...panels(values, { columns: 4, spec }) };
}
