/** The text of a `.cppipe` file, as modules with their settings in order. */

import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Source } from "../../../dsl/source.ts";
import type { Text } from "../../../dsl/syntax.ts";

/** A `prompt:value` line. Its position gives its meaning; the prompt serves only messages. */
export interface Setting extends Text {
  prompt: string;
}

export interface Module {
  name: Text;
  revision: number;
  settings: Setting[];
}

const TITLE = "CellProfiler Pipeline:";

function linesOf(source: Source): Text[] {
  return [...source.text.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)].map(({ 0: line, index }) => {
    const text = line.trim();
    const offset = index + (text ? line.indexOf(text) : 0);
    return { text, span: { source, offset, length: text.length } };
  });
}

/** Undoes the escapes of files from version 3, which also stored some values as UTF-16. */
function unescaped(value: string): string {
  return value.replace(/\\{2,}g</g, "\\g<")
    .replace(/\\x([0-9a-f]{2})/gi, (_, code) => String.fromCharCode(parseInt(code, 16)))
    .replaceAll("\0", "").replace(/^ÿþ/, "");
}

function settingOf({ text, span }: Text, problems: Problems): Setting | undefined {
  const colon = text.indexOf(":");
  if (colon < 0) {
    return problems.error(span, "this is no setting", "a setting reads `prompt:value`");
  }
  const value = text.slice(colon + 1);
  return {
    prompt: text.slice(0, colon),
    text: unescaped(value),
    span: value ? { ...span, offset: span.offset + colon + 1, length: value.length } : span,
  };
}

/** The enabled modules, or nothing after errors were reported. */
export function parsePipeline(source: Source, problems: Problems): Module[] | undefined {
  const errors = problems.errors;
  const [title, ...lines] = linesOf(source).filter(({ text }) => text);
  if (!title?.text.startsWith(TITLE)) {
    return problems.error(
      title?.span ?? { source, offset: 0, length: 0 },
      `this is no CellProfiler pipeline: it does not start with \`${TITLE}\``,
      "in CellProfiler, choose File > Export > Pipeline and the `.cppipe` format",
    );
  }
  const modules: (Module & { enabled: boolean })[] = [];
  let count: Setting | undefined;
  for (const line of lines) {
    // What follows lists the images of a project, which LoadData replaces.
    if (line.text.startsWith('"Version":')) break;
    const header = /^(\w+):\[module_num:/.exec(line.text);
    if (!header) {
      const setting = settingOf(line, problems);
      if (setting) modules.at(-1)?.settings.push(setting);
      if (modules.length === 0 && setting?.prompt === "ModuleCount") count = setting;
      continue;
    }
    const [, name] = header;
    const revision = /\|variable_revision_number:(\d+)/.exec(line.text)?.[1];
    if (!revision) {
      problems.error(
        line.span,
        `${name} has no \`variable_revision_number\``,
        "export the pipeline again",
      );
    }
    modules.push({
      name: { text: name, span: { ...line.span, length: name.length } },
      revision: Number(revision),
      // A module's notes come earlier on the line, and may hold any text.
      enabled: !/\|enabled:False(\|\w+:\w+)*\]$/.test(line.text),
      settings: [],
    });
  }
  if (count && Number(count.text) > modules.length) {
    const message = `the pipeline should have ${count.text} modules, but has ${modules.length}`;
    problems.error(count.span, message, "the file may be cut short; copy or export it again");
  }
  return problems.errors > errors ? undefined : modules.filter(({ enabled }) => enabled);
}
