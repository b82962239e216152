/** A sample as the recipe lists it, before its files are opened. */

import type { Span } from "../../dsl/source.ts";

/** A file, or one channel of it, that belongs to a sample. */
export interface FileUse {
  /** Absolute. */
  path: string;
  /** Where it was named. */
  span: Span;
  /** Names the one channel that is taken from the file. */
  label?: string;
  /** Which channel that is, from 0. Without it, labels take the file's channels in turn. */
  page?: number | "gray";
  acquisition?: string;
  /** The name is taken from the acquisition if the file has several, and each becomes a sample. */
  splits?: boolean;
}

export interface Draft {
  name: string;
  /** Where it was listed. */
  span: Span;
  files: FileUse[];
  group?: string;
  color?: string;
  /** In µm. */
  pixelSize?: number;
  /** Its own panel, absolute. */
  panel?: string;
}

/** A group or colour, unless the field says that there is none. */
export function present(text?: string): string | undefined {
  return text === undefined || /^(?:NA|N\/A|None|)$/i.test(text) ? undefined : text;
}
