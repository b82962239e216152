/**
 * Steps C.5A and C.5B. A row may take its cells from any table, so SIMPLI's files are made from
 * SIMPLI's tables; rows about the recipe's own cells also become sections.
 */

import { quoteName } from "../../../dsl/characters.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import type { Arg, StepRef } from "../../plan/schema.ts";
import { type CellSteps, UNASSIGNED } from "./cells.ts";
import type { Clustering } from "./clusters.ts";
import type { Thresholding } from "./phenotypes.ts";
import type { StepName } from "./settings.ts";
import { at, given, isNa, type Study } from "./study.ts";
import { NA_IS_NO_GROUP, type Rows, type Writers } from "./writers.ts";

/** The words of `cell_file`: the step that makes each table, and the file that stands in for it. */
const SOURCES = {
  identification: ["cell_type_identification", "annotated_cell_data_file"],
  thresholding: ["cell_thresholding", "thresholded_cell_data_file"],
  clustering: ["cell_clustering", "clustered_cell_data_file"],
} as const;

type Source = keyof typeof SOURCES;
export type Tables = Partial<Record<Source, Rows>>;

/** The cells of a table that have some value in a column. */
interface Selection {
  file: Text;
  column: Text;
  value: Text;
}

interface Labelled {
  cells: CellSteps;
  thresholding: Thresholding;
  clustering: Clustering;
}

const DEFAULT_PERMUTATIONS = 10_000;

const sourceOf = ({ text }: Text): Source | undefined =>
  Object.hasOwn(SOURCES, text) ? text as Source : undefined;

export class SpatialSteps {
  readonly #study: Study;
  #homotypic: (Selection & { reach: Text; least: Text; color?: string })[] = [];
  #heterotypic: { ends: Selection[]; pair: string; color?: string; section?: string }[] = [];
  #permutations = DEFAULT_PERMUTATIONS;

  constructor(study: Study) {
    this.#study = study;
  }

