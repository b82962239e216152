/** Problems as data. `render.ts` turns them into text. */

import { positionOf, type Span } from "./source.ts";

/** A problem in a recipe or one of its inputs. */
export interface Diagnostic {
  /** An error stops compilation; a warning or note does not. */
  severity: "error" | "warning" | "note";
  /** What is wrong. */
  message: string;
  /** How to mend it. */
  hint?: string;
  /** The file that it is in. */
  file: string;
  /** From 1. */
  line: number;
  /** From 1, in UTF-16 units. */
  column: number;
  /** The text to underline. */
  span: Span;
}

/** Gathers the problems of a pass, each once. */
export class Problems {
  readonly #found = new Map<string, Diagnostic>();
  #errors = 0;

  /** How many errors were reported, repeats included; compare it before and after some work. */
  get errors(): number {
    return this.#errors;
  }

  /** Returns nothing, so that a check can end with `return problems.error(...)`. */
  error(span: Span, message: string, hint?: string): undefined {
    this.#add("error", span, { message, hint });
  }

  warning(span: Span, message: string, hint?: string): void {
    this.#add("warning", span, { message, hint });
  }

  note(span: Span, message: string, hint?: string): void {
    this.#add("note", span, { message, hint });
  }

  /** The problems by file, in the order that files first had one, then by position. */
  sorted(): Diagnostic[] {
    return [...Map.groupBy(this.#found.values(), ({ file }) => file).values()]
      .flatMap((inFile) => inFile.sort((a, b) => a.span.offset - b.span.offset));
  }

  #add(
    severity: Diagnostic["severity"],
    span: Span,
    words: Pick<Diagnostic, "message" | "hint">,
  ): void {
    if (severity === "error") this.#errors++;
    const file = span.source.path;
    const key = `${file}\0${span.offset}\0${words.message}`;
    if (this.#found.has(key)) return;
    this.#found.set(key, { severity, ...words, file, ...positionOf(span), span });
  }
}
