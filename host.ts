/** The compiler's view of real files: where the compiler and the runtime's readers meet. */

import type { Host } from "./compiler/host.ts";
import { InputError } from "./runtime/errors.ts";
import { listAcquisitions, openImage } from "./runtime/io/open.ts";
import { readSheet } from "./runtime/io/sheet.ts";
import { readText } from "./runtime/io/text.ts";

export const FILES: Host = {
  kindOf(path) {
    try {
      return Deno.statSync(path).isDirectory ? "folder" : "file";
    } catch (error) {
      if (!(error instanceof Deno.errors.NotCapable)) return undefined;
      throw new InputError(
        `Deno may not read ${path}`,
        "`cellplan explain` lists the permissions that a recipe needs",
      );
    }
  },
  list(folder) {
    try {
      return [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
    } catch {
      return [];
    }
  },
  readText,
  readSheet,
  listAcquisitions,
  async readHeader(path, acquisition) {
    using file = await openImage(path, { acquisition });
    return file.header;
  },
  async distinctValues(path, column) {
    const { readTable } = await import("./runtime/io/table.ts");
    const table = await readTable(path, { expect: [column], text: [column] });
    return [...new Set(table.get(column) as string[])].map((name) => name.normalize());
  },
};
