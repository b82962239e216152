/** The types and units of element-wise operators. */

import type { Span } from "../../dsl/source.ts";
import { didYouMean } from "../../dsl/suggest.ts";
import type { Expression, Text } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import { attempt } from "../inputs.ts";
import { isStepRef } from "../plan/args.ts";
import { OPERATORS } from "../plan/formula.ts";
import type { StepRef } from "../plan/schema.ts";
import { check } from "./expression.ts";
import {
  describe,
  isNumeric,
  isTruth,
  type Place,
  quoteSpan,
  resultType,
  type Term,
  type Value,
} from "./terms.ts";
import { derivedUnit, describeUnit, fold, type Unit } from "./units.ts";

/** A checked expression with its place in the text. */
export interface Operand {
  term: Term | undefined;
  span: Span;
}

/** The step that computes a value. One about cells needs a place with cells. */
export function materialize(c: Compilation, value: Value, place: Place): StepRef {
  const { formula, type } = value;
  if (isStepRef(formula) && c.graph.steps[formula.$step].type === type) return formula;
  return c.step(`${type === "flag" ? "number" : type}_formula`, {
    formula,
    cells: place.cells?.cells,
  });
}

/** The operand as a truth value. A number is one only where the place is lenient. */
export function asTruth(c: Compilation, { term, span }: Operand, place: Place): Value | undefined {
  if (
    !term || !("formula" in term) ||
    !isTruth(term.type) && !isNumeric(term.type) && term.type !== "objects"
  ) {
    return term &&
      c.problems.error(
        span,
        `a condition is needed here, not ${describe(term.type)}`,
        "write a comparison, such as `CD3 > 0.1`",
      );
  }
  if (isTruth(term.type)) return term;
  const words = quoteSpan(span);
  if (term.type !== "objects") {
    const message = `\`${words}\` is ${describe(term.type)}, but a condition is needed here`;
    const hint = `is a comparison missing? Write \`${words} > 0\`, or another threshold`;
    if (!place.lenient) return c.problems.error(span, message, hint);
    c.problems.warning(span, `${message}; it is read as \`${words} != 0\``, hint);
  }
  return { type: resultType([term.type], true), formula: ["!=", term.formula, 0] };
}

function asNumber(c: Compilation, { term, span }: Operand): Value | undefined {
  if (!term || isNumeric(term.type) || isTruth(term.type)) return term as Value | undefined;
  const hint = term.type === "objects"
    ? `\`mask(${quoteSpan(span)})\` gives their pixels`
    : term.type === "text"
    ? "a name takes backticks, not quotes"
    : c.scope.definitions.get(quoteSpan(span))?.kind === "clusters"
    ? `\`cluster(${quoteSpan(span)}, 0)\` gives the cells of its cluster 0`
    : term.type === "list"
    ? "if that is one number with a decimal comma, write it with a point"
    : "arithmetic works on numbers, images and measures";
  return c.problems.error(span, `a number is needed here, not ${describe(term.type)}`, hint);
}

/** `area` counts voxels in 3D, so it may be either where the shape is unknown or a stack is flattened. */
function unitsAgree(c: Compilation, a: Unit, b: Unit): boolean {
  if (a === b) return true;
  const either = c.samples.some(({ shape }) => !shape) ||
    c.graph.steps.some(({ op }) => op === "project");
  return either && (a === 2 && b === 3 || a === 3 && b === 2);
}

/** Applies an operator of `OPERATORS` to checked operands. */
export function applyOperator(
  c: Compilation,
  name: string,
  { operands, place }: { operands: readonly Operand[]; place: Place },
): Value | undefined {
  const { conditions = 0, keepsUnit, truth } = OPERATORS.get(name)!;
  const values = operands
    .map((operand, index) => index < conditions ? asTruth(c, operand, place) : asNumber(c, operand))
    .filter((value) => value !== undefined);
  if (values.length < operands.length) return undefined;
  const unit = keepsUnit ? values.find((value) => value.unit)?.unit : derivedUnit(name, values);
  const odd = keepsUnit
    ? values.findIndex((value) => value.unit && !unitsAgree(c, value.unit, unit!))
    : -1;
  if (odd >= 0) {
    const { span } = operands[odd];
    const example = unit === "angle" ? "deg" : `um${unit === 1 ? "" : unit}`;
    return c.problems.error(
      span,
      `\`${quoteSpan(span)}\` is ${describeUnit(values[odd].unit)}, but it meets ${
        describeUnit(unit)
      }`,
      `give both in one kind of unit, such as \`${example}\``,
    );
  }
  return {
    type: resultType(values.map(({ type }) => type), truth),
    formula: fold(name, values, unit) ?? [name, ...values.map(({ formula }) => formula)],
    unit: truth ? undefined : unit,
  };
}

