/**
 * The syntax tree. A value stays text until its key's type is known, since `raw/*.txt` is a path
 * under one key and a division under another. Importers build the same tree from other tools' files.
 */

import type { Span } from "./source.ts";

/**
 * A piece of text and where it came from. If `text` is as long as the span, errors point into it;
 * text that an importer made up is blamed on the whole span.
 */
export interface Text {
  text: string;
  span: Span;
}

/** A `key = value` line with its continuation lines. */
export interface Entry {
  /** Without backticks. */
  key: Text;
  /** Trimmed, with comments between continuation lines blanked out. */
  value: Text;
  /** Written above the entry when an imported recipe is printed. */
  comment?: string;
}

/** A `[kind name]` header and its entries. */
export interface Section {
  kind: Text;
  name?: Text;
  entries: Entry[];
  /** The header. */
  span: Span;
  /** Written above the header when an imported recipe is printed. */
  comment?: string;
  /** From a SIMPLI file: a number where a truth value is needed is a warning, and means `!= 0`. */
  lenient?: boolean;
}

export type BinaryOperator =
  | "^"
  | "%%"
  | "%/%"
  | "*"
  | "/"
  | "+"
  | "-"
  | "<"
  | "<="
  | ">"
  | ">="
  | "=="
  | "!="
  | "&"
  | "|";

/** An argument of a call, by position or by name. */
export interface Argument {
  name?: Text;
  value: Expression;
}

/** A parsed value. `invalid` lets checking go on past a syntax error that was already reported. */
export type Expression =
  & { span: Span }
  & (
    | { kind: "number"; value: number; unit?: Text }
    | { kind: "text"; value: string }
    | { kind: "name"; name: string; quoted: boolean }
    | { kind: "unary"; operator: "-" | "+" | "!"; operand: Expression }
    | { kind: "binary"; operator: BinaryOperator; left: Expression; right: Expression }
    | { kind: "call"; callee: Text; args: Argument[] }
    /** `unit` is Obj.MPP's suffix, as in `(0, 90, 5)'d`. */
    | { kind: "list"; items: Expression[]; unit?: Text }
    | { kind: "invalid" }
  );
