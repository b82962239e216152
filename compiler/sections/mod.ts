/** Every kind of section, in the order that a recipe usually has them. */

import type { SectionKind } from "../lowering.ts";
import { aggregates } from "./aggregates.ts";
import { areas } from "./areas.ts";
import { cells } from "./cells.ts";
import { clusters } from "./clusters.ts";
import { images, masks, measures, objects } from "./definitions.ts";
import { detect } from "./detect.ts";
import { distances } from "./distances.ts";
import { evaluate } from "./evaluate.ts";
import type { DefiningKind } from "./kind.ts";
import { neighbourhoods } from "./neighbourhoods.ts";
import { output } from "./output.ts";
import { colors, params, recipe } from "./recipe.ts";
import { phenotypes, types } from "./rules.ts";
import { sample, samples } from "./samples.ts";
import { segment } from "./segment.ts";

export const SECTIONS: ReadonlyMap<string, SectionKind | DefiningKind> = new Map([
  recipe,
  params,
  samples,
  sample,
  images,
  masks,
  areas,
  detect,
  segment,
  objects,
  cells,
  measures,
  types,
  phenotypes,
  clusters,
  aggregates,
  distances,
  neighbourhoods,
  evaluate,
  colors,
  output,
].map((kind) => [kind.kind, kind]));
