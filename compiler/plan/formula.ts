/** Element-wise formulas: their form in a plan, and what each operator means for single numbers. */

import type { Physical, StepRef } from "./schema.ts";

/** A constant, a step's result, or an operator followed by its operands. */
export type Formula = number | Physical | StepRef | readonly [string, ...Formula[]];

/** An element-wise operator. Truth values are 1 and 0; NaN is missing, as R's `NA`. */
export interface Operator {
  apply(...operands: number[]): number;
  /** It gives a truth value. */
  truth?: boolean;
  /** How many of its first operands are truth values. */
  conditions?: number;
  /** The least and most operands. */
  arity: readonly [number, number];
  /** Recipes can call it by name; this says what it gives. */
  help?: string;
  /** Its numbers must share a unit, which its result keeps. */
  keepsUnit?: boolean;
}

const missing = Number.isNaN;

function compare(test: (a: number, b: number) => boolean): Operator {
  const apply = (a: number, b: number): number => missing(a) || missing(b) ? NaN : +test(a, b);
  return { apply, arity: [2, 2], truth: true, keepsUnit: true };
}

function logic(arity: number, apply: Operator["apply"]): Operator {
  return { apply, arity: [arity, arity], truth: true, conditions: arity };
}

function unary(apply: Operator["apply"], help: string): Operator {
  return { apply, arity: [1, 1], help };
}

/** The nearest whole number; a half goes to the even one. */
export function roundHalfEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export const OPERATORS: ReadonlyMap<string, Operator> = new Map(Object.entries<Operator>({
  "+": { apply: (a, b) => a + b, arity: [2, 2], keepsUnit: true },
  "-": { apply: (a, b) => a - b, arity: [2, 2], keepsUnit: true },
  "*": { apply: (a, b) => a * b, arity: [2, 2] },
  "/": { apply: (a, b) => a / b, arity: [2, 2] },
  "^": { apply: (a, b) => a === 1 ? 1 : a ** b, arity: [2, 2] },
  "%%": { apply: (a, b) => a - Math.floor(a / b) * b, arity: [2, 2], keepsUnit: true },
  "%/%": { apply: (a, b) => Math.floor(a / b), arity: [2, 2] },
  "<": compare((a, b) => a < b),
  "<=": compare((a, b) => a <= b),
  ">": compare((a, b) => a > b),
  ">=": compare((a, b) => a >= b),
  "==": compare((a, b) => a === b),
  "!=": compare((a, b) => a !== b),
  "!": logic(1, (a) => 1 - a),
  "&": logic(2, (a, b) => a === 0 || b === 0 ? 0 : a * b),
  "|": logic(2, (a, b) => a === 1 || b === 1 ? 1 : a + b),
  "xor": {
    ...logic(2, (a, b) => Math.abs(a - b)),
    help: "Whether just one of two conditions holds.",
  },
  "is.na": { ...unary((a) => +missing(a), "Whether a value is missing."), truth: true },
  "ifelse": {
    apply: (test, yes, no) => missing(test) ? NaN : test ? yes : no,
    arity: [3, 3],
    conditions: 1,
    keepsUnit: true,
    help: "The second value where the first holds, else the third.",
  },
  "pmin": {
    apply: Math.min,
    arity: [2, 100],
    keepsUnit: true,
    help: "The least of several values.",
  },
  "pmax": {
    apply: Math.max,
    arity: [2, 100],
    keepsUnit: true,
    help: "The greatest of several values.",
  },
  "clamp": {
    apply: (x, low, high) => Math.min(Math.max(x, low), high),
    arity: [3, 3],
    keepsUnit: true,
    help: "The first value, kept between the second and the third.",
  },
  "abs": { ...unary(Math.abs, "The value without its sign."), keepsUnit: true },
  "sign": unary(Math.sign, "-1, 0 or 1."),
  "sqrt": unary(Math.sqrt, "The square root."),
  "exp": unary(Math.exp, "The exponential."),
  "log": {
    apply: (x, base) => base === undefined ? Math.log(x) : Math.log(x) / Math.log(base),
    arity: [1, 2],
    help: "The natural logarithm, or that to the base given second.",
  },
  "log2": unary(Math.log2, "The logarithm to base 2."),
  "log10": unary(Math.log10, "The logarithm to base 10."),
  "log1p": unary(Math.log1p, "The natural logarithm of 1 plus the value."),
  "asinh": {
    apply: (x, cofactor = 1) => Math.asinh(x / cofactor),
    arity: [1, 2],
    help: "The inverse hyperbolic sine, after dividing by the cofactor given second.",
  },
  "sin": unary(Math.sin, "The sine."),
  "cos": unary(Math.cos, "The cosine."),
  "tan": unary(Math.tan, "The tangent."),
  "tanh": unary(Math.tanh, "The hyperbolic tangent."),
  "floor": unary(Math.floor, "The value rounded down."),
  "ceiling": unary(Math.ceil, "The value rounded up."),
  "round": {
    apply: (x, digits = 0) => roundHalfEven(x * 10 ** digits) / 10 ** digits,
    arity: [1, 2],
    help: "The value rounded, halves to even, to the number of decimals given second.",
  },
}));
