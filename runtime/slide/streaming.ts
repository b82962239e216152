/** Whether a large sample can be worked on in pieces, and the code for each of its steps if so. */

import { inputsOf } from "../../compiler/plan/args.ts";
import type { Operation } from "../../compiler/plan/operation.ts";
import type { Step } from "../../compiler/plan/schema.ts";
import { type Implementation, implementationOf } from "../engine/implementations.ts";
import type { SampleContext } from "../engine/step.ts";
import { detectForms } from "./detect.ts";
import { localForms } from "./local.ts";
import { measureForms } from "./measure.ts";
import { overviewOf } from "./overview.ts";
import { patchForms } from "./patches.ts";
import { replaceSlides } from "./reader.ts";
import { relationForms } from "./relate.ts";
import { segmentForms } from "./segment.ts";
import { statisticForms } from "./statistics.ts";
import type { Forms, Sheet, SlideContext } from "./values.ts";
import { writerForms } from "./write.ts";

const FORMS: Forms = {
  ...localForms,
  ...statisticForms,
  ...patchForms,
  ...detectForms,
  ...segmentForms,
  ...measureForms,
  ...relationForms,
  ...writerForms,
};

/** These take objects, but look only at their table. */
const TABLE_READERS = ["object_table", "object_column"];

/** The arguments with which an operation needs the whole image after all. */
const WHOLE_WITH: Record<string, string[]> = {
  detect: ["center_rng", "center_map", "vmap_path", "history", "history_path", "use_history"],
  predict_stars: ["scale"],
  read_stars: ["prob"],
  fuse_stars: ["show_overlaps"],
};

/** Whether a value of this type is made of pixels. */
export const hasPixels = ({ type }: Step): boolean => ["image", "mask", "objects"].includes(type);

/** What only shows pixels to people gets them reduced. */
const shows = ({ name, report }: Operation): boolean => report || name === "write_overlay";

/** What keeps a step from working on a slide, in the recipe's words; nothing if it can. */
export function obstacleIn(
  step: Step,
  { steps, operation }: { steps: readonly Step[]; operation: Operation },
): string | undefined {
  const given = (key: string) => [step.args[key] ?? []].flat().some((each) => each && each !== 1);
  const key = WHOLE_WITH[step.op]?.find(given);
  if (key) return `\`${key}\``;
  if (![step, ...inputsOf(step.args).map((input) => steps[input])].some(hasPixels)) return;
  const streams = Object.hasOwn(FORMS, step.op) || TABLE_READERS.includes(step.op) ||
    shows(operation) && step.scope === "sample";
  return streams ? undefined : `\`${operation.call ?? operation.name}\``;
}

/** The code of an operation for a slide, if it is not the usual one. */
export function formOf(operation: Operation, sheet: Sheet): Implementation | undefined {
  const within = (context: unknown): SlideContext => ({ ...context as SampleContext, sheet });
  const form = FORMS[operation.name];
  if (form) return (args, context) => form(args as never, within(context));
  if (!shows(operation)) return undefined;
  return async (args, context) => {
    const reduced = await replaceSlides(args, (slide) => overviewOf(slide, within(context)));
    return (await implementationOf(operation.name))(reduced as typeof args, context);
  };
}
