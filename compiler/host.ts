/** The compiler's only way to files. Paths are absolute; a fault is thrown with a user's message. */

import type { Acquisition, ImageHeader, Sheet, SheetOptions } from "./plan/files.ts";

export interface Host {
  kindOf(path: string): "file" | "folder" | undefined;
  /** The names in a folder, sorted. */
  list(folder: string): string[];
  readText(path: string): string;
  readSheet(path: string, options?: SheetOptions): Promise<Sheet>;
  readHeader(path: string, acquisition?: string): Promise<ImageHeader>;
  /** Nothing, for a format that holds one image. */
  listAcquisitions(path: string): Promise<Acquisition[] | undefined>;
}
