/** The compiler's only way to files. Paths are absolute; a fault is thrown with a user's message. */

import type { Acquisition, ImageHeader, Sheet, SheetOptions } from "./plan/files.ts";

export interface Host {
  kindOf(path: string): "file" | "folder" | undefined;
  /** The names in a folder, sorted. */
  list(folder: string): string[];
  readText(path: string): string;
  readSheet(path: string, options?: SheetOptions): Promise<Sheet>;
  /** The texts in one column of a table file, each once, in order of first appearance. */
  distinctValues(path: string, column: string): Promise<string[]>;
  readHeader(path: string, acquisition?: string): Promise<ImageHeader>;
  /** Nothing, for a format that holds one image. */
  listAcquisitions(path: string): Promise<Acquisition[] | undefined>;
}
