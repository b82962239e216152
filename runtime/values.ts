/** The values that algorithms take and give: plain data on typed arrays, last axis fastest. */

/** The storage of an image. */
export type Pixels =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | Float32Array
  | Float64Array;

/** One channel. Files keep their stored type and scale; computed images are `Float32Array`. */
export interface Image<Data extends Pixels = Pixels> {
  /** Rows and columns, after planes in 3D. */
  shape: readonly number[];
  /** The pixels, row by row. */
  data: Data;
  /** Of the overview of a whole slide: the slide's shape, and the side that a pixel stands for. */
  full?: { shape: readonly number[]; step: number };
}

/** 1 inside, 0 outside. */
export type Mask = Image<Uint8Array>;

/** A label image: 0 is background. Labels need not be consecutive. */
export interface Labels extends Image<Uint32Array> {
  /** No label is greater. */
  count: number;
}

/** A label image, with what its maker knows of each object. */
export interface Objects extends Labels {
  /** A row an object, starting with `id`, `x`, `y` and, in 3D, `z`. */
  table?: Table;
}

/** A box of an image. */
export interface Region {
  /** Its first pixel, in the order of `shape`. */
  start: readonly number[];
  /** Its size along each axis. */
  shape: readonly number[];
}

/** The cells of one sample. Every measure, population and category has their order. */
export interface Cells {
  /** Each cell's label in its label image. */
  id: Uint32Array;
  /** The column of its centre, in pixels from 0. */
  x: Float64Array;
  /** The row of its centre. */
  y: Float64Array;
  /** The plane of its centre, in 3D. */
  z?: Float64Array;
}

/** A number for each cell; NaN is missing. */
export type Measure = Float64Array;

/** A flag for each cell: 1, 0 or `MISSING`. Only 1 is in the population. */
export type Population = Uint8Array;

/** A flag whose rule met a missing value. */
export const MISSING = 2;

/** A label for each cell or row. */
export interface Category {
  /** The labels. */
  levels: readonly string[];
  /** An index into `levels`, or -1 for none. */
  codes: Int32Array;
}

/** A column of numbers (NaN is missing) or of texts. */
export type Column = Pixels | readonly string[] | Category;

/** Columns of equal length, in order. */
export type Table = Map<string, Column>;

/** The number of pixels in a shape. */
export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, side) => size * side, 1);
}

/** Planes, rows and columns; a 2D shape has one plane. */
export function extentOf(shape: readonly number[]): [number, number, number] {
  return shape.length === 3 ? [shape[0], shape[1], shape[2]] : [1, shape[0], shape[1]];
}

/** The number of rows of a table. */
export function rowCount(table: Table): number {
  for (const column of table.values()) return ("codes" in column ? column.codes : column).length;
  return 0;
}

/** One field of a column; a row without a label gives the empty text. */
export function fieldAt(column: Column, row: number): number | string {
  return "codes" in column ? column.levels[column.codes[row]] ?? "" : column[row];
}
