/** Everything that recipes, plans and scripts can name, as a flat list. */

import { OPERATIONS } from "../compiler/operations/mod.ts";
import { OPERATORS } from "../compiler/plan/formula.ts";
import type { Parameter } from "../compiler/plan/operation.ts";
import { SECTIONS } from "../compiler/sections/mod.ts";

const named = (owner: string, parameters: readonly Parameter[] = []) =>
  parameters.flatMap((
    { name, choices = [] },
  ) => [`${owner} ${name}`, ...choices.map((choice) => `${owner} ${name}=${choice}`)]);

export async function surface(): Promise<string[]> {
  const modules = await Promise.all(
    ["cellplan", "cellplan/runtime", "cellplan/stardist"].map(async (name) =>
      Object.keys(await import(name)).map((key) => `${name} ${key}`)
    ),
  );
  return [
    ...modules.flat(),
    ...[...SECTIONS.values()].flatMap((
      { kind, keys },
    ) => [`[${kind}]`, ...named(`[${kind}]`, keys)]),
    ...[...OPERATORS.keys()].map((name) => `operator ${name}`),
    ...[...OPERATIONS.values()].flatMap(({ name, call, parameters }) => [
      ...parameters.map((parameter) => `step ${name} ${parameter.name}`),
      ...call
        ? parameters.filter(({ implicit }) => !implicit).flatMap((parameter, at) =>
          named(`${call}() ${at + 1}`, [parameter])
        )
        : [],
    ]),
  ];
}
