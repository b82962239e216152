/** What stands for images and objects too large to hold. All of it is plain data, for workers and the cache. */

import type { PixelSize } from "../../compiler/plan/schema.ts";
import type { Runs } from "../cells/runs.ts";
import type { SampleContext } from "../engine/step.ts";
import type { Selection } from "../io/image_file.ts";
import type { OpenOptions } from "../io/open.ts";
import type { Table } from "../values.ts";

/** The size of a slide, and of the pieces in which it is worked on. */
export interface Sheet {
  /** Rows and columns. */
  shape: readonly number[];
  /** The side of a tile, a power of two. A band is a quarter as high, and as wide as the slide. */
  tile: number;
}

/** A channel of a file. */
export interface Stored extends Sheet {
  file: { path: string; options: OpenOptions; selection: Selection };
}

/** A channel that the sample lacks. */
export interface Absent extends Sheet {
  absent: true;
}

/** The result of an operation, worked out for a region when that is read. */
export interface Derived extends Sheet {
  op: string;
  /** Slides among them stand for their pixels. */
  args: Record<string, unknown>;
  /** No pixel depends on one farther away than this along an axis. */
  reach: number;
  pixelSize?: PixelSize;
}

/** A label image as runs in shared memory. Their starts count from the slide's first pixel. */
export interface SlideObjects extends Sheet {
  /** No label is greater. */
  count: number;
  /** The labels that have pixels, rising. */
  ids: Uint32Array;
  /** The runs of each band. */
  bands: Runs[];
  /** Once more, all runs of the objects that lie in several bands. */
  split: Runs;
  table?: Table;
}

/** An image, a mask or objects. */
export type Slide = Stored | Absent | Derived | SlideObjects;

export function isSlide(value: unknown): value is Slide {
  return typeof value === "object" && value !== null && "tile" in value && "shape" in value;
}

/** The surroundings of a step on a slide. */
export interface SlideContext extends SampleContext {
  readonly sheet: Sheet;
}

/** Implementations by operation name, with slides in place of images and objects. */
export type Forms = Record<string, (args: never, context: SlideContext) => unknown>;
