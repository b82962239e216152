/** The steps that write SIMPLI's files, added once the recipe's sections are lowered. */

import { quoteName } from "../../../dsl/characters.ts";
import type { Text } from "../../../dsl/syntax.ts";
import type { Lowering } from "../../lowering.ts";
import type { Arg, StepRef, ValueType } from "../../plan/schema.ts";
import type { Compared, SimpliProduct } from "./product.ts";
import { pathFrom, type Study } from "./study.ts";

export const NA_IS_NO_GROUP =
  "samples whose comparison is NA take no part in tests; SIMPLI tests them as a group";

/** Each sample's rows of one of SIMPLI's tables. */
export interface Rows {
  table: StepRef;
  /** The file that they descend from, whose order of rows is kept. */
  file?: Arg;
}

export class Writers {
  readonly lowering: Lowering;
  readonly product: SimpliProduct;
  readonly study: Study;

  constructor(study: Study, lowering: Lowering) {
    this.study = study;
    this.lowering = lowering;
    const color = (name: "high" | "mid" | "low", usual: string) =>
      study.settings.text(`${name}_color`)?.text.replace(/^["']|["']$/g, "") ?? usual;
    const [high, mid] = [color("high", "#FF0000"), color("mid", "#FFFFFF")];
    this.product = { colors: { high, mid, low: color("low", "#0000FF") } };
  }

  /** Some samples have a group, and some have none. */
  get partlyGrouped(): boolean {
    return new Set(this.lowering.samples.map(({ group }) => group === undefined)).size === 2;
  }

  /** The step of an expression that the recipe's sections have already checked. */
  value(expression: Text, type: ValueType): StepRef {
    return this.lowering.value(expression, { name: "value", type, help: "" }) as StepRef;
  }

  /** The step behind one of the recipe's names. */
  named(name: string, type: ValueType): StepRef {
    return this.value({ text: quoteName(name), span: this.study.settings.start }, type);
  }

  /** The parts of what a section made. */
  parts(kind: string, name: string): Record<string, Arg> {
    return this.lowering.products.find((made) => made.kind === kind && made.name === name)!.parts;
  }

  /** The rows of a file, by its absolute path. */
  read({ text, span }: Text, sampleColumn = "Metadata_sample_name"): Rows {
    const path = { text: `"${pathFrom(span, text)}"`, span };
    const file = this.lowering.value(path, { name: "file", type: "path", help: "" });
    return {
      file,
      table: this.lowering.step("read_cells", {
        file,
        header: [sampleColumn],
        sample_column: sampleColumn,
      }),
    };
  }

  /** Writes the rows of some tables, one after another. `{sample}` gives each sample a file. */
  write(path: string[], options: { tables: StepRef[] } & Record<string, Arg | undefined>): void {
    this.lowering.step("write_simpli_rows", { path, ...options });
  }

  /** Tests the shares between the groups, and writes both to `statistics/`. */
  compare(name: string, shares: StepRef): Compared {
    const values = this.lowering.step("simpli_values", { shares });
    const tests = this.lowering.step("simpli_tests", { shares, legacy: this.study.legacy });
    this.lowering.step("write_simpli_statistics", { name, values, tests });
    const { differences, legacy } = this.study;
    if (new Set(this.lowering.samples.flatMap(({ group }) => group ?? [])).size !== 2) {
      return { values, tests };
    }
    if (name === "area" && this.partlyGrouped) differences.add(NA_IS_NO_GROUP);
    if (name !== "area" && !legacy) {
      differences.add(
        "a sample with no cells of a type, phenotype or cluster counts as 0% in the tests, where SIMPLI drops it (--legacy drops it too)",
      );
    }
    return { values, tests };
  }
}
