/** Objects as GeoJSON in QuPath's dialect. */

import { fieldAt, type Image, type Table } from "../values.ts";
import { type Outline, outlinesOf, type Ring } from "./outlines.ts";

/** The label of a cell that no rule matched; QuPath shows such a cell as unclassified. */
const UNASSIGNED = /^(unassigned)?$/i;

/** What to say of the objects. */
export interface GeoJsonOptions {
  /** A row an object, found by `id`. Numbers become measurements and texts metadata. */
  table?: Table;
  /** The columns whose labels make the classification, the broadest first. */
  classes?: readonly string[];
}

function closed(ring: Ring): string {
  let text = "[";
  for (let at = 0; at < ring.length; at += 2) text += `[${ring[at]},${ring[at + 1]}],`;
  return `${text}[${ring[0]},${ring[1]}]]`;
}

/** Gives the JSON of an object's properties, without the braces. */
function describer({ table = new Map(), classes = [] }: GeoJsonOptions): (id: number) => string {
  const rows = new Map(Array.from(table.get("id") as Uint32Array ?? [], (id, row) => [id, row]));
  const columns = [...table].map(([name, column]) => ({ key: JSON.stringify(name), column }));
  const classColumns = classes.flatMap((name) => table.has(name) ? [table.get(name)!] : []);
  return (id) => {
    const [row, common] = [rows.get(id), `"objectType":"detection","name":"${id}"`];
    if (row === undefined) return common;
    const [numbers, texts]: string[][] = [[], []];
    for (const { key, column } of columns) {
      const value = fieldAt(column, row);
      if (Number.isFinite(value)) numbers.push(`${key}:${value}`);
      else if (typeof value === "string" && value) texts.push(`${key}:${JSON.stringify(value)}`);
    }
    const labels = classColumns.map((column) => `${fieldAt(column, row)}`);
    const name = [...new Set(labels)].filter((label) => !UNASSIGNED.test(label)).join(": ");
    return common + (name && `,"classification":${JSON.stringify({ name })}`) +
      `,"measurements":{${numbers}}` + (texts.length > 0 ? `,"metadata":{${texts}}` : "");
  };
}

/** A feature collection, in pieces. In 3D an object has a feature in each plane that it crosses. */
export function geoJsonChunks(labels: Image, options: GeoJsonOptions = {}): Generator<string> {
  return featureChunks(outlinesOf(labels), options);
}

/** Likewise, of outlines that are already traced. */
export function* featureChunks(
  outlines: Iterable<Outline>,
  options: GeoJsonOptions,
): Generator<string> {
  const describe = describer(options);
  let [piece, comma] = ['{"type":"FeatureCollection","features":[', ""];
  for (const { id, plane, polygons } of outlines) {
    const parts = polygons.map((rings) => `[${rings.map(closed)}]`);
    const shape = parts.length === 1
      ? `"type":"Polygon","coordinates":${parts[0]}`
      : `"type":"MultiPolygon","coordinates":[${parts}]`;
    const place = plane === undefined ? "" : `,"plane":{"c":-1,"z":${plane},"t":0}`;
    piece += `${comma}\n{"type":"Feature","geometry":{${shape}${place}},`;
    piece += `"properties":{${describe(id)}}}`;
    comma = ",";
    if (piece.length < 1 << 16) continue;
    yield piece;
    piece = "";
  }
  yield `${piece}\n]}\n`;
}
