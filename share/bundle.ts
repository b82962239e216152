/**
 * A bundle: a recipe with the texts that it needs and the hashes of all else. It is one JSON file,
 * so that its receiver can read it before running it, and nothing is ever unpacked to disk.
 */

import { basename, dirname, join, resolve } from "node:path";
import type { Host } from "../compiler/host.ts";
import { shownPath } from "../compiler/inputs.ts";
import type { Source } from "../dsl/source.ts";
import { FILES } from "../host.ts";
import { InputError } from "../runtime/errors.ts";
import { parseSheet } from "../runtime/io/sheet.ts";

export const BUNDLE_VERSION = 1;

/** Paths start from the main file's folder, and use `/`. */
export interface Bundle {
  format: "cellplan-bundle";
  version: number;
  /** The release that packed it. */
  cellplan: string;
  /** The name of the main file. */
  main: string;
  /** The main file's folder, from that of the bundle as it was packed. */
  home?: string;
  /** The sender's `--set` values, and options for an imported tool. */
  params: Record<string, string>;
  options: Record<string, string>;
  /** The main file and those that it uses. */
  recipes: Record<string, string>;
  /** Panels, sample sheets and the like. A receiver's own file of the same name comes first. */
  sheets: Record<string, string>;
  /** The SHA-256 of each image, label image and model. */
  inputs: Record<string, string>;
  /** The SHA-256 of each table of the sender's run. */
  tables: Record<string, string>;
  plan_hash: string;
}

export function parseBundle(text: string, path: string): Bundle {
  const fail = (why: string, hint = "ask its sender to pack it again"): InputError =>
    new InputError(`cannot use the bundle ${path}: ${why}`, hint);
  let bundle: Bundle;
  try {
    bundle = JSON.parse(text);
  } catch (error) {
    throw fail((error as Error).message);
  }
  if (bundle.version !== BUNDLE_VERSION) {
    throw fail(
      `it has version ${bundle.version}, and this cellplan reads version ${BUNDLE_VERSION}`,
      "upgrade cellplan",
    );
  }
  for (const part of ["params", "options", "recipes", "sheets", "inputs", "tables"] as const) {
    const texts = bundle[part];
    if (
      !texts || typeof texts !== "object" ||
      Object.values(texts).some((each) => typeof each !== "string")
    ) throw fail(`its \`${part}\` is malformed`);
  }
  if (!Object.hasOwn(bundle.recipes, bundle.main) || basename(bundle.main) !== bundle.main) {
    throw fail("it lacks its main file");
  }
  return bundle;
}

/** The main file, and a host that has the bundle's texts beside the receiver's files. */
export function unpack(bundle: Bundle, path: string): { source: Source; host: Host } {
  // The recipe stands where the bundle does, unless the sender's inputs are in the working folder,
  // or still where they were packed.
  const home = typeof bundle.home === "string" ? [resolve(dirname(path), bundle.home)] : [];
  const base =
    [dirname(path), ".", ...home].find((folder) =>
      Object.keys(bundle.inputs).some((input) => FILES.kindOf(resolve(folder, input)))
    ) ?? dirname(path);
  const placed = (texts: Record<string, string>): [string, string][] =>
    Object.entries(texts).map(([name, text]) => [resolve(base, name), text]);
  const texts = new Map([
    ...placed(bundle.sheets).filter(([file]) => !FILES.kindOf(file)),
    ...placed(bundle.recipes),
  ]);
  const host: Host = {
    ...FILES,
    kindOf: (file) => texts.has(file) ? "file" : FILES.kindOf(file),
    readText: (file) => texts.get(file) ?? FILES.readText(file),
    readSheet: (file, options) =>
      texts.has(file)
        ? Promise.try(() => parseSheet(texts.get(file)!, { ...options, path: file }))
        : FILES.readSheet(file, options),
  };
  return {
    source: {
      path: shownPath(join(resolve(base), bundle.main)),
      text: bundle.recipes[bundle.main],
    },
    host,
  };
}
