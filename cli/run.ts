/** `cellplan run` */

import { run } from "../runtime/engine/run.ts";
import { readArguments, RUNNING } from "./command.ts";
import { COMPILING, openPlan, outputFolder, settingsOf } from "./open.ts";
import { attend, runOptions } from "./running.ts";

export default async function runCommand(args: string[]): Promise<number> {
  const given = readArguments(args, { ...COMPILING, ...RUNNING }, { foreign: true });
  const options = runOptions(given);
  const { plan, analysis, bundle } = await openPlan(given);
  if (!plan) return 1;
  const out = outputFolder(plan, given.values.out);
  const told = analysis && plan.samples.filter(({ fault }) => fault).map(({ name }) => name);
  return await attend(async (watching) => {
    const result = await run(plan, { ...options, ...watching, out });
    if (bundle) {
      const { compareWithSender } = await import("../share/compare.ts");
      result.summary.unshift(
        ...compareWithSender(bundle, { plan, result, out, params: settingsOf(given.values.set) }),
      );
    }
    return result;
  }, { out, told });
}
