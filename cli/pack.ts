/** `cellplan pack` */

import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { FILES } from "../host.ts";
import { hashPath, hashPlan } from "../runtime/engine/hashes.ts";
import { inputFiles } from "../runtime/engine/keys.ts";
import { InputError } from "../runtime/errors.ts";
import { VERSION } from "../runtime/version.ts";
import { type Bundle, BUNDLE_VERSION } from "../share/bundle.ts";
import { Reads } from "../share/watch.ts";
import { print, readArguments, UsageError } from "./command.ts";
import { COMPILING, openPlan, settingsOf } from "./open.ts";
import { OUTPUT, save } from "./save.ts";

/** Obj.MPP's files have the time of their run in their names, so no other run writes them. */
const STAMPED = /-\d{4}y\d\dm\d\dd\d\dh\d\dm\d\ds\d{3}l\b/;

/** The hashes of the tables in a folder, if a run of this plan on these inputs wrote them. */
function tablesIn(
  folder: string,
  bundle: Pick<Bundle, "plan_hash" | "inputs">,
): Record<string, string> | undefined {
  try {
    const { plan_hash, input_hashes } = JSON.parse(FILES.readText(join(folder, "run.json")));
    if (
      plan_hash !== bundle.plan_hash ||
      Object.entries(input_hashes).some(([name, hash]) => bundle.inputs[name] !== hash)
    ) return undefined;
  } catch {
    return undefined;
  }
  const names = FILES.list(folder).filter((name) => name.endsWith(".csv") && !STAMPED.test(name));
  return Object.fromEntries(names.map((name) => [name, hashPath(join(folder, name))]));
}

export default async function pack(args: string[]): Promise<number> {
  const given = readArguments(args, { ...COMPILING, ...OUTPUT, results: { type: "string" } }, {
    foreign: true,
  });
  const reads = new Reads();
  const { file, plan, analysis, bundle: packed, errors } = await openPlan(given, reads.watch);
  if (!plan || errors > 0) return 1;
  if (!analysis || packed) throw new UsageError(`${file} is not a recipe`);
  const { compilation } = analysis;
  const files = inputFiles(plan);
  const inputs = Object.fromEntries(
    files.map((path) => [compilation.stored(path), hashPath(path)]),
  );
  const recipes = Object.fromEntries(plan.sources.map(({ path, text }) => [path, text]));
  // A model's own files travel as its hash.
  const sheets = [...reads.texts].filter(([path]) =>
    !files.some((input) => (path + sep).startsWith(input + sep))
  )
    .map(([path, text]) => [compilation.stored(path), text]).filter(([name]) =>
      !Object.hasOwn(recipes, name)
    );
  const run = { plan_hash: hashPlan(plan), inputs };
  const { results } = given.values;
  const tables = tablesIn(
    results ?? (plan.out === undefined ? "results" : resolve(plan.base, plan.out)),
    run,
  );
  if (results !== undefined && !tables) {
    throw new InputError(
      `${results} holds no finished run of this recipe on these inputs`,
      "run it again with the same `--set` values",
    );
  }
  const path = given.values.output ?? `${file.replace(/\.\w+$/, "")}.cellplan`;
  const bundle: Bundle = {
    format: "cellplan-bundle",
    version: BUNDLE_VERSION,
    cellplan: VERSION,
    main: basename(file),
    home: relative(dirname(path), dirname(file)).replaceAll(sep, "/") || undefined,
    params: settingsOf(given.values.set),
    options: Object.fromEntries(given.foreign),
    recipes,
    sheets: Object.fromEntries(sheets),
    tables: tables ?? {},
    ...run,
  };
  await save(path, {
    text: `${JSON.stringify(bundle, null, 1)}\n`,
    replaces: /^\{\s*"format": "cellplan-bundle"/,
  });
  const counts = `${
    plan.sources.length + sheets.length
  } text files, and the hashes of ${files.length} inputs and ${
    Object.keys(bundle.tables).length
  } tables`;
  print(`wrote ${path}: ${counts}`);
  return 0;
}
