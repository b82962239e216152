/** Numbers and ranges against what a parameter allows. */

import type { Span } from "../../dsl/source.ts";
import type { Compilation } from "../compilation.ts";
import { isPhysical } from "../plan/args.ts";
import type { Formula } from "../plan/formula.ts";
import type { Parameter } from "../plan/operation.ts";
import type { Arg } from "../plan/schema.ts";
import { unitOf } from "./cell_names.ts";
import { materialize } from "./operators.ts";
import { describe, type Place, quoteSpan, type Term, type Value } from "./terms.ts";
import { describeUnit, UNIT_OF } from "./units.ts";

/** What a value is checked against, and where it stands. */
export interface Slot {
  parameter: Parameter;
  place: Place;
}

/** The limit that a constant breaks, in words. */
function brokenLimit(
  formula: Formula,
  { integer, min, max, above }: Parameter,
): string | undefined {
  // The size of a pixel is not known here, so only the sign of a physical size is.
  const value = isPhysical(formula) ? formula.$um > 0 ? undefined : formula.$um : formula;
  if (typeof value !== "number") return undefined;
  if (Number.isNaN(value)) return "a number";
  if (integer && Number.isFinite(value) && !Number.isInteger(value)) return "a whole number";
  if (min !== undefined && value < min) return `at least ${min}`;
  if (max !== undefined && value > max) return `at most ${Number(max.toPrecision(6))}`;
  if (above !== undefined && value <= above) return `above ${above}`;
}

export function numberArgument(
  c: Compilation,
  value: Value,
  at: Slot & { span: Span },
): Arg | undefined {
  const { parameter, span, place } = at;
  const { name, dimension } = parameter;
  const words = quoteSpan(span);
  const wanted = dimension && UNIT_OF[dimension];
  const volume = dimension === "area" && value.unit === 3 &&
    !c.samples.some(({ shape }) => shape?.length === 2);
  if (value.unit && value.unit !== wanted && value.unit !== unitOf(c, dimension) && !volume) {
    const example = {
      length: "`um` or `px`",
      area: "`um2` or `px2`",
      volume: "`um3` or `px3`",
      angle: "`deg` or `rad`",
    };
    return c.problems.error(
      span,
      `\`${name}\` takes ${describeUnit(wanted)}, but \`${words}\` is ${describeUnit(value.unit)}`,
      dimension ? `give it in ${example[dimension]}` : "leave the unit out",
    );
  }
  const limit = brokenLimit(value.formula, parameter);
  if (limit) {
    const hint = dimension === "angle" && !value.unit
      ? "a bare angle is in radians; write `deg` after one in degrees"
      : `make it ${limit}`;
    return c.problems.error(span, `\`${name}\` must be ${limit}, not \`${words}\``, hint);
  }
  return Array.isArray(value.formula) ? materialize(c, value, place) : value.formula;
}

export function rangeArgument(
  c: Compilation,
  term: Term,
  at: Slot & { span: Span },
): Arg | undefined {
  const { parameter, span, place } = at;
  const form = "write `(min, max)` or `(min, max, precision)`";
  const items = term.type === "list" ? term.items : [{ term, span }, { term, span }];
  if (items.length < 2 || items.length > 3) {
    return c.problems.error(span, `a range has 2 or 3 numbers, not ${items.length}`, form);
  }
  const precision: Parameter = { ...parameter, min: 0, max: undefined, above: undefined };
  const values = items.map(({ term, span }, index) =>
    term.type === "number"
      ? numberArgument(c, term, { parameter: index < 2 ? parameter : precision, place, span })
      : term.type === "none" && index === 2
      ? null
      : c.problems.error(
        span,
        `\`${parameter.name}\` takes a range of numbers, not ${describe(term.type)}`,
        form,
      )
  );
  if (values.includes(undefined)) return undefined;
  const [low, high] = isPhysical(values[0]) && isPhysical(values[1])
    ? [values[0].$um, values[1].$um]
    : values;
  if (typeof low === "number" && typeof high === "number" && low > high) {
    const [first, second, ...rest] = items.map((item) => quoteSpan(item.span));
    const hint = `write \`(${[second, first, ...rest].join(", ")})\``;
    return c.problems.error(span, `the range of \`${parameter.name}\` is reversed`, hint);
  }
  return values.filter((value) => value !== null) as Arg[];
}
