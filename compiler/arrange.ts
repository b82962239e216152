/** Checks headers, joins the sections that are one, and applies `--set`. */

import type { Problems } from "../dsl/diagnostic.ts";
import { positionOf } from "../dsl/source.ts";
import { didYouMean } from "../dsl/suggest.ts";
import type { Section } from "../dsl/syntax.ts";
import { sliceText } from "../dsl/values.ts";
import { commandLine } from "./load.ts";
import { SECTIONS } from "./sections/mod.ts";

function checkHeader(section: Section, problems: Problems): Section | undefined {
  const { name, span } = section;
  const written = section.kind.text;
  const text = written.toLowerCase().replace("neighborhoods", "neighbourhoods").replace(
    "colours",
    "colors",
  );
  const kind = SECTIONS.get(text);
  if (!kind) {
    return problems.error(
      section.kind.span,
      `there is no section \`[${written}]\``,
      didYouMean(written, SECTIONS.keys()),
    );
  }
  if (name && !kind.named) {
    return problems.error(name.span, `\`[${text}]\` takes no name`, `write \`[${text}]\``);
  }
  if (!name && kind.named === "required") {
    return problems.error(span, `\`[${text}]\` needs a name`, `write \`[${text} NAME]\``);
  }
  // A setting's key is in lower case, as a section's kind is; names that the user chooses are not.
  const entries = section.entries.map((entry) => {
    const folded = entry.key.text.toLowerCase();
    return kind.keys?.some(({ name }) => name === folded)
      ? { ...entry, key: { ...entry.key, text: folded } }
      : entry;
  });
  return { ...section, kind: { ...section.kind, text }, entries };
}

/**
 * The sections with sound headers, each once. A repeated one adds its entries to the first; where
 * its keys are settings, a later file's value replaces an earlier file's.
 */
export function arrange(sections: readonly Section[], problems: Problems): Section[] {
  const joined = new Map<string, Section>();
  for (const section of sections.flatMap((each) => checkHeader(each, problems) ?? [])) {
    const header = `${section.kind.text} ${section.name?.text ?? ""}`.trim();
    const first = joined.get(header);
    const defines = SECTIONS.get(section.kind.text)!.entries !== undefined;
    if (!first) joined.set(header, section);
    else if (section.name && !defines && first.span.source === section.span.source) {
      const message = `\`[${header}]\` already stands at line ${positionOf(first.span).line}`;
      problems.error(section.span, message, "rename one of them, or join them");
    } else {
      const replaced = ({ key }: Section["entries"][number]): boolean =>
        !defines && key.span.source !== section.span.source &&
        section.entries.some((entry) => entry.key.text === key.text);
      first.entries = [...first.entries.filter((entry) => !replaced(entry)), ...section.entries];
      first.lenient ||= section.lenient;
    }
  }
  return [...joined.values()];
}

/** Gives a parameter, or a section's key written `section.key`, a new value. */
export function override(
  sections: readonly Section[],
  setting: [string, string],
  problems: Problems,
): void {
  const [name, text] = setting;
  const whole = commandLine(`--set ${name}=${text}`);
  const key = sliceText(whole, 6, 6 + name.length);
  const value = sliceText(whole, 7 + name.length);
  const params = sections.find(({ kind }) => kind.text === "params");
  const known = params?.entries.map((entry) => entry.key.text) ?? [];
  const dot = known.includes(name) ? -1 : name.indexOf(".");
  const owner = name.slice(0, Math.max(0, dot));
  const section = dot < 0
    ? params
    : sections.find((each) => !each.name && each.kind.text === owner) ??
      sections.find((each) => each.name?.text === owner);
  const inner = sliceText(key, dot + 1);
  const at = section?.entries.findIndex((entry) => entry.key.text === inner.text) ?? -1;
  if (at >= 0) section!.entries[at] = { key: section!.entries[at].key, value };
  else if (section && dot >= 0) section.entries.push({ key: inner, value });
  else {
    const hint = didYouMean(name, known) ??
      "define it in `[params]`, or write `--set SECTION.KEY=VALUE`";
    problems.error(key.span, `the recipe has no parameter \`${name}\``, hint);
  }
}
