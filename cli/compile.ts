/** `cellplan compile` */

import { stringifyPlan } from "../runtime/stored_plan.ts";
import { readArguments } from "./command.ts";
import { COMPILING, openPlan } from "./open.ts";
import { OUTPUT, save } from "./save.ts";

export default async function compile(args: string[]): Promise<number> {
  const given = readArguments(args, { ...COMPILING, ...OUTPUT }, { foreign: true });
  const { plan, errors } = await openPlan(given);
  if (!plan || errors > 0) return 1;
  const path = given.values.output;
  const text = stringifyPlan(plan, { path });
  if (path === undefined) console.log("%s", text.trimEnd());
  else await save(path, { text, replaces: /^\{\s*"format":\s*"cellplan-plan"/ });
  return 0;
}