  async readRows(): Promise<void> {
    const study = this.#study;
    const { settings } = study;
    const needed = (step: StepName) => settings.runs(step) ? step : undefined;
    const gathers = needed("homotypic_interactions"), measures = needed("heterotypic_interactions");
    const columns = [
      "cell_file",
      "cell_type_column",
      "cell_type_to_cluster",
      "reachability_distance",
      "min_cells",
    ] as const;
    const singles = !gathers && !settings.text("homotypic_interactions_file")
      ? []
      : await study.rows("homotypic_interactions_metadata", {
        columns,
        optional: ["color"],
        step: gathers,
      });
    this.#homotypic = singles.filter((row) => !columns.some((column) => isNa(row[column]))).map((
      row,
    ) => ({
      file: row.cell_file,
      column: row.cell_type_column,
      value: row.cell_type_to_cluster,
      reach: row.reachability_distance,
      least: row.min_cells,
      color: given(row.color),
    }));
    const pairs = !measures && !settings.text("heterotypic_interactions_file")
      ? []
      : await study.rows("heterotypic_interactions_metadata", {
        columns: [
          "cell_file1",
          "cell_type_column1",
          "cell_type1",
          "cell_file2",
          "cell_type_column2",
          "cell_type2",
        ],
        optional: ["color"],
        step: measures,
      });
    this.#heterotypic = pairs.map((row) => ({
      ends: ([1, 2] as const).map((n) => ({
        file: row[`cell_file${n}`],
        column: row[`cell_type_column${n}`],
        value: row[`cell_type${n}`],
      })),
      pair: `${row.cell_type1.text}-${row.cell_type2.text}`,
      color: given(row.color),
    }));
    this.#permutations = settings.count("permutations", 1) ?? DEFAULT_PERMUTATIONS;
  }

  /** The first table that a row reads from a file. That of clusters may list a cell twice. */
  firstFile(): Text | undefined {
    const { settings } = this.#study;
    return [
      ...settings.runs("homotypic_interactions") ? this.#homotypic : [],
      ...settings.runs("heterotypic_interactions")
        ? this.#heterotypic.flatMap(({ ends }) => ends)
        : [],
    ].filter(({ file }) => file.text !== "clustering").map(({ file }) => this.#fileOf(file)).find(
      Boolean,
    );
  }

  async addSections(labelled: Labelled): Promise<void> {
    const study = this.#study;
    const { settings, legacy, differences } = study;
    for (const row of settings.runs("homotypic_interactions") ? this.#homotypic : []) {
      const cells = await this.#population(row, labelled);
      const [reach, least] = [row.reach, row.least].map((field) =>
        at(field.span, `${study.number(field)}`)
      );
      differences.add(
        "isseed is each cell's own flag; SIMPLI repeats that of the sample's first cell",
      );
      if (!cells) continue;
      const add = study.section("aggregates", {
        name: study.claim(`${row.value.text}_aggregates`),
        span: row.value.span,
        comment: "C.5A: homotypic interactions, by DBSCAN.",
      });
      add("cells", cells);
      add("reach", reach);
      add("min_cells", least);
    }
    for (const row of settings.runs("heterotypic_interactions") ? this.#heterotypic : []) {
      const [first, second] = row.ends;
      const [from, to] = [
        await this.#population(first, labelled),
        await this.#population(second, labelled),
      ];
      if (!legacy) {
        differences.add(
          "each cell has one distance, never to itself; SIMPLI keeps self matches and a row for each tie (--legacy does too)",
        );
      }
      if (!from || !to) continue;
      row.section = study.claim(`${first.value.text}_to_${second.value.text}`);
      const add = study.section("distances", {
        name: row.section,
        span: first.value.span,
        comment: "C.5B: heterotypic interactions.",
      });
      add("from", from);
      add("to", to);
      add("permutations", `${settings.runs("permuted_interactions") ? this.#permutations : 0}`);
      if (settings.text("seed")) add("seed", `${settings.count("seed", 0)}`);
    }
  }

  write(writers: Writers, tables: Tables): void {
    this.#writeHomotypic(writers, tables);
    this.#writeHeterotypic(writers, tables);
  }

  /** The file behind a `cell_file`, unless a step of this run makes the table. */
  #fileOf(file: Text): Text | undefined {
    const { settings, problems } = this.#study;
    const source = sourceOf(file);
    if (!source) {
      if (/[./\\]/.test(file.text) || this.#study.host.kindOf(file.text)) {
        return settings.existing(file);
      }
      return problems.error(
        file.span,
        `\`${file.text}\` is neither a step nor a file`,
        didYouMean(file.text, Object.keys(SOURCES)),
      );
    }
    const [step, standIn] = SOURCES[source];
    if (settings.runs(step)) return;
    if (settings.text(standIn)) return settings.file(standIn);
    return problems.error(
      file.span,
      `this row needs the step \`${step}\`, which is skipped`,
      `run it, or set \`params.${standIn}\``,
    );
  }

  /** Checks a selection, and gives the recipe's expression for it if it is about the recipe's cells. */
  async #population(
    selection: Selection,
    { cells, thresholding, clustering }: Labelled,
  ): Promise<Text | undefined> {
    const { problems } = this.#study;
    const { column, value } = selection;
    const errors = problems.errors;
    const [source, file] = [sourceOf(selection.file), this.#fileOf(selection.file)];
    if (problems.errors > errors) return;
    const resolutions = clustering.types.flatMap(({ name, resolutions }) =>
      resolutions.map((each) => ({ ...each, name }))
    );
    const columns = file ? await this.#study.columnsOf(file) : [
      ...cells.columns,
      "cell_type",
      ...source === "thresholding" ? thresholding.columns.keys() : [],
      ...source === "clustering" ? resolutions.map(({ column }) => column) : [],
    ];
    const absent = [
      column.text,
      "Location_Center_X",
      "Location_Center_Y",
      ...file ? ["Metadata_sample_name"] : [],
    ]
      .find((name) => !columns.includes(name));
    if (absent !== undefined) {
      return file || cells.exist
        ? problems.error(
          column.span,
          `\`${selection.file.text}\` has no column \`${absent}\``,
          didYouMean(absent, columns),
        )
        : undefined;
    }
    const own = source === "clustering" ? !file : !file || file.text === cells.file?.text ||
      source && cells.file && cells.columns.includes(column.text);
    const phenotypes = thresholding.columns.get(column.text);
    const clusters = resolutions.filter((each) => each.column === column.text);
    const written = (text: string) => at(value.span, text);
    if (own && source === "clustering" && clusters.length > 0) {
      return written(
        clusters.map(({ name, resolution }) =>
          `cluster(${quoteName(name!)}, ${value.text}, ${resolution})`
        ).join(" | "),
      );
    }
    if (own && column.text === "cell_type") return written(quoteName(cells.typeName(value)));
    if (own && phenotypes) {
      const { of = "all", names } = phenotypes;
      if (names.has(value.text)) return written(quoteName(names.get(value.text)!));
      if (value.text === UNASSIGNED) {
        return written([of, ...names.values()].map(quoteName).join(" & !"));
      }
      return void problems.warning(
        value.span,
        `no cell has the phenotype \`${value.text}\``,
        didYouMean(value.text, names.keys()),
      );
    }
    if (cells.file && (own || file?.text === cells.file.text)) {
      return written(`${quoteName(column.text)} == ${JSON.stringify(value.text)}`);
    }
    const hint = "SIMPLI's files have its results, but an imported recipe leaves it out";
    problems.note(
      selection.file.span,
      "this row reads other cells than the rest of the study",
      hint,
    );
  }

  /** Pools the cells of some selections. Labels are shuffled among those of `among` too. */
  #pool(
    writers: Writers,
    { ends, tables, among }: { ends: Selection[]; tables: Tables; among?: StepRef },
  ) {
    const selections = ends.map(({ file, column, value }) => {
      const source = sourceOf(file);
      const table = source ? tables[source]!.table : writers.read(this.#fileOf(file)!).table;
      return { table, column: column.text, value: value.text };
    });
    return writers.lowering.step("simpli_pool", { selections, among });
  }

  #writeHomotypic(writers: Writers, tables: Tables): void {
    const { lowering, product } = writers;
    const study = this.#study;
    const runs = study.settings.runs("homotypic_interactions");
    const standIn = runs ? undefined : study.settings.file("homotypic_interactions_file");
    if (!runs && !standIn) return;
    product.homotypic = this.#homotypic.map((row) => {
      const type = row.value.text;
      const table = standIn
        ? lowering.step("simpli_rows_with", {
          table: writers.read(standIn).table,
          values: [["spatial_analysis_cell_type", type]],
        })
        : lowering.step("simpli_homotypic", {
          pool: this.#pool(writers, { ends: [row], tables }),
          reach: study.number(row.reach),
          min_cells: study.number(row.least),
        });
      return { type, color: row.color, table };
    });
    if (!runs) return;
    for (const [type, own] of Map.groupBy(product.homotypic, ({ type }) => type)) {
      writers.write(["Homotypic_interactions", type, `${type}-homotypic_clusters.csv`], {
        tables: own.map(({ table }) => table),
      });
    }
    writers.write(["Homotypic_interactions", "homotypic_interactions.csv"], {
      tables: product.homotypic.map(({ table }) => table),
    });
  }

  #writeHeterotypic(writers: Writers, tables: Tables): void {
    const { lowering, product } = writers;
    const { settings, legacy } = this.#study;
    const runs = settings.runs("heterotypic_interactions");
    const standIn = runs ? undefined : settings.file("heterotypic_interactions_file");
    if (!runs && !standIn) return;
    const merged = standIn && writers.read(standIn).table;
    const pools = merged ? [] : this.#heterotypic.map(({ ends }) => {
      const among = ends.every(({ file }) => sourceOf(file))
        ? tables.identification?.table
        : undefined;
      return this.#pool(writers, { ends, tables, among });
    });
    product.heterotypic = this.#heterotypic.map(({ ends, pair, color }, i) => {
      const values = ends.map(({ value }, n) => [`spatial_analysis_cell_type${n + 1}`, value.text]);
      const table = merged
        ? lowering.step("simpli_rows_with", { table: merged, values })
        : lowering.step("simpli_heterotypic", { pool: pools[i], legacy });
      return { pair, color, table };
    });
    const distances = merged ? [merged] : product.heterotypic.map(({ table }) => table);
    if (runs) {
      for (const [pair, own] of Map.groupBy(product.heterotypic, ({ pair }) => pair)) {
        writers.write(["Heterotypic_interactions", pair, `${pair}-distances.csv`], {
          tables: own.map(({ table }) => table),
          by_name: true,
        });
      }
      writers.write(["Heterotypic_interactions", "heterotypic_interactions.csv"], {
        tables: distances,
        by_name: true,
      });
    }
    const test = this.#test(writers, { distances, pools });
    if (!test) return;
    lowering.step("write_simpli_permutation_test", { test });
    product.permuted = {
      pairs: this.#heterotypic.map(({ pair, color }) => ({ pair, color })),
      tests: lowering.step("simpli_permutation_part", { test, part: "tests" }),
      histogram: lowering.step("simpli_permutation_part", { test, part: "histogram" }),
    };
  }

  /** Steps C.5B.3 and C.5B.4. */
  #test(
    writers: Writers,
    { distances, pools }: { distances: StepRef[]; pools: StepRef[] },
  ): StepRef | undefined {
    const { lowering } = writers;
    const { settings, legacy, differences } = this.#study;
    if (!settings.runs("permuted_interactions")) {
      const file = settings.file("shuffled_interactions_file");
      return file &&
        lowering.step("simpli_trade_test", { distances, shuffled: writers.read(file).table });
    }
    const rounds = { permutations: this.#permutations, seed: settings.count("seed", 0) ?? 1 };
    const groups = new Set(lowering.samples.map(({ group }) => group));
    const partly = groups.has(undefined) && groups.size > 1;
    if (partly) differences.add(NA_IS_NO_GROUP);
    if (legacy || pools.length === 0) {
      differences.add(
        `the permutation test is SIMPLI's, ${
          legacy ? "as --legacy asks" : "since a stand-in file has only distances"
        }: it trades labels between pairs, and cannot find cells that are closer than by chance`,
      );
      lowering.step("write_simpli_trades", { distances, ...rounds });
      return lowering.step("simpli_trade_test", { distances, ...rounds });
    }
    differences.add(
      "the permutation test shuffles the cells' labels, measures again and gives both tails; SIMPLI's only trades labels between pairs (--legacy does that)",
    );
    lowering.step("write_simpli_shuffles", { pools, ...rounds });
    const widths = new Set(lowering.samples.map(({ pixelSize }) => pixelSize?.x));
    const pairs = this.#heterotypic.map(({ pair, section }, i): Arg => {
      // A section's test takes in samples without a group, and may be in µm; SIMPLI's does neither.
      if (section && !partly && widths.size === 1) {
        const { test, histogram } = writers.parts("distances", section);
        return { pair, test, histogram };
      }
      const result = lowering.step("simpli_pool_test", { pool: pools[i], ...rounds });
      const [test, histogram] = ["test", "histogram"].map((part) =>
        lowering.step("distance_test_table", { result, part })
      );
      return { pair, test, histogram };
    });
    return lowering.step("simpli_shuffle_test", { pairs, permutations: rounds.permutations });
  }
}
