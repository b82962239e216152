/** Every built-in operation, by the folder of `runtime/` whose `steps.ts` implements it. */

import type { Operation } from "../plan/operation.ts";
import { operations as cellprofiler } from "./cellprofiler.ts";
import { operations as cells } from "./cells.ts";
import { operations as core } from "./core.ts";
import { operations as evaluate } from "./evaluate.ts";
import { operations as exports } from "./export.ts";
import { operations as image } from "./image.ts";
import { operations as mpp } from "./mpp.ts";
import { operations as objmpp } from "./objmpp.ts";
import { operations as report } from "./report.ts";
import { operations as simpli } from "./simpli.ts";
import { operations as spatial } from "./spatial.ts";
import { operations as stardist } from "./stardist.ts";
import { operations as stats } from "./stats.ts";

export const SUBJECTS = {
  core,
  image,
  mpp,
  objmpp,
  stardist,
  cells,
  spatial,
  stats,
  evaluate,
  cellprofiler,
  simpli,
  export: exports,
  report,
} satisfies Record<string, readonly Operation[]>;

export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.values(SUBJECTS).flat().map((operation) => [operation.name, operation]),
);
