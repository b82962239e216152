/** What the compiler learns from input files without reading pixels. `runtime/io/` supplies it. */

import type { PixelSize } from "./schema.ts";

/** How a file stores its pixels. */
export type DataType =
  | "uint8"
  | "int8"
  | "uint16"
  | "int16"
  | "uint32"
  | "int32"
  | "uint64"
  | "int64"
  | "float32"
  | "float64";

/** A channel as its file describes it. */
export interface ChannelHeader {
  /** The marker or channel name, if the file states one. */
  name?: string;
  /** The isotope of a mass cytometry channel, as `Ir191`. */
  metal?: string;
}

/** An image file's header. */
export interface ImageHeader {
  /** For people: `OME-TIFF`, `PNG`. */
  format: string;
  /** The stored axes, slowest first, as `CYX`, `TZCYX` or `YXS`. */
  axes: string;
  /** The size along each stored axis. */
  storedShape: number[];
  /** The shape of one channel at one time: rows and columns, after planes in 3D. */
  shape: number[];
  /** The stored type of a pixel. */
  dtype: DataType;
  /** At least one. */
  channels: ChannelHeader[];
  /** The first three channels are red, green and blue. */
  rgb: boolean;
  /** The number of time points, at least 1. */
  times: number;
  /** The greatest value that a pixel may have, if the file states it. */
  maxSample?: number;
  /** Something that the user should know of the file, such as that it was cut short. */
  note?: string;
  /** If the file states it. */
  pixelSize?: PixelSize;
}

/** One acquisition of a file that holds several. */
export interface Acquisition {
  /** Unique in its file: the description given at the instrument. */
  name: string;
  /** `planned` was never acquired; `cut` has fewer pixels than it set out to have. */
  state: "complete" | "planned" | "cut";
  /** A sentence for the user, when the state is not `complete`. */
  note?: string;
}

/** A field of a table file, trimmed and unquoted. */
export interface Field {
  /** Its content. */
  text: string;
  /** Where the content starts in `Sheet.text`, in UTF-16 units from 0. */
  offset: number;
}

/** A small table file, such as a sample sheet or a panel. */
export interface Sheet {
  /** The whole file, decoded. */
  text: string;
  /** The column names. */
  header: Field[];
  /** Each as long as the header; empty rows are left out. */
  rows: Field[][];
  /** The decimal mark of its numbers. */
  decimal: "." | ",";
}

/** How to read a table file. */
export interface SheetOptions {
  /** Columns that the header should have, in any letter case; they tell it from a title above. */
  expect?: readonly string[];
  /** Stop after this many rows. */
  rows?: number;
}
