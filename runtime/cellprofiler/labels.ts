/** The loops over label images that labels.wat holds. */

import { type Workspace, workspaces } from "../image/workspace.ts";
import { WASM } from "./labels_wasm.ts";

type Loop = "lookUp" | "scanRow" | "listNonzero" | "sift" | "markPeaks";

export const openLabels: (bytes: number) => Workspace<Loop> = workspaces(WASM);

/** Each label replaced by its entry in `table`, or by 0 if it has none. */
export function lookUp(labels: Uint32Array, table: Uint32Array): Uint32Array {
  const space = openLabels(4 * (labels.length + table.length));
  const entries = space.spare(Uint32Array, table.length + 1).fill(0);
  entries.set(table);
  const copy = space.copy(Uint32Array, labels);
  space.run("lookUp", copy, labels.length, entries, table.length);
  return copy.slice();
}
