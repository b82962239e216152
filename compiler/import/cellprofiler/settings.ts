/** Typed access to a module's settings. Only those that take effect are read, and so checked. */

import type { Span } from "../../../dsl/source.ts";
import { didYouMean, listNames } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import type { Module, Setting } from "./parse.ts";

/** Ends the reading of one module; the next is still checked. */
export class Refusal extends Error {
  readonly span: Span;
  readonly hint?: string;

  constructor(span: Span, words: { message: string; hint?: string }) {
    super(words.message);
    this.span = span;
    this.hint = words.hint;
  }
}

function isNumber(text: string): boolean {
  return /^[-+.\de]+$/i.test(text.trim()) && Number.isFinite(Number(text));
}

export class Settings {
  readonly module: Text;
  readonly revision: number;
  readonly #values: readonly Setting[];

  constructor({ name, revision, settings }: Module) {
    this.module = name;
    this.revision = revision;
    this.#values = settings;
  }

  get length(): number {
    return this.#values.length;
  }

  /** Refuses a revision outside those given. */
  expectRevision(oldest: number, newest: number): void {
    if (this.revision >= oldest && this.revision <= newest) return;
    const known = oldest === newest ? `revision ${newest}` : `revisions ${oldest} to ${newest}`;
    throw new Refusal(this.module.span, {
      message: `${this.module.text} has revision ${this.revision}, and cellplan reads ${known}`,
      hint: "open the pipeline in CellProfiler 4.2 and export it again",
    });
  }

  /** The settings as a later revision has them: `removed` of them at `start` give way to `added`. */
  edited(
    start: number,
    { removed = 0, added = [] }: { removed?: number; added?: string[] },
  ): Settings {
    const made = added.map((text) => ({ prompt: "", text, span: this.module.span }));
    const settings = this.#values.toSpliced(start, removed, ...made);
    return new Settings({ name: this.module, revision: this.revision, settings });
  }

  /** The settings from `start` on, as a part with a revision of its own. */
  from(start: number, revision = this.revision): Settings {
    return new Settings({ name: this.module, revision, settings: this.#values.slice(start) });
  }

  at(index: number): Setting {
    if (index < this.#values.length) return this.#values[index];
    throw new Refusal(this.module.span, {
      message: `${this.module.text} has too few settings`,
      hint: "lines may have been deleted; export the pipeline again",
    });
  }

  refuse(index: number, words: { problem: string; hint?: string }): never {
    const { prompt, text, span } = this.at(index);
    const message = `${this.module.text}: "${prompt}" is \`${text}\`, ${words.problem}`;
    throw new Refusal(span, { message, hint: words.hint });
  }

  unsupported(index: number, hint?: string): never {
    this.refuse(index, { problem: "which cellplan does not support", hint });
  }

  text(index: number): string {
    return this.at(index).text.trim();
  }

  /** The items of a comma-separated setting, each with the whole setting's place. */
  names(index: number): Text[] {
    const { text, span } = this.at(index);
    return text.split(",").map((name) => ({ text: name.trim(), span })).filter((name) => name.text);
  }

  number(index: number): number {
    const text = this.text(index);
    if (isNumber(text)) return Number(text);
    this.refuse(index, { problem: "but should be a number" });
  }

  /** How many groups of settings follow. */
  count(index: number): number {
    const count = this.number(index);
    if (Number.isInteger(count) && count >= 0 && count <= this.length) return count;
    this.refuse(index, { problem: "but the module does not have that many" });
  }

  range(index: number): [number, number] {
    const ends = this.text(index).replace(/^\(|\)$/g, "").split(",");
    if (ends.length === 2 && ends.every(isNumber)) return [+ends[0], +ends[1]];
    this.refuse(index, { problem: "but should be two numbers, as `0,1`" });
  }

  flag(index: number): boolean {
    return this.choice(index, { Yes: true, No: false, True: true, False: false });
  }

  /** What the setting's text stands for in `meanings`. */
  choice<const Meaning>(index: number, meanings: Record<string, Meaning>): Meaning {
    const text = this.text(index);
    if (Object.hasOwn(meanings, text)) return meanings[text];
    const known = Object.keys(meanings);
    this.unsupported(
      index,
      known.length > 2 ? didYouMean(text, known) : `choose from ${listNames(known)}`,
    );
  }
}
