/**
 * The grammar of a file: headers and `key = value` lines. It has a production for each broken form
 * of a line, so parsing always resumes at the next one.
 */

import { createToken, EmbeddedActionsParser, type IToken, Lexer } from "chevrotain";
import { plainText, unquote } from "./characters.ts";
import type { Problems } from "./diagnostic.ts";
import { joinSpans, type Source, type Span } from "./source.ts";
import type { Section, Text } from "./syntax.ts";
import { sliceText, valueLength, withoutComments } from "./values.ts";

export { parseExpression } from "./expression_parser.ts";

/** In UTF-16 units. */
const LONGEST_FILE = 4_000_000;

const Newline = createToken({ name: "Newline", pattern: /\n/ });
const Blank = createToken({ name: "Blank", pattern: /[^\S\n]+|[#;][^\n]*/, group: Lexer.SKIPPED });
const Open = createToken({ name: "Open", pattern: /\[/ });
const Close = createToken({ name: "Close", pattern: /\]/ });
const Words = createToken({ name: "Words", pattern: /(?:`[^`\n]*`|[^\n=#\[\]])+/ });
const Value = createToken({
  name: "Value",
  line_breaks: true,
  start_chars_hint: ["="],
  pattern: (text, at) =>
    text[at] === "=" ? [text.slice(at, at + 1 + valueLength(text, at + 1))] : null,
});
const TOKENS = [Newline, Blank, Open, Close, Value, Words];

interface Line {
  open?: IToken;
  words?: IToken;
  close?: IToken;
  value?: IToken;
  /** What follows where the line should have ended. */
  stray: IToken[];
}

class FileParser extends EmbeddedActionsParser {
  constructor() {
    super(TOKENS, { maxLookahead: 1, skipValidations: true });
    this.performSelfAnalysis();
  }

  file = this.RULE("file", () => {
    const lines: Line[] = [this.SUBRULE(this.line)];
    this.MANY(() => {
      this.CONSUME(Newline);
      lines.push(this.SUBRULE2(this.line));
    });
    return lines;
  });

  line = this.RULE("line", (): Line => {
    const open = this.OPTION(() => this.CONSUME(Open));
    const words = this.OPTION2(() => this.CONSUME(Words));
    const close = this.OPTION3(() => this.CONSUME(Close));
    const value = this.OPTION4(() => this.CONSUME(Value));
    const stray: IToken[] = [];
    this.MANY(() => {
      const rest = [Open, Close, Words, Value];
      stray.push(this.OR(rest.map((token) => ({ ALT: () => this.CONSUME2(token) }))));
    });
    return { open, words, close, value, stray };
  });
}

const lexer = new Lexer(TOKENS, {
  positionTracking: "onlyOffset",
  safeMode: true,
  skipValidations: true,
});
const parser = new FileParser();

function unquoted({ text, span }: Text): Text {
  return { text: unquote(text).normalize(), span };
}

function readHeader(words: Text, span: Span): Section {
  const gap = words.text.search(/\s/);
  if (gap < 0) return { kind: words, entries: [], span };
  const name = unquoted(sliceText(words, gap));
  return { kind: sliceText(words, 0, gap), name, entries: [], span };
}

function reportLooseWords(words: Text, problems: Problems): void {
  if (/^(?:<{7}|>{7}|\|{7})/.test(words.text)) {
    problems.error(
      words.span,
      "a merge conflict was left in the file",
      "keep one side, and delete the marker lines",
    );
  } else if (/^[\w.]+\s*(?::|<-)/.test(words.text)) {
    const mended = words.text.replace(/\s*(?::|<-)\s*/, " = ");
    problems.error(words.span, "an entry needs `=` after its key", `write \`${mended}\``);
  } else {
    problems.error(
      words.span,
      "expected `key = value` or a `[section]`",
      "indent the line if it continues the one above, or start it with `#` if it is a comment",
    );
  }
}

/** The sections of a recipe or an INI file. Lines with errors are reported and left out. */
export function parseRecipe(source: Source, problems: Problems): Section[] {
  const top = { source, offset: 0, length: 0 };
  if (source.text.length > LONGEST_FILE) {
    problems.error(top, `the file has more than ${LONGEST_FILE} characters`, "is it a recipe?");
    return [];
  }
  const plain = plainText(source.text).replace(/\r(?!\n)/g, "\n").replaceAll("\r", " ");
  const whole: Text = { text: plain, span: { ...top, length: plain.length } };
  const textOf = ({ startOffset, image }: IToken): Text =>
    sliceText(whole, startOffset, startOffset + image.length);
  parser.input = lexer.tokenize(plain).tokens;
  const sections: Section[] = [];
  let current: Section | undefined;
  const lines = parser.file();
  // An error for each line of a table or another tool's file would hide the one mistake.
  if (!lines.some(({ open }) => open) && lines.filter(({ words }) => words).length > 2) {
    problems.error(
      top,
      "this is not a recipe: it has no section",
      "a recipe starts with a header such as `[samples]`",
    );
    return [];
  }
  for (const { open, words, close, value, stray } of lines) {
    const tokens = [open, words, close, value, ...stray].filter((token) => token !== undefined);
    if (tokens.length === 0) continue;
    const span = joinSpans(textOf(tokens[0]).span, textOf(tokens.at(-1)!).span);
    if (open) {
      if (!words) {
        problems.error(span, "this header names no section", "write one such as `[samples]`");
      } else if (!close) problems.error(span, "this header is not closed", "end it with `]`");
      else if (value || stray.length > 0) {
        problems.error(
          span,
          "a header must stand alone on its line",
          "move what follows `]` to the next line",
        );
      }
      // Entries under a header without a name go nowhere, and so raise no further errors.
      current = readHeader(words ? textOf(words) : { text: "", span }, span);
      if (words) sections.push(current);
    } else if (close || stray.length > 0) {
      problems.error(
        span,
        "a square bracket is out of place",
        "a header is `[kind]`; a key with brackets needs backticks",
      );
    } else if (!words) {
      if (value!.image.startsWith("=======")) continue; // the middle of a merge conflict
      problems.error(span, "this entry has no key", "write a name before `=`");
    } else if (!value) reportLooseWords(textOf(words), problems);
    else if (!current) {
      problems.error(
        textOf(words).span,
        "this entry is in no section",
        "put a header such as `[params]` above it",
      );
    } else {
      const text = withoutComments(value.image.slice(1));
      const raw = { text, span: { source, offset: value.startOffset + 1, length: text.length } };
      current.entries.push({ key: unquoted(textOf(words)), value: sliceText(raw, 0) });
    }
  }
  return sections;
}
