/**
 * `[distances NAME]`. Its product has `cells`, the populations `from` and `to`, their texts
 * `from_name` and `to_name`, and `table` (`NAME.csv`). Unless `permutations` is 0 it also has the
 * study tables `test` (`NAME.test.csv`) and `histogram` (scope, name, low, high, count).
 */

import type { SectionKind } from "../lowering.ts";
import { AMONG, ENDS, SHUFFLES } from "../operations/spatial.ts";
import type { Arg } from "../plan/schema.ts";

const KEYS = [...ENDS, AMONG, ...SHUFFLES];

export const distances: SectionKind = {
  kind: "distances",
  help:
    "Measures from each cell of one population to the nearest of another, and tests that against chance.",
  named: "required",
  keys: KEYS,
  lower(section, lowering) {
    const cells = lowering.cells(section.kind)?.cells;
    const values = cells && lowering.read(section, KEYS);
    if (!values || !section.name) return;
    const name = section.name.text;
    const [from_name, to_name] = ENDS.map((end) =>
      section.entries.find(({ key }) => key.text === end.name)?.value.text.replace(/\s+/g, " ") ??
        end.name
    );
    const ends = { cells, from: values.from, to: values.to, from_name, to_name };
    const table = lowering.step("nearest_cells", ends);
    const parts: Record<string, Arg> = { ...ends, table };
    lowering.table(name, table);
    if (values.permutations !== 0) {
      const result = lowering.step("distance_test", { ...values, cells });
      const test = parts.test = lowering.step("distance_test_table", { result, part: "test" });
      parts.histogram = lowering.step("distance_test_table", { result, part: "histogram" });
      lowering.table(`${name}.test`, test);
    }
    lowering.products.push({ kind: "distances", name, parts });
  },
};
