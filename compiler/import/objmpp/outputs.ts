/** Obj.MPP's `[output]` and `[output prm]`, as the steps that write its files. */

import { unquote } from "../../../dsl/characters.ts";
import type { Problems } from "../../../dsl/diagnostic.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Section } from "../../../dsl/syntax.ts";
import { entryOf } from "../../check/keys.ts";
import type { Lowering } from "../../lowering.ts";
import { FILE_KINDS } from "../../operations/objmpp.ts";
import type { Configuration } from "./settings.ts";
import { nameOf, truthOf } from "./values.ts";

const DRAWERS = ["Output2DObjects", "Output3DObjects", "OutputObjectsOnSingleChannelBackground"];

/** What the file asks for. */
export interface Outputs {
  console: boolean;
  kinds: string[];
  separator: string;
  figure?: { basename: string; thickness: number; annotate: boolean };
}

export function readOutputs(configuration: Configuration, problems: Problems): Outputs {
  const valueOf = (key: string) => configuration.settings.get(key)?.value;
  const refuse = (key: string, hint: string) =>
    problems.error(valueOf(key)!.span, `\`${key}\` cannot be \`${valueOf(key)!.text}\``, hint);
  const flag = (key: string, standard = false) =>
    truthOf(valueOf(key)?.text ?? `${standard}`) ?? refuse(key, "write `True` or `False`") ?? false;

  const separator = unquote(valueOf("marks_separator")?.text ?? ",").replace("\\t", "\t");
  if (!/^[^\w.\n"]$/.test(separator)) {
    refuse("marks_separator", 'write one sign, such as `;` or `"\\t"`');
  }
  const outputs = {
    console: flag("console", true),
    kinds: FILE_KINDS.filter((kind) => flag(`${kind}_output`)),
    separator,
  };

  const drawer = nameOf("result_output_function", configuration, problems);
  if (drawer && !DRAWERS.includes(drawer.text)) {
    const message = `there is no output function \`${drawer.text}\``;
    problems.error(drawer.span, message, didYouMean(drawer.text, DRAWERS));
  }
  const basename = unquote(valueOf("img_basename")?.text ?? "");
  if (!drawer || !basename) return outputs;
  const thickness = Number(valueOf("plot_thickness")?.text ?? 1);
  if (!(thickness >= 0 && thickness <= 100)) {
    refuse("plot_thickness", "write pixels, from 0 to 100");
  }
  if (
    ["contour", "region"].some((kind) =>
      kind === basename && outputs.kinds.some((own) => own === kind)
    )
  ) {
    refuse("img_basename", `the picture would replace the ${basename} image; choose another name`);
  }
  return { ...outputs, figure: { basename, thickness, annotate: flag("with_annotations") } };
}

/** Adds the writers of the objects that `detector` finds. */
export function addWriters(
  lowering: Lowering,
  { detector, outputs }: { detector: Section; outputs: Outputs },
): void {
  const product = lowering.products.find(({ kind, name }) =>
    kind === "detect" && name === detector.name?.text
  );
  if (!product) return;
  const { objects, signal } = product.parts;
  const { kinds, separator, figure } = outputs;
  if (kinds.length > 0) {
    lowering.step("write_objmpp_files", { objects, signal, kinds, separator });
  }
  if (outputs.console) lowering.step("list_objmpp_objects", { objects });
  if (!figure) return;
  const range = entryOf(detector, "center_rng")?.value;
  const { parameters } = lowering.operations.get("detect")!;
  const centres = range &&
    lowering.value(range, parameters.find(({ name }) => name === "center_rng")!);
  const box = Array.isArray(centres) && centres.length > 1 ? centres : undefined;
  lowering.step("write_objmpp_figure", { objects, signal, ...figure, box });
}
