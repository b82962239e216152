import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Problems } from "./diagnostic.ts";
import { parseExpression, parseRecipe } from "./parser.ts";
import { renderDiagnostic } from "./render.ts";
import type { Expression } from "./syntax.ts";

function entries(text: string) {
  const problems = new Problems();
  const sections = parseRecipe({ path: "a.recipe", text }, problems);
  const found = sections.flatMap(({ kind, name, entries }) =>
    entries.map(({ key, value }) =>
      `${kind.text}/${name?.text ?? ""}/${key.text}=${value.text.replace(/\s+/g, " ")}`
    )
  );
  return { found, problems: problems.sorted() };
}

function bracketed(node: Expression): string {
  switch (node.kind) {
    case "binary":
      return `(${bracketed(node.left)} ${node.operator} ${bracketed(node.right)})`;
    case "unary":
      return `(${node.operator}${bracketed(node.operand)})`;
    case "call":
      return `${node.callee.text}[${
        node.args.map(({ name, value }) => (name ? `${name.text}:` : "") + bracketed(value))
      }]`;
    case "list":
      return `{${node.items.map(bracketed)}}${node.unit?.text ?? ""}`;
    case "number":
      return `${node.value}${node.unit?.text ?? ""}`;
    default:
      return node.kind === "name" ? node.name : node.kind === "text" ? `"${node.value}"` : "?";
  }
}

function parse(text: string) {
  const problems = new Problems();
  const tree = parseExpression({
    text,
    span: { source: { path: "a", text }, offset: 0, length: text.length },
  }, problems);
  return { tree: bracketed(tree), problems: problems.sorted() };
}

Deno.test("parseExpression follows R's precedence", () => {
  for (
    const [text, tree] of Object.entries({
      "!CD3 > 0.1": "(!(CD3 > 0.1))",
      "!a & b | c": "(((!a) & b) | c)",
      "a | b & c": "(a | (b & c))",
      "-2^2": "(-(2 ^ 2))",
      "2^-1^3": "(2 ^ (-(1 ^ 3)))",
      "-a %% b * c": "(((-a) %% b) * c)",
      "a * b %/% c": "(a * (b %/% c))",
      "a - b - c": "((a - b) - c)",
      "a + !b > 1": "(a + (!(b > 1)))",
      "v<-1": "(v < (-1))",
      "a ≥ 2 && b ** 2 − 1": "((a >= 2) & ((b ^ 2) - 1))",
      "f(x, by = (1, 2) um)": "f[x,by:{1,2}um]",
      "(0, 90, 5)'d": "{0,90,5}d",
      "`HLA-DR` > 1e-3, 2µm, 'x'": '{(HLA-DR > 0.001),2µm,"x"}',
    })
  ) assert.deepEqual(parse(text), { tree, problems: [] });
});

Deno.test("parseExpression names each likely slip and its fix", () => {
  for (
    const [text, column, words] of [
      ["a and b", 3, /write `&`/],
      ["a = 1", 3, /write `==`/],
      ["1 < a < 2", 7, /a < x & x < b/],
      ["f((a + b)", 2, /not closed/],
      ["a + b)", 6, /closes nothing/],
      ["a +", 3, /ends after/],
      ["a > 5 %", 7, /fraction/],
      ["a ÷ b", 3, /U\+00F7/],
      ['f("a)', 3, /close the quotes/],
      ["(".repeat(60) + "1" + ")".repeat(60), 1, /nested more than 50/],
      ["1+".repeat(1500) + "1", 1, /more than 2000/],
    ] as const
  ) {
    const [problem, ...others] = parse(text).problems;
    assert.match(`${problem.message} ${problem.hint}`, words);
    assert.deepEqual([problem.column, others], [column, []], text);
  }
});

Deno.test("parseRecipe reads comments, continuation lines and stray indentation", () => {
  const { found, problems } = entries(
    [
      "; top",
      "  [detect  my cells ] # note",
      "a = 1 + # inside",
      "   # between",
      "   2 ; after",
      "   b = “x # y”\r",
      "`c=d` = f(1,",
      "  by = 2",
      ")",
      "red = #FF0000 # a colour",
      "mark = ;",
      "none =",
    ].join("\n"),
  );
  assert.deepEqual(problems, []);
  const values = ["a=1 + 2", 'b="x # y"', "c=d=f(1, by = 2 )", "red=#FF0000", "mark=;", "none="];
  assert.deepEqual(found, values.map((value) => `detect/my cells/${value}`));
});

Deno.test("parseRecipe reports every broken line and goes on", () => {
  const { found, problems } = entries("x = 1\n[a\nk: 2\n<<<<<<< HEAD\n= 3\nok = 4\n[]\nlost = 5");
  assert.deepEqual(problems.map(({ line }) => line), [1, 2, 3, 4, 5, 7]);
  assert.deepEqual(found, ["a//ok=4"]);
  assert.equal(
    renderDiagnostic(problems[2]),
    [
      "error: an entry needs `=` after its key",
      " --> a.recipe:3:1",
      "3 | k: 2",
      "  | ^^^^",
      "  = fix: write `k = 2`",
    ].join("\n"),
  );
});

Deno.test("any text parses, with every diagnostic inside it", () => {
  const piece = fc.oneof(
    fc.constantFrom(..."[]=#;()`\"',\n\r\t !&|^-<>%.1eµ😀"),
    fc.constantFrom("[a]\n", "k = ", "\n  ", "um"),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40, size: "max" }), (pieces) => {
      const text = pieces.join("");
      const problems = new Problems();
      for (const { entries } of parseRecipe({ path: "a", text }, problems)) {
        for (const { value } of entries) {
          const errors = problems.errors;
          assert.equal(
            parseExpression(value, problems).kind === "invalid",
            problems.errors > errors,
          );
        }
      }
      for (const problem of problems.sorted()) {
        assert.ok(problem.span.offset + problem.span.length <= text.length && problem.hint);
        assert.match(renderDiagnostic(problem), /--> a:\d+:\d+/);
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});
