/** Finds the code of an operation. A subject's code is loaded when a plan first uses it. */

import { SUBJECTS } from "../../compiler/operations/mod.ts";
import { extendsDetect, type Extensions } from "../extensions.ts";
import type { Implementations } from "./step.ts";

type Subject = keyof typeof SUBJECTS;

const MODULES: Record<Subject, () => Promise<{ steps: Implementations }>> = {
  core: () => import("../core/steps.ts"),
  image: () => import("../image/steps.ts"),
  mpp: () => import("../mpp/steps.ts"),
  objmpp: () => import("../objmpp/steps.ts"),
  stardist: () => import("../stardist/steps.ts"),
  cells: () => import("../cells/steps.ts"),
  spatial: () => import("../spatial/steps.ts"),
  stats: () => import("../stats/steps.ts"),
  evaluate: () => import("../evaluate/steps.ts"),
  cellprofiler: () => import("../cellprofiler/steps.ts"),
  simpli: () => import("../simpli/steps.ts"),
  export: () => import("../export/steps.ts"),
  report: () => import("../report/steps.ts"),
};

const SUBJECT_OF = new Map(
  Object.entries(SUBJECTS).flatMap(([subject, operations]) =>
    operations.map(({ name }) => [name, subject as Subject])
  ),
);

const loaded = new Map<Subject, Implementations>();

export type Implementation = (args: Record<string, unknown>, context: unknown) => unknown;

export async function implementationOf(
  op: string,
  extensions: Extensions = {},
): Promise<Implementation> {
  const subject = SUBJECT_OF.get(op);
  if (!subject) {
    return extensions.functions!.find(({ name }) => `host:${name}` === op)!.run as Implementation;
  }
  if (subject === "mpp" && extendsDetect(extensions)) {
    return (await import("../mpp/steps.ts")).detectSteps(extensions)[op] as Implementation;
  }
  if (!loaded.has(subject)) loaded.set(subject, (await MODULES[subject]()).steps);
  return loaded.get(subject)![op] as Implementation;
}
