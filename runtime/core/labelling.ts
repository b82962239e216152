/** Giving cells labels by rules. */

import type { Category, Population } from "../values.ts";

/** The label of a cell for which no rule holds. */
export const UNASSIGNED = "UNASSIGNED";

export function labelCells(
  args: { rules: Population[]; labels: string[]; wins: "first" | "last"; within?: Population },
): Category {
  const { rules, labels, wins, within } = args;
  const levels = [...new Set([...labels, UNASSIGNED])];
  const codes = new Int32Array(rules[0].length).fill(levels.indexOf(UNASSIGNED));
  const order = wins === "last" ? [...rules.keys()] : [...rules.keys()].reverse();
  for (const index of order) {
    const [rule, code] = [rules[index], levels.indexOf(labels[index])];
    for (let cell = 0; cell < codes.length; cell++) if (rule[cell] === 1) codes[cell] = code;
  }
  if (within) {
    for (let cell = 0; cell < codes.length; cell++) if (within[cell] !== 1) codes[cell] = -1;
  }
  return { levels, codes };
}

export function hasLabel(
  { category: { levels, codes }, label }: { category: Category; label: string },
): Population {
  const code = levels.indexOf(label);
  const population = new Uint8Array(codes.length);
  if (code >= 0) {
    for (let cell = 0; cell < codes.length; cell++) population[cell] = +(codes[cell] === code);
  }
  return population;
}

export function joinLabels({ categories }: { categories: Category[] }): Category {
  const named = categories.flatMap((category) => category.levels).filter((level) =>
    level !== UNASSIGNED
  );
  const levels = [...new Set([...named, UNASSIGNED])];
  const codes = new Int32Array(categories[0].codes.length).fill(-1);
  for (const category of categories) {
    const recoded = category.levels.map((level) => levels.indexOf(level));
    category.codes.forEach((code, cell) => {
      if (code >= 0) codes[cell] = recoded[code];
    });
  }
  return { levels, codes };
}
