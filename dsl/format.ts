/** The one layout of a recipe. It changes spacing only, and keeps every comment. */

import { plainText } from "./characters.ts";
import { Problems } from "./diagnostic.ts";
import * as T from "./expression_lexer.ts";
import { parseExpression } from "./expression_parser.ts";
import type { Source } from "./source.ts";
import type { Entry, Section } from "./syntax.ts";
import { commentStart } from "./values.ts";

/** Keys longer than this are not lined up with their neighbours. */
const WIDEST_KEY = 28;

/** Says whether an entry's value is an expression, whose inner spacing is free. */
export type IsExpression = (section: Section, entry: Entry) => boolean;

interface Line {
  /** Of an entry's first line. */
  key?: string;
  /** It continues the entry above. */
  continues?: boolean;
  header?: boolean;
  code: string;
  comment: string;
}

function respace(code: string): string {
  const tokens = T.tokenize(code);
  const is = (at: number, ...kinds: unknown[]): boolean => kinds.includes(tokens[at]?.tokenType);
  const endsValue = (at: number): boolean =>
    is(at, T.Numeral, T.Name, T.Quoted, T.Literal, T.Close);
  return tokens.map(({ image, startOffset }, at) => {
    // `HLA-DR` may be a name that lacks its backticks; spaces would hide that.
    const sign = is(at, T.Sign) ? at : at - 1;
    const hyphen = is(sign, T.Sign) &&
      /[\p{L}\d]-[\p{L}\d]/u.test(
        code.slice(tokens[sign].startOffset - 1, tokens[sign].startOffset + 2),
      );
    const tight = at === 0 || hyphen || is(at, T.Close, T.Comma, T.Power) ||
      is(at - 1, T.Open, T.Not, T.Power) ||
      is(at, T.Open) && is(at - 1, T.Name) || is(at - 1, T.Sign) && !endsValue(at - 2) ||
      is(at - 1, T.Numeral) && is(at, T.Name) &&
        !/^(?:[uµμnm]m|px)[23]?$|^(?:deg|rad)$/.test(image) && code[startOffset - 1] !== " ";
    return tight ? image : ` ${image}`;
  }).join("");
}

function split(text: string, first: boolean): Line {
  const at = commentStart(plainText(text), first);
  return { code: text.slice(0, at).trim(), comment: text.slice(at).trim() };
}

function readLines(
  { text }: Source,
  sections: readonly Section[],
  isExpression: IsExpression,
): Line[] {
  const raw = text.split("\n");
  const starts: number[] = [];
  raw.reduce((offset, line) => (starts.push(offset), offset + line.length + 1), 0);
  let row = 0;
  const rowOf = (offset: number): number => {
    while (starts[row + 1] <= offset) row++;
    return row;
  };
  const lines = raw.map((line) => split(line, false));
  for (const section of sections) {
    const { kind, name, span } = section;
    const written = name && text.slice(name.span.offset, name.span.offset + name.span.length);
    const comment = raw[rowOf(span.offset)].slice(span.offset + span.length - starts[row]).trim();
    lines[row] = { header: true, code: `[${kind.text}${written ? ` ${written}` : ""}]`, comment };
    for (const entry of section.entries) {
      const { offset, length } = entry.key.span;
      const first = rowOf(offset);
      const equals = text.indexOf("=", offset + length);
      lines[first] = {
        key: text.slice(offset, offset + length),
        ...split(raw[first].slice(equals + 1 - starts[first]), true),
      };
      const last = entry.value.text
        ? rowOf(entry.value.span.offset + entry.value.span.length - 1)
        : first;
      for (let at = first + 1; at <= last; at++) lines[at].continues = true;
      if (
        last === first && isExpression(section, entry) &&
        parseExpression(entry.value, new Problems()).kind !== "invalid"
      ) {
        lines[first].code = respace(plainText(lines[first].code));
      }
    }
  }
  return lines;
}

/** Lines that stand together have their `=` in one column, and so have comments on adjacent lines. */
function layOut(block: readonly Line[]): string[] {
  const width = Math.max(
    0,
    ...block.map(({ key = "" }) => key.length > WIDEST_KEY ? 0 : key.length),
  );
  let indent = 0;
  const codes = block.map(({ key, continues, code, comment }) => {
    if (key === undefined) return continues && (code || comment) ? " ".repeat(indent) + code : code;
    indent = code ? Math.max(width, key.length) + 3 : 2;
    return `${key.padEnd(width)} = ${code}`.trimEnd();
  });
  const trails = (at: number): boolean => !!block[at]?.comment && codes[at].trim() !== "";
  let column = 0;
  return block.map(({ comment }, at) => {
    if (!trails(at)) return codes[at] + comment;
    if (!trails(at - 1)) {
      column = 0;
      for (let next = at; trails(next); next++) column = Math.max(column, codes[next].length);
    }
    return `${codes[at].padEnd(column)}  ${comment}`;
  });
}

/** The formatted text of a source with `\n` line ends, given its sections, parsed without errors. */
export function formatRecipe(
  source: Source,
  { sections, isExpression }: { sections: readonly Section[]; isExpression: IsExpression },
): string {
  const blocks: Line[][] = [[]];
  const isComment = (line?: Line): boolean =>
    !!line && !line.code && line.key === undefined && !line.continues;
  for (const line of readLines(source, sections, isExpression)) {
    const block = blocks.at(-1)!;
    if (isComment(line) && !line.comment) blocks.push([]);
    else if (line.header) {
      // The comments just above a header go with it.
      const above = block.splice(block.findLastIndex((each) => !isComment(each)) + 1);
      blocks.push([...above, line]);
    } else block.push(line);
  }
  return blocks.filter((block) => block.length > 0).map((block) => `${layOut(block).join("\n")}\n`)
    .join("\n");
}
