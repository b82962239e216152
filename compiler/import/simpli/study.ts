/** A SIMPLI study on its way to a recipe: what its steps share. */

import { dirname, relative, resolve, sep } from "node:path";
import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Source, Span } from "../../../dsl/source.ts";
import type { Section, Text } from "../../../dsl/syntax.ts";
import { CELL_NAMES } from "../../check/cell_names.ts";
import { CONSTANTS } from "../../check/names.ts";
import type { Host } from "../../host.ts";
import type { ImportContext } from "../../importer.ts";
import { attempt, shownPath } from "../../inputs.ts";
import { headerKey } from "../../samples/sheet.ts";
import { type FileName, Settings, type StepName } from "./settings.ts";

export type Row<Column extends string, Optional extends string = never> =
  & Record<Column, Text>
  & Partial<Record<Optional, Text>>;

/** Which file to read, and its columns. */
interface SheetRequest<Column, Optional> {
  columns: readonly Column[];
  optional?: readonly Optional[];
  /** The step that cannot do without the file. */
  step?: StepName;
}

/** Other headings that SIMPLI's manual, or its own output, gives a column. */
const ALIASES: Readonly<Record<string, string>> = {
  population_name: "phenotype_name",
  file_name: "URL",
  color: "colour",
};

/** Words of the language, and names of the tables that every run writes. */
const RESERVED = ["all", "within", "per", "cells", "areas", "counts", "tests", "UNASSIGNED"];

export const isNa = (field?: Text): boolean => !field || /^(?:NA)?$/.test(field.text);

/** A field's text, unless it is empty or `NA`. */
export const given = (field?: Text): string | undefined => isNa(field) ? undefined : field!.text;

/** Made-up text, blamed on a place. */
export const at = (span: Span, text: string): Text => ({ text, span });

/** An absolute path as a value at `span` must write it. */
export function pathFrom(span: Span, path: string): string {
  return relative(dirname(resolve(span.source.path)), path).replaceAll(sep, "/") || ".";
}

export class Study {
  readonly settings: Settings;
  readonly problems: Problems;
  readonly host: Host;
  readonly sections: Section[] = [];
  /** SIMPLI's own numbers are wanted, where they differ from the right ones. */
  readonly legacy: boolean;
  /** Where this run differs from SIMPLI's; each is said once. */
  readonly differences: Set<string> = new Set();
  readonly #taken = new Set([...RESERVED, ...CELL_NAMES, ...CONSTANTS.keys()]);

  constructor(source: Source, context: ImportContext) {
    this.settings = new Settings(source, context);
    this.problems = context.problems;
    this.host = context.host;
    this.legacy = this.settings.flag("legacy");
  }

  /** Keeps the recipe's own names clear of these. */
  reserve(names: Iterable<string>): void {
    for (const name of names) this.#taken.add(name);
  }

  /**
   * A free name: the first of `wanted`, or the last with a number. SIMPLI keeps labels, types and
   * phenotypes apart, but a recipe has one namespace.
   */
  claim(...wanted: string[]): string {
    const names = wanted.map((name) => name.replace(/[`"'#;=[\]\s]+/g, "_").normalize());
    let name = names.find((name) => !this.#taken.has(name));
    for (let n = 2; name === undefined || this.#taken.has(name); n++) name = `${names.at(-1)}_${n}`;
    this.#taken.add(name);
    return name;
  }

  /** Adds a section, and returns the way to add its entries. One without any is dropped. */
  section(
    kind: string,
    { name, span, comment }: { name?: string; span: Span; comment?: string },
  ): (key: string, value: string | Text, comment?: string) => void {
    const section: Section = { kind: at(span, kind), entries: [], span, comment, lenient: true };
    if (name !== undefined) section.name = at(span, name);
    return (key, written, comment) => {
      const value = typeof written === "string" ? at(span, written) : written;
      if (section.entries.length === 0) this.sections.push(section);
      section.entries.push({ key: at(value.span, key), value, comment });
    };
  }

  /** The headings of a table file. */
  async columnsOf({ text, span }: Text): Promise<string[]> {
    const sheet = await attempt(this.problems, span, () => this.host.readSheet(text, { rows: 1 }));
    return sheet?.header.map(({ text }) => text) ?? [];
  }

  /** The rows of a metadata file; none if it is not set or cannot be read. */
  async rows<Column extends string, Optional extends string = never>(
    name: FileName,
    { columns, optional = [], step }: SheetRequest<Column, Optional>,
  ): Promise<Row<Column, Optional>[]> {
    const needed = step || name === "sample_metadata_file";
    const file = needed ? this.settings.file(name, step) : this.settings.optionalFile(name);
    const read = () => this.host.readSheet(file!.text, { expect: columns });
    const sheet = file && await attempt(this.problems, file.span, read);
    if (!sheet) return [];
    const source = { path: shownPath(file.text), text: sheet.text };
    const keys = sheet.header.map(({ text }) => headerKey(text));
    const places = [...columns, ...optional].flatMap((column) => {
      const place = [column, ALIASES[column] ?? column]
        .map((heading) => keys.indexOf(headerKey(heading))).find((place) => place >= 0);
      return place === undefined ? [] : [[column, place] as const];
    });
    const absent = columns.filter((column) => !places.some(([found]) => found === column));
    for (const column of absent) {
      const span = { source, offset: sheet.header[0].offset, length: sheet.header[0].text.length };
      const hint = `\`${name}\` needs the columns ${columns.join(", ")}`;
      this.problems.error(span, `the table has no column \`${column}\``, hint);
    }
    return absent.length > 0
      ? []
      : sheet.rows.map((fields) =>
        Object.fromEntries(places.map(([column, place]) => {
          const { text, offset } = fields[place];
          return [column, {
            text: text.normalize(),
            span: { source, offset, length: text.length },
          }];
        })) as Row<Column, Optional>
      );
  }

  /** A field that must hold a number. */
  number({ text, span }: Text): number {
    const value = text.trim() === "" ? NaN : Number(text.replace(",", "."));
    if (!Number.isFinite(value)) {
      this.problems.error(span, `a number is needed here, not \`${text}\``);
    }
    return value;
  }
}
