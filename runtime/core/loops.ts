/**
 * The inner loops of formulas. Each is written out, since the engine can only inline and unroll a
 * loop that has one body. Operators without one go through `OPERATORS`, which defines them all.
 */

type Loop<Out, In> = (out: Out, a: In, b: In, count: number) => void;

/** By name and number of operands. */
export const ARITHMETIC: Record<string, Loop<Float64Array, Float64Array> | undefined> = {
  "+/2": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = a[i] + b[i];
  },
  "-/2": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = a[i] - b[i];
  },
  "*/2": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = a[i] * b[i];
  },
  "//2": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = a[i] / b[i];
  },
  "pmin/2": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = Math.min(a[i], b[i]);
  },
  "pmax/2": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = Math.max(a[i], b[i]);
  },
  "abs/1": (out, a, _, count) => {
    for (let i = 0; i < count; i++) out[i] = Math.abs(a[i]);
  },
  "sqrt/1": (out, a, _, count) => {
    for (let i = 0; i < count; i++) out[i] = Math.sqrt(a[i]);
  },
  "log/1": (out, a, _, count) => {
    for (let i = 0; i < count; i++) out[i] = Math.log(a[i]);
  },
  "log1p/1": (out, a, _, count) => {
    for (let i = 0; i < count; i++) out[i] = Math.log1p(a[i]);
  },
  "asinh/1": (out, a, _, count) => {
    for (let i = 0; i < count; i++) out[i] = Math.asinh(a[i]);
  },
};

/** Without branches: with a NaN no test holds, which leaves 2, the missing value. */
export const COMPARISONS: Record<string, Loop<Uint8Array, Float64Array>> = {
  "<": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = 2 - +(a[i] < b[i]) - 2 * +(a[i] >= b[i]);
  },
  "<=": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = 2 - +(a[i] <= b[i]) - 2 * +(a[i] > b[i]);
  },
  ">": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = 2 - +(a[i] > b[i]) - 2 * +(a[i] <= b[i]);
  },
  ">=": (out, a, b, count) => {
    for (let i = 0; i < count; i++) out[i] = 2 - +(a[i] >= b[i]) - 2 * +(a[i] < b[i]);
  },
  "==": (out, a, b, count) => {
    for (let i = 0; i < count; i++) {
      out[i] = 2 - +(a[i] <= b[i]) - 2 * +(a[i] > b[i]) - +(a[i] < b[i]);
    }
  },
  "!=": (out, a, b, count) => {
    for (let i = 0; i < count; i++) {
      out[i] = 2 - 2 * +(a[i] === b[i]) - +(a[i] < b[i]) - +(a[i] > b[i]);
    }
  },
};

/** The low bit of each byte of a word: set where it is true. The next bit is set where it is missing. */
const LOW = 0x01010101;

/** Turns each byte that is not 0 into 1. Adding 0x7f carries any lower bit into the top one. */
export function flagNonzero(words: Uint32Array, count: number): void {
  for (let i = 0; i < count; i++) {
    words[i] = ((words[i] & 0x7f7f7f7f) + 0x7f7f7f7f | words[i]) >>> 7 & LOW;
  }
}

/** R's three-valued logic, on four values a word. */
export const LOGIC: Record<string, Loop<Uint32Array, Uint32Array>> = {
  "!": (out, a, _, count) => {
    for (let i = 0; i < count; i++) out[i] = a[i] ^ (~a[i] >>> 1 & LOW);
  },
  "&": (out, a, b, count) => {
    for (let i = 0; i < count; i++) {
      const holds = a[i] & b[i] & LOW;
      const may = (a[i] | a[i] >>> 1) & (b[i] | b[i] >>> 1) & LOW;
      out[i] = holds | (may ^ holds) << 1;
    }
  },
  "|": (out, a, b, count) => {
    for (let i = 0; i < count; i++) {
      const either = a[i] | b[i];
      out[i] = either & ~((either & LOW) << 1);
    }
  },
};
