/** From new values to the least edits of a recipe's text. */

import { quoteName } from "../dsl/characters.ts";
import type { Entry, Section } from "../dsl/syntax.ts";
import { alignComments, type Edit, lineEnd, lineStart } from "./edits.ts";
import type { Knob } from "./knobs.ts";
import { editDigits, readNumerals, spellNumbers } from "./numerals.ts";
import type { Setting } from "./protocol.ts";

/** A value in the manner of the one that it replaces. */
export function spell({ kind, like, place }: Knob, value: Setting): string {
  const old = place?.value.text ?? "";
  if (value === null) return "None";
  if (Array.isArray(value)) return spellNumbers(value, { like, range: kind === "range" });
  if (typeof value === "boolean") {
    if (/^(?:TRUE|FALSE)$/.test(old)) return `${value}`.toUpperCase();
    return /^(?:true|false)$/.test(old) ? `${value}` : value ? "True" : "False";
  }
  const quote = /^["']/.exec(old)?.[0];
  return quote ? quote + value + quote : quoteName(value);
}

function replace(text: string, [knob, value]: [Knob, Setting]): Edit[] {
  const { key, value: old } = knob.place!, { offset, length } = old.span;
  if (value === null) {
    // The entry becomes a comment, so that its own comments stay.
    const start = key!.span.offset;
    const lines = text.slice(start, offset + length).matchAll(/(?<=^[ \t]*)\S/gm);
    return [...lines].map(({ index }) => ({ offset: start + index, length: 0, text: "# " }));
  }
  const numerals = readNumerals(old.text);
  if (Array.isArray(value) && numerals?.items.length === value.length) {
    return editDigits(numerals, { numbers: value, start: offset });
  }
  return [{
    offset,
    length,
    text: (text[offset - 1] === "=" && !length ? " " : "") + spell(knob, value),
  }];
}

/** Lines after a section's last entry, with its indent and, if the others line up, their `=`. */
function append(
  text: string,
  { section, entries }: { section: Section; entries: string[][] },
): Edit {
  const lead = ({ key: { span }, value }: Entry): string =>
    text.slice(lineStart(text, span.offset), text.lastIndexOf("=", value.span.offset - 1));
  const leads = section.entries.map(lead), indent = /^\s*/.exec(leads.at(-1) ?? "")![0];
  const aligned = leads.length > 1 && leads.every(({ length }) => length === leads[0].length);
  const { offset, length } = section.entries.at(-1)?.value.span ?? section.span;
  const lines = entries.map(([key, value]) =>
    `\n${`${indent}${key} `.padEnd(aligned ? leads[0].length : 0)}= ${value}`
  );
  return { offset: lineEnd(text, offset + length), length: 0, text: lines.join("") };
}

/** The edits that give the knobs these values. One that a used recipe gives is overridden here. */
export function rewrite(text: string, values: ReadonlyMap<Knob, Setting>): Edit[] {
  const replaced = [...values].filter(([{ place }]) => place).flatMap((each) =>
    replace(text, each)
  );
  const absent = [...values].filter(([{ place, declared }, value]) =>
    !place && (value !== null || declared.optional)
  );
  const added: Edit[] = [], blocks: string[] = [];
  for (const [header, own] of Map.groupBy(absent, ([{ home }]) => home.header)) {
    const entries = own.map(([knob, value]) => [quoteName(knob.name), spell(knob, value)]);
    const { section } = own[0][0].home;
    if (section) added.push(append(text, { section, entries }));
    else blocks.push(`\n\n[${header}]\n${entries.map((entry) => entry.join(" = ")).join("\n")}`);
  }
  const end = lineEnd(text, text.trimEnd().length);
  return [
    ...replaced,
    ...alignComments(text, replaced),
    ...added,
    ...blocks.map((block) => ({ offset: end, length: 0, text: block })),
  ];
}
