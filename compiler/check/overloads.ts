/** Choosing among the operations that share a function's name, before any argument is lowered. */

import { Problems } from "../../dsl/diagnostic.ts";
import { parseExpression } from "../../dsl/parser.ts";
import type { Argument, Expression } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import { OPERATORS } from "../plan/formula.ts";
import type { Operation, Parameter, ParameterType } from "../plan/operation.ts";
import { CELL_NAMES, columnNamed } from "./cell_names.ts";
import { CONSTANTS, isChannel } from "./names.ts";
import { type Place, resultType } from "./terms.ts";

type Call = Expression & { kind: "call" };

/** The types that a parameter takes. */
export function typesOf({ type }: Parameter): readonly ParameterType[] {
  return typeof type === "string" ? [type] : type;
}

/** The parameters that a user can give. */
export function typedParameters({ parameters }: Operation): Parameter[] {
  return parameters.filter(({ implicit }) => !implicit);
}

/** The parameter that an argument is for, by its name or its position. */
export function parameterOf(
  operation: Operation,
  args: readonly Argument[],
  index: number,
): Parameter | undefined {
  const name = args[index].name?.text;
  const parameters = typedParameters(operation);
  if (name !== undefined) return parameters.find((parameter) => parameter.name === name);
  const free = parameters.filter((parameter) =>
    !args.some((arg) => arg.name?.text === parameter.name)
  );
  return free[args.slice(0, index).filter((arg) => !arg.name).length];
}

/** What else a parameter's type accepts. */
const ALSO: Partial<Record<ParameterType, readonly string[]>> = {
  image: ["mask"],
  mask: ["objects"],
  measure: ["image", "population", "number"],
  population: ["flag"],
  range: ["list", "number"],
  path: ["text"],
};

/** Guesses types from declarations alone: it adds no step and reports nothing. */
export class Guess {
  readonly #c: Compilation;
  readonly #place: Place;
  readonly #parameters = new Map<string, string | undefined>();

  constructor(c: Compilation, place: Place) {
    this.#c = c;
    this.#place = place;
  }

  /** The type that an expression has on its own, before an image becomes its mean. */
  type(expression: Expression): string | undefined {
    switch (expression.kind) {
      case "name":
        return this.#name(expression.name);
      case "unary":
        return resultType([this.type(expression.operand)], expression.operator === "!");
      case "binary": {
        const { left, right, operator } = expression;
        return resultType([this.type(left), this.type(right)], OPERATORS.get(operator)!.truth);
      }
      case "call": {
        const types = expression.args.map(({ value }) => this.type(value));
        return this.operation(expression, types)?.result ??
          resultType(types, OPERATORS.get(expression.callee.text)?.truth);
      }
      default:
        return expression.kind === "invalid" ? undefined : expression.kind;
    }
  }

  /** The operation that a call means; nothing if it means an element-wise function, or is unknown. */
  operation(
    call: Call,
    types = call.args.map(({ value }) => this.type(value)),
  ): Operation | undefined {
    const name = call.callee.text;
    let best: { operation: Operation; fit: number } | undefined;
    for (const operation of this.#c.operations.values()) {
      if (operation.call !== name) continue;
      const fit = this.#fit(operation, call.args, types);
      if (!best || fit > best.fit) best = { operation, fit };
    }
    const elementWise = OPERATORS.has(name) || OPERATORS.has(`p${name}`) && types.length > 1;
    return best && (best.fit >= 0 || !elementWise) ? best.operation : undefined;
  }

  /** Whether the expression's pixels, rather than its value in each cell, are what is meant. */
  mentionsMask(expression: Expression): boolean {
    if (expression.kind === "unary") return this.mentionsMask(expression.operand);
    if (expression.kind === "binary") {
      return this.mentionsMask(expression.left) || this.mentionsMask(expression.right);
    }
    return ["mask", "objects"].includes(this.type(expression)!);
  }

  /** Negative if the arguments do not fit; otherwise higher for a better match. */
  #fit(
    operation: Operation,
    args: readonly Argument[],
    types: readonly (string | undefined)[],
  ): number {
    const aboutCells = operation.parameters.some(({ implicit }) => implicit);
    let fit = !aboutCells ? 0 : this.#place.cells ? 50 : -1000;
    args.forEach((_, index) => {
      const parameter = parameterOf(operation, args, index);
      const wanted = parameter ? typesOf(parameter) : [];
      const type = types[index];
      if (wanted.includes(type as ParameterType)) fit++;
      else if (!parameter) fit -= 100;
      else if (type && !parameter.list && !wanted.includes("text")) {
        const ruleOnMeans = type === "mask" && wanted.includes("population");
        if (!ruleOnMeans && !wanted.some((each) => ALSO[each]?.includes(type))) fit -= 100;
      }
    });
    const needed = typedParameters(operation).filter((each) =>
      !each.optional && each.default === undefined
    );
    return args.length < needed.length ? fit - 100 : fit;
  }

  #name(name: string): string | undefined {
    const definition = this.#c.scope.definitions.get(name);
    if (definition?.text) {
      if (!this.#parameters.has(name) && this.#parameters.size < 200) {
        this.#parameters.set(name, undefined); // ends a cycle
        this.#parameters.set(name, this.type(parseExpression(definition.text, new Problems())));
      }
      return this.#parameters.get(name);
    }
    if (definition) return definition.type;
    if (this.#place.cells && columnNamed(this.#c, name)) return "measure";
    if (isChannel(this.#c, name)) return "image";
    if (name === "all" || name === "UNASSIGNED") return "population";
    return CELL_NAMES.includes(name) ? "measure" : CONSTANTS.get(name)?.type;
  }
}
