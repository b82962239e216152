/** A tiny study on disk whose results can be worked out by hand. */

import { compile, type CompileOptions, run, type RunOptions, type Table } from "../mod.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";

/** A 16-bit TIFF of these rows. */
export function tiff(...rows: number[][]): Uint8Array {
  return encodeTiff({ shape: [rows.length, rows[0].length], data: Uint16Array.from(rows.flat()) });
}

/** Samples `a` and `b`, each with three cells of 4, 2 and 1 pixels, and channels CD3 and CD8. */
export const STUDY = {
  "raw/a-CD3.tif": tiff([8, 8, 0, 2, 0], [8, 8, 0, 4, 0], [0, 0, 0, 0, 9]),
  "raw/a-CD8.tif": tiff([1, 1, 0, 6, 0], [1, 1, 0, 6, 0], [0, 0, 0, 0, 7]),
  "raw/b-CD3.tif": tiff([0, 0, 0, 9, 0], [0, 4, 0, 9, 0], [0, 0, 0, 0, 1]),
  "raw/b-CD8.tif": tiff([5, 5, 0, 8, 0], [5, 5, 0, 8, 0], [0, 0, 0, 0, 0]),
  "masks/a.tif": tiff([1, 1, 0, 2, 0], [1, 1, 0, 2, 0], [0, 0, 0, 0, 5]),
  "masks/b.tif": tiff([1, 1, 0, 2, 0], [1, 1, 0, 2, 0], [0, 0, 0, 0, 5]),
};

/** The start of a recipe on that study; it has 7 lines. */
export const HEAD = `[samples]
files = raw/{sample}-{channel}.tif
[objects]
bodies = labels("masks/{sample}.tif")
[cells]
objects = bodies
shape = area
`;

interface Folder {
  path(...parts: string[]): string;
}

/** The diagnostics of a recipe in a folder, each as `line: message => hint`. */
export async function problems(
  folder: Folder,
  text: string,
  options: CompileOptions = {},
): Promise<string[]> {
  const { diagnostics } = await compile(text, { path: folder.path("x.recipe"), ...options });
  return diagnostics.map(({ line, message, hint }) => `${line}: ${message} => ${hint}`);
}

/** Compiles a recipe in a folder, which must have no errors, and runs it. */
export async function runRecipe(
  folder: Folder,
  text: string,
  options: CompileOptions & RunOptions = {},
) {
  const { plan, diagnostics } = await compile(text, { path: folder.path("x.recipe"), ...options });
  if (!plan) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return await run(plan, { report: false, ...options });
}

/** A column as a plain array. */
export function column(table: Table, name: string): (number | string)[] {
  return [...table.get(name) as Iterable<number | string>];
}
