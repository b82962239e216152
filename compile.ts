/** The public door to the compiler. */

import { analyze } from "./compiler/compile.ts";
import { toJson } from "./compiler/plan/args.ts";
import type { Plan } from "./compiler/plan/schema.ts";
import type { Diagnostic } from "./dsl/diagnostic.ts";
import { FILES } from "./host.ts";
import type { SampleData } from "./runtime/engine/options.ts";
import { describeSamples } from "./runtime/engine/supplied.ts";
import { declarationsOf, type Extensions } from "./runtime/extensions.ts";

/** How to compile a text. */
export interface CompileOptions {
  /** The file that it came from: its paths start there. The default is in the working folder. */
  path?: string;
  /** Values for `[params]`, or for a key as `section.key`. Text is read as it would be in the recipe. */
  params?: Readonly<Record<string, string | number | boolean>>;
  /** An imported tool's own options without their dashes, such as `mpp-seed`, `data-file` or `legacy`. */
  options?: Readonly<Record<string, string>>;
  /** Samples in memory, in place of `[samples]`. The plan then runs on any with these channels. */
  samples?: readonly SampleData[];
  /** The script's own functions, shapes and quality measures. */
  extensions?: Extensions;
}

/** What compiling gives. */
export interface Compiled {
  /** Plain JSON. It is absent after an error, unless the errors only concern damaged samples. */
  plan?: Plan;
  /** Every error, warning and note, in order of position. */
  diagnostics: Diagnostic[];
}

/**
 * Compiles a recipe, an Obj.MPP INI, a SIMPLI config or a CellProfiler pipeline. It reads the
 * headers of the files that the text names, but no pixels. Faults come back as diagnostics.
 */
export async function compile(source: string, options: CompileOptions = {}): Promise<Compiled> {
  const { path = "recipe", params = {}, samples, extensions } = options;
  const { plan, diagnostics } = await analyze({ path, text: source }, {
    host: FILES,
    params: Object.fromEntries(
      Object.entries(params).map(([name, value]) => [name, String(value)]),
    ),
    options: new Map(Object.entries(options.options ?? {})),
    operations: declarationsOf(extensions),
    samples: samples && describeSamples(samples),
  });
  return { plan: plan && JSON.parse(toJson(plan)), diagnostics };
}
