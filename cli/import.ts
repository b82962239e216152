/** `cellplan import` */

import { basename, dirname, resolve } from "node:path";
import { printRecipe } from "../compiler/print.ts";
import { print, readArguments, UsageError } from "./command.ts";
import { openPlan } from "./open.ts";
import { OUTPUT, save } from "./save.ts";

export default async function importCommand(args: string[]): Promise<number> {
  const given = readArguments(args, OUTPUT, { foreign: true });
  const { file, analysis, errors } = await openPlan({ ...given, values: {} });
  if (!analysis) throw new UsageError(`${file} is a plan, which has no recipe to import`);
  // Errors in the file itself leave no recipe; missing images can be put right afterwards.
  if (!analysis.loaded.sound) return 1;
  const path = given.values.output;
  const text = printRecipe(analysis, {
    folder: resolve(dirname(path ?? ".")),
    heading: `Imported from ${basename(file)}.`,
  });
  if (path === undefined) console.log("%s", text.trimEnd());
  else {
    await save(path, { text });
    print(`wrote ${path}${errors > 0 ? "; it has the errors above until you mend them" : ""}`);
  }
  return errors > 0 ? 1 : 0;
}
