/** What every image reader gives. */

import type { ImageHeader } from "../../compiler/plan/files.ts";
import type { Image, Region } from "../values.ts";
import type { Calibration } from "./stored.ts";

/** Which pixels to read. */
export interface Selection {
  /** From 0; the default is the first. `gray` is round(0.299 R + 0.587 G + 0.114 B) of RGB. */
  channel?: number | "gray";
  /** From 0; the default is the first. */
  time?: number;
  /** The default is the whole image. Only the strips, tiles or chunks under it are decoded. */
  region?: Region;
}

/** An open image, at its full resolution. */
export interface ImageFile extends Disposable {
  /** What is known without reading pixels. */
  readonly header: ImageHeader;
  /** In the file's own words: its pixel size, and each channel's heading if it has one. */
  readonly stated?: { calibration?: Calibration; headings: (string | undefined)[] };
  /** The stored values, unscaled, in the stored type; 64-bit integers come as doubles. */
  read(selection?: Selection): Promise<Image>;
}
