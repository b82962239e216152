/** `cellplan compile` */

import { resolve } from "node:path";
import { writeWhole } from "../runtime/engine/output.ts";
import { stringifyPlan } from "../runtime/stored_plan.ts";
import { readArguments, UsageError } from "./command.ts";
import { COMPILING, openPlan } from "./open.ts";

export default async function compile(args: string[]): Promise<number> {
  const given = readArguments(args, { ...COMPILING, output: { type: "string", short: "o" } }, {
    foreign: true,
  });
  const { file, plan, errors } = await openPlan(given);
  if (!plan || errors > 0) return 1;
  const path = given.values.output;
  if (path === undefined) console.log("%s", stringifyPlan(plan).trimEnd());
  else if (resolve(path) === resolve(file)) throw new UsageError(`the plan would replace ${file}`);
  else await writeWhole(path, stringifyPlan(plan, { path }));
  return 0;
}
