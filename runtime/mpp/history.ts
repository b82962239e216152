/** Starting objects, from Obj.MPP's `mkpt` files or from another detector's table. */

import { basename, extname, join } from "node:path";
import type { ShapeDeclaration } from "../../compiler/operations/mpp_shapes.ts";
import { InputError } from "../errors.ts";
import { fieldAt, type Objects, rowCount } from "../values.ts";
import type { MarkedPoint } from "./types.ts";

/** The last, by name and so by time, of the `mkpt` files that a folder holds for an image file. */
export function latestHistory(folder: string, image: string): string | undefined {
  const extension = extname(image);
  const prefix = `${basename(image, extension)}_${extension.slice(1)}-mkpt-`;
  const latest = [...Deno.readDirSync(folder)].map(({ name }) => name)
    .filter((name) => name.startsWith(prefix) && name.endsWith(".json")).sort().at(-1);
  return latest && join(folder, latest);
}

/** A line of an `mkpt` file. Each entry of `how` is a type, its module and the value. */
interface Line {
  what?: unknown;
  how?: Record<string, unknown[] | undefined>;
}

/** Reads an object from each line. The Python classes that a line names are never looked up. */
export function parseHistory(
  text: string,
  { path, shape }: { path: string; shape: ShapeDeclaration },
): MarkedPoint[] {
  return text.split("\n").flatMap((source, index) => {
    if (source.trim() === "") return [];
    const fault = (what: string) =>
      new InputError(
        `${path}, line ${index + 1}: ${what}`,
        "a history is an `mkpt` file from a run with the same object_type",
      );
    let line: Line | null;
    try {
      line = JSON.parse(source);
    } catch {
      throw fault("this is not JSON");
    }
    if (typeof line?.what !== "string") throw fault("this is not a marked point");
    const found = line.what.replace(/_t$/, "");
    if (found !== shape.name) throw fault(`the shape is \`${found}\`, not \`${shape.name}\``);
    const centre = line.how?.position?.[2];
    const placed = Array.isArray(centre) && centre.length === shape.dimensions;
    if (!placed || !centre.every(Number.isFinite)) {
      throw fault(`its position is not ${shape.dimensions} numbers`);
    }
    const marks = shape.marks.map(({ name, min = -Infinity, above = -Infinity }) => {
      const value = line.how?.[name]?.[2];
      if (typeof value === "number" && value >= min && value > above) return value;
      throw fault(value === undefined ? `it has no \`${name}\`` : `\`${name}\` cannot be ${value}`);
    });
    return [{ centre, marks }];
  });
}

/** The objects of a table that has their centres and the marks of this shape. */
export function historyOf({ table }: Objects, shape: ShapeDeclaration): MarkedPoint[] {
  const columns = (names: string[]) =>
    names.map((name) => {
      const column = table?.get(name);
      if (column) return column;
      throw new InputError(
        `the objects of \`history\` have no \`${name}\``,
        `give the result of another [detect] whose object_type is \`${shape.name}\``,
      );
    });
  const marks = columns(shape.marks.map(({ name }) => name));
  const centre = columns(["z", "y", "x"].slice(-shape.dimensions));
  return Array.from({ length: rowCount(table!) }, (_, row) => ({
    centre: centre.map((column) => Number(fieldAt(column, row))),
    marks: marks.map((column) => Number(fieldAt(column, row))),
  }));
}
