/** Writes imported sections out as a recipe. */

import { relative, sep } from "node:path";
import { unquote } from "../dsl/characters.ts";
import type { Entry, Section } from "../dsl/syntax.ts";
import type { Analysis } from "./compile.ts";
import { format } from "./format.ts";
import { LANGUAGE_VERSION } from "./sections/recipe.ts";

/** A path as a whole value, or an item of a list. */
export function writePath(path: string): string {
  return /[#,;()]|^\s|\s$/.test(path) ? `"${path}"` : path;
}

/** A name as a key or in a header. */
function writeName(name: string): string {
  return /^[\p{L}\p{N}_][\p{L}\p{N}_.+-]*$/u.test(name) ? name : `\`${name}\``;
}

function writeComment(comment?: string): string[] {
  return comment ? comment.split(/[\r\n]+/).map((line) => `# ${line}`) : [];
}

/** The value, with the paths in it starting from `folder`. */
function writeValue({ value }: Entry, { compilation }: Analysis, folder: string): string {
  let text = value.text;
  for (const [written, path] of compilation.located.get(value.span.source) ?? []) {
    const moved = relative(folder, path).replaceAll(sep, "/") || ".";
    const bare = RegExp.escape(unquote(written));
    const whole = new RegExp(`(?<=^|,\\s*)(?:"${bare}"|${bare})(?=\\s*(?:$|,|@))`, "g");
    const quoted = new RegExp(`(["'])${bare}\\1`, "g");
    text = whole.test(text)
      ? text.replace(whole, () => writePath(moved))
      : text.replace(quoted, () => `"${moved}"`);
  }
  return text.replace(/\n\s*/g, "\n  ");
}

/** The recipe that an analysed file of another tool comes to, to be saved in `folder`. */
export function printRecipe(
  analysis: Analysis,
  { folder, heading }: { folder: string; heading: string },
): string {
  const sections = [...analysis.loaded.sections, ...analysis.loaded.printed ?? []];
  const writeSection = ({ kind, name, entries, comment }: Section): string[] => [
    "",
    ...writeComment(comment),
    `[${kind.text}${name ? ` ${writeName(name.text)}` : ""}]`,
    ...entries.flatMap((
      entry,
    ) => [
      ...writeComment(entry.comment),
      `${writeName(entry.key.text)} = ${writeValue(entry, analysis, folder)}`,
    ]),
  ];
  const header = sections.some(({ kind }) => kind.text === "recipe")
    ? []
    : ["", "[recipe]", `version = ${LANGUAGE_VERSION}`];
  const text = [...writeComment(heading), ...header, ...sections.flatMap(writeSection)].join("\n");
  return format({ path: "recipe", text }).text ?? text;
}
