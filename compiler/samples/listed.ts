/** Samples from `files = PATTERN` and from `[sample NAME]` sections. */

import { basename, dirname, join, relative, sep } from "node:path";
import { unquote } from "../../dsl/characters.ts";
import type { Section, Text } from "../../dsl/syntax.ts";
import { sliceText, splitList } from "../../dsl/values.ts";
import type { Compilation } from "../compilation.ts";
import { missingFileHint, shownPath } from "../inputs.ts";
import { type Draft, type FileUse, present } from "./draft.ts";
import { type Match, matchFiles, naturalOrder } from "./glob.ts";

const EXTENSION = /(?:\.ome)?\.(?:tiff?|tf[28]|btf|qptiff|png|jpe?g|np[yz]|zarr|mcd|txt)$/i;

function filesOf(c: Compilation, pattern: Text): Match[] {
  const located = c.locate(pattern);
  const matches = matchFiles(c.host, located);
  const isFolder = ({ path }: Match): boolean =>
    c.host.kindOf(path) === "folder" && !EXTENSION.test(path);
  if (matches.length === 1 && matches[0].path === located && isFolder(matches[0])) {
    const names = c.host.list(located).filter((name) =>
      EXTENSION.test(name) && !name.startsWith(".")
    );
    // Notes lie beside images more often than mass cytometry text does.
    const images = names.filter((name) => !/\.txt$/i.test(name));
    matches.splice(
      0,
      1,
      ...(images.length > 0 ? images : names).sort(naturalOrder)
        .map((name) => ({ path: join(located, name), captures: {} })),
    );
  }
  const files = matches.filter((match) => !isFolder(match));
  if (files.length === 0) {
    const hint = /[*?{]/.test(located) && c.host.kindOf(dirname(located))
      ? `the folder holds ${c.host.list(dirname(located)).slice(0, 5).join(", ") || "nothing"}`
      : missingFileHint(c.host, located);
    c.problems.error(c.expand(pattern).span, `no image file matches ${shownPath(located)}`, hint);
  }
  return files;
}

/** Each file's name without its extension, with as many folders as tell them all apart. */
function namesOf(paths: readonly string[]): string[] {
  const stem = (path: string): string => path.replace(EXTENSION, "");
  const distinct = (names: string[]): boolean => new Set(names).size === names.length;
  const stems = paths.map((path) => stem(basename(path)));
  if (distinct(stems)) return stems;
  let common = dirname(paths[0]);
  while (common !== dirname(common) && !paths.every((path) => path.startsWith(common + sep))) {
    common = dirname(common);
  }
  const long = paths.map((path) => relative(common, path).replaceAll(sep, "/"));
  return distinct(long.map(stem)) ? long.map(stem) : long;
}

/** One sample for each file, or for each value of `{sample}` in the pattern. */
export function draftsFromFiles(c: Compilation, value: Text): Draft[] {
  const whole = c.expand(value);
  const patterns = c.host.kindOf(c.locate(whole)) ? [whole] : splitList(whole);
  const found = patterns.flatMap((pattern) =>
    filesOf(c, pattern).map((match) => ({ ...match, span: c.expand(pattern).span }))
  );
  const files = [...new Map(found.map((file) => [file.path, file])).values()];
  const names = namesOf(files.map(({ path }) => path));
  const drafts = new Map<string, Draft>();
  files.forEach(({ path, span, captures: { sample, channel } }, index) => {
    const name = (sample ?? (channel === undefined ? names[index] : "sample")).normalize();
    if (!drafts.has(name)) drafts.set(name, { name, span, files: [] });
    drafts.get(name)!.files.push({
      path,
      span,
      label: channel?.normalize(),
      splits: channel === undefined,
    });
  });
  return [...drafts.values()];
}

/** The sample of a `[sample NAME]` section: any key that is not a setting names a channel. */
export function draftFromSection(c: Compilation, { name, entries }: Section): Draft {
  const draft: Draft = { name: name!.text, span: name!.span, files: [] };
  let acquisition: string | undefined;
  for (const { key, value } of entries) {
    if (key.text === "group" || key.text === "color") {
      draft[key.text] = present(unquote(value.text));
    } else if (key.text === "acquisition") acquisition = unquote(value.text);
    else {
      const picked = /\s@\s*([1-9]\d*|gray)$/.exec(value.text);
      const file = sliceText(value, 0, picked?.index);
      const page: FileUse["page"] = !picked
        ? undefined
        : picked[1] === "gray"
        ? "gray"
        : Number(picked[1]) - 1;
      const label = key.text === "file" ? undefined : key.text;
      draft.files.push({ path: c.locate(file), span: value.span, label, page });
    }
  }
  for (const file of draft.files) file.acquisition = acquisition;
  return draft;
}
