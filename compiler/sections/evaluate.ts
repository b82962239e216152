import type { SectionKind } from "../lowering.ts";
import { EVALUATE_KEYS } from "../operations/evaluate.ts";

/**
 * Its product has the parts `objects`, `truth` and `table`: a study table of `sample` (`all` in the
 * last rows), `thresh` and the metrics.
 */
export const evaluate: SectionKind = {
  kind: "evaluate",
  help: "Compares objects with the truth, by StarDist's matching metrics.",
  named: "required",
  keys: EVALUATE_KEYS,
  lower(section, lowering) {
    const values = lowering.read(section, EVALUATE_KEYS);
    if (!values || !section.name) return;
    const name = section.name.text;
    const { objects, truth, iou, criterion, by_image } = values;
    const matches = lowering.step("match_objects", { objects, truth, iou, criterion });
    const table = lowering.step("pool_matches", { name, matches, criterion, by_image });
    lowering.table(name, table);
    lowering.products.push({ kind: "evaluate", name, parts: { objects, truth, table } });
  },
};
