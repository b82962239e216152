/** The keys that the edge qualities and the self-converging search add to `[detect]`. */

import type { Parameter } from "../plan/operation.ts";

/** Keys of `bright_on_dark_edge` and `dark_on_bright_edge`. */
export const EDGE_PARAMETERS: readonly Parameter[] = [];

/** The `min_quality` of the edge qualities when a recipe gives none. */
export const EDGE_MIN_QUALITY = 0.5;

/** Keys of the search that runs when `n_iterations` is left out. */
export const GUIDED_PARAMETERS: readonly Parameter[] = [];
