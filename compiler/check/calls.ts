/** Calls of declared operations. */

import { didYouMean } from "../../dsl/suggest.ts";
import type { Expression } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import { isStepRef } from "../plan/args.ts";
import { OPERATORS } from "../plan/formula.ts";
import type { Operation, Parameter } from "../plan/operation.ts";
import type { Arg } from "../plan/schema.ts";
import { checkArgument } from "./arguments.ts";
import { unitOf } from "./cell_names.ts";
import { inPlace, needsObjects, requireChannel } from "./names.ts";
import { checkFunction } from "./operators.ts";
import { Guess, parameterOf, typedParameters } from "./overloads.ts";
import type { Place, Value } from "./terms.ts";

type Call = Expression & { kind: "call" };

/** How an operation is called, as `smooth(image, sigma, [edge])`. */
export function signatureOf(operation: Operation): string {
  const names = typedParameters(operation)
    .map(({ name, optional, default: given }) =>
      optional || given !== undefined ? `[${name}]` : name
    );
  return `${operation.call}(${names.join(", ")})`;
}

/** The expression given for each parameter. */
function bind(
  c: Compilation,
  { args, callee }: Call,
  operation: Operation,
): Map<Parameter, Expression> {
  const usage = `write \`${signatureOf(operation)}\``;
  const bound = new Map<Parameter, Expression>();
  const parameters = typedParameters(operation);
  args.forEach(({ name, value }, index) => {
    const parameter = parameterOf(operation, args, index);
    if (parameter && !bound.has(parameter)) bound.set(parameter, value);
    else if (!name) {
      const message =
        `\`${callee.text}\` takes at most ${parameters.length} values, not ${args.length}`;
      c.problems.error(value.span, message, usage);
    } else if (parameter) {
      c.problems.error(name.span, `\`${name.text}\` is given twice`, "delete one");
    } else {
      const hint = didYouMean(name.text, parameters.map((each) => each.name));
      c.problems.error(name.span, `\`${callee.text}\` has no parameter \`${name.text}\``, hint);
    }
  });
  if (bound.size < args.length) return bound;
  for (const parameter of parameters) {
    if (bound.has(parameter) || parameter.optional || parameter.default !== undefined) continue;
    c.problems.error(
      callee.span,
      `\`${callee.text}\` needs \`${parameter.name}\``,
      `${usage}. ${parameter.help}`,
    );
  }
  return bound;
}

export function checkCall(c: Compilation, call: Call, place: Place): Value | undefined {
  const { span, callee } = call;
  const operation = new Guess(c, place).operation(call);
  if (!operation) {
    // `max(a, b)` is R's `pmax`, one cell or pixel at a time.
    const text = OPERATORS.has(`p${callee.text}`) ? `p${callee.text}` : callee.text;
    return checkFunction(c, { ...call, callee: { ...callee, text } }, place);
  }
  const errors = c.problems.errors;
  const args: Record<string, Arg | undefined> = {};
  let whole = true;
  for (const { name, type, optional } of operation.parameters.filter(({ implicit }) => implicit)) {
    if (!place.cells) {
      const hint = "use it in `[measures]`, `[types]`, `[phenotypes]` or the rule of `keep`";
      return c.problems.error(
        span,
        `\`${callee.text}\` measures cells, but this is about pixels`,
        hint,
      );
    }
    args[name] = type === "cells" ? place.cells.cells : place.cells.objects;
    if (!args[name] && !optional) return needsObjects(c, span);
  }
  const bound = [...bind(c, call, operation)].sort(([a], [b]) => +!!a.per - +!!b.per);
  for (const [parameter, expression] of bound) {
    let inner = place;
    if (parameter.per) {
      const objects = args[parameter.per];
      if (!isStepRef(objects)) return undefined;
      inner = { cells: { objects, cells: c.step("locate_cells", { objects }) } };
    }
    args[parameter.name] = checkArgument(c, expression, { parameter, place: inner });
    whole &&= args[parameter.name] !== undefined;
  }
  if (!whole || c.problems.errors > errors) return undefined;
  if (operation.name === "channel" && !args.optional) {
    if (!requireChannel(c, args.which as string | number, span)) return undefined;
  }
  const formula = c.step(operation.name, args);
  return inPlace(c, { type: operation.result, formula, unit: unitOf(c, operation.dimension) }, {
    span,
    place,
  });
}
