/** Units, and arithmetic on constants that carry them. */

import { isPhysical } from "../plan/args.ts";
import { type Formula, OPERATORS } from "../plan/formula.ts";
import type { Dimension } from "../plan/operation.ts";
import type { Value } from "./terms.ts";

/** A power of length, or an angle. A number without one fits anywhere, as pixels or radians. */
export type Unit = number | "angle";

export const UNIT_OF: Record<Dimension, Unit> = { length: 1, area: 2, volume: 3, angle: "angle" };

const MICRONS = new Map(Object.entries({ nm: 1e-3, um: 1, micron: 1, microns: 1, mm: 1e3 }));
const RADIANS = new Map(
  Object.entries({
    "deg": Math.PI / 180,
    "°": Math.PI / 180,
    "d": Math.PI / 180,
    "rad": 1,
    "r": 1,
  }),
);

export const UNIT_NAMES = ["px", "um", "nm", "mm", "px2", "um2", "mm2", "px3", "um3", "deg", "rad"];

/** A number with the named unit, if it is one. */
export function withUnit(value: number, name: string): Value | undefined {
  const radians = RADIANS.get(name);
  if (radians) return { type: "number", formula: value * radians, unit: "angle" };
  // Compatibility forms make the micro sign a mu, and a superscript a digit.
  const [, base, digit] = /^(.*?)([23]?)$/.exec(name.normalize("NFKC").replace("μ", "u"))!;
  const power = Number(digit || 1);
  if (base === "px") return { type: "number", formula: value, unit: power };
  const microns = MICRONS.get(base);
  if (!microns) return undefined;
  return { type: "number", formula: { $um: value * microns ** power, power }, unit: power };
}

/** A unit in words. */
export function describeUnit(unit?: Unit): string {
  if (unit === "angle") return "an angle";
  return ["a plain number", "a length", "an area", "a volume"][unit ?? 0] ??
    `a length to the power ${unit}`;
}

/** The unit of an operator's result, for operators that do not simply keep their operands'. */
export function derivedUnit(operator: string, [a, b]: readonly Value[]): Unit | undefined {
  if (a.unit === "angle" || b?.unit === "angle") {
    return operator === "*" || operator === "/" && !b.unit ? "angle" : undefined;
  }
  const [left, right] = [a.unit ?? 0, b?.unit ?? 0];
  if (operator === "*") return left + right || undefined;
  if (operator === "/") return left - right || undefined;
  if (operator === "sqrt") return left / 2 || undefined;
  if (operator === "^" && typeof b.formula === "number") return left * b.formula || undefined;
}

/** The operator applied now, if its operands are constants that need no pixel size to combine. */
export function fold(
  operator: string,
  operands: readonly Value[],
  unit?: Unit,
): Formula | undefined {
  const { apply, keepsUnit, truth } = OPERATORS.get(operator)!;
  const formulas = operands.map(({ formula }) => formula);
  if (formulas.every((formula) => typeof formula === "number")) return apply(...formulas);
  const scales = ["*", "/", "^", "sqrt"].includes(operator);
  if (!scales && !keepsUnit || operator === "^" && isPhysical(formulas[1])) return undefined;
  const numbers: number[] = [];
  for (const { formula, unit } of operands) {
    if (isPhysical(formula)) numbers.push(formula.$um);
    else if (typeof formula === "number" && scales && !unit) numbers.push(formula);
    else return undefined;
  }
  const result = apply(...numbers);
  return typeof unit === "number" && !truth ? { $um: result, power: unit } : result;
}
