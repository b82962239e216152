/**
 * Reads the `params` of a Nextflow config: `params.name = value` and `params { name = value }`.
 * Other scopes, such as `process` and `singularity`, say how Nextflow runs and are passed over.
 */

import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Source, Span } from "../../../dsl/source.ts";
import type { Text } from "../../../dsl/syntax.ts";

/** A parameter's assignment. */
export interface Assignment {
  name: Text;
  /** Unquoted; a bare `null` has none. */
  value?: Text;
  /** It was in double quotes, so `$name` in it stands for something. */
  interpolated: boolean;
}

/** What a config says, in order. `include` is the path of an `includeConfig`. */
export type Statement = Assignment | { include: Text };

interface Token extends Text {
  kind: "end" | "string" | "word" | "sign";
}

const TOKEN = new RegExp(
  [
    /(?<skip>[^\S\n]+|\/\/.*|^#!.*|\/\*[^]*?\*\/)/,
    /(?<end>[\n;])/,
    /(?<string>"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')/,
    /(?<word>-?[\w.]+(?:(?<=\d[eE])[+-]\d+)?)/,
    /(?<sign>\/\*|[^])/,
  ].map(({ source }) => source).join("|"),
  "g",
);

function tokenize(source: Source): Token[] {
  return [...source.text.matchAll(TOKEN)].flatMap(({ 0: text, index: offset, groups }) => {
    const kind = (["end", "string", "word", "sign"] as const).find((kind) => groups![kind]);
    return kind ? [{ kind, text, span: { source, offset, length: text.length } }] : [];
  });
}

function unquoted({ text, span }: Token): Text {
  const quote = /^("""|''')/.test(text) ? 3 : 1;
  return {
    text: text.slice(quote, -quote).replace(/\\([\\"'])/g, "$1"),
    span: { ...span, offset: span.offset + quote, length: span.length - 2 * quote },
  };
}

function assignment([key, equals, value, extra]: Token[], problems: Problems) {
  const name = { text: key.text.replace(/^params\./, ""), span: key.span };
  const example = `write it as \`params.${name.text} = "value"\``;
  if (equals?.text !== "=") return problems.error(key.span, "`=` should follow this name", example);
  if (!value) return problems.error(equals.span, `\`${name.text}\` has no value`, example);
  if (/^["']$/.test(value.text)) return problems.error(value.span, "this quote is never closed");
  const plain = value.kind === "string" || /^(?:true|false|null|-?[\d.].*)$/.test(value.text);
  if (!plain || extra) {
    return problems.error(
      (plain ? extra : value).span,
      `the value of \`${name.text}\` is not a quoted text, a number, true, false or null`,
      'Groovy code is not run; put a path in quotes, as in "$launchDir/metadata.csv"',
    );
  }
  const text = value.kind === "string" ? unquoted(value) : value;
  return {
    name,
    value: value.text === "null" ? undefined : text,
    interpolated: value.text[0] === '"',
  };
}

/** The statements that matter, after reporting those that cannot be read. */
export function parseConfig(source: Source, problems: Problems): Statement[] {
  const statements: Statement[] = [];
  const scopes: { name?: string; span: Span }[] = [];
  let line: Token[] = [];
  const finishLine = () => {
    const [first, second] = line;
    const inParams = scopes.length === 1 && scopes[0].name === "params";
    if (!first || scopes.length > +inParams) return;
    if (inParams || first.text.startsWith("params.")) {
      const found = assignment(line, problems);
      if (found) statements.push(found);
    } else if (first.text === "includeConfig" && second?.kind === "string") {
      statements.push({ include: unquoted(second) });
    } else if (
      first.kind !== "word" || /^param|^skip_|^[a-z_]+_(?:file|metadata)$/i.test(first.text)
    ) {
      problems.error(first.span, "this line sets no parameter", "write `params.name = value`");
    }
  };
  for (const token of tokenize(source)) {
    if (token.text === "/*") {
      problems.error(token.span, "this comment is never closed", "end it with `*/`");
      return statements;
    }
    const inValue = line[1]?.text === "=" && line[0].text.startsWith("params.");
    if (token.kind === "sign" && "{[(".includes(token.text)) {
      if (inValue || scopes.at(-1)?.name === "params") line.push(token), finishLine();
      else if (token.text === "{" && line[0]?.text === "profiles") {
        problems.warning(line[0].span, "profiles are not read", "set parameters outside them");
      }
      scopes.push({ name: line.length === 1 ? line[0].text : undefined, span: token.span });
    } else if (token.kind === "sign" && "}])".includes(token.text)) {
      finishLine();
      if (!scopes.pop()) problems.error(token.span, `this \`${token.text}\` closes nothing`);
    } else if (token.kind === "end") {
      if (token.text === "\n" && line.length === 2 && line[1].text === "=") continue;
      finishLine();
    } else {
      line.push(token);
      continue;
    }
    line = [];
  }
  finishLine();
  if (scopes.length > 0) problems.error(scopes[0].span, "this bracket is never closed");
  return statements;
}
