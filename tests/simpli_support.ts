/** What the tests of SIMPLI studies share. */

import assert from "node:assert/strict";
import { compile, run } from "../mod.ts";
import { readSheet } from "../runtime/io/sheet.ts";

type Row = Record<string, string>;

export const skipping = (...steps: string[]): Row =>
  Object.fromEntries(steps.map((step) => [`skip_${step}`, "true"]));

export function compileStudy(path: string, options: Row = {}): ReturnType<typeof compile> {
  return compile(Deno.readTextFileSync(path), { path, options });
}

/** Runs a file into `out`; the other options are those of SIMPLI's command line. */
export async function runStudy(path: string, { out, ...options }: Row): Promise<void> {
  const { plan, diagnostics } = await compileStudy(path, options);
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message),
    [],
  );
  await run(plan!, { out, report: false, workers: 1 });
}

export async function rowsOf(path: string): Promise<Row[]> {
  const { header, rows } = await readSheet(path);
  return rows.map((row) => Object.fromEntries(header.map(({ text }, i) => [text, row[i].text])));
}

/** Texts must be equal, and numbers within `tolerance`. */
export function assertRows(
  actual: Row[],
  expected: Row[],
  options: { only?: string[]; except?: string[]; anyOrder?: boolean; tolerance?: number } = {},
): void {
  const { only, except = [], anyOrder, tolerance = 1e-9 } = options;
  assert.equal(actual.length, expected.length);
  if (!only) assert.deepEqual(Object.keys(actual[0]), Object.keys(expected[0]));
  const columns = (only ?? Object.keys(expected[0])).filter((column) => !except.includes(column));
  const key = (row: Row) =>
    `${
      columns.filter((name) => name === "permutation" || isNaN(+row[name])).map((name) => row[name])
    }`;
  const [ours, theirs] = [actual, expected].map((rows) =>
    anyOrder ? rows.toSorted((a, b) => key(a).localeCompare(key(b))) : rows
  );
  theirs.forEach((row, i) => {
    for (const column of columns) {
      const [own, wanted] = [ours[i][column], row[column]];
      const near = own !== "" && wanted !== "" && Math.abs(+own - +wanted) <= tolerance;
      assert(own === wanted || near, `row ${i + 1} has ${column} = ${own}, not ${wanted}`);
    }
  });
}
