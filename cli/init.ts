/** `cellplan init` */

import { dirname, extname, join, relative, resolve, sep } from "node:path";
import { analyze } from "../compiler/compile.ts";
import { writePath } from "../compiler/print.ts";
import { matchFiles } from "../compiler/samples/glob.ts";
import { starterRecipe } from "../compiler/starter.ts";
import { FILES } from "../host.ts";
import { print, readArguments, UsageError } from "./command.ts";
import { printDiagnostics } from "./open.ts";
import { OUTPUT, save } from "./save.ts";

/** The pattern that a shell expanded, if the files are all of one kind in a folder; else the files. */
function asPatterns(files: readonly string[]): readonly string[] {
  const pattern = join(dirname(files[0]), `*${extname(files[0])}`);
  const matched = matchFiles(FILES, pattern).map(({ path }) => path);
  return files.length > 1 && matched.length === files.length &&
      files.every((file) => matched.includes(file))
    ? [pattern]
    : files;
}

export default async function init(args: string[]): Promise<number> {
  const { positionals, values: { output: path = "cells.recipe" } } = readArguments(args, OUTPUT);
  if (positionals.length === 0) {
    throw new UsageError("IMAGES is missing: give files, a folder or a pattern");
  }
  const files = asPatterns(positionals.map((given) => resolve(given)))
    .map((file) => writePath(relative(dirname(path), file).replaceAll(sep, "/") || "."));
  const samples = `files = ${files.join(",\n  ")}`;
  const { compilation, diagnostics } = await analyze({ path, text: `[samples]\n${samples}\n` }, {
    host: FILES,
  });
  if (printDiagnostics(diagnostics) > 0) return 1;
  await save(path, { text: starterRecipe(compilation, samples) });
  print(`wrote ${path}; next: cellplan run ${path}`);
  return 0;
}
