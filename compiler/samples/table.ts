/** Samples from a sample sheet, and their groups from a group sheet. */

import { dirname, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { didYouMean, listNames } from "../../dsl/suggest.ts";
import type { Text } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import { type Draft, present } from "./draft.ts";
import { readRows } from "./sheet.ts";

const GROUP_COLUMNS = {
  sample: ["sample_name", "sample", "sample_id", "Metadata_sample_name", "name"],
  group: ["comparison", "group", "condition"],
  color: ["color", "colour"],
};

const SAMPLE_COLUMNS = {
  ...GROUP_COLUMNS,
  file: ["file_name", "file", "path", "URL", "image"],
  label: ["label", "channel_label", "channel"],
  frame: ["Frame"],
  acquisition: ["roi_name", "acquisition"],
  pixelSize: ["pixel_size"],
  panel: ["panel"],
};

/** A sheet's path starts from the first of `folders` that has the file. */
function locate(
  c: Compilation,
  { text, span }: Text,
  folders: readonly string[],
): string | undefined {
  if (/^(?:https?|s?ftp|s3):\/\//i.test(text)) {
    return c.problems.error(
      span,
      "cellplan does not fetch files",
      "download it, and give its path",
    );
  }
  const path = /^file:\/\/\//i.test(text) && URL.canParse(text)
    ? fileURLToPath(text)
    : text.replace(/^file:/i, "");
  const tries = [path, path.replaceAll("\\", "/")].flatMap((each) =>
    folders.map((folder) => resolve(folder, each))
  );
  // Tools such as SIMPLI write paths that lead from higher up, through the sheet's own folder.
  const home = resolve(dirname(span.source.path)).split(sep);
  const steps = path.split(/[\\/]/);
  for (let depth = 1; depth < Math.min(steps.length, home.length); depth++) {
    if (`${home.slice(-depth)}` === `${steps.slice(0, depth)}`) {
      tries.push([...home, ...steps.slice(depth)].join(sep));
    }
  }
  return tries.find((each) => c.host.kindOf(each)) ?? tries[0];
}

/** One row a sample, or one row a channel. Paths start from `folder`, or else from the sheet. */
export async function draftsFromTable(
  c: Compilation,
  value: Text,
  folder?: Text,
): Promise<Draft[]> {
  const path = c.locate(value);
  const sheet = await readRows(c, { path, span: value.span }, SAMPLE_COLUMNS);
  if (!sheet?.require("sample", "file")) return [];
  const folders = folder ? [c.locate(folder), dirname(path)] : [dirname(path), c.base];
  const drafts = new Map<string, Draft>();
  for (
    const { sample, file, label, frame, acquisition, group, color, pixelSize, panel } of sheet.rows
  ) {
    const empty = [sample!, file!].find(({ text }) => !text);
    if (empty) {
      const what = empty === sample ? "sample name" : `file for sample \`${sample!.text}\``;
      c.problems.error(empty.span, `this row has no ${what}`, "fill it in, or delete the row");
      continue;
    }
    const name = sample!.text.normalize();
    if (drafts.has(name) && !label) {
      const hint = "rename one, or add a `label` column if the rows are its channels";
      c.problems.error(sample!.span, `sample \`${name}\` is listed twice`, hint);
      continue;
    }
    if (!drafts.has(name)) drafts.set(name, { name, span: sample!.span, files: [] });
    const draft = drafts.get(name)!;
    draft.group ??= present(group?.text);
    draft.color ??= present(color?.text);
    if (panel?.text) draft.panel = locate(c, panel, folders);
    if (pixelSize && present(pixelSize.text)) {
      draft.pixelSize = Number(pixelSize.text.replace(",", ".").replace(/\s*[uµμ]m$/, ""));
      if (!(draft.pixelSize > 0)) {
        c.problems.error(pixelSize.span, "this is not a pixel size", "give a number of µm above 0");
      }
    }
    const located = locate(c, file!, folders);
    if (located === undefined) continue;
    draft.files.push({
      path: located,
      span: file!.span,
      label: label?.text.normalize() || undefined,
      page: /^\d+$/.test(frame?.text ?? "") ? Number(frame!.text) : undefined,
      acquisition: acquisition?.text || undefined,
    });
  }
  if (sheet.rows.length === 0) {
    c.problems.error(sheet.span, "the table lists no sample", "add a row for each");
  }
  return [...drafts.values()];
}

/** Gives the samples their groups and colours. Rows of excluded samples are passed over. */
export async function applyGroups(
  c: Compilation,
  value: Text,
  excluded: readonly string[],
): Promise<void> {
  const sheet = await readRows(c, { path: c.locate(value), span: value.span }, GROUP_COLUMNS);
  if (!sheet?.require("sample", "group")) return;
  const unlisted = new Map(c.samples.map((sample) => [sample.name, sample]));
  const groups = new Map<string, string>();
  for (const { sample: cell, group, color } of sheet.rows) {
    const name = cell!.text.normalize();
    if (excluded.includes(name)) continue;
    const sample = unlisted.get(name);
    if (sample) Object.assign(sample, { group: present(group!.text), color: present(color?.text) });
    else if (!groups.has(name)) {
      const padded = /^\d+$/.test(name) &&
        [...unlisted.keys()].find((each) => Number(each) === Number(name));
      const hint = padded
        ? `a spreadsheet may have dropped the zeros of \`${padded}\``
        : didYouMean(name, unlisted.keys());
      c.problems.warning(cell!.span, `there is no sample \`${name}\``, hint);
    } else if (groups.get(name) !== group!.text) {
      c.problems.error(cell!.span, `sample \`${name}\` is in two groups`, "delete one of its rows");
    }
    unlisted.delete(name);
    groups.set(name, group!.text);
  }
  if (unlisted.size > 0) {
    const message = `${listNames(unlisted.keys())} ${
      unlisted.size > 1 ? "have" : "has"
    } no row here, and so no group`;
    c.problems.warning(
      sheet.span,
      message,
      "add a row; the group `NA` keeps a sample out of the tests",
    );
  }
}