/** Warns of a label that no row of the cell table has, which is most often a slip. */
function checkLabel(c: Compilation, column: string, { text, span }: Text): void {
  const { path } = c.cellFile!;
  if (path.includes("{sample}")) return;
  c.later(async () => {
    const labels = await attempt(c.problems, span, () => c.labelsIn(column));
    if (!labels || labels.includes(text.normalize())) return;
    const message = `no cell has \`${text}\` in the column \`${column}\``;
    c.problems.warning(span, message, didYouMean(text, labels));
  });
}

/** `cell_type == "T"`: a column of the cell table, or a category, against a label. */
function labelTest(
  c: Compilation,
  [subject, label]: readonly Operand[],
  place: Place,
): Value | undefined {
  if (!subject.term || !("formula" in subject.term) || !label.term) return undefined;
  const { column, type } = subject.term;
  const numbered = type === "category" && label.term.type === "number" &&
    typeof label.term.formula === "number";
  const text = label.term.type === "text"
    ? label.term.text
    : numbered
    ? String((label.term as Value).formula)
    : undefined;
  if (text === undefined || type !== "category" && column === undefined) return undefined;
  if (column !== undefined && !place.lenient) checkLabel(c, column, { text, span: label.span });
  const category = column === undefined
    ? materialize(c, subject.term, place)
    : c.step("text_column", { table: c.ownCells!()!.rows, column });
  return { type: "population", formula: c.step("has_label", { category, label: text }) };
}

/** Notes `measure > threshold`, so that plots can draw the gate and tuning can move it. */
function noteGate(c: Compilation, [measure, threshold]: readonly Operand[], place: Place): void {
  if (measure.term?.type !== "measure" || threshold.term?.type !== "number" || !place.rules) return;
  const { span } = c.expand({ text: quoteSpan(threshold.span), span: threshold.span });
  c.products.push({
    kind: "gate",
    name: c.graph.section,
    parts: {
      label: quoteSpan(measure.span),
      measure: materialize(c, measure.term, place),
      threshold: Array.isArray(threshold.term.formula)
        ? materialize(c, threshold.term, place)
        : threshold.term.formula,
      written: { file: span.source.path, offset: span.offset, length: span.length },
    },
  });
}

export function checkBinary(
  c: Compilation,
  { operator, left, right }: Expression & { kind: "binary" },
  place: Place,
): Value | undefined {
  const operands = [left, right].map((side) => ({ term: check(c, side, place), span: side.span }));
  const swapped = operands.toReversed();
  if (operator === "==" || operator === "!=") {
    const test = labelTest(c, operands, place) ?? labelTest(c, swapped, place);
    if (test) return operator === "==" ? test : { ...test, formula: ["!", test.formula] };
    // The side that is in error may have been a column of labels.
    if (operands.some(({ term }) => !term)) return undefined;
  }
  if (/^[<>]/.test(operator)) {
    for (const sides of [operands, swapped]) {
      noteGate(c, sides, place);
    }
  }
  return applyOperator(c, operator, { operands, place });
}

/** The names of the element-wise functions. */
export const FUNCTIONS: readonly string[] = [...OPERATORS].filter(([, { help }]) => help).map((
  [name],
) => name);

/** A call of an element-wise function, such as `log` or `ifelse`. */
export function checkFunction(
  c: Compilation,
  { callee, args }: Expression & { kind: "call" },
  place: Place,
): Value | undefined {
  const operands = args.map(({ value }) => ({ term: check(c, value, place), span: value.span }));
  const operator = OPERATORS.get(callee.text);
  if (!operator) {
    const calls = [...c.operations.values()].flatMap(({ call }) => call ?? []);
    const hint = didYouMean(callee.text, new Set([...calls, ...FUNCTIONS]));
    return c.problems.error(callee.span, `there is no function \`${callee.text}\``, hint);
  }
  const [least, most] = operator.arity;
  if (args.length < least || args.length > most) {
    const wanted = least === most ? least : most > 3 ? `at least ${least}` : `${least} or ${most}`;
    const message = `\`${callee.text}\` takes ${wanted} value${
      most > 1 ? "s" : ""
    }, not ${args.length}`;
    return c.problems.error(callee.span, message, `it gives: ${operator.help}`);
  }
  return applyOperator(c, callee.text, { operands, place });
}
