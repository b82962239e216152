/** Step C.5B: distances between cells of two kinds, and their permutation test. */

import type { Arg, StepRef } from "../../plan/schema.ts";
import {
  type Labelled,
  poolOf,
  populationOf,
  select,
  type Selection,
  type Tables,
} from "./selections.ts";
import { given, type Study } from "./study.ts";
import { NA_IS_NO_GROUP, type Writers } from "./writers.ts";

const FOLDER = "Heterotypic_interactions";
const COLUMNS = [
  "cell_file1",
  "cell_type_column1",
  "cell_type1",
  "cell_file2",
  "cell_type_column2",
  "cell_type2",
] as const;

/** A row of the metadata. It has no `ends` when a file stands in for the step. */
export interface Heterotypic {
  types: string[];
  pair: string;
  color?: string;
  ends: Selection[];
  /** The name of its `[distances]`, once it has one. */
  section?: string;
}

function roundsOf({ settings }: Study): { permutations: number; seed: number } {
  return {
    permutations: settings.count("permutations", 1) ?? 10_000,
    seed: settings.count("seed", 0) ?? 1,
  };
}

export async function readHeterotypic(study: Study): Promise<Heterotypic[]> {
  const step = study.settings.runs("heterotypic_interactions")
    ? "heterotypic_interactions"
    : undefined;
  if (!step && !study.settings.optionalFile("heterotypic_interactions_file")) return [];
  const rows = await study.rows("heterotypic_interactions_metadata", {
    columns: COLUMNS,
    optional: ["color"],
    step,
  });
  return rows.map((row) => {
    const fields = COLUMNS.map((column) => row[column]);
    const types = [row.cell_type1.text, row.cell_type2.text];
    const ends = step ? [0, 3].flatMap((first) => select(study, fields.slice(first)) ?? []) : [];
    return { types, pair: types.join("-"), color: given(row.color), ends };
  });
}

export async function addDistances(
  study: Study,
  rows: Heterotypic[],
  labelled: Labelled,
): Promise<void> {
  const { permutations, seed } = roundsOf(study);
  for (const row of rows.filter(({ ends }) => ends.length === 2)) {
    if (!study.legacy) {
      study.differences.add(
        "each cell has one distance, never to itself; SIMPLI keeps self matches and a row for each tie (--legacy does too)",
      );
    }
    const from = await populationOf(study, row.ends[0], labelled);
    const to = await populationOf(study, row.ends[1], labelled);
    if (!from || !to) continue;
    row.section = study.claim(row.types.join("_to_"));
    const add = study.section("distances", {
      name: row.section,
      span: from.span,
      comment: "C.5B: heterotypic interactions.",
    });
    add("from", from);
    add("to", to);
    add("permutations", `${study.settings.runs("permuted_interactions") ? permutations : 0}`);
    if (study.settings.text("seed")) add("seed", `${seed}`);
  }
}

/** SIMPLI's own test, on rounds that are drawn or that a file holds. */
function tradeTest(writers: Writers, distances: StepRef[]): StepRef | undefined {
  const { lowering, study } = writers;
  if (!study.settings.runs("permuted_interactions")) {
    const file = study.settings.optionalFile("shuffled_interactions_file");
    return file &&
      lowering.step("simpli_trade_test", { distances, shuffled: writers.read(file).table });
  }
  const reason = study.legacy ? "as --legacy asks" : "since a stand-in file has only distances";
  study.differences.add(
    `the permutation test is SIMPLI's, ${reason}: it trades labels between pairs, and cannot find cells that are closer than by chance`,
  );
  lowering.step("write_simpli_trades", { distances, ...roundsOf(study) });
  return lowering.step("simpli_trade_test", { distances, ...roundsOf(study) });
}

function shuffleTest(writers: Writers, rows: Heterotypic[], pools: StepRef[]): StepRef {
  const { lowering, study } = writers;
  const rounds = roundsOf(study);
  study.differences.add(
    "the permutation test shuffles the cells' labels, measures again and gives both tails; SIMPLI's only trades labels between pairs (--legacy does that)",
  );
  lowering.step("write_simpli_shuffles", { pools, ...rounds });
  // A section's test takes in samples without a group, and may be in µm; SIMPLI's does neither.
  const alike = !writers.partlyGrouped &&
    new Set(lowering.samples.map(({ pixelSize }) => pixelSize?.x)).size === 1;
  const pairs = rows.map(({ pair, section }, i): Arg => {
    const made = alike && section ? writers.parts("distances", section) : undefined;
    const part = (part: string) =>
      made?.[part] ??
        lowering.step("distance_test_table", {
          result: lowering.step("simpli_pool_test", { pool: pools[i], ...rounds }),
          part,
        });
    return { pair, test: part("test"), histogram: part("histogram") };
  });
  return lowering.step("simpli_shuffle_test", { pairs, permutations: rounds.permutations });
}

export function writeHeterotypic(writers: Writers, rows: Heterotypic[], tables: Tables): void {
  const { lowering, product, study } = writers;
  const { settings, legacy } = study;
  const standIn = settings.runs("heterotypic_interactions")
    ? undefined
    : settings.optionalFile("heterotypic_interactions_file");
  if (rows.length === 0 && !standIn) return;
  const merged = standIn && writers.read(standIn).table;
  const pools = merged
    ? []
    : rows.map(({ ends }) => poolOf(writers, { ends, tables, whole: true }));
  product.heterotypic = rows.map(({ types, pair, color }, i) => {
    const values = types.map((type, end) => [`spatial_analysis_cell_type${end + 1}`, type]);
    const table = merged
      ? lowering.step("simpli_rows_with", { table: merged, values })
      : lowering.step("simpli_heterotypic", { pool: pools[i], legacy });
    return { pair, color, table };
  });
  const distances = merged ? [merged] : product.heterotypic.map(({ table }) => table);
  if (!merged) {
    for (const [pair, own] of Map.groupBy(product.heterotypic, ({ pair }) => pair)) {
      writers.write([FOLDER, pair, `${pair}-distances.csv`], {
        tables: own.map(({ table }) => table),
        by_name: true,
      });
    }
    writers.write([FOLDER, "heterotypic_interactions.csv"], { tables: distances, by_name: true });
  }

  const shuffles = settings.runs("permuted_interactions") && !legacy && !merged;
  const test = shuffles ? shuffleTest(writers, rows, pools) : tradeTest(writers, distances);
  if (!test) return;
  if (writers.partlyGrouped) study.differences.add(NA_IS_NO_GROUP);
  lowering.step("write_simpli_permutation_test", { test });
  product.permuted = {
    pairs: rows.map(({ pair, color }) => ({ pair, color })),
    tests: lowering.step("simpli_permutation_part", { test, part: "tests" }),
    histogram: lowering.step("simpli_permutation_part", { test, part: "histogram" }),
  };
}
