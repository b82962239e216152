/** What a name means: a definition, a column, a channel, a measure of every cell or a constant. */

import { quoteName } from "../../dsl/characters.ts";
import { parseExpression } from "../../dsl/parser.ts";
import { barePath } from "../../dsl/slips.ts";
import type { Span } from "../../dsl/source.ts";
import { closest, didYouMean, listNames } from "../../dsl/suggest.ts";
import type { Expression, Text } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import { STATISTICS } from "../operations/cells.ts";
import { findChannel } from "../plan/sample.ts";
import type { Definition } from "../scope.ts";
import { CELL_NAMES, cellMeasure, fileColumn, meanOf } from "./cell_names.ts";
import { check } from "./expression.ts";
import { materialize } from "./operators.ts";
import { describe, isPerCell, type Place, quoteSpan, type Term, type Value } from "./terms.ts";

const number = (formula: number): Term => ({ type: "number", formula });

/** In Python's, R's and plain spellings, since values come from all three. */
export const CONSTANTS: ReadonlyMap<string, Term> = new Map(
  ([
    ["pi math.pi np.pi numpy.pi", number(Math.PI)],
    ["inf Inf math.inf np.inf numpy.inf", number(Infinity)],
    ["NA NaN", number(NaN)],
    ["true True TRUE yes", { type: "flag", formula: 1 }],
    ["false False FALSE no", { type: "flag", formula: 0 }],
    ["None none", { type: "none" }],
  ] satisfies [string, Term][]).flatMap(([names, term]) =>
    names.split(" ").map((name) => [name, term] as const)
  ),
);

/** Whether some sample has a channel of this name. */
export function isChannel(c: Compilation, name: string): boolean {
  return c.samples.some((sample) => findChannel(sample, name) >= 0);
}

/** Reports the samples that lack a channel, or name two channels alike. True if there are none. */
export function requireChannel(c: Compilation, which: string | number, span: Span): boolean {
  const lacking = c.samples.filter((sample) => !sample.fault && findChannel(sample, which) < 0);
  if (c.blind) return false;
  if (lacking.length > 0) {
    const names = lacking[0].channels.map(({ name }) => name);
    const near = typeof which === "string" && closest(which, names);
    c.problems.error(
      span,
      `channel \`${which}\` is missing from sample${lacking.length > 1 ? "s" : ""} ${
        listNames(lacking.map(({ name }) => name))
      }`,
      near
        ? `\`${lacking[0].name}\` has \`${near}\`; give both one name in a \`panel\``
        : `\`${lacking[0].name}\` has ${
          listNames(names) || "no channels"
        }; mend its files or the \`panel\`, or leave it out with \`exclude\``,
    );
    return false;
  }
  const twice = c.ambiguous.get(String(which));
  if (twice === undefined) return true;
  const hint = "tell them apart in a `panel`, or write `channel(N)`";
  c.problems.error(span, `sample \`${twice}\` has more than one channel named \`${which}\``, hint);
  return false;
}

function knownNames(c: Compilation, place: Place): string[] {
  const channels = c.samples.flatMap((sample) => sample.channels.map(({ name }) => name));
  const ofCells = place.cells ? [...c.cellFile?.columns ?? [], ...CELL_NAMES] : [];
  return [...new Set([...channels, ...c.scope.definitions.keys(), ...ofCells])];
}

/** Names that need backticks, each as a pattern that finds it written without them. */
const awkwardNames = new WeakMap<Compilation, { name: string; pattern: RegExp }[]>();

/** Reports `HLA-DR` or `1x`, which parse as arithmetic, where a channel has that name. */
export function reportSplitName(c: Compilation, expression: Expression): boolean {
  if (expression.kind === "name" ? expression.quoted : expression.kind !== "number") return false;
  const awkward = awkwardNames.get(c) ?? knownNames(c, { cells: { cells: { $step: 0 } } })
    .filter((name) => quoteName(name) !== name && /\p{L}/u.test(name))
    .map((name) => ({
      name,
      pattern: new RegExp(`(?<![\\w\`])${RegExp.escape(name)}(?![\\w\`])`, "g"),
    }));
  if (c.samples.length > 0) awkwardNames.set(c, awkward);
  const { source, offset } = expression.span;
  for (const { name, pattern } of awkward) {
    // An importer's text is blamed on a whole field, which may hold the name quite properly.
    if (
      expression.span.length > name.length ||
      expression.kind === "name" && expression.span.length !== expression.name.length
    ) continue;
    const from = Math.max(0, offset - name.length - 1);
    for (const { index } of source.text.slice(from, offset + name.length + 1).matchAll(pattern)) {
      if (from + index > offset || from + index + name.length <= offset) continue;
      const span = { source, offset: from + index, length: name.length };
      c.problems.error(
        span,
        `${name} is read as arithmetic, not as one name`,
        `put it in backticks: \`${name}\``,
      );
      return true;
    }
  }
  return false;
}

/** Reports `truth/a.tif`, which parses as a division of names. */
export function reportBarePath(c: Compilation, expression: Expression): boolean {
  const divides = expression.kind === "binary" && expression.operator === "/";
  const last = divides ? expression.right : expression;
  if (last.kind !== "name" || last.quoted || !barePath(last.name)) return false;
  const { span } = expression;
  const fix = barePath(span.source.text.slice(span.offset, span.offset + span.length));
  if (!fix || knownNames(c, { cells: { cells: { $step: 0 } } }).includes(last.name)) return false;
  c.problems.error(span, "a path needs quotes here", fix);
  return true;
}

