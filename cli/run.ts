/** `cellplan run` */

import { run } from "../runtime/engine/run.ts";
import { readArguments } from "./command.ts";
import { COMPILING, openPlan, outputFolder } from "./open.ts";
import { attend, RUNNING, runOptions } from "./running.ts";

export default async function runCommand(args: string[]): Promise<number> {
  const given = readArguments(args, { ...COMPILING, ...RUNNING }, { foreign: true });
  const options = runOptions(given);
  const { plan, analysis } = await openPlan(given);
  if (!plan) return 1;
  const out = outputFolder(plan, given.values.out);
  const told = analysis && plan.samples.filter(({ fault }) => fault).map(({ name }) => name);
  return await attend((watching) => run(plan, { ...options, ...watching, out }), { out, told });
}
