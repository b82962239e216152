/** Charts that recipes and SIMPLI studies draw alike. */

import type { Sample } from "../../../compiler/plan/schema.ts";
import type { PerSample } from "../../engine/step.ts";
import type { Pixels } from "../../values.ts";
import type { Chart, Key } from "../charts/chart.ts";
import { distanceDensities } from "../charts/distributions.ts";
import type { Ramp } from "../charts/heatmap.ts";
import { type Panel, scatter } from "../charts/scatter.ts";
import type { Study } from "./figure.ts";

/** The panels on one page. */
const PANELS = 12;

/** Items in runs that fill a page each. */
export function pagesOf<Item>(items: readonly Item[]): Item[][] {
  return Array.from(
    { length: Math.ceil(items.length / PANELS) },
    (_, page) => items.slice(page * PANELS, (page + 1) * PANELS),
  );
}

/** The µm in a pixel of each sample if all have a size, else 1; and the name of that unit. */
export function unitsOf(samples: readonly Sample[]): { scales: number[]; unit: string } {
  const known = samples.every(({ pixelSize }) => pixelSize);
  return {
    scales: samples.map(({ pixelSize }) => known ? pixelSize!.x : 1),
    unit: known ? "µm" : "px",
  };
}

/** The cells of some samples where they lie, seen from above. Positions are in pixels. */
export function cellMaps(
  maps: readonly (Omit<Panel, "title"> & { sample: Sample })[],
  { title, key }: { title: string; key: Key },
): Chart | undefined {
  const { scales, unit } = unitsOf(maps.map(({ sample }) => sample));
  const extent = maps.every(({ sample }) => sample.shape)
    ? [-1, -2].map((axis) =>
      Math.max(...maps.map(({ sample }, at) => sample.shape!.at(axis)! * scales[at]))
    )
    : undefined;
  const panels = maps.map(({ sample, x, y, values }, at) => ({
    title: sample.name,
    x: new Float64Array(x).map((value) => value * scales[at]),
    y: new Float64Array(y).map((value) => value * scales[at]),
    values,
  }));
  return scatter(panels, {
    title,
    axes: [`x (${unit})`, `y (${unit})`],
    colours: key,
    map: { extent },
  });
}

/** The key of a map of aggregates, in which members have the value 0 and other cells 1. */
export function aggregateKey(colour: string): Key {
  return new Map([["in an aggregate", colour], ["in none", "#000000"]]);
}

/** The cells of a UMAP. */
export interface Embedded {
  /** What the cells are. */
  name: string;
  x: Pixels;
  y: Pixels;
}

const UMAP_AXES: [string, string] = ["UMAP 1", "UMAP 2"];

/** A UMAP coloured by an index into the key. */
export function umapByLabel(
  { name, x, y }: Embedded,
  { by, values, key }: { by: string; values: ArrayLike<number>; key: Key },
): Chart | undefined {
  const options = { title: `${name} by ${by}`, axes: UMAP_AXES, colours: key };
  return scatter([{ title: "", x, y, values }], options);
}

/** Pages with a UMAP for each marker. */
export function umapsByMarker(
  { name, x, y }: Embedded,
  { markers, ramp }: { markers: [string, Pixels][]; ramp: Ramp },
): (Chart | undefined)[] {
  return pagesOf(markers).map((page) =>
    scatter(
      page.map(([title, values]) => ({ title, x, y, values })),
      { title: `${name} by marker`, axes: UMAP_AXES, colours: ramp },
    )
  );
}

/** The density of all distances, and one with a curve for each group if there are several. */
export function distanceCharts(
  study: Study,
  given: { title: string; unit: string; colour: string; distances: PerSample<Pixels> },
): { all?: Chart; byGroup?: Chart } {
  const { title, unit, colour, distances } = given, { groups } = study;
  const all = study.pool(distances);
  const ofGroups = () =>
    new Map([...groups.keys()].map((name) => [name, study.pool(distances, name)]));
  return {
    all: distanceDensities(new Map([["all", all]]), {
      title: `${title} (n = ${all.length})`,
      unit,
      key: new Map([["all", colour]]),
    }),
    byGroup: groups.size > 1
      ? distanceDensities(ofGroups(), { title, unit, key: groups })
      : undefined,
  };
}
