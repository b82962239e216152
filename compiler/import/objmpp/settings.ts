/** Gathers the settings of an INI file and of the command line, each under its key in the manual. */

import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Span } from "../../../dsl/source.ts";
import { closest, didYouMean } from "../../../dsl/suggest.ts";
import type { Entry, Section, Text } from "../../../dsl/syntax.ts";
import { sliceText } from "../../../dsl/values.ts";
import type { ImportContext } from "../../importer.ts";
import { commandLine } from "../../load.ts";
import {
  equivalentOf,
  headerOf,
  homeOf,
  LAYOUT,
  manualName,
  OLD_KEYS,
  OPEN_SECTIONS,
  UNITS,
} from "./keys.ts";

/** An entry, with the manual's names for its key and section. */
export interface Setting extends Entry {
  section: string;
}

export interface Configuration {
  /** By key; a key belongs to one section only. Those that are `None` are left out. */
  settings: Map<string, Setting>;
  /** The entries of `[units]`. */
  units: Map<string, Text>;
  /** The sections, and the keys of `[output]`, that are a recipe's own. */
  others: Section[];
  /** The keys that were probably meant by entries in error, so need not be reported missing. */
  meant: Set<string>;
  /** A section's header, or else the first one. */
  spanOf(section: string): Span;
}

/** Whether the sections are those of an Obj.MPP INI file, perhaps followed by a recipe's. */
export function isObjMpp(sections: Section[]): boolean {
  return sections.map(headerOf).some((header) => header !== "output" && LAYOUT.has(header));
}

/** Whether a setting is Obj.MPP's and in its place; if not, says why. */
function accept({ key, section }: Setting, { meant }: Configuration, problems: Problems): boolean {
  const keys = section === "units" ? [...UNITS.keys()] : LAYOUT.get(section)!;
  if (keys.includes(key.text)) return true;
  const equivalent = equivalentOf(section, key.text);
  const home = homeOf(key.text);
  if (equivalent) {
    meant.add(equivalent.split("`")[1]);
    const message = `\`${key.text}\` is a key of Obj.MPP's 2026 releases`;
    problems.error(key.span, message, `write ${equivalent}`);
  } else if (home) {
    meant.add(key.text);
    problems.error(
      key.span,
      `\`[${section}]\` has no key \`${key.text}\``,
      `move it to \`[${home}]\``,
    );
  } else if (OPEN_SECTIONS.includes(section)) return true;
  else {
    meant.add(closest(key.text, keys) ?? "");
    // Obj.MPP reads `[output prm]` only when it draws, and passes it to any function.
    const report = section === "output prm" ? "warning" : "error";
    problems[report](
      key.span,
      `\`[${section}]\` has no key \`${key.text}\``,
      didYouMean(key.text, keys),
    );
  }
  return false;
}

/** The settings of `--section-key value` options. Their paths start from the working folder. */
function overrides({ options, problems }: ImportContext): Setting[] {
  return [...options].flatMap(([name, value]) => {
    const whole = commandLine(`--${name} ${value}`);
    const dash = name.lastIndexOf("-");
    const section = manualName(name.slice(0, Math.max(0, dash)));
    if (LAYOUT.has(section)) {
      const key = sliceText(whole, dash + 3, name.length + 2);
      return { section, key, value: sliceText(whole, name.length + 3) };
    }
    const known = [...LAYOUT].flatMap(([section, keys]) =>
      keys.map((key) => `--${section.replaceAll(" ", "_")}-${key}`)
    );
    const near = known.find((option) => option.endsWith(`-${name.slice(dash + 1)}`)) ??
      closest(`--${name}`, known);
    problems.error(
      sliceText(whole, 0, name.length + 2).span,
      `there is no option \`--${name}\``,
      near ? `did you mean \`${near}\`?` : "set a key of the file with `--section-key value`",
    );
    return [];
  });
}

/** Whether a key of `[output]` is Obj.MPP's, or looks as if it was meant to be. */
function isOwnOutput({ key: { text } }: Entry): boolean {
  return Boolean(
    homeOf(text) ?? equivalentOf("output", text) ?? closest(text, LAYOUT.get("output")!),
  );
}

/** An entry with its key in lower case, and a number or flag without the quotes that some editors add. */
function tidied({ key, value }: Entry): Entry {
  const quoted = /^(["'])(?:[-+\d.e]+|\(.*\)(?:'\w+)?|true|false|none|inf)\1$/i.test(value.text);
  return {
    key: { ...key, text: key.text.toLowerCase() },
    value: quoted ? sliceText(value, 1, value.text.length - 1) : value,
  };
}

export function readConfiguration(sections: Section[], context: ImportContext): Configuration {
  const { problems } = context;
  const configuration: Configuration = {
    settings: new Map(),
    units: new Map(),
    others: [],
    meant: new Set(),
    spanOf: (name) => (sections.find((section) => headerOf(section) === name) ?? sections[0]).span,
  };
  const written: Setting[] = [];
  for (const original of sections) {
    const section = headerOf(original);
    const entries = LAYOUT.has(section) ? original.entries.map(tidied) : original.entries;
    const own = section === "output" ? entries.filter(isOwnOutput) : entries;
    if (!LAYOUT.has(section)) {
      const near = closest(section, LAYOUT.keys());
      if (near && entries.some(({ key }) => homeOf(key.text) === near)) {
        problems.error(
          original.span,
          `there is no section \`[${section}]\``,
          `did you mean \`[${near}]\`?`,
        );
        for (const { key } of entries) configuration.meant.add(key.text);
      } else configuration.others.push(original);
      continue;
    }
    written.push(...own.map((entry) => ({ ...entry, section })));
    const rest = entries.filter((entry) => !own.includes(entry));
    if (rest.length > 0) configuration.others.push({ ...original, entries: rest });
  }
  for (const layer of [written, overrides(context)]) {
    const seen = new Set<string>();
    for (const given of layer) {
      const name = OLD_KEYS.get(given.key.text) ?? given.key.text;
      const setting = { ...given, key: { ...given.key, text: name } };
      if (!accept(setting, configuration, problems)) continue;
      if (seen.has(name)) {
        problems.error(given.key.span, `\`${name}\` is given twice`, "delete one");
      }
      seen.add(name);
      const unset = ["", "None"].includes(given.value.text);
      if (unset) configuration[given.section === "units" ? "units" : "settings"].delete(name);
      else if (given.section === "units") configuration.units.set(name, given.value);
      else configuration.settings.set(name, setting);
    }
  }
  return configuration;
}
