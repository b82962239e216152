/** What suppression asks of polygons and of polyhedra. */

/** A star as suppression sees it. */
export interface Outline {
  star: number;
  /** Its area or volume. */
  size: number;
  /** Whole coordinates: the least z, y and x, then the greatest. A polygon spans z from 0 to 1. */
  box: Int32Array;
}

/** Compares the star in hand with stars that were kept, by their overlap over the smaller size. */
export interface Overlaps<Kept extends Outline = Outline> {
  /** Takes a star in hand. The outline is valid until the next call. */
  take(star: number): Outline;
  /** A lasting record of the star in hand. */
  keep(): Kept;
  /** A quick test: true only if the overlap is well above the threshold. */
  surely(kept: Kept): boolean;
  /** StarDist's own verdict. */
  exactly(kept: Kept): boolean;
}
