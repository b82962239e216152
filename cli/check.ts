/** `cellplan check` */

import { print, readArguments, RUNNING } from "./command.ts";
import { COMPILING, openPlan } from "./open.ts";

export default async function check(args: string[]): Promise<number> {
  const given = readArguments(args, { ...COMPILING, ...RUNNING }, { foreign: true });
  const { file, plan, errors } = await openPlan(given);
  if (!plan || errors > 0) return 1;
  const { samples, steps } = plan;
  print(
    `${file} is sound: ${samples.length} sample${
      samples.length === 1 ? "" : "s"
    }, ${steps.length} steps`,
  );
  return 0;
}
