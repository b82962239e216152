/**
 * Writes `permuted_distances.csv`. It runs to millions of rows, so each cell's fields are turned
 * into text once, and rows are put together from those.
 */

import type { PerSample, StudyContext } from "../engine/step.ts";
import { csvChunks } from "../io/csv.ts";
import { randomKey, randomStream } from "../random.ts";
import { membersOf } from "../spatial/points.ts";
import { buildTree, Searcher } from "../spatial/tree.ts";
import { shuffle } from "../stats/communities.ts";
import type { Column, Table } from "../values.ts";
import { columnOf, DIGITS, SAMPLE, textsOf } from "./columns.ts";
import type { Pool } from "./interactions.ts";
import { type Rounds, testedSamples } from "./permutations.ts";
import { ENDS, gather, trader } from "./trades.ts";

/** No round starts after this many rows, about 300 MB. */
const MOST_ROWS = 2_500_000;

const cellColumns = (
  end: number,
) => [`CellName${end}`, `Location_Center_X${end}`, `Location_Center_Y${end}`];
const HEADER = [
  "permutation",
  SAMPLE,
  ...cellColumns(1),
  ENDS[0],
  ...cellColumns(2),
  ENDS[1],
  "distance",
  "pair",
];

/** Each row of some columns as CSV, without a line end. */
function linesOf(...columns: Column[]): string[] {
  const table: Table = new Map(columns.map((column, i) => [`${i}`, column]));
  const chunks = csvChunks([table], { digits: DIGITS, header: false, lineEnd: "\0" });
  return [...chunks].join("").split("\0").slice(0, -1);
}

/** `round` gives the lines of one round, from 1. */
async function writeRounds(
  { permutations, round }: { permutations: number; round(number: number): string[] },
  { output, compute, warn }: StudyContext,
): Promise<void> {
  async function* chunks() {
    yield `${HEADER}\n`;
    for (let number = 1, rows = 0; number <= permutations; number++) {
      if (rows >= MOST_ROWS) {
        return warn(
          `permuted_distances.csv stops after ${
            number - 1
          } rounds, for its size; the test uses all ${permutations}`,
        );
      }
      const lines = round(number);
      rows += lines.length;
      yield lines.join("");
      await compute.checkpoint(Math.max(number / permutations, Math.min(1, rows / MOST_ROWS)));
    }
  }
  await output.write(["Heterotypic_interactions", "permuted_distances.csv"], chunks());
}

/** Gives the lines of one sample and pair in a round. */
function shuffler(
  { sample, names, x, y, selected }: Pool,
  seed: number,
): (round: number) => string[] {
  const points = { x, y }, cells = linesOf(names, x, y);
  const values = selected.map(({ value }) => value);
  const [name, first, second, pair] = linesOf([sample, ...values, values.join("-")]);
  const placed = membersOf(points), key = randomKey(seed, sample);
  return (round) => {
    const dealt = new Int32Array(placed);
    shuffle(dealt, randomStream(randomKey(key, round)));
    const [from, to] = selected.map(({ members }) => placed.filter((_, i) => members[dealt[i]]));
    const searcher = new Searcher(buildTree(points, to), 1), lines: string[] = [];
    for (const cell of to.length > 0 ? from : []) {
      if (searcher.search(x[cell], y[cell], 0, cell) === 0) continue;
      const [other, distance] = [cells[searcher.found[0]], Math.sqrt(searcher.squares[0])];
      lines.push(
        `${round},${name},${cells[cell]},${first},${other},${second},${distance},${pair}\n`,
      );
    }
    return lines;
  };
}

/** Writes the nearest cells after shuffling the labels of each sample's cells. */
export function writeShuffles(
  { pools, permutations, seed }: Rounds & { pools: PerSample<Pool>[] },
  study: StudyContext,
): Promise<void> {
  const parts = testedSamples(study.samples).flatMap((sample) =>
    pools.map((pool) => shuffler(pool(sample), seed))
  );
  return writeRounds(
    { permutations, round: (number) => parts.flatMap((part) => part(number)) },
    study,
  );
}

/** Writes the rounds that `tradeTest` draws. Their `pair` is the one that was observed. */
export function writeTrades(
  { distances, permutations, seed }: Rounds & { distances: PerSample<Table>[] },
  study: StudyContext,
): Promise<void> {
  const table = gather(distances, study), trade = trader(table, seed);
  const columns = (names: string[]) => names.map((name) => columnOf(table, name));
  const [firsts, seconds] = ENDS.map((end) => textsOf(table, end));
  const heads = linesOf(...columns([SAMPLE, ...cellColumns(1)])),
    middles = linesOf(...columns(cellColumns(2)));
  const tails = linesOf(
    columnOf(table, "distance"),
    firsts.map((first, row) => `${first}-${seconds[row]}`),
  );
  const round = (number: number): string[] => {
    const [a, b] = trade(number).map(({ levels, codes }) => ({ codes, levels: linesOf(levels) }));
    return heads.map((head, row) =>
      `${number},${head},${a.levels[a.codes[row]]},${middles[row]},${b.levels[b.codes[row]]},${
        tails[row]
      }\n`
    );
  };
  return writeRounds({ permutations, round }, study);
}
