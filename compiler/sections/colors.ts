/** The colours that a recipe or a SIMPLI study chooses, as the runtime's `Palette` takes them. */

import type { Compilation } from "../compilation.ts";
import type { SimpliProduct } from "../import/simpli/product.ts";
import type { Arg } from "../plan/schema.ts";

export function colorsOf({ products, scope }: Compilation): Arg {
  const rules = products.filter(({ kind }) => kind === "rule").map(({ name }) => name);
  const types = rules.filter((name) => scope.definitions.get(name)?.kind === "types");
  const simpli = products.find(({ kind }) => kind === "simpli")?.parts as SimpliProduct | undefined;
  const phenotypes = simpli?.thresholding?.types.flatMap((type) => type.phenotypes) ?? [];
  const ofTypes = simpli?.type?.colors ?? [];
  const chosen = [
    ...phenotypes.flatMap(({ name, color }) => color ? [[name, color]] : []),
    ...ofTypes,
    // A SIMPLI type that has a channel's name goes by another in the recipe.
    ...ofTypes.length === types.length ? ofTypes.map(([, color], at) => [types[at], color]) : [],
    ...products.filter(({ kind }) => kind === "color").map((each) => [each.name, each.parts.color]),
  ];
  return { chosen, order: [...new Set([...types, ...rules])] };
}
