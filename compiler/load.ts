/** From a file's text to sections: other tools' files are imported, and `use` is followed. */

import { dirname, resolve } from "node:path";
import { unquote } from "../dsl/characters.ts";
import { parseRecipe } from "../dsl/parser.ts";
import type { Source } from "../dsl/source.ts";
import type { Section, Text } from "../dsl/syntax.ts";
import { splitList } from "../dsl/values.ts";
import { entryOf } from "./check/keys.ts";
import { isAboutFiles } from "./import/objmpp/keys.ts";
import type { ImportContext, Imported } from "./importer.ts";
import { attempt, missingFileHint, shownPath } from "./inputs.ts";
import { LANGUAGE_VERSION } from "./sections/recipe.ts";

export interface Loaded extends Imported {
  /** The main file, then those that it uses. */
  sources: Source[];
  /** They were read without errors. */
  sound: boolean;
  /** A file that `use` names could not be read, so its definitions are unknown. */
  partial: boolean;
}

const MOST_FILES = 100;

/** The headers that only Obj.MPP has; a file with none of them need not load its importer. */
const OBJMPP_HEADER = /^(?:mpp|object|quality|signal|refinement|constraints|std_label_e\..*)$/i;

async function importSource(source: Source, context: ImportContext): Promise<Imported> {
  const { path, text } = source;
  if (/\.cppipe$/i.test(path) || /^\s*CellProfiler Pipeline:/.test(text)) {
    return await (await import("./import/cellprofiler/mod.ts")).importCellProfiler(source, context);
  }
  if (/\.config$/i.test(path) || /^\s*params\s*[.{]/m.test(text)) {
    return await (await import("./import/simpli/mod.ts")).importSimpli(source, context);
  }
  const sections = parseRecipe(source, context.problems);
  if (sections.some(({ kind }) => OBJMPP_HEADER.test(kind.text))) {
    const { importObjMpp, isObjMpp } = await import("./import/objmpp/mod.ts");
    if (isObjMpp(sections)) return await importObjMpp(source, context);
  }
  for (const name of context.options.keys()) {
    const hint = "to change a parameter of a recipe, write `--set name=value`";
    context.problems.error(
      commandLine(`--${name}`).span,
      `a recipe takes no option \`--${name}\``,
      hint,
    );
  }
  const inline = sections.some(({ kind, entries }) =>
    kind.text === "detect" && entries.some(({ key }) => isAboutFiles(key.text))
  );
  if (!inline) return { sections };
  const { importInlineKeys } = await import("./import/objmpp/inline.ts");
  return await importInlineKeys(sections, { ...context, options: new Map() });
}

/** Text from the command line, where paths start from the working folder. */
export function commandLine(text: string): Text {
  return { text, span: { source: { path: "command line", text }, offset: 0, length: text.length } };
}

/** Reads a file and those that it uses. Used sections come first, so that the user's may override. */
export async function load(main: Source, context: ImportContext): Promise<Loaded> {
  const { problems, host } = context;
  const sources = [main];
  let partial = false;
  const follow = async (sections: Section[], chain: string[]): Promise<Section[]> => {
    const header = sections.find(({ kind }) => kind.text.toLowerCase() === "recipe");
    for (const { key } of header?.entries ?? []) key.text = key.text.toLowerCase();
    const version = entryOf(header, "version")?.value;
    if (version && Number(version.text) > LANGUAGE_VERSION) {
      const message =
        `this is a version ${version.text} recipe, but this cellplan reads up to version ${LANGUAGE_VERSION}`;
      problems.error(version.span, message, "upgrade cellplan");
      return [];
    }
    const uses = entryOf(header, "use")?.value;
    const used: Section[] = [];
    for (const { text, span } of uses ? splitList(uses) : []) {
      const path = resolve(dirname(span.source.path), unquote(text).replaceAll("\\", "/"));
      if (chain.includes(path)) {
        const cycle = [...chain.slice(chain.indexOf(path)), path].map(shownPath).join(" → ");
        problems.error(
          span,
          `recipes use one another: ${cycle}`,
          "move what they share to a third file",
        );
      } else if (sources.some((source) => resolve(source.path) === path)) continue;
      else if (sources.length >= MOST_FILES) {
        problems.error(span, `a recipe may use at most ${MOST_FILES} files`, "join some");
      } else if (host.kindOf(path) !== "file") {
        problems.error(span, `there is no recipe ${shownPath(path)}`, missingFileHint(host, path));
        partial = true;
      } else {
        const content = await attempt(problems, span, () => host.readText(path));
        partial ||= content === undefined;
        if (content === undefined) continue;
        const source = { path: shownPath(path), text: content };
        sources.push(source);
        const imported = await importSource(source, {
          ...context,
          folder: dirname(path),
          options: new Map(),
        });
        used.push(...await follow(imported.sections, [...chain, path]));
      }
    }
    // What `use` names has been dealt with here.
    if (header) header.entries = header.entries.filter(({ key }) => key.text !== "use");
    return [...used, ...sections];
  };
  const imported = await importSource(main, context);
  const sections = await follow(imported.sections, [resolve(main.path)]);
  return { ...imported, sections, sources, partial, sound: problems.errors === 0 };
}
