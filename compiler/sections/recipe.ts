/** The sections that describe the recipe itself. */

import { unquote } from "../../dsl/characters.ts";
import { didYouMean } from "../../dsl/suggest.ts";
import type { SectionKind } from "../lowering.ts";
import type { Parameter } from "../plan/operation.ts";
import type { DefiningKind } from "./kind.ts";

/** The newest version of the language that this release reads. */
export const LANGUAGE_VERSION = 1;

const KEYS: readonly Parameter[] = [
  {
    name: "version",
    type: "number",
    integer: true,
    min: 1,
    default: LANGUAGE_VERSION,
    help: "The version of the language.",
  },
  { name: "title", type: "text", optional: true, help: "The heading of the report." },
  { name: "description", type: "text", optional: true, help: "What the recipe is for." },
  {
    name: "use",
    type: "path",
    list: true,
    optional: true,
    help: "Other recipes, whose definitions become this one's.",
  },
];

export const recipe: SectionKind = {
  kind: "recipe",
  help: "The recipe's version and title, and the recipes that it builds on.",
  keys: KEYS,
  lower: (section, lowering) => void lowering.read(section, KEYS),
};

export const params: SectionKind = {
  kind: "params",
  help: "Named numbers, texts and paths, which `--set name=value` overrides.",
};

export const colors: DefiningKind = {
  kind: "colors",
  help: "The colour of each type, phenotype or group in plots: an R colour name or a hex code.",
  declare: ({ entries }, c) => () => {
    const known = [
      ...c.scope.definitions.keys(),
      "UNASSIGNED",
      ...c.samples.flatMap(({ group }) => group ?? []),
    ];
    for (const { key, value } of entries) {
      if (!known.includes(key.text)) {
        c.problems.warning(
          key.span,
          `nothing is named \`${key.text}\``,
          didYouMean(key.text, known),
        );
      }
      c.products.push({
        kind: "color",
        name: key.text,
        parts: { color: unquote(c.expand(value).text) },
      });
    }
  },
};
