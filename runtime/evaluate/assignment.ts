/** The heaviest matching of a sparse bipartite graph, by shortest augmenting paths. */

import { Queue } from "../image/queue.ts";
import type { Overlaps } from "./overlap.ts";

/**
 * For each row, the entry that it is matched by, or -1. Each row also has a column of its own, of
 * weight 0, that stands for no match, so a search ends near to where it started.
 */
export function heaviestMatching(
  { starts, columns, columnSizes }: Overlaps,
  weights: Float64Array,
): Int32Array {
  const rows = starts.length - 1, real = columnSizes.length;
  const entryOf = new Int32Array(rows).fill(-1), rowOf = new Int32Array(real + rows).fill(-1);
  const prices = new Float64Array(real + rows), costs = new Float64Array(real + rows);
  // For each column: the search that last reached or settled it, and the row and entry it came by.
  const reached = new Int32Array(real + rows).fill(-1), settled = reached.slice();
  const viaRow = new Int32Array(real + rows), viaEntry = new Int32Array(real + rows);
  const queue = new Queue(), path = new Int32Array(real);
  for (let root = 0; root < rows; root++) {
    queue.clear();
    let column = -1, length = 0;
    for (let row = root, base = 0; row >= 0;) {
      for (let entry = starts[row], end = starts[row + 1]; entry <= end; entry++) {
        const to = entry < end ? columns[entry] : real + row;
        const cost = base + prices[to] - (entry < end ? weights[entry] : 0);
        if (settled[to] === root || reached[to] === root && costs[to] <= cost) continue;
        reached[to] = root, costs[to] = cost;
        viaRow[to] = row, viaEntry[to] = entry < end ? entry : -1;
        queue.push(to, cost);
      }
      do column = queue.pop(); while (settled[column] === root);
      settled[column] = root;
      row = rowOf[column];
      if (row < 0) break;
      path[length++] = column;
      base = costs[column] - prices[column] + weights[entryOf[row]];
    }
    for (let k = 0; k < length; k++) prices[path[k]] += costs[column] - costs[path[k]];
    for (let row = -1; row !== root;) {
      row = rowOf[column] = viaRow[column];
      const freed = entryOf[row];
      entryOf[row] = viaEntry[column];
      if (freed >= 0) column = columns[freed];
    }
  }
  return entryOf;
}
