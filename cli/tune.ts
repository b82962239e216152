/** `cellplan tune` */

import { InputError } from "../runtime/errors.ts";
import { readText } from "../runtime/io/text.ts";
import { serve } from "../tune/server.ts";
import { Tuning } from "../tune/tuning.ts";
import { onlyArgument, print, readArguments, RUNNING, UsageError } from "./command.ts";
import { COMPILING, openPlan, settingsOf } from "./open.ts";
import { runOptions } from "./running.ts";

const FLAGS = {
  ...COMPILING,
  "port": { type: "string" },
  "backend": RUNNING.backend,
  "workers": RUNNING.workers,
  "allow-download": RUNNING["allow-download"],
} as const;

/** The files that run, but that have no lines to write values into. */
const NO_RECIPE = /^\s*(?:\{|CellProfiler Pipeline:)/;

export default async function tuneCommand(args: string[]): Promise<number> {
  const given = readArguments(args, FLAGS, { foreign: true });
  const file = onlyArgument(given.positionals, "FILE"), { port = "0", set } = given.values;
  if (!/^\d+$/.test(port) || +port > 65535) {
    throw new UsageError(`\`--port\` is a number up to 65535, not \`${port}\``);
  }
  const options = { ...runOptions(given), params: settingsOf(set), options: given.foreign };
  if (/\.(?:cppipe|config)$/i.test(file) || NO_RECIPE.test(readText(file))) {
    throw new InputError(
      `${file} is neither a recipe nor an Obj.MPP INI file`,
      "tune a recipe; `cellplan import` makes one of a pipeline or a SIMPLI config",
    );
  }
  // Errors in values can be mended on the page, but there must be something to show.
  const { analysis } = await openPlan(given);
  if (analysis!.compilation.samples.length === 0) return 1;
  const server = serve(await Tuning.open(file, options), +port);
  print(`tuning ${file} at http://127.0.0.1:${server.addr.port}/`);
  print("open that address in a browser; Ctrl-C stops, and drops what is not saved");
  await server.finished;
  return 0;
}
