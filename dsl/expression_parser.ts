/** The grammar of a value, with R's precedence. */

import { EmbeddedActionsParser, type IToken, type ParserMethod, type TokenType } from "chevrotain";
import type { Problems } from "./diagnostic.ts";
import * as T from "./expression_lexer.ts";
import { barePath, explainSlip } from "./slips.ts";
import { joinSpans, type Span } from "./source.ts";
import type { Argument, BinaryOperator, Expression, Text } from "./syntax.ts";
import { spanIn } from "./values.ts";

/** Limits that keep the recursion of the parser and the checker within the stack. */
const MOST_TOKENS = 2000;
const DEEPEST = 50;

type Rule = ParserMethod<[], Expression>;

class TooDeep extends Error {}

class ExpressionParser extends EmbeddedActionsParser {
  text!: Text;
  depth = 0;

  constructor() {
    super(T.TOKENS, { maxLookahead: 1, skipValidations: true });
    this.performSelfAnalysis();
  }

  /** A whole value: one expression, or several between commas. */
  value: Rule = this.RULE("value", () => {
    const items = [this.SUBRULE(this.either)];
    let listed = false;
    this.MANY(() => {
      this.CONSUME(T.Comma);
      listed = true;
      this.OPTION(() => items.push(this.SUBRULE2(this.either)));
    });
    return this.ACTION((): Expression =>
      listed
        ? { kind: "list", items, span: joinSpans(items[0].span, items.at(-1)!.span) }
        : items[0]
    );
  });

  either: Rule = this.RULE("either", () => this.chain(this.both, T.Or));
  both: Rule = this.RULE("both", () => this.chain(this.comparison, T.And));

  comparison: Rule = this.RULE("comparison", () => {
    const left = this.SUBRULE(this.sum);
    return this.OPTION(() => this.binary(left, this.CONSUME(T.Compare), this.SUBRULE2(this.sum))) ??
      left;
  });

  sum: Rule = this.RULE("sum", () => this.chain(this.product, T.Sign));
  product: Rule = this.RULE("product", () => this.chain(this.remainder, T.Times));
  remainder: Rule = this.RULE("remainder", () => this.chain(this.unary, T.Modulo));

  /** `!` may stand wherever a sign may, yet takes a whole comparison as its operand. */
  unary: Rule = this.RULE("unary", () => {
    if (++this.depth > DEEPEST) throw new TooDeep();
    const result = this.OR([
      { ALT: () => this.prefixed(this.CONSUME(T.Sign), this.SUBRULE(this.unary)) },
      { ALT: () => this.prefixed(this.CONSUME(T.Not), this.SUBRULE(this.comparison)) },
      { ALT: () => this.SUBRULE(this.power) },
    ]);
    this.depth--;
    return result;
  });

  power: Rule = this.RULE("power", () => {
    const base = this.OR([
      { ALT: () => this.SUBRULE(this.numeral) },
      { ALT: () => this.SUBRULE(this.nameOrCall) },
      { ALT: () => this.SUBRULE(this.quoted) },
      { ALT: () => this.SUBRULE(this.bracketed) },
    ]);
    return this.OPTION(() => this.binary(base, this.CONSUME(T.Power), this.SUBRULE(this.unary))) ??
      base;
  });

  numeral: Rule = this.RULE("numeral", () => {
    const digits = this.CONSUME(T.Numeral);
    const unit = this.OPTION(() => this.CONSUME(T.Name));
    return this.ACTION((): Expression => ({
      kind: "number",
      value: Number(digits.image.replaceAll("_", "")),
      unit: unit && this.textOf(unit),
      span: this.spanOf(digits, unit),
    }));
  });

  quoted: Rule = this.RULE("quoted", () => {
    const token = this.OR([
      { ALT: () => this.CONSUME(T.Quoted) },
      { ALT: () => this.CONSUME(T.Literal) },
    ]);
    return this.ACTION((): Expression => {
      const [inner, span] = [token.image.slice(1, -1), this.spanOf(token)];
      return token.tokenType === T.Quoted
        ? { kind: "name", name: inner.normalize(), quoted: true, span }
        : { kind: "text", value: inner, span };
    });
  });

