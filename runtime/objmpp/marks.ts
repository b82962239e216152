/** Detected objects in the text forms of Obj.MPP: its marks table, its `mkpt` lines, a listing. */

import type { DetectedObjects } from "../mpp/types.ts";
import type { Image, Table } from "../values.ts";

type Columns = [heading: string, value: number][];

/** Obj.MPP knows each 2D shape as a superquadric, and lists those five marks in its UID. */
interface Layout {
  uid?(marks: readonly number[]): number[];
  columns(marks: readonly number[]): Columns;
}

function angle(name: string, radians: number): Columns {
  return [[`${name} (radian)`, radians], [`${name} (degree)`, radians * 180 / Math.PI]];
}

function axes(minor: number, ratio: number): Columns {
  return [["Semi Minor Axis", minor], ["Semi Major Axis", minor * ratio]];
}

const LAYOUTS = new Map<string, Layout>(Object.entries<Layout>({
  circle: { uid: ([radius]) => [radius, 1, 2, 2, 0], columns: ([radius]) => [["Radius", radius]] },
  square: {
    uid: ([half, turn]) => [half, 1, Infinity, Infinity, turn],
    columns: ([half, turn]) => [["Radius", half], ...angle("Angle", turn)],
  },
  ellipse: {
    uid: ([minor, ratio, turn]) => [minor, ratio, 2, 2, turn],
    columns: ([minor, ratio, turn]) => [...axes(minor, ratio), ...angle("Angle", turn)],
  },
  rectangle: {
    uid: ([minor, ratio, turn]) => [minor, ratio, Infinity, Infinity, turn],
    columns: ([minor, ratio, turn]) => [
      ["Half Small Length", minor],
      ["Half Large Length", minor * ratio],
      ...angle("Angle", turn),
    ],
  },
  superquadric: {
    columns: ([minor, ratio, p, q, turn]) => [
      ...axes(minor, ratio),
      ["Exp of S.Min.A", p],
      ["Exp of S.Maj.A", q],
      ...angle("Angle", turn),
    ],
  },
  ellipsoid: {
    columns: ([minor, ratio, third, first, second]) => [
      ...axes(minor, ratio),
      ["Semi Third Axis", minor * third],
      ...angle("Angle", first),
      ...angle("Second Angle", second),
    ],
  },
}));

/** In the objects' table, the marks follow the id and the position. */
function markNames({ table, shape, detections }: DetectedObjects): string[] {
  return [...table!.keys()].slice(1 + shape.length).slice(0, detections[0]?.marks.length);
}

/** A shape that a script registered has a column for each mark. */
function layoutOf(objects: DetectedObjects): Layout {
  const names = markNames(objects);
  return LAYOUTS.get(objects.objectType) ??
    { columns: (values) => names.map((name, at) => [name, values[at]]) };
}

/** Whole numbers end in `.0`, so that readers infer the column types of Obj.MPP's files. */
function float(value: number): string {
  if (Number.isNaN(value)) return "nan";
  if (value === Infinity) return "inf";
  return Number.isSafeInteger(value) ? `${value}.0` : `${value}`;
}

/** Over all channels; the deviation divides by n. */
function intensities(signal: readonly Image[], pixels: Uint32Array): Columns {
  const count = pixels.length * signal.length;
  let min = Infinity, max = -Infinity, sum = 0, squares = 0;
  for (const { data } of signal) {
    for (const at of pixels) {
      min = Math.min(min, data[at]), max = Math.max(max, data[at]), sum += data[at];
    }
  }
  for (const { data } of signal) for (const at of pixels) squares += (data[at] - sum / count) ** 2;
  return [
    ["Min Intensity", min],
    ["Max Intensity", max],
    ["Mean Intensity", sum / count],
    ["SDev Intensity", Math.sqrt(squares / count)],
  ];
}

/** The mean of the valid pixels that no object covers. */
function background(signal: readonly Image[], { data: labels, valid }: DetectedObjects): number {
  let sum = 0, count = 0;
  for (const { data } of signal) {
    for (let at = 0; at < data.length; at++) {
      if (labels[at] === 0 && (!valid || valid.data[at])) sum += data[at], count++;
    }
  }
  return sum / count;
}

/** The marks table, as texts. `Runtime UID` is the object's label. */
export function marksTable(objects: DetectedObjects, signal: readonly Image[]): Table {
  const { objectType, detections, regions: { starts, pixels } } = objects;
  const layout = layoutOf(objects);
  const ground = background(signal, objects);
  const floats = (columns: Columns) => columns.map(([name, value]) => [name, float(value)]);
  const rows = detections.map(({ centre, marks, area, quality, age }, at) => [
    ["Type", objectType[0].toUpperCase() + objectType.slice(1)],
    ["UID", `(${[...centre, ...layout.uid?.(marks) ?? marks].map(float).join(", ")})`],
    ["Runtime UID", `${at + 1}`],
    ...centre.map((value, axis) => [`Center ${["Row", "Col", "Dep"][axis]}`, float(value)]),
    ...floats(layout.columns(marks)),
    ["Area", `${area}`],
    ["Quality", float(quality)],
    ["Age", `${age}`],
    ...floats(intensities(signal, pixels.subarray(starts[at], starts[at + 1]))),
    ["Bck Intensity", float(ground)],
  ]);
  return new Map(rows[0]?.map(([name], column) => [name, rows.map((row) => row[column][1])]));
}

/** A line of JSON for each object, with its centre and marks in full precision. */
export function mkptText(objects: DetectedObjects): string {
  const names = markNames(objects);
  return objects.detections.map(({ centre, marks }) => {
    const how = Object.fromEntries([
      ["position", ["tuple", null, [...centre]]],
      ...names.map((name, at) => [name, ["float", null, marks[at]]]),
    ]);
    return `${JSON.stringify({ what: `${objects.objectType}_t`, where: "", how })}\n`;
  }).join("");
}

/** The objects in aligned columns, for a terminal. */
export function listing(objects: DetectedObjects): string[] {
  const axisNames = ["row", "col", "dep"].slice(0, objects.shape.length);
  const rows = [
    ["id", ...axisNames, ...markNames(objects), "quality", "age"],
    ...objects.detections.map(({ centre, marks, quality, age }, at) => [
      `${at + 1}`,
      ...[...centre, ...marks].map((value) => value.toFixed(2)),
      quality.toPrecision(5),
      `${age}`,
    ]),
  ];
  const widths = rows[0].map((_, at) =>
    rows.reduce((most, row) => Math.max(most, row[at].length), 0)
  );
  return rows.map((row) => row.map((field, at) => field.padStart(widths[at] + 2)).join(""));
}
