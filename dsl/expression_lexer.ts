/** The tokens of an expression. */

import { createToken, type IToken, Lexer, type TokenType } from "chevrotain";

function token(name: string, pattern: RegExp): TokenType {
  return createToken({ name, pattern, line_breaks: false });
}

/** Chevrotain's own patterns cannot use Unicode classes. */
function unicodeToken(name: string, sticky: RegExp): TokenType {
  const pattern = (text: string, at: number): RegExpExecArray | null => {
    sticky.lastIndex = at;
    return sticky.exec(text);
  };
  return createToken({ name, pattern, line_breaks: false });
}

const Space = createToken({ name: "Space", pattern: /\s+/, group: Lexer.SKIPPED });
export const Numeral = token("Numeral", /(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/);
export const Name = unicodeToken("Name", /[\p{L}_][\p{L}\p{M}\p{N}_.]*|°/uy);
export const Quoted = token("Quoted", /`[^`\n]+`/);
export const Literal = token("Literal", /"[^"\n]*"|'[^'\n]*'/);
export const Open = token("Open", /\(/);
/** With Obj.MPP's unit suffix, if one follows. */
export const Close = token("Close", /\)(?: *'[A-Za-z]+\b(?!'))?/);
export const Comma = token("Comma", /,/);
export const Power = token("Power", /\^|\*\*/);
export const Modulo = token("Modulo", /%%|%\/%|\/\//);
export const Times = token("Times", /[*\/×]/);
export const Sign = token("Sign", /[+\-−–]/);
export const Compare = token("Compare", /[<>=!]=|[<>≤≥≠]/);
export const Not = token("Not", /!/);
export const And = token("And", /&&?/);
export const Or = token("Or", /\|\|?/);
export const Equals = token("Equals", /=/);
/** Anything else, so that the parser can say what it is. */
const Other = unicodeToken("Other", /%\w*%|[^]/uy);

export const TOKENS = [
  Space,
  Numeral,
  Quoted,
  Literal,
  Open,
  Close,
  Comma,
  Power,
  Modulo,
  Times,
  Sign,
  Compare,
  Not,
  And,
  Or,
  Equals,
  Name,
  Other,
];

const lexer = new Lexer(TOKENS, {
  positionTracking: "onlyOffset",
  safeMode: true,
  skipValidations: true,
});

/** The tokens of a text; every character is in one or is a space. */
export function tokenize(text: string): IToken[] {
  return lexer.tokenize(text).tokens;
}

const SPELLINGS: Record<string, string> = {
  "**": "^",
  "//": "%/%",
  "×": "*",
  "−": "-",
  "–": "-",
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
  "&&": "&",
  "||": "|",
};

/** An operator's usual spelling. */
export function operatorOf({ image }: IToken): string {
  return SPELLINGS[image] ?? image;
}
