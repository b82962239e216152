/** `[areas]`. Its product has `table`: name, within, area, within_area and percent, for each sample. */

import type { Entry, Text } from "../../dsl/syntax.ts";
import { sliceText } from "../../dsl/values.ts";
import type { Lowering, SectionKind } from "../lowering.ts";
import type { StepRef } from "../plan/schema.ts";

/** Quoted text, so as to pass over it, or a joining word that is neither a name's part nor a keyword argument. */
const JOINT =
  /`[^`]*`|"[^"]*"|'[^']*'|(?<![\p{L}\p{N}_.])(within|per)(?![\p{L}\p{N}_.]|\s*=(?!=))/gu;

function lowerEntry({ key, value }: Entry, lowering: Lowering): StepRef | undefined {
  const maskOf = (text: Text) =>
    lowering.value(text, {
      name: key.text,
      type: ["mask", "objects"],
      help: "write `MASK`, `MASK within MASK` or `MASK per MASK`",
    });
  const [joint, extra] = [...value.text.matchAll(JOINT)].filter((match) => match[1]);
  if (!joint) {
    const mask = maskOf(value);
    return mask === undefined ? undefined : lowering.step("measure_area", { name: key.text, mask });
  }
  const [word, end] = [joint[1], joint.index + joint[1].length];
  const sides = [sliceText(value, 0, joint.index), sliceText(value, end)];
  if (extra || sides.some(({ text }) => text.trim() === "")) {
    return lowering.problems.error(
      sliceText(value, joint.index, end).span,
      `\`${word}\` needs one mask on each side`,
      `write \`${key.text} = MASK ${word} MASK\`, and join further masks with \`&\``,
    );
  }
  const [mask, whole] = sides.map(maskOf);
  if (mask === undefined || whole === undefined) return undefined;
  return lowering.step("measure_area", {
    name: key.text,
    mask,
    whole,
    whole_name: sides[1].text.trim().replace(/\s+/g, " "),
    inside: word === "within",
  });
}

export const areas: SectionKind = {
  kind: "areas",
  help:
    "Counts the pixels of masks: `NAME = MASK`, `NAME = MASK within MASK` or `NAME = MASK per MASK`.",
  lower(section, lowering) {
    const names = new Set<string>();
    const areas = section.entries.flatMap((entry) => {
      const { text, span } = entry.key;
      if (names.has(text)) {
        lowering.problems.error(
          span,
          `there are two areas named \`${text}\``,
          "rename one of them",
        );
      }
      names.add(text);
      return lowerEntry(entry, lowering) ?? [];
    });
    const table = lowering.step("area_table", { areas });
    lowering.table("areas", table);
    lowering.products.push({ kind: "areas", name: "areas", parts: { table } });
  },
};
