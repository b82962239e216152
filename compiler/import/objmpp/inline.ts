/** The keys of Obj.MPP's `[signal]` and `[output]`, where a recipe has them in `[detect NAME]`. */

import type { Entry, Section } from "../../../dsl/syntax.ts";
import { entryOf } from "../../check/keys.ts";
import type { ImportContext, Imported } from "../../importer.ts";
import { homeOf, isAboutFiles } from "./keys.ts";
import { addWriters, readOutputs } from "./outputs.ts";
import { type Configuration, readConfiguration } from "./settings.ts";
import { readSignal } from "./signal.ts";
import { nameOf, pathOf } from "./values.ts";

const homeOfEntry = ({ key }: Entry): string => homeOf(key.text.toLowerCase()) ?? "";

/** Those keys as the INI file that would hold them, beside the recipe's `[samples]`. */
function asConfiguration(
  detector: Section,
  { samples, context }: { samples: Section[]; context: ImportContext },
): Configuration {
  const { span } = detector;
  const shared = ["signal", "object_type", "object_quality"];
  const entries = detector.entries.filter(({ key }) =>
    isAboutFiles(key.text) || shared.includes(key.text)
  );
  const sections = [...Map.groupBy(entries, homeOfEntry)]
    .map(([text, entries]) => ({ kind: { text, span }, entries, span }));
  return readConfiguration([...sections, ...samples], context);
}

/** The recipe with those keys turned into `[samples]`, a `signal` and writers. */
export async function importInlineKeys(
  written: Section[],
  context: ImportContext,
): Promise<Imported> {
  const { problems } = context;
  const imported: Imported = { sections: [...written] };
  const samples = written.filter(({ kind }) => kind.text === "samples");
  let images: string | undefined;
  for (const detector of written.filter(({ kind }) => kind.text === "detect")) {
    const moved = detector.entries.filter(({ key }) => isAboutFiles(key.text));
    if (moved.length === 0) continue;
    const configuration = asConfiguration(detector, { samples, context });
    const { settings } = configuration;
    detector.entries = detector.entries.filter((entry) => !moved.includes(entry));
    for (const key of ["object_type", "object_quality"] as const) {
      nameOf(key, configuration, problems);
    }

    if (moved.some((entry) => homeOfEntry(entry).startsWith("signal"))) {
      const { samples: own, signal } = await readSignal(configuration, context);
      if (signal && !entryOf(detector, "signal")) {
        detector.entries.unshift({ key: { ...signal, text: "signal" }, value: signal });
      }
      const path = settings.get("signal_path");
      if (own && images === undefined) imported.sections.unshift(own);
      if (path && (images ??= pathOf(path)) !== pathOf(path)) {
        const hint = "list the images in `[samples]`, and give each detector its `signal`";
        problems.error(path.key.span, "another detector names other images", hint);
      }
    }

    const output = moved.find((entry) => homeOfEntry(entry).startsWith("output"));
    if (!output) continue;
    if (imported.finish) {
      const hint = "delete it; every detector gets `NAME.csv` and a label image anyway";
      problems.error(output.key.span, "only one detector can write Obj.MPP's files", hint);
    }
    const outputs = readOutputs(configuration, problems);
    outputs.console &&= settings.has("console");
    const out = settings.get("output_path");
    imported.out = out && pathOf(out);
    imported.finish = (lowering) => addWriters(lowering, { detector, outputs });
  }
  return imported;
}
