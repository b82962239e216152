/** Which labels are neighbours more often, or less, than shuffled labels would be. */

import { type Compute, directCompute } from "../engine/compute.ts";
import { toShared } from "../engine/threads.ts";
import { randomBits } from "../random.ts";
import type { Category, Table } from "../values.ts";
import type { NeighbourGraph } from "./graph.ts";
import { tableOf } from "./rows.ts";
import { type Pieces, shareOut, take } from "./share.ts";

/** The options of `neighbourEnrichment`. */
export interface EnrichmentOptions {
  /** The label of each cell. Cells without one take part in the shuffles. */
  labels: Category;
  /** How many shuffles. */
  permutations: number;
  /** Chooses the shuffles. */
  key: number;
  /** Threads. */
  compute?: Compute;
}

interface Job extends NeighbourGraph {
  /** 0 for no label. */
  codes: Uint16Array;
  /** One more than there are labels. A table has a number for each ordered pair of codes. */
  side: number;
  key: number;
  observed: Uint32Array;
  /** Whole, so that sums of squares are exact whichever thread adds them. */
  origin: Float64Array;
}

/** For each pair of codes; the sums are of offsets from the origin. */
type Totals = [more: Float64Array, fewer: Float64Array, sum: Float64Array, squares: Float64Array];

/**
 * A row for each ordered pair of labels: the links `from` one `to` the other, their exact mean under
 * shuffling, z, and the two tails as (k + 1) / (N + 1). A pair that cannot occur has no z or p.
 */
export async function neighbourEnrichment(
  graph: NeighbourGraph,
  options: EnrichmentOptions,
): Promise<Table> {
  const { labels: { levels, codes: given }, permutations, key, compute = directCompute() } =
    options;
  const side = levels.length + 1, cells = given.length, links = graph.neighbours.length;
  const codes = toShared(Uint16Array.from(given, (code) => code + 1)),
    sizes = new Float64Array(side);
  for (const code of codes) sizes[code]++;
  const observed = new Uint32Array(side * side);
  countLinks(graph, codes, side, observed);
  const expected = Float64Array.from(observed, (_, pair) => {
    const from = Math.floor(pair / side), to = pair % side;
    return links * sizes[from] * (sizes[to] - +(from === to)) / (cells * (cells - 1)) || 0;
  });
  const [first, neighbours] = [graph.first, graph.neighbours].map(toShared);
  const input: Job = {
    first,
    neighbours,
    codes,
    side,
    key,
    observed,
    origin: expected.map(Math.round),
  };
  const parts = await shareOut({ module: import.meta.url, run: shuffleLinks }, {
    input,
    pieces: links > 0 ? permutations : 0,
    seconds: permutations * (2 * links + 8 * cells) * 1e-9,
    compute,
  });
  const rows = levels.flatMap((from, a) =>
    levels.map((to, b) => {
      const pair = (a + 1) * side + b + 1, possible = expected[pair] > 0 && permutations > 0;
      const [more, fewer, sum, squares] = [0, 1, 2, 3]
        .map((total) => possible ? parts.reduce((all, part) => all + part[total][pair], 0) : NaN);
      return {
        from,
        to,
        pair,
        more,
        fewer,
        variance: squares / permutations - (sum / permutations) ** 2,
      };
    })
  );
  return tableOf(rows, {
    texts: { from: (row) => row.from, to: (row) => row.to },
    numbers: {
      observed: ({ pair }) => observed[pair],
      expected: ({ pair }) => expected[pair],
      z: ({ pair, variance }) => (observed[pair] - expected[pair]) / (Math.sqrt(variance) || NaN),
      p_more: ({ more }) => (more + 1) / (permutations + 1),
      p_fewer: ({ fewer }) => (fewer + 1) / (permutations + 1),
    },
  });
}

/** A thread's part of the shuffles. */
export function shuffleLinks(job: Job & { pieces: Pieces }): Totals {
  const { side, observed, origin } = job, counts = new Uint32Array(side * side);
  const [more, fewer, sum, squares] = [0, 0, 0, 0].map(() => new Float64Array(counts.length));
  const codes = new Uint16Array(job.codes.length);
  for (const shuffle of take(job.pieces)) {
    const key = randomBits(job.key, shuffle) | 0;
    for (let i = 0; i < codes.length; i++) {
      const j = randomBits(key, i) * (i + 1) / 2 ** 32 | 0;
      codes[i] = codes[j];
      codes[j] = job.codes[i];
    }
    countLinks(job, codes, side, counts.fill(0));
    for (let pair = 0; pair < counts.length; pair++) {
      more[pair] += +(counts[pair] >= observed[pair]);
      fewer[pair] += +(counts[pair] <= observed[pair]);
      sum[pair] += counts[pair] - origin[pair];
      squares[pair] += (counts[pair] - origin[pair]) ** 2;
    }
  }
  return [more, fewer, sum, squares];
}

function countLinks(
  { first, neighbours }: NeighbourGraph,
  codes: Uint16Array,
  side: number,
  counts: Uint32Array,
) {
  for (let i = 0, at = 0; i < codes.length; i++) {
    const row = codes[i] * side;
    for (const end = first[i + 1] | 0; at < end; at++) counts[row + codes[neighbours[at]]]++;
  }
}
