/** What to say when an expression does not parse. */

import { EOF, type IToken } from "chevrotain";
import { Close, Compare, Name, Numeral, Open } from "./expression_lexer.ts";

export interface Slip {
  token: IToken;
  message: string;
  hint: string;
}

const FOREIGN = new Map(Object.entries({
  "and": "write `&`",
  "or": "write `|`",
  "not": "write `!`",
  "=": "to compare, write `==`; the other comparisons are `!=`, `<=` and `>=`",
  "~": "to negate, write `!`",
  "%": "write a share as a fraction, such as 0.1; the remainder of a division is `%%`",
  "%in%": "compare with each value, joined by `|`",
  "[": "use round brackets",
  "{": "use round brackets",
  ";": "separate values with `,`; a comment needs a space before `;`",
  '"': "close the quotes on the same line",
  "'": "close the quotes on the same line",
  "`": "close the backticks on the same line, around a name",
}));

const IMAGE_PATH = /(^|\(\s*)([^"'`(),]+\.(?:tiff?|png|jpe?g|np[yz]|zarr))(?=\s*(?:$|[,)]))/i;

/** The fix for a value that holds an image's path without quotes. */
export function barePath(value: string): string | undefined {
  const [, before, path] = IMAGE_PATH.exec(value) ?? [];
  if (path === undefined) return undefined;
  return before
    ? `write \`"${path}"\``
    : `write \`labels("${path}")\` for objects, or \`read_image("${path}")\` for an image`;
}

/** Explains why parsing stopped at `token`. */
export function explainSlip(tokens: readonly IToken[], token: IToken): Slip {
  const unclosed: IToken[] = [];
  for (const each of tokens) {
    if (each.tokenType === Open) unclosed.push(each);
    else if (each.tokenType === Close && !unclosed.pop() && each === token) {
      return { token, message: "this `)` closes nothing", hint: "delete it, or add its `(`" };
    }
  }
  if (token.tokenType === EOF) {
    const last = tokens.at(-1)!;
    return unclosed.length > 0
      ? { token: unclosed.at(-1)!, message: "this `(` is not closed", hint: "add `)`" }
      : {
        token: last,
        message: `the expression ends after \`${last.image}\``,
        hint: "finish it; a line that continues it must be indented",
      };
  }
  const before = tokens[tokens.indexOf(token) - 1];
  for (const suspect of before ? [token, before] : [token]) {
    const hint = FOREIGN.get(suspect.image.toLowerCase());
    if (hint) return { token: suspect, message: `\`${suspect.image}\` cannot stand here`, hint };
  }
  const message = `\`${token.image}\` was not expected here`;
  if (token.tokenType === Compare && before && before.tokenType !== Compare) {
    return {
      token,
      message,
      hint: "a comparison has two sides; for a range write `a < x & x < b`",
    };
  }
  if (token.tokenType === Name || token.tokenType === Numeral) {
    const hint = "put an operator or a comma before it; a name with spaces needs backticks";
    return { token, message, hint };
  }
  if (token.image.charCodeAt(0) > 127) {
    const code = token.image.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    return { token, message, hint: `it is U+${code}; retype it, or put the name in backticks` };
  }
  return { token, message, hint: "a number, a name or `(` belongs here; a path needs quotes" };
}
