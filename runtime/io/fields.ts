/**
 * A cursor over the fields of delimited UTF-8 text. It gives positions, which diagnostics need,
 * and reads numbers without making a string of each, which large tables need.
 */

import { tidy } from "./text.ts";

const TAB = 9, LF = 10, CR = 13, SPACE = 32, QUOTE = 34, PLUS = 43, MINUS = 45, ZERO = 48;
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const decoder = new TextDecoder();

/** What rounding took from `a * b`, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const splitA = a * 134217729, highA = splitA - (splitA - a), lowA = a - highA;
  const splitB = b * 134217729, highB = splitB - (splitB - b), lowB = b - highB;
  return highA * highB - a * b + highA * lowB + lowA * highB + lowA * lowB;
}

/**
 * The double nearest to (head * scale + tail) / divisor, for a numerator too long for a double.
 * NaN if it lies too near halfway between two doubles to tell.
 */
function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const high = head * scale;
  const quotient = high / divisor;
  const rest = (high - quotient * divisor - productError(quotient, divisor) +
    (productError(head, scale) + tail)) / divisor;
  const value = quotient + rest * (1 + 1e-9);
  return value === quotient + rest * (1 - 1e-9) ? value : NaN;
}

export class Fields {
  /** The current field's content lies in [start, end), without quotes or outer blanks. */
  start = 0;
  end = 0;
  quoted = false;
  /** The current field ends its row. */
  last = true;
  /** Where a quote opened that never closed. */
  openQuote = -1;
  #stop = 0;

  /** `separator` is a character code, and `at` is where the next field starts. */
  constructor(readonly bytes: Uint8Array, readonly separator: number, public at = 0) {}

  get done(): boolean {
    return this.last && this.at >= this.bytes.length;
  }

  /** Moves to the next field. */
  next(): void {
    const { bytes, separator } = this;
    const size = bytes.length;
    let at = this.at;
    while (at < size && (bytes[at] === SPACE || (bytes[at] === TAB && separator !== TAB))) at++;
    const start = at;
    const close = at < size && bytes[at] === QUOTE ? this.#closingQuote(at) : -1;
    if (close >= 0) at = close + 1;
    let byte = LF;
    for (; at < size; at++) {
      byte = bytes[at];
      if (byte === separator || byte === LF || byte === CR) break;
    }
    let end = at;
    while (end > start && bytes[end - 1] <= SPACE) end--;
    this.quoted = close >= 0 && close === end - 1;
    this.start = this.quoted ? start + 1 : start;
    this.end = this.quoted ? close : end;
    this.last = at >= size || byte !== separator;
    this.at = at + (byte === CR && at + 1 < size && bytes[at + 1] === LF ? 2 : 1);
  }

  #closingQuote(open: number): number {
    const { bytes } = this;
    for (let at = open + 1; at < bytes.length; at++) {
      if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) return at - 1;
    }
    this.openQuote = open;
    return -1;
  }

  /** The current field as text. */
  text(): string {
    const { bytes, start, end } = this;
    let text = "";
    let at = start;
    if (end - start < 13) {
      while (at < end && bytes[at] < 128) text += String.fromCharCode(bytes[at++]);
    }
    if (at < end) text = tidy(decoder.decode(bytes.subarray(start, end)));
    if (this.quoted) text = text.replaceAll('""', '"');
    // `="001"` and `'=A1` are the two ways of keeping a spreadsheet from changing a text.
    if (text[0] === "=" || text[0] === "'") text = text.replace(/^="(.*)"$|^'(?=[-+=@])/, "$1");
    return text.trim();
  }

  /** Moves to the next field, and gives it as a decimal number with that mark, or else NaN. */
  nextNumber(mark: number): number {
    const { bytes, separator } = this;
    // Most fields are bare digits up to a separator, and take this one pass.
    const value = this.#scanNumber(this.at, bytes.length - 1, mark);
    const stop = this.#stop;
    if (
      value === value && mark !== separator && (bytes[stop] === separator || bytes[stop] === LF)
    ) {
      this.start = this.at;
      this.end = stop;
      this.quoted = false;
      this.last = bytes[stop] === LF;
      this.at = stop + 1;
      return value;
    }
    this.next();
    if (this.start === this.end) return NaN;
    const inner = this.#scanNumber(this.start, this.end, mark);
    if (this.#stop === this.end && inner === inner) return inner;
    // What is left is an exponent, very many digits, or no number.
    if (this.#stop < this.end && (bytes[this.#stop] | 32) !== 101) return NaN;
    return Number(this.text().replace(String.fromCharCode(mark), ".") || NaN);
  }

  /** Reads a sign and digits up to `#stop`. NaN if there are none, or too many to round here. */
  #scanNumber(at: number, end: number, mark: number): number {
    const { bytes } = this;
    const sign = at < end && bytes[at] === MINUS ? -1 : 1;
    if (sign < 0 || (at < end && bytes[at] === PLUS)) at++;
    const first = at;
    let head = 0, tail = 0, tailDigits = 0, point = -1;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        if (head < 1e14) head = head * 10 + digit;
        else tail = tail * 10 + digit, tailDigits++;
      } else if (bytes[at] === mark && point < 0) point = at;
      else break;
    }
    this.#stop = at;
    const decimals = point < 0 ? 0 : at - point - 1;
    if (at - first === (point < 0 ? 0 : 1) || decimals > 22 || tailDigits > 5) return NaN;
    if (tailDigits === 0) return sign * head / POWERS[decimals];
    return sign * longQuotient(head, POWERS[tailDigits], tail, POWERS[decimals]);
  }

  /** Reads the next row into `values`. Returns its number of fields, less empty ones at its end. */
  numbers(values: Float64Array, mark: number): number {
    let column = 0, count = 0;
    do {
      values[column++] = this.nextNumber(mark);
      if (this.end > this.start) count = column;
    } while (!this.last);
    return count;
  }

  /** The texts of the next row. */
  row(): string[] {
    const texts: string[] = [];
    do {
      this.next();
      texts.push(this.text());
    } while (!this.last);
    return texts;
  }

  /** The line, from 1, on which a position lies. */
  lineAt(position: number): number {
    const { bytes } = this;
    let line = 1;
    for (let at = 0; at < position; at++) {
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) line++;
    }
    return line;
  }
}
