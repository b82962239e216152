/** `cellplan job`: what the rules of an exported workflow call. */

import { join } from "node:path";
import { gatherParts, runPart } from "../runtime/engine/parts.ts";
import { readText } from "../runtime/io/text.ts";
import { parsePlan } from "../runtime/stored_plan.ts";
import { onlyArgument, readArguments, RUNNING, UsageError } from "./command.ts";
import { attend, runOptions } from "./running.ts";

export default async function job(args: string[]): Promise<number> {
  const given = readArguments(args, {
    ...RUNNING,
    sample: { type: "string" },
    parts: { type: "string" },
  });
  const path = onlyArgument(given.positionals, "PLAN");
  const { out, sample, parts: folder } = given.values;
  if (out === undefined || folder === undefined) {
    throw new UsageError("a job needs `--out` and `--parts`");
  }
  const plan = parsePlan(readText(path), { path });
  const parts = (position: number): string => join(folder, `${position + 1}.part`);
  const options = { ...runOptions(given), out };
  const position = Number(sample) - 1;
  return await attend(
    (watching) =>
      sample === undefined
        ? gatherParts(plan, { ...options, ...watching, parts })
        : runPart(plan, { ...options, ...watching, sample: position, part: parts(position) }),
    { out },
  );
}
