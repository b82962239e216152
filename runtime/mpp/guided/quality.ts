/** The edge qualities. */

import type { Quality } from "../types.ts";

/** Serves `bright_on_dark_edge` and `dark_on_bright_edge`; `settings.object_quality` tells which. */
export const edge: Quality = {
  prepare() {
    throw new Error("the edge qualities are not written yet");
  },
  scorer() {
    throw new Error("the edge qualities are not written yet");
  },
};
