/** Characters that word processors put in place of plain ones. */

const PLAIN: Record<string, string> = {
  "“": '"',
  "”": '"',
  "„": '"',
  "‘": "'",
  "’": "'",
  "\u00a0": " ",
  "\u2009": " ",
  "\u202f": " ",
  "\u200b": " ",
  "\ufeff": " ",
};

const FANCY = new RegExp(`[${Object.keys(PLAIN).join("")}]`, "g");

/** The text with straight quotes and ordinary spaces. Every character keeps its offset. */
export function plainText(text: string): string {
  return text.replace(FANCY, (character) => PLAIN[character]);
}

/** Whether a name can be written without backticks. */
export function isIdentifier(name: string): boolean {
  return /^[\p{L}_][\p{L}\p{M}\p{N}_.]*$/u.test(name);
}

/** A name as it must be typed in an expression. */
export function quoteName(name: string): string {
  return isIdentifier(name) ? name : `\`${name}\``;
}

/** The text without the quotes or backticks that enclose all of it. */
export function unquote(text: string): string {
  return /^(?:"[^"]*"|'[^']*'|`[^`]*`)$/.test(text) ? text.slice(1, -1) : text;
}
