/** `cellplan check` */

import { print, readArguments } from "./command.ts";
import { COMPILING, openPlan } from "./open.ts";

export default async function check(args: string[]): Promise<number> {
  const { file, plan, errors } = await openPlan(readArguments(args, COMPILING, { foreign: true }));
  if (!plan || errors > 0) return 1;
  const { samples, steps } = plan;
  print(
    `${file} is sound: ${samples.length} sample${
      samples.length === 1 ? "" : "s"
    }, ${steps.length} steps`,
  );
  return 0;
}
