/**
 * Runs a formula over arrays. It is compiled to a list of instructions, each a tight loop over a
 * block small enough to stay in the processor's cache. Truth values take a byte each (0, 1 or
 * `MISSING`), and logic works on four at once.
 */

import { OPERATORS } from "../../compiler/plan/formula.ts";
import { MISSING, type Pixels } from "../values.ts";
import { ARITHMETIC, COMPARISONS, flagNonzero, LOGIC } from "./loops.ts";

/** A formula whose references have been replaced by their arrays. */
export type Bound = number | Operand | readonly [string, ...Bound[]];

/** An array in a formula. */
export interface Operand {
  array: Pixels;
  /** The bytes are truth values, so that 2 is missing. */
  truth?: boolean;
}

const BLOCK = 2048;

/** Does its work for the `count` elements from `start`. */
type Instruction = (start: number, count: number) => void;

const words = (flags: Uint8Array): Uint32Array => new Uint32Array(flags.buffer);

class Program {
  readonly instructions: Instruction[] = [];

  /** The block that will hold the formula's numbers. */
  numbers(formula: Bound): Float64Array {
    const out = new Float64Array(BLOCK);
    if (typeof formula === "number") return out.fill(formula);
    if ("array" in formula ? formula.truth : OPERATORS.get(formula[0])!.truth) {
      const flags = this.flags(formula);
      this.instructions.push((_, count) => {
        for (let i = 0; i < count; i++) out[i] = flags[i] === MISSING ? NaN : flags[i];
      });
    } else if ("array" in formula) {
      this.instructions.push((start, count) =>
        out.set(formula.array.subarray(start, start + count))
      );
    } else this.#apply(formula, out);
    return out;
  }

  /** The block that will hold the formula's truth values. */
  flags(formula: Bound): Uint8Array {
    const out = new Uint8Array(BLOCK);
    const [name, left, right] = Array.isArray(formula) ? formula : [];
    if (typeof formula === "object" && "array" in formula && formula.array instanceof Uint8Array) {
      const packed = words(out);
      this.instructions.push((start, count) => {
        out.set(formula.array.subarray(start, start + count));
        if (!formula.truth) flagNonzero(packed, count + 3 >> 2);
      });
    } else if (Object.hasOwn(LOGIC, name)) {
      const [a, b] = [left, right].map((operand) =>
        words(operand === undefined ? out : this.flags(operand))
      );
      const [loop, packed] = [LOGIC[name], words(out)];
      this.instructions.push((_, count) => loop(packed, a, b, count + 3 >> 2));
    } else if (Object.hasOwn(COMPARISONS, name)) {
      const [loop, a, b] = [COMPARISONS[name], this.numbers(left), this.numbers(right)];
      this.instructions.push((_, count) => loop(out, a, b, count));
    } else {
      const numbers = name
        ? this.#apply(formula as [string], new Float64Array(BLOCK))
        : this.numbers(formula);
      const zero = new Float64Array(BLOCK);
      this.instructions.push((_, count) => COMPARISONS["!="](out, numbers, zero, count));
    }
    return out;
  }

  #apply([name, ...formulas]: readonly [string, ...Bound[]], out: Float64Array): Float64Array {
    const operands = formulas.map((formula) => this.numbers(formula));
    const [a, b, c] = operands;
    const loop = ARITHMETIC[`${name}/${operands.length}`];
    const { apply } = OPERATORS.get(name)!;
    this.instructions.push(
      loop ? (_, count) => loop(out, a, b, count) : operands.length > 3
        ? (_, count) => {
          for (let i = 0; i < count; i++) out[i] = apply(...operands.map((operand) => operand[i]));
        }
        : (_, count) => {
          for (let i = 0; i < count; i++) {
            out[i] = c ? apply(a[i], b[i], c[i]) : b ? apply(a[i], b[i]) : apply(a[i]);
          }
        },
    );
    return out;
  }
}

/** Fills `out` with the formula's values; bytes get truth values. Its arrays are as long as `out`. */
export function evaluate<Out extends Float32Array | Float64Array | Uint8Array>(
  formula: Bound,
  out: Out,
): Out {
  const program = new Program();
  const result = out instanceof Uint8Array ? program.flags(formula) : program.numbers(formula);
  for (let start = 0; start < out.length; start += BLOCK) {
    const count = Math.min(BLOCK, out.length - start);
    for (const instruction of program.instructions) instruction(start, count);
    out.set(count === BLOCK ? result : result.subarray(0, count), start);
  }
  return out;
}
