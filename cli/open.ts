/** From a command's FILE to a plan, with the diagnostics printed. */

import { isAbsolute, relative, resolve } from "node:path";
import type { Analysis, Settings } from "../compiler/compile.ts";
import type { Host } from "../compiler/host.ts";
import type { Source } from "../dsl/source.ts";
import type { Bundle } from "../share/bundle.ts";
import type { Plan } from "../compiler/plan/schema.ts";
import type { Diagnostic } from "../dsl/diagnostic.ts";
import { renderDiagnostic } from "../dsl/render.ts";
import { InputError } from "../runtime/errors.ts";
import { readText } from "../runtime/io/text.ts";
import { type Arguments, COLOR, onlyArgument, UsageError } from "./command.ts";

/** The options of every command that compiles. */
export const COMPILING = { set: { type: "string", multiple: true } } as const;

/** A flood of errors helps nobody. */
const MOST_SHOWN = 50;

export interface Opened {
  file: string;
  /** Absent after errors. */
  plan?: Plan;
  /** Absent if the file is a plan. */
  analysis?: Analysis;
  /** If the file is one. */
  bundle?: Bundle;
  errors: number;
}

export function printDiagnostics(diagnostics: readonly Diagnostic[]): number {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const shown = diagnostics.length > MOST_SHOWN && errors.length > 0 ? errors : diagnostics;
  for (const diagnostic of shown.slice(0, MOST_SHOWN)) {
    console.error("%s\n", renderDiagnostic(diagnostic, { color: COLOR }));
  }
  const hidden = diagnostics.length - Math.min(shown.length, MOST_SHOWN);
  if (hidden > 0) console.error(`… and ${hidden} more`);
  if (errors.length > 1) console.error(`${errors.length} errors`);
  return errors.length;
}

/** The values of `--set`, by name. */
export function settingsOf(sets: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(sets.map((setting) => {
    const at = setting.indexOf("=");
    if (at < 1) throw new UsageError(`\`--set\` takes NAME=VALUE, not \`${setting}\``);
    return [setting.slice(0, at).trim(), setting.slice(at + 1)];
  }));
}

/** Compiles a recipe or a bundle, or loads a plan. `watch` may wrap the compiler's way to files. */
export async function openPlan(
  { positionals, values, foreign }: Arguments<typeof COMPILING>,
  watch: (host: Host) => Host = (host) => host,
): Promise<Opened> {
  const file = onlyArgument(positionals, "FILE");
  const text = readText(file);
  if (/^\s*\{\s*"format":\s*"cellplan-bundle"/.test(text)) {
    const { parseBundle, unpack } = await import("../share/bundle.ts");
    const bundle = parseBundle(text, file);
    const { source, host } = unpack(bundle, file);
    const params = { ...bundle.params, ...settingsOf(values.set) };
    const options = new Map([...Object.entries(bundle.options), ...foreign]);
    return { file, bundle, ...await compileSource(source, { host: watch(host), params, options }) };
  }

  if (/\.json$/i.test(file) || /^\s*\{/.test(text)) {
    if (values.set || foreign.size > 0) {
      throw new UsageError("a plan's values are fixed; set them when you compile the recipe");
    }
    const { parsePlan } = await import("../runtime/stored_plan.ts");
    return { file, plan: parsePlan(text, { path: file }), errors: 0 };
  }
  const { FILES } = await import("../host.ts");
  const settings = { host: watch(FILES), params: settingsOf(values.set), options: foreign };
  return { file, ...await compileSource({ path: file, text }, settings) };
}

async function compileSource(source: Source, settings: Settings): Promise<Omit<Opened, "file">> {
  const analysis = await (await import("../compiler/compile.ts")).analyze(source, settings);

  const stray = analysis.diagnostics.find(({ message }) =>
    message.startsWith("a recipe takes no option")
  );
  if (stray) throw new UsageError(`${stray.message}; ${stray.hint}`);
  return { plan: analysis.plan, analysis, errors: printDiagnostics(analysis.diagnostics) };
}

/** The output folder. A file may choose its own only inside the working folder. */
export function outputFolder(plan: Plan, flag?: string): string {
  if (flag !== undefined || plan.out === undefined) return flag ?? "results";
  const folder = resolve(plan.base, plan.out);
  const near = relative(".", folder);
  if (!isAbsolute(near) && !/^\.\.(?:[\\/]|$)/.test(near)) return near || ".";
  throw new InputError(
    `the file wants its results in ${folder}, outside the working folder`,
    "give that folder, or another, with `--out`",
  );
}
