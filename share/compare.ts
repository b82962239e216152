/** What differs between a run of a bundle and its sender's. */

import { join, resolve } from "node:path";
import type { Plan } from "../compiler/plan/schema.ts";
import { listNames } from "../dsl/suggest.ts";
import { FILES } from "../host.ts";
import { hashPath, hashPlan } from "../runtime/engine/hashes.ts";
import type { RunResult } from "../runtime/engine/options.ts";
import { VERSION } from "../runtime/version.ts";
import type { Bundle } from "./bundle.ts";

/** Lines for the run's summary. `params` are the receiver's own `--set` values. */
export function compareWithSender(
  bundle: Bundle,
  run: { plan: Plan; result: RunResult; out: string; params: Record<string, string> },
): string[] {
  const { plan, result, out, params } = run;
  const [theirs, ours] = [bundle.inputs, result.record.input_hashes];
  const changedSheet = ([name, text]: [string, string]): boolean => {
    const path = resolve(plan.base, name);
    return FILES.kindOf(path) === "file" && FILES.readText(path) !== text;
  };
  const tables = Object.keys(bundle.tables);
  const lists: Record<string, string[]> = {
    "parameters set anew": Object.entries(params).filter(([name, value]) =>
      bundle.params[name] !== value
    ).map((pair) => pair.join("=")),
    "sheets with other content": Object.entries(bundle.sheets).filter(changedSheet).map(([name]) =>
      name
    ),
    "inputs with other content": Object.keys(ours).filter((name) =>
      Object.hasOwn(theirs, name) && theirs[name] !== ours[name]
    ),
    "inputs that only the sender had": Object.keys(theirs).filter((name) =>
      !Object.hasOwn(ours, name) && !Object.values(ours).includes(theirs[name])
    ),
    "inputs that only you have": Object.keys(ours).filter((name) =>
      !Object.hasOwn(theirs, name) && !Object.values(theirs).includes(ours[name])
    ),
    "tables with other content": tables.filter((name) =>
      !result.files.includes(name) || hashPath(join(out, name)) !== bundle.tables[name]
    ),
  };
  const differences = Object.entries(lists).filter(([, names]) => names.length > 0).map((
    [what, names],
  ) => `${what}: ${listNames(names)}`);
  if (differences.length === 0 && hashPlan(plan) !== bundle.plan_hash) {
    differences.push("the plan: the inputs lie under other names, or the steps are others");
  }
  if (bundle.cellplan !== VERSION) {
    differences.unshift(`cellplan: ${VERSION} here, ${bundle.cellplan} there`);
  }
  if (differences.length > 0) {
    return [
      "this run differs from the sender's in",
      ...differences.map((line) => `  ${line}`),
    ];
  }
  return [
    `nothing differs from the sender's run: the same plan${
      tables.length > 0 ? ", inputs and tables" : " and inputs"
    }`,
  ];
}
