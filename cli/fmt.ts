/** `cellplan fmt` */

import { format } from "../compiler/format.ts";
import { writeWhole } from "../runtime/engine/output.ts";
import { readText } from "../runtime/io/text.ts";
import { print, readArguments, UsageError } from "./command.ts";
import { printDiagnostics } from "./open.ts";

export default async function fmt(args: string[]): Promise<number> {
  const { positionals, values: { check } } = readArguments(args, { check: { type: "boolean" } });
  if (positionals.length === 0) throw new UsageError("FILE is missing");
  let faults = 0;
  for (const path of positionals) {
    const old = readText(path);
    const { text, diagnostics } = format({ path, text: old });
    faults += printDiagnostics(diagnostics);
    if (text === undefined || text === old) continue;
    if (check) faults++;
    else await writeWhole(Deno.realPathSync(path), text);
    print(check ? `${path} is not formatted` : `formatted ${path}`);
  }
  return faults > 0 ? 1 : 0;
}
