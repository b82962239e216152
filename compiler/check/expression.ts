/** Checks an expression and lowers it to a formula over steps. */

import type { Span } from "../../dsl/source.ts";
import { didYouMean } from "../../dsl/suggest.ts";
import type { Expression, Text } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import { isPhysical } from "../plan/args.ts";
import { checkCall } from "./calls.ts";
import { checkName, reportBarePath, reportSplitName } from "./names.ts";
import { applyOperator, checkBinary } from "./operators.ts";
import type { Place, Term, Value } from "./terms.ts";
import { UNIT_NAMES, withUnit } from "./units.ts";

function quantity(
  c: Compilation,
  value: number,
  written: { unit: Text; span: Span },
): Value | undefined {
  const { unit, span } = written;
  const term = withUnit(value, unit.text);
  if (!term) {
    const hint = c.scope.definitions.has(unit.text) || unit.text === "pi"
      ? `to multiply, write \`${value} * ${unit.text}\``
      : didYouMean(unit.text, UNIT_NAMES);
    return c.problems.error(unit.span, `\`${unit.text}\` is not a unit`, hint);
  }
  if (isPhysical(term.formula)) c.sizes.push({ span, power: term.formula.power });
  return term;
}

function checkList(
  c: Compilation,
  list: Expression & { kind: "list" },
  place: Place,
): Term | undefined {
  const { unit } = list;
  const items = list.items.flatMap((item) => {
    const { span } = item;
    let term = check(c, item, place);
    if (term && unit) {
      term = term.type === "number" && typeof term.formula === "number" && !term.unit
        ? quantity(c, term.formula, { unit, span })
        : c.problems.error(
          span,
          `a list in \`${unit.text}\` takes plain numbers`,
          "give the unit once",
        );
    }
    return term ? [{ term, span }] : [];
  });
  return items.length === list.items.length ? { type: "list", items } : undefined;
}

/** The term that an expression comes to, or nothing after its errors were reported. */
export function check(c: Compilation, expression: Expression, place: Place): Term | undefined {
  const { span } = expression;
  if (reportSplitName(c, expression) || reportBarePath(c, expression)) return undefined;
  switch (expression.kind) {
    case "invalid":
      return undefined;
    case "text":
      return { type: "text", text: expression.value };
    case "number": {
      const { value, unit } = expression;
      return unit ? quantity(c, value, { unit, span }) : { type: "number", formula: value };
    }
    case "list":
      return checkList(c, expression, place);
    case "name":
      return checkName(c, expression, place);
    case "call":
      return checkCall(c, expression, place);
    case "binary":
      return checkBinary(c, expression, place);
    case "unary": {
      const operand = { term: check(c, expression.operand, place), span: expression.operand.span };
      if (expression.operator === "!") return applyOperator(c, "!", { operands: [operand], place });
      const sign: Value = { type: "number", formula: expression.operator === "-" ? -1 : 1 };
      return applyOperator(c, "*", { operands: [{ term: sign, span }, operand], place });
    }
  }
}
