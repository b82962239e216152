/** What the viewer shows, as JSON. Bytes are deflated, then written in base64. */

/** How the pixels in the page lie on the image that they came from. */
export interface Raster {
  name: string;
  /** Of that image: rows and columns, after planes in 3D. */
  shape: readonly number[];
  /** One pixel here stands for a square of this side. */
  step: number;
  /** The planes that were kept, from 0. */
  planes: readonly number[];
  width: number;
  height: number;
}

/** One channel in `levels` shades, spread evenly from `low` to `high`. */
export interface Channel extends Raster {
  /** A byte a pixel, less the one above it. */
  pixels: string;
  levels: number;
  low: number;
  high: number;
  /** Where the contrast starts, as shares of that range. */
  contrast: [number, number];
}

/** A label image. */
export interface Outlines extends Raster {
  /** A byte a pixel: 0 has the label above, 1 that to the left, and 2 the next of `fresh`. */
  moves: string;
  /** Words, each less the one before. Words are stored as their first bytes, then second, and so on. */
  fresh: string;
  /** How many objects there are, and how many have a pixel here. */
  count: number;
  visible: number;
  /** They are dots at the cells' positions, for want of a label image; a label is 1 + an id. */
  dots?: boolean;
}

/** A column of a layer's table. */
export interface Values {
  name: string;
  /** Words: single-precision numbers, or with `levels` 1 + an index into them, 0 being none. */
  words: string;
  levels?: readonly string[];
  /** `#rrggbb` for each level, if outlines can be coloured by this column. */
  colours?: readonly string[];
}

/** A set of objects, with what is known of each. */
export interface Layer extends Outlines {
  /** The label of each row: words, each less the one before. */
  ids: string;
  columns: Values[];
  /** How many columns found no room. */
  omitted: number;
  /** Of outlines that no column colours. */
  colour?: string;
}

/** One sample. Every raster is stretched over `shape`. */
export interface Scene {
  shape: readonly number[];
  /** The width of a pixel in µm. */
  pixelSize?: number;
  channels: Channel[];
  layers: Layer[];
  /** How the view falls short of the data, in sentences. */
  notes: string[];
}