/** A value as its place needs it: about cells, an image stands for its mean. */
export function inPlace(
  c: Compilation,
  value: Value,
  at: { span: Span; place: Place },
): Value | undefined {
  const { span, place } = at;
  const words = quoteSpan(span);
  if (!place.cells) {
    if (!isPerCell(value.type)) return value;
    const hint = "use it in `[measures]`, `[types]`, `[phenotypes]` or the rule of `keep`";
    return c.problems.error(
      span,
      `\`${words}\` is ${describe(value.type)}, but this is about pixels`,
      hint,
    );
  }
  if (value.type === "mask" || value.type === "objects") {
    const hint =
      `\`overlap(${words})\` is the share of a cell that lies in it, as in \`overlap(${words}) > 0.5\``;
    return c.problems.error(
      span,
      `\`${words}\` is ${describe(value.type)}, but this is about each cell`,
      hint,
    );
  }
  if (value.type !== "image") return value;
  return place.cells.objects
    ? meanOf(c, materialize(c, value, place), place.cells)
    : needsObjects(c, span);
}

export function needsObjects(c: Compilation, span: Span): undefined {
  const message = `\`${
    quoteSpan(span)
  }\` needs the cells' pixels, but they come from a table alone`;
  return c.problems.error(span, message, "add `objects = labels(FILE)` to `[cells]`");
}

function parameterValue(
  c: Compilation,
  { name, text }: Definition,
  place: Place,
): Term | undefined {
  const key = `${place.cells?.cells.$step} ${place.rules?.span.offset} ${name.text}`;
  if (!c.parameters.has(key)) {
    const term = c.scope.guarded(
      name,
      () => check(c, parseExpression(text as Text, c.problems), place),
    );
    // A formula becomes a step, so that parameters built on parameters do not multiply it.
    const large = term && "formula" in term && Array.isArray(term.formula);
    c.parameters.set(key, large ? { ...term, formula: materialize(c, term, place) } : term);
  }
  return c.parameters.get(key);
}

function definedValue(
  c: Compilation,
  definition: Definition,
  at: { span: Span; place: Place },
): Term | undefined {
  const { span, place } = at;
  const name = definition.name.text;
  if (definition.text) {
    if (place.cells && (CELL_NAMES.includes(name) || c.cellFile?.columns.includes(name))) {
      const message = `\`${name}\` here is the parameter, not each cell's own \`${name}\``;
      c.problems.warning(span, message, `rename the parameter, as \`${name}_min\``);
    }
    return parameterValue(c, definition, place);
  }
  if (!definition.value) {
    const message =
      `\`${name}\` is the result of \`[${definition.kind}]\`, which an expression cannot use`;
    return c.problems.error(
      span,
      message,
      "name an image, a mask, objects, a measure or a population",
    );
  }
  const value = definition.value(place);
  if (
    value && place.cells && isPerCell(value.type) && place.cells.cells !== c.ownCells?.()?.cells
  ) {
    const message = `\`${name}\` belongs to the objects of \`[cells]\`, but this is about others`;
    return c.problems.error(span, message, "write the rule out in terms of images and shape");
  }
  return value && inPlace(c, value, at);
}

export function checkName(
  c: Compilation,
  { name, span }: Expression & { kind: "name" },
  place: Place,
): Term | undefined {
  const definition = c.scope.definitions.get(name);
  if (definition) return definedValue(c, definition, { span, place });
  const column = place.cells && fileColumn(c, name, place.cells);
  if (column) return column;
  if (isChannel(c, name)) {
    if (!requireChannel(c, name, span)) return undefined;
    return inPlace(c, { type: "image", formula: c.step("channel", { which: name }) }, {
      span,
      place,
    });
  }
  if (name === "UNASSIGNED" && c.untyped) return definedValue(c, c.untyped, { span, place });
  if (name === "z" && place.cells && c.samples.every(({ shape }) => shape?.length === 2)) {
    return c.problems.error(span, "these cells have no `z`: the images are 2D", "use `x` and `y`");
  }
  if (place.cells && name === "all") return { type: "population", formula: 1 };
  if (place.cells && CELL_NAMES.includes(name)) {
    return cellMeasure(c, name, place.cells) ?? needsObjects(c, span);
  }
  const constant = CONSTANTS.get(name);
  if (constant || c.blind) return constant;
  const metal = c.metals.get(name);
  const [, image, statistic] = /^(.+)_([a-z]+)$/.exec(name) ?? [];
  const hint = place.cells && STATISTICS.some((each) => each === statistic) && isChannel(c, image)
    ? `write \`${statistic}(${quoteName(image)})\``
    : metal !== undefined
    ? `that metal's channel is \`${metal}\``
    : CELL_NAMES.includes(name)
    ? "it is a measure of each cell, but this is about pixels"
    : place.cells && (name === "type" || name === "phenotype")
    ? `a ${name}'s own name stands for its cells; write it without quotes or \`==\``
    : didYouMean(name, knownNames(c, place)) ??
      "define it, or add `[samples]` with the files that have this channel";
  return c.problems.error(span, `nothing is named \`${name}\``, hint);
}
