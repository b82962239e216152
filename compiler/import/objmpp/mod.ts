/** An Obj.MPP INI file as a recipe: `[samples]`, one `[detect objects]`, then its other sections. */

import { parseRecipe } from "../../../dsl/parser.ts";
import type { Importer } from "../../importer.ts";
import { detectorOf } from "./detector.ts";
import { addWriters, readOutputs } from "./outputs.ts";
import { savedConfiguration } from "./saved.ts";
import { readConfiguration } from "./settings.ts";
import { readSignal } from "./signal.ts";
import { pathOf } from "./values.ts";

export { isObjMpp } from "./settings.ts";

export const importObjMpp: Importer = async (source, context) => {
  const { problems, folder } = context;
  const configuration = readConfiguration(parseRecipe(source, problems), context);
  const { samples, signal } = await readSignal(configuration, context);
  const detector = detectorOf(configuration, { ...context, signal });
  const outputs = readOutputs(configuration, problems);
  const out = configuration.settings.get("output_path");
  const first = samples ? [samples] : [];
  if (!detector) return { sections: first };
  return {
    // Copies, so that what is saved is not what the compiler makes of them.
    sections: [...first, detector, ...configuration.others.map((section) => ({ ...section }))],
    out: out && pathOf(out),
    finish(lowering) {
      addWriters(lowering, { detector, outputs });
      const pieces = savedConfiguration(configuration, { lowering, base: folder });
      lowering.step("write_objmpp_config", { pieces });
    },
  };
};