  nameOrCall: Rule = this.RULE("nameOrCall", () => {
    const name = this.CONSUME(T.Name);
    const args: Argument[] = [];
    const close = this.OPTION(() => {
      this.CONSUME(T.Open);
      this.MANY_SEP({ SEP: T.Comma, DEF: () => args.push(this.SUBRULE(this.argument)) });
      return this.CONSUME(T.Close);
    });
    return this.ACTION((): Expression =>
      close
        ? { kind: "call", callee: this.textOf(name), args, span: this.spanOf(name, close) }
        : { kind: "name", name: name.image.normalize(), quoted: false, span: this.spanOf(name) }
    );
  });

  argument: ParserMethod<[], Argument> = this.RULE("argument", () => {
    const name = this.OPTION({
      GATE: () => this.LA(2).tokenType === T.Equals,
      DEF: () => [this.CONSUME(T.Name), this.CONSUME(T.Equals)][0],
    });
    const value = this.SUBRULE(this.either);
    return this.ACTION(() => ({ name: name && this.textOf(name), value }));
  });

  /** A group or a list; a unit after a list applies to all its items. */
  bracketed: Rule = this.RULE("bracketed", () => {
    const open = this.CONSUME(T.Open);
    const inner = this.SUBRULE(this.value);
    const close = this.CONSUME(T.Close);
    const word = this.OPTION({
      GATE: () => inner.kind === "list",
      DEF: () => this.CONSUME(T.Name),
    });
    return this.ACTION((): Expression => {
      const span = this.spanOf(open, word ?? close);
      const suffix = close.image.split("'")[1];
      const unit = word ? this.textOf(word) : suffix && { text: suffix, span: this.spanOf(close) };
      if (!unit) return { ...inner, span };
      return { kind: "list", items: inner.kind === "list" ? inner.items : [inner], unit, span };
    });
  });

  spanOf(first: IToken, last: IToken = first): Span {
    const end = last.startOffset + last.image.length;
    return spanIn(this.text, first.startOffset, end - first.startOffset);
  }

  private textOf(token: IToken): Text {
    return { text: token.image, span: this.spanOf(token) };
  }

  private chain(operand: Rule, operator: TokenType): Expression {
    let left = this.SUBRULE(operand);
    this.MANY(() => left = this.binary(left, this.CONSUME(operator), this.SUBRULE2(operand)));
    return left;
  }

  private binary(left: Expression, token: IToken, right: Expression): Expression {
    return this.ACTION((): Expression => {
      const operator = T.operatorOf(token) as BinaryOperator;
      return { kind: "binary", operator, left, right, span: joinSpans(left.span, right.span) };
    });
  }

  private prefixed(token: IToken, operand: Expression): Expression {
    return this.ACTION((): Expression => {
      const operator = T.operatorOf(token) as "-" | "+" | "!";
      return {
        kind: "unary",
        operator,
        operand,
        span: joinSpans(this.spanOf(token), operand.span),
      };
    });
  }
}

const parser = new ExpressionParser();

/** Parses a value. After a syntax error, which it reports, the result is `invalid`. */
export function parseExpression(text: Text, problems: Problems): Expression {
  const invalid = (span: Span, message: string, hint: string): Expression => {
    problems.error(span, message, hint);
    return { kind: "invalid", span: text.span };
  };
  const tokens = T.tokenize(text.text);
  const split = "give its parts names of their own";
  if (tokens.length === 0) return invalid(text.span, "a value is missing", "write one after `=`");
  if (tokens.length > MOST_TOKENS) {
    return invalid(text.span, `the expression has more than ${MOST_TOKENS} words and signs`, split);
  }
  Object.assign(parser, { input: tokens, text, depth: 0 });
  try {
    const expression = parser.value();
    if (parser.errors.length === 0) return expression;
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    return invalid(text.span, `the expression is nested more than ${DEEPEST} deep`, split);
  }
  const path = barePath(text.text);
  if (path) return invalid(text.span, "a path needs quotes here", path);
  const { token, message, hint } = explainSlip(tokens, parser.errors[0].token);
  return invalid(parser.spanOf(token), message, hint);
}
