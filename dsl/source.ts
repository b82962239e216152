/** Texts, and places in them. */

/** A file's text, decoded. */
export interface Source {
  /** As it is shown to the user. */
  path: string;
  /** The content. */
  text: string;
}

/** A stretch of a source. */
export interface Span {
  /** The text that it lies in. */
  source: Source;
  /** In UTF-16 units, from 0. */
  offset: number;
  /** In UTF-16 units. */
  length: number;
}

/** The line and column of a span's start, both from 1. */
export function positionOf({ source, offset }: Span): { line: number; column: number } {
  let line = 1;
  let start = 0;
  for (let at = source.text.indexOf("\n"); at >= 0 && at < offset;) {
    line++;
    start = at + 1;
    at = source.text.indexOf("\n", start);
  }
  return { line, column: offset - start + 1 };
}

/** The span from the start of `first` to the end of `last`. */
export function joinSpans(first: Span, last: Span): Span {
  return { ...first, length: Math.max(first.length, last.offset + last.length - first.offset) };
}
