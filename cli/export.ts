/** `cellplan export snakemake` */

import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { FILES } from "../host.ts";
import { inputFiles } from "../runtime/engine/keys.ts";
import { stringifyPlan } from "../runtime/stored_plan.ts";
import { SNAKEFILE } from "../share/snakefile.ts";
import { print, readArguments, UsageError } from "./command.ts";
import { COMPILING, openPlan } from "./open.ts";
import { OUTPUT, save } from "./save.ts";

/** The words that start this very cellplan. */
function launcher(): string[] {
  if (Deno.build.standalone) return [Deno.execPath()];
  if (!Deno.mainModule.startsWith("file:")) return [Deno.execPath(), "run", "-A", Deno.mainModule];
  const script = fileURLToPath(Deno.mainModule);
  const config = join(dirname(script), "deno.json");
  return [
    Deno.execPath(),
    "run",
    "-A",
    ...FILES.kindOf(config) ? ["--config", config] : [],
    script,
  ];
}

export default async function exportCommand([kind, ...args]: string[]): Promise<number> {
  if (kind !== "snakemake") throw new UsageError("the only kind of workflow is `snakemake`");
  const flags = {
    ...COMPILING,
    ...OUTPUT,
    "out": { type: "string" },
    "no-report": { type: "boolean" },
  } as const;
  const given = readArguments(args, flags, { foreign: true });
  const { plan, errors } = await openPlan(given);
  if (!plan || errors > 0) return 1;
  const { output = "workflow", out } = given.values;
  const snakefile = /(?:Snakefile|\.smk)$/.test(output) ? output : join(output, "Snakefile");
  const folder = dirname(snakefile);
  const near = (path: string): string => relative(folder, path) || ".";
  const jobs = {
    cellplan: launcher(),
    out: out === undefined ? "results" : near(resolve(out)),
    flags: given.values["no-report"] ? ["--no-report"] : [],
    samples: plan.samples.map((sample) => ({
      name: sample.name,
      // Snakemake reads braces in a path as a wildcard, so such a file goes unwatched.
      inputs: inputFiles({ ...plan, samples: [sample] }).filter((path) => FILES.kindOf(path)).map(
        near,
      ).filter((path) => !/[{}]/.test(path)),
    })),
  };
  const path = join(folder, "plan.json");
  await save(snakefile, { text: SNAKEFILE, replaces: /^# A cellplan study/ });
  await save(path, {
    text: stringifyPlan(plan, { path }),
    replaces: /^\{\s*"format": "cellplan-plan"/,
  });
  await save(join(folder, "jobs.json"), {
    text: `${JSON.stringify(jobs, null, 1)}\n`,
    replaces: /^\{\s*"cellplan":/,
  });
  print(
    `wrote ${snakefile} with ${
      plan.samples.length + 1
    } jobs; in ${folder}, run \`snakemake --cores 2\``,
  );
  return 0;
}
