/** The table file that `[cells]` starts from: its columns, and the samples that it holds. */

import { listNames } from "../../dsl/suggest.ts";
import type { Section } from "../../dsl/syntax.ts";
import { entryOf } from "../check/keys.ts";
import type { Compilation } from "../compilation.ts";
import { attempt, missingFileHint, shownPath } from "../inputs.ts";
import { CELL_COLUMNS } from "../operations/core.ts";
import type { Sheet } from "../plan/files.ts";
import type { Draft } from "./draft.ts";
import { matchFiles } from "./glob.ts";
import { impliedNames } from "./implied.ts";
import { headerKey } from "./sheet.ts";

/** The column that plays a role, if there is one. */
export function findColumn(
  columns: readonly string[],
  role: keyof typeof CELL_COLUMNS,
): string | undefined {
  return CELL_COLUMNS[role]
    .map((name) => columns.find((column) => headerKey(column) === headerKey(name)))
    .find((column) => column !== undefined);
}

/** The column of ids. One named `label` or `cell_id` may hold classes or codes, and is then a plain column. */
function idColumnOf({ header, rows }: Sheet, sampleColumn?: string): string | undefined {
  const columns = header.map(({ text }) => text);
  const owner = columns.indexOf(sampleColumn!);
  return findColumn(
    columns.filter((column, at) => {
      if (headerKey(column) === "id") return true;
      const ids = rows.map((row) => `${row[owner]?.text} ${row[at]?.text}`);
      const numbers = rows.every((row) => Number.isFinite(Number(row[at]?.text.replace(",", "."))));
      return numbers && (headerKey(column) !== "label" || new Set(ids).size === ids.length);
    }),
    "id",
  );
}

/**
 * Reads the header of the cell table, if the recipe has one, and gives the samples: those listed,
 * else those that the table or a path with `{sample}` names, else one named `sample`.
 */
export async function samplesOfCellFile(
  c: Compilation,
  { sections, drafts }: { sections: readonly Section[]; drafts: Draft[] },
): Promise<Draft[]> {
  const value = entryOf(sections.find(({ kind }) => kind.text === "cells"), "table")?.value;
  const span = value?.span ?? sections[0].span;
  const orElse = (names: readonly string[]): Draft[] =>
    drafts.length > 0
      ? drafts
      : (names.length > 0 ? names : ["sample"]).map((name) => ({ name, span, files: [] }));
  if (!value) return orElse(drafts.length > 0 ? [] : impliedNames(c, sections));
  const path = c.locateInput(value);
  const files = path.includes("{sample}")
    ? matchFiles(c.host, path)
    : [{ path, captures: {} as Record<string, string> }];
  const first = files[0]?.path ?? path;
  const expect = Object.values(CELL_COLUMNS).flat();
  const sheet = c.host.kindOf(first)
    ? await attempt(c.problems, span, () => c.host.readSheet(first, { expect, rows: 20 }))
    : c.problems.error(
      span,
      `there is no file ${shownPath(first)}`,
      missingFileHint(c.host, first),
    );
  if (!sheet) {
    c.blind = true;
    return orElse([]);
  }
  const columns = sheet.header.map(({ text }) => text);
  const sampleColumn = findColumn(columns, "sample");
  const idColumn = idColumnOf(sheet, sampleColumn);
  if (first !== path) {
    c.cellFile = { path, columns, idColumn };
    return orElse(files.map(({ captures }) => captures.sample));
  }
  c.cellFile = { path, columns, sampleColumn, idColumn };
  if (sampleColumn === undefined) {
    if (drafts.length > 1) {
      const hint = "add a `sample` column, or put `{sample}` in the path";
      c.problems.error(
        span,
        `there are ${drafts.length} samples, but the table does not say whose each cell is`,
        hint,
      );
    }
    return orElse([]);
  }
  const names = await attempt(c.problems, span, () => c.host.distinctValues(path, sampleColumn)) ??
    [];
  const strangers = names.filter((name) => !drafts.some((draft) => draft.name === name));
  if (drafts.length > 0 && strangers.length > 0) {
    const message = `the table has cells of ${
      listNames(strangers)
    }, which \`[samples]\` does not list`;
    c.problems.warning(span, message, "those cells are left out; list their samples to keep them");
  }
  return orElse(names);
}
