/** A small table file whose fields keep their places, for diagnostics. */

import type { Span } from "../../dsl/source.ts";
import { listNames } from "../../dsl/suggest.ts";
import type { Text } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import { attempt, missingFileHint, shownPath } from "../inputs.ts";

/** The fields of a row under their roles; an absent column gives none. */
export type Row<Role extends string> = Partial<Record<Role, Text>>;

export interface Rows<Role extends string> {
  rows: Row<Role>[];
  /** The header. */
  span: Span;
  has(role: Role): boolean;
  /** Reports each of these roles that has no column. True if all have one. */
  require(...roles: Role[]): boolean;
}

/** Headers match whatever their letter case, spaces and underscores. */
export function headerKey(name: string): string {
  return name.toLowerCase().replace(/[\s_.-]+/g, "");
}

/** Reads a sheet; `roles` gives the headers that each column may have, the preferred one first. */
export async function readRows<Role extends string>(
  c: Compilation,
  file: { path: string; span: Span },
  roles: Record<Role, readonly string[]>,
): Promise<Rows<Role> | undefined> {
  const { path } = file;
  if (!c.host.kindOf(path)) {
    return c.problems.error(
      file.span,
      `there is no file ${shownPath(path)}`,
      missingFileHint(c.host, path),
    );
  }
  const expect = Object.values<readonly string[]>(roles).flat();
  const sheet = await attempt(c.problems, file.span, () => c.host.readSheet(path, { expect }));
  if (!sheet) return undefined;
  const source = { path: shownPath(path), text: sheet.text };
  const keys = sheet.header.map(({ text }) => headerKey(text));
  const columns = new Map<Role, number>();
  for (const role of Object.keys(roles) as Role[]) {
    const taken = [...columns.values()];
    const column = roles[role].map((name) => keys.indexOf(headerKey(name))).find((at) =>
      at >= 0 && !taken.includes(at)
    );
    if (column !== undefined) columns.set(role, column);
  }
  const [first, last] = [sheet.header[0], sheet.header.at(-1)!];
  const span = {
    source,
    offset: first.offset,
    length: last.offset + last.text.length - first.offset,
  };
  const rows = sheet.rows.map((fields) =>
    Object.fromEntries([...columns].map(([role, column]) => {
      const { text, offset } = fields[column];
      return [role, { text, span: { source, offset, length: text.length } }];
    })) as Row<Role>
  );
  const require = (...needed: Role[]): boolean =>
    needed.filter((role) => !columns.has(role)).map((role) =>
      c.problems.error(
        span,
        `the table has no column \`${roles[role][0]}\``,
        `add one, named ${listNames(roles[role]).replace(/, (?=[^,]*$)/, " or ")}`,
      )
    ).length === 0;
  return { rows, span, has: (role) => columns.has(role), require };
}
