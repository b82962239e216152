/** The saved configuration: every setting in effect, in a file that can be run from anywhere. */

import { relative } from "node:path";
import type { Entry, Section, Text } from "../../../dsl/syntax.ts";
import { splitList } from "../../../dsl/values.ts";
import type { Lowering } from "../../lowering.ts";
import type { DetectOperation } from "../../operations/mpp.ts";
import type { ConfigPiece } from "../../operations/objmpp.ts";
import { SECTIONS } from "../../sections/mod.ts";
import { LAYOUT } from "./keys.ts";
import type { Configuration } from "./settings.ts";
import { pathOf } from "./values.ts";

interface Saving {
  lowering: Lowering;
  /** The plan's folder. */
  base: string;
}

/** The defaults that apply: those of the search, and of the chosen quality alone. */
function defaultsOf({ settings }: Configuration, lowering: Lowering): Map<string, string> {
  const { parameters, qualities } = lowering.operations.get("detect") as DetectOperation;
  const chosen = settings.get("object_quality")?.value.text ?? "";
  const keysOf = (some: typeof qualities) => some.flatMap(({ parameters }) => parameters ?? []);
  const used = keysOf(qualities.filter(({ name }) => chosen.includes(name)));
  const unused = keysOf(qualities).filter((parameter) => !used.includes(parameter));
  return new Map(
    parameters.filter((key) => key.default !== undefined && !unused.includes(key))
      .map((
        { name, default: value },
      ) => [name, value === true ? "True" : value === false ? "False" : `${value}`]),
  );
}

function pathPiece(text: Text, { lowering, base }: Saving): ConfigPiece {
  return { path: relative(base, lowering.locate(text)) };
}

/** A value of a recipe's own section, with its paths marked. */
function recipeValue(
  section: Section,
  { key, value }: Entry,
  saving: Saving,
): ConfigPiece[] {
  const { lowering } = saving;
  const path = (text: Text) => pathPiece(text, saving);
  if (section.kind.text === "params") return [lowering.expand(key).text];
  const keys = SECTIONS.get(section.kind.text)?.keys;
  if (keys?.find(({ name }) => name === key.text)?.type === "path" && value.text !== "None") {
    return splitList(lowering.expand(value)).flatMap((text, at) =>
      at ? [", ", path(text)] : [path(text)]
    );
  }
  return value.text.split(/(?<=\b(?:labels|read_image)\(\s*)("[^"]*"|'[^']*'|\w+)/)
    .map((text, at) => at % 2 ? path({ text, span: value.span }) : text);
}

export function savedConfiguration(configuration: Configuration, saving: Saving): ConfigPiece[] {
  const { settings, units, others } = configuration;
  const { lowering } = saving;
  const defaults = defaultsOf(configuration, lowering);
  const sections = new Map<string, Map<string, ConfigPiece[]>>();
  for (const [name, keys] of LAYOUT) {
    sections.set(
      name,
      new Map(keys.flatMap((key) => defaults.has(key) ? [[key, [defaults.get(key)!]]] : [])),
    );
  }
  for (const [unit, { text }] of units) sections.get("units")!.set(unit, [text]);
  for (const [key, setting] of settings) {
    const { section, value } = setting;
    const isMap = key === "center_rng" && lowering.host.kindOf(pathOf(setting));
    const piece = isMap || key.endsWith("_path") ? pathPiece(value, saving) : value.text;
    sections.get(section)!.set(key, [piece]);
  }
  const blocks = [...sections].map(([header, entries]) => ({ header, entries: [...entries] }));
  for (const section of others) {
    const header = section.kind.text + (section.name ? ` \`${section.name.text}\`` : "");
    const entries = section.entries.map((entry): [string, ConfigPiece[]] => [
      /^\w+$/.test(entry.key.text) ? entry.key.text : `\`${entry.key.text}\``,
      recipeValue(section, entry, saving),
    ]);
    if (header === "output") {
      blocks.find((block) => block.header === header)!.entries.push(...entries);
    } else blocks.push({ header, entries });
  }
  return blocks.filter(({ header, entries }) => entries.length > 0 || !LAYOUT.has(header))
    .flatMap(({ header, entries }) => [
      `[${header}]\n`,
      ...entries.flatMap(([key, value]) => [`${key} = `, ...value, "\n"]),
      "\n",
    ]);
}
