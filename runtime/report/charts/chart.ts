/**
 * What the charts share. Users' names go into them only as data, titles and scale domains, never
 * as field names or expressions.
 */

/** A Vega-Lite specification, or a part of one. */
export type Chart = Record<string, unknown>;

/** Labels in order, each with its `#rrggbb`. */
export type Key = ReadonlyMap<string, string>;

/** The `field` as a colour, with a legend. */
export function colourBy(
  field: string,
  { key, title, legend }: { key: Key; title: string | null; legend?: Chart | null },
): Chart {
  return {
    field,
    type: "nominal",
    scale: { domain: [...key.keys()], range: [...key.values()] },
    legend: legend === null ? null : { title, columns: Math.ceil(key.size / 18), ...legend },
  };
}

/** The `field` on a numeric axis. */
export function along(field: string, title: string | null, more: Chart = {}): Chart {
  return { field, type: "quantitative", title, ...more };
}

/** About the width of an axis label, with a gap. */
export function roomFor(name: string): number {
  return 5.4 * name.length + 1.5 * name.replace(/[^A-Z]/g, "").length + 4;
}

/** Room for each of a few names to stand upright, within reason. */
export function roomForAll(names: readonly string[]): number {
  const room = Math.max(44, ...names.map(roomFor));
  return room > 80 ? 44 : Math.ceil(room);
}

/** Labels along the bottom, slanted unless they fit in `room` pixels each. */
export function labelled(field: string, { names, room }: { names: string[]; room: number }): Chart {
  const upright = names.length === 1 || names.every((name) => roomFor(name) <= room);
  const axis = {
    labelAngle: upright ? 0 : room < 16 ? -90 : -45,
    labelFontSize: Math.min(10, Math.max(7, room)),
    labelOverlap: room < 7,
    ticks: room >= 7,
  };
  return { field, type: "nominal", title: null, scale: { domain: names }, axis };
}

/** A panel for each value of the field `panel`, in the order of the field `order`. */
export function panels(
  values: object[],
  { columns, spec }: { columns: number; spec: Chart },
): Chart {
  const header = { title: null, labelExpr: "split(datum.value, '\\n')" };
  return {
    data: { values },
    facet: { field: "panel", type: "nominal", sort: { field: "order", op: "min" }, header },
    columns,
    spec,
  };
}

/** A p-value or FDR, as it follows its name: `= 0.034` or `< 0.0001`. */
export function significance(p: number): string {
  return p < 1e-4 ? "< 0.0001" : `= ${+p.toPrecision(2)}`;
}

/** A legend alone. */
export function legendChart(key: Key, title: string): Chart {
  return {
    data: { values: [] },
    width: 1,
    height: 1,
    mark: { type: "square", opacity: 1 },
    encoding: { color: colourBy("label", { key, title, legend: { offset: 0 } }) },
  };
}
