/** How another tool's file becomes a recipe, so that it takes the same road as one. */

import type { Problems } from "../dsl/diagnostic.ts";
import type { Source } from "../dsl/source.ts";
import type { Section } from "../dsl/syntax.ts";
import type { Host } from "./host.ts";
import type { Lowering } from "./lowering.ts";

export interface ImportContext {
  readonly problems: Problems;
  readonly host: Host;
  /** The absolute folder of the file. */
  readonly folder: string;
  /**
   * The command line's options that are not cellplan's own, without their dashes: `mpp-seed`,
   * `data-file`, `legacy` (a bare flag is `true`). Paths in them start from the working folder.
   * An importer reports those that it does not know.
   */
  readonly options: ReadonlyMap<string, string>;
}

export interface Imported {
  /**
   * The recipe, with spans in the original files. `cellplan import` prints it. A path in a value
   * starts from the folder of its span's source.
   */
  sections: Section[];
  /** Sections that only `cellplan import` adds, to stand in for the tables that `finish` writes. */
  printed?: Section[];
  /** The output folder that the file asks for, absolute. */
  out?: string;
  /** Adds the steps that write the tool's own files, once the sections are lowered. */
  finish?(lowering: Lowering): void;
}

export type Importer = (source: Source, context: ImportContext) => Promise<Imported>;
