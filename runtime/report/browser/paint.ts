/** Paints a scene pixel by pixel of the screen, so that outlines stay thin at any zoom. */

import type { Raster } from "./scene.ts";
import type { OpenChannel, OpenLayer } from "./unpack.ts";

/** What part of the scene is on the screen. */
export interface Camera {
  /** The scene's shape. */
  shape: readonly number[];
  /** The point at the top left, in the scene's pixels from their corner. */
  x: number;
  y: number;
  plane: number;
  /** Screen pixels for one of the scene's. */
  zoom: number;
  width: number;
  height: number;
}

export interface ChannelLook {
  on: boolean;
  colour: string;
  /** Black and full brightness, as shares of the channel's range. */
  contrast: [number, number];
}

export interface LayerLook {
  on: boolean;
  fill: boolean;
  /** The column that colours it, or nothing. */
  by: string;
  /** The labels of that column that are switched off. */
  hidden: Set<string>;
}

/** For each screen column its column in a raster, and for each row where that row starts; or -1. */
export function placesIn(raster: Raster, camera: Camera): Int32Array[] {
  const along = (axis: number, start: number, length: number): Int32Array => {
    const side = camera.shape.at(axis)!, scale = raster.shape.at(axis)! / side / raster.step;
    return new Int32Array(length).map((_, at) => {
      const place = start + (at + 0.5) / camera.zoom;
      return place < 0 || place >= side ? -1 : Math.floor(place * scale);
    });
  };
  const gaps = raster.planes.map((plane) => Math.abs(plane - camera.plane));
  const first = gaps.indexOf(Math.min(...gaps)) * raster.height;
  return [
    along(-1, camera.x, camera.width),
    along(-2, camera.y, camera.height).map((row) => row < 0 ? -1 : (first + row) * raster.width),
  ];
}

export function channelsOf(colour: string): number[] {
  return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
}

/** Adds a channel's light to RGBA pixels. */
export function paintChannel(
  screen: Uint8ClampedArray,
  { channel, look, camera }: { channel: OpenChannel; look: ChannelLook; camera: Camera },
): void {
  const [dark, bright] = look.contrast, { shades, levels } = channel;
  const [red, green, blue] = channelsOf(look.colour).map((full) =>
    new Uint8ClampedArray(levels).map((_, shade) =>
      full * Math.min(1, (shade / (levels - 1) - dark) / Math.max(1e-6, bright - dark))
    )
  );
  const [columns, rows] = placesIn(channel, camera);
  rows.forEach((start, y) => {
    for (let x = 0, at = 4 * y * columns.length; start >= 0 && x < columns.length; x++, at += 4) {
      if (columns[x] < 0) continue;
      const shade = shades[start + columns[x]];
      screen[at] += red[shade], screen[at + 1] += green[shade], screen[at + 2] += blue[shade];
    }
  });
}

/** Draws outlines on RGBA pixels; the object labelled `picked` is white. */
export function paintLayer(
  screen: Uint8ClampedArray,
  given: { layer: OpenLayer; look: LayerLook; camera: Camera; picked?: number },
): void {
  const { layer, look, camera, picked } = given, { width, height } = camera;
  const column = layer.columns.find(({ name, colours }) => colours && name === look.by);
  const colours = column?.colours?.map((colour, level) =>
    look.hidden.has(column.levels![level]) ? undefined : channelsOf(colour)
  );
  const plain = column ? [80, 80, 80] : channelsOf(layer.colour ?? "#e69f00");
  const colourOf = (label: number): number[] | undefined => {
    if (label === picked) return [255, 255, 255];
    const code = column?.data[layer.rowOf.get(label) ?? -1];
    return code ? colours![code - 1] : plain;
  };
  const [columns, rows] = placesIn(layer, camera), labels = new Uint32Array(width * height);
  rows.forEach((start, y) => {
    for (let x = 0; start >= 0 && x < width; x++) {
      if (columns[x] >= 0) labels[y * width + x] = layer.labels[start + columns[x]];
    }
  });
  const inside = layer.dots ? 1 : look.fill ? 0.6 : 0, line = camera.zoom > 1.5 ? 2 : 1;
  let last = 0, colour: number[] | undefined;
  for (let at = 0; at < labels.length; at++) {
    const label = labels[at];
    if (label === 0) continue;
    const edge = labels[at - line] !== label || labels[at + line] !== label ||
      labels[at - line * width] !== label || labels[at + line * width] !== label;
    const share = edge ? 1 : inside;
    if (share === 0) continue;
    if (label !== last) colour = colourOf(last = label);
    for (let part = 0; colour && part < 3; part++) {
      screen[4 * at + part] += share * (colour[part] - screen[4 * at + part]);
    }
  }
}
