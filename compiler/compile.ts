/** The passes, in order: load, arrange, find the samples, declare names, lower, verify. */

import { dirname, resolve } from "node:path";
import { type Diagnostic, Problems } from "../dsl/diagnostic.ts";
import type { Source } from "../dsl/source.ts";
import type { Section } from "../dsl/syntax.ts";
import { arrange, override } from "./arrange.ts";
import { entryOf } from "./check/keys.ts";
import type { Value } from "./check/terms.ts";
import { Compilation } from "./compilation.ts";
import type { Host } from "./host.ts";
import { load, type Loaded } from "./load.ts";
import { OPERATIONS } from "./operations/mod.ts";
import type { Operation } from "./plan/operation.ts";
import { type Plan, PLAN_VERSION, type Sample } from "./plan/schema.ts";
import { resolveStudy } from "./samples/study.ts";
import { addCellTable } from "./sections/cell_table.ts";
import { publish } from "./sections/definitions.ts";
import { addGroupTests } from "./sections/group_tests.ts";
import { SECTIONS } from "./sections/mod.ts";
import { addOutputs } from "./sections/output.ts";
import { addReport } from "./sections/report.ts";
import { verify } from "./verify.ts";

export interface Settings {
  host: Host;
  /** Values for parameters and keys, as they would be typed. */
  params?: Readonly<Record<string, string>>;
  /** An imported tool's own command-line options. */
  options?: ReadonlyMap<string, string>;
  /** Operations of the host script; one with a built-in's name replaces it. */
  operations?: readonly Operation[];
  /** Samples that the host script supplies, in place of the recipe's. */
  samples?: readonly Sample[];
}

/** A compilation with all that it found out, for tools that need more than the plan. */
export interface Analysis {
  /** Absent after an error, unless the errors only spoil some samples. */
  plan?: Plan;
  diagnostics: Diagnostic[];
  loaded: Loaded;
  /** Joined, and with overrides applied. */
  sections: Section[];
  compilation: Compilation;
}

/** Declares a section's names, and returns the work that lowers it. */
function declare(c: Compilation, section: Section): () => void {
  const kind = SECTIONS.get(section.kind.text)!;
  if ("declare" in kind) return kind.declare(section, c);
  if (!kind.lower) return () => {};
  const name = section.name ?? section.kind;
  const value = c.scope.once(name, (): Value | undefined => {
    const formula = c.graph.within(
      { name: name.text, span: section.span },
      () => kind.lower!(section, c),
    );
    if (!formula || !kind.defines) return undefined;
    if (kind.defines === "objects") publish(c, name.text, formula);
    return { type: kind.defines, formula };
  });
  if (section.name) {
    c.scope.define({ name, kind: kind.kind, type: kind.defines, value: kind.defines && value });
  }
  return value;
}

/** Channels share the namespace, so that no name has two meanings. */
function checkClashes(c: Compilation): void {
  const channels = new Set(c.samples.flatMap((sample) => sample.channels.map(({ name }) => name)));
  for (const [text, { name, value, text: parameter }] of c.scope.definitions) {
    if (!channels.has(text) || !value && !parameter) continue;
    c.problems.error(
      name.span,
      `\`${text}\` is already the name of a channel`,
      `choose another, such as \`${text}_2\``,
    );
    c.scope.definitions.delete(text);
  }
}

async function lower(
  c: Compilation,
  sections: Section[],
  given: Settings & { loaded: Loaded },
): Promise<Plan | undefined> {
  const find = (kind: string): Section | undefined =>
    sections.find((section) => section.kind.text === kind);
  for (const { key, value } of find("params")?.entries ?? []) {
    c.scope.define({ name: key, kind: "params", text: value });
  }
  await resolveStudy(c, sections, given.samples);
  c.blind ||= given.loaded.partial;
  // Analyses may default to the types, so sections that define names go first.
  const analyses = (section: Section): number => +!("declare" in SECTIONS.get(section.kind.text)!);
  const work = sections.toSorted((a, b) => analyses(a) - analyses(b)).map((section) =>
    declare(c, section)
  );
  checkClashes(c);
  for (const each of work) each();
  const sound = (): boolean => c.problems.errors === c.spoilt;
  const measured = sound() && c.ownCells?.();
  if (measured) c.graph.within({ name: "cells" }, () => addCellTable(c, measured));
  if (sound()) c.graph.within({ name: "tests" }, () => addGroupTests(c));
  if (sound()) given.loaded.finish?.(c);
  const { folder, report } = addOutputs(c, find("output") ?? { ...sections[0], entries: [] });
  if (report && sound()) addReport(c);
  await verify(c);
  if (!sound() || c.samples.every(({ fault }) => fault)) return undefined;
  const title = entryOf(find("recipe"), "title")?.value;
  const { out, sources } = given.loaded;
  return {
    format: "cellplan-plan",
    version: PLAN_VERSION,
    title: title &&
      c.value(title, { name: "title", type: "text", optional: true, help: "" }) as
        | string
        | undefined,
    base: c.base,
    out: folder ?? (out && c.stored(out)),
    sources: sources.map(({ path, text }) => ({ path: c.stored(resolve(path)), text })),
    warnings: c.problems.sorted().filter(({ severity }) => severity !== "error")
      .map(({ message, hint, file, line }) => ({ message, hint, at: `${file}:${line}` })),
    samples: c.samples,
    steps: c.graph.steps,
    results: c.results,
  };
}

/** Compiles a recipe, or another tool's file. It reports the user's faults and never throws them. */
export async function analyze(source: Source, settings: Settings): Promise<Analysis> {
  const { host, options = new Map(), params = {} } = settings;
  const problems = new Problems();
  const base = dirname(resolve(source.path));
  const own = settings.operations?.map((operation) => [operation.name, operation] as const) ?? [];
  const compilation = new Compilation({
    problems,
    host,
    base,
    operations: new Map([...OPERATIONS, ...own]),
  });
  const loaded = await load(source, { problems, host, folder: base, options });
  const sections = arrange(loaded.sections, problems);
  const top = { source, offset: 0, length: 0 };
  let plan: Plan | undefined;
  if (sections.length > 0) {
    for (const setting of Object.entries(params)) override(sections, setting, problems);
    try {
      plan = await lower(compilation, sections, { ...settings, loaded });
    } catch (error) {
      if (!(error instanceof RangeError && /call stack/.test(error.message))) throw error;
      problems.error(
        top,
        "the recipe's definitions are nested too deeply",
        "define each name before its use",
      );
    }
  } else if (problems.errors === 0) {
    problems.error(top, "the recipe is empty", "`cellplan init IMAGES` writes one to start from");
  }
  return { plan, diagnostics: problems.sorted(), loaded, sections, compilation };
}
