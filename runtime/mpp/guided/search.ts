/** The search that runs when `n_iterations` is left out. */

import type { Search } from "../search.ts";

/** Fills `search.population`, which already holds the starting objects, if any. */
export function guidedSearch(_search: Search): Promise<void> {
  throw new Error("the guided search is not written yet");
}
