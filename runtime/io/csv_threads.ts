/** Writing large tables as CSV on all threads. */

import type { Compute } from "../engine/compute.ts";
import { type Column, rowCount, type Table } from "../values.ts";
import { csvChunks, csvText } from "./csv.ts";

/** The fields that a thread writes at a time. A smaller table is done before a worker has started. */
const BLOCK = 1 << 19;

/** Some rows, without headings. */
export function encodeRows(table: Table): Uint8Array[] {
  const encoder = new TextEncoder();
  return Array.from(csvChunks([table], { header: false }), (piece) => encoder.encode(piece));
}

function sliceOf(table: Table, [from, to]: number[]): Table {
  const slice = (column: Column): Column =>
    "codes" in column ? { ...column, codes: column.codes.slice(from, to) } : column.slice(from, to);
  return new Map([...table].map(([name, column]) => [name, slice(column)]));
}

/** What `csvChunks` gives, for tables that have the same columns in the same order. */
export async function* csvOnThreads(
  tables: Iterable<Table>,
  { threads, checkpoint }: Compute,
): AsyncGenerator<string | Uint8Array> {
  let headed = false;
  for (const table of tables) {
    if (table.size === 0) continue;
    if (!headed) yield csvText(sliceOf(table, [0, 0]));
    headed = true;
    const count = rowCount(table), rows = Math.ceil(BLOCK / table.size);
    for (let from = 0; from < count;) {
      await checkpoint(from / count);
      const blocks: Table[] = [];
      while (blocks.length < threads.count && from < count) {
        blocks.push(sliceOf(table, [from, from += rows]));
      }
      yield* (await threads.map({ module: import.meta.url, run: encodeRows }, blocks)).flat();
    }
  }
}
