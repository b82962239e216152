/** Compares the files of a run with CellProfiler's. */

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readImage } from "../../runtime/io/open.ts";
import { randomBits } from "../../runtime/random.ts";

/** Columns that record the machine or the clock. */
const LOCAL = /^(ExecutionTime|ModuleError|MD5Digest|URL|PathName)_/;

/** The files under a folder, but for the table about the program itself. */
export function resultFiles(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.\w+$/.test(name) && name !== "Experiment.csv").sort();
}

/** The columns of a table without quoted fields, each with its heading first. */
function columnsOf(path: string): string[][] {
  const rows = Deno.readTextFileSync(path).split("\r\n").slice(0, -1).map((line) =>
    line.split(",")
  );
  return rows[0].map((_, k) => rows.map((row) => row[k])).filter(([name]) => !LOCAL.test(name));
}

function agree(theirs: string, ours: string): boolean {
  if (theirs === ours) return true;
  const [a, b] = [theirs, ours].map((field) => Number(field.replace(/inf$/i, "Infinity")));
  return a === b || Math.abs(a - b) <= 1e-6 * Math.max(1, Math.abs(a));
}

function tableDifferences(expected: string, actual: string): string[] {
  const [theirs, ours] = [expected, actual].map(columnsOf);
  const [wanted, found] = [theirs, ours].map((columns) => columns.map(([name]) => name));
  if (wanted.join() !== found.join()) {
    const odd = new Set(wanted).symmetricDifference(new Set(found));
    return [`other columns: ${[...odd].join(" ") || "their order"}`];
  }
  if (theirs[0].length !== ours[0].length) {
    return [`${ours[0].length} rows, not ${theirs[0].length}`];
  }
  return theirs.flatMap((column, k) => {
    const rows = [...column.keys()].filter((row) => !agree(column[row], ours[k][row]));
    if (rows.length === 0) return [];
    return `${column[0]} differs in ${rows.length} rows: ${ours[k][rows[0]]}, not ${
      column[rows[0]]
    }`;
  });
}

async function imageDifferences(expected: string, actual: string): Promise<string[]> {
  const [theirs, ours] = [await readImage(expected), await readImage(actual)];
  const [wanted, found] = [theirs, ours].map(({ shape, data }) =>
    `${data.constructor.name} ${shape}`
  );
  if (wanted !== found) return [`${found}, not ${wanted}`];
  const slack = theirs.data instanceof Float32Array ? 1e-6 : 0;
  const wrong = [...theirs.data].filter((value, i) =>
    value !== ours.data[i] &&
    !(Math.abs(value - ours.data[i]) <= slack * Math.max(1, Math.abs(value)))
  );
  return wrong.length > 0 ? [`${wrong.length} pixels differ`] : [];
}

/** A line for each difference: whole pixels must be equal, and other numbers within 1e-6. */
export async function differences(
  expected: string,
  actual: string,
  files = resultFiles(expected),
): Promise<string[]> {
  const lines: string[] = [];
  for (const name of files) {
    const compare = name.endsWith(".csv") ? tableDifferences : imageDifferences;
    const ours = join(actual, name);
    const found = existsSync(ours) ? await compare(join(expected, name), ours) : ["not written"];
    lines.push(...found.map((line) => `${name}: ${line}`));
  }
  return lines;
}

/** A sum in which each place has its own weight; what is not a finite number counts as its length. */
function weightedSum(values: Iterable<number | string>): number {
  let [total, place] = [0, 0];
  for (const value of values) {
    const number = Number.isFinite(+value) ? +value : String(value).length;
    total += number * (1 + randomBits(0, place++) % 97);
  }
  return total;
}

/** A few numbers that stand for a file: one for an image, and one for each column of a table. */
export async function fingerprint(path: string): Promise<number[]> {
  if (path.endsWith(".csv")) return columnsOf(path).map(weightedSum);
  return [weightedSum((await readImage(path)).data)];
}
