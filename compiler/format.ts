/** Formats a recipe, knowing from the declarations which values are expressions. */

import { type Diagnostic, Problems } from "../dsl/diagnostic.ts";
import { formatRecipe, type IsExpression } from "../dsl/format.ts";
import { parseRecipe } from "../dsl/parser.ts";
import type { Source } from "../dsl/source.ts";
import { typesOf } from "./check/overloads.ts";
import { SECTIONS } from "./sections/mod.ts";

const isExpression: IsExpression = (section, { key }) => {
  const kind = SECTIONS.get(section.kind.text);
  const parameter = kind?.keys?.find(({ name }) => name === key.text);
  return parameter
    ? !typesOf(parameter).some((type) => type === "text" || type === "path")
    : kind?.entries !== undefined;
};

/** The formatted text; nothing, but the diagnostics, if some line cannot be read. */
export function format(given: Source): { text?: string; diagnostics: Diagnostic[] } {
  const source = { ...given, text: given.text.replace(/\r\n?/g, "\n") };
  const problems = new Problems();
  const sections = parseRecipe(source, problems);
  const text = problems.errors === 0 ? formatRecipe(source, { sections, isExpression }) : undefined;
  return { text, diagnostics: problems.sorted() };
}
