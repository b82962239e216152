import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Problems } from "../../../dsl/diagnostic.ts";
import { parseConfig } from "./config.ts";

function parse(text: string) {
  const problems = new Problems();
  const statements = parseConfig({ path: "run.config", text }, problems);
  const values = statements.map((each) =>
    "name" in each ? [each.name.text, each.value?.text] : ["include", each.include.text]
  );
  return { statements, values, diagnostics: problems.sorted() };
}

Deno.test("a config gives its parameters, in either form, and nothing of other scopes", () => {
  const { values, diagnostics } = parse(`/* params.old = 1 */
params.folder = "https://a/b" // why
params.color = "'#FF0000'"; params.none = null
process { withName: 'x' { cpus = { 2 * task.attempt }
  params.hidden = 1 } }
singularity.enabled = true
params {
  skip_area = true
  low = -1e-3
  long =
    'text'
}
includeConfig 'more.config'`);
  assert.deepEqual(diagnostics, []);
  assert.deepEqual(values, [
    ["folder", "https://a/b"],
    ["color", "'#FF0000'"],
    ["none", undefined],
    ["skip_area", "true"],
    ["low", "-1e-3"],
    ["long", "text"],
    ["include", "more.config"],
  ]);
});

Deno.test("each slip is reported at its place, and the next line is still read", () => {
  for (
    const [line, column, words] of [
      ['params.a "x"', 1, "`=` should follow"],
      ['params.a = "x', 12, "never closed"],
      ["params.a = metadata/x.csv", 12, "not a quoted text"],
      ['params.a = "x" + y', 16, "not a quoted text"],
      ["params.a = [1, 2]", 12, "not a quoted text"],
      ["skip_area = true", 1, "sets no parameter"],
      ["}", 1, "closes nothing"],
    ] as const
  ) {
    const { values, diagnostics } = parse(`${line}\nparams.b = 1`);
    assert.deepEqual(diagnostics.map((found) => [found.line, found.column]), [[1, column]], line);
    assert(diagnostics[0].message.includes(words), diagnostics[0].message);
    assert.deepEqual(values, [["b", "1"]]);
  }
});

Deno.test("any text in quotes comes back as it was", () => {
  const text = fc.string({ unit: "grapheme" }).filter((value) => !/[\n\r\u2028\u2029]/.test(value));
  fc.assert(
    fc.property(text, fc.constantFrom('"', "'"), (value, quote) => {
      const written = quote + value.replace(/[\\"']/g, "\\$&") + quote;
      assert.deepEqual(parse(`params.a = ${written} // note`).values, [["a", value]]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("no text makes the parser throw, or point outside it", () => {
  const pieces = [
    "params",
    "params.a",
    "includeConfig",
    "null",
    "//",
    "/*",
    "*/",
    '"""',
    ...`=\n;{}[]()"'\\$ 1é`,
  ];
  const text = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string()), { maxLength: 40 });
  fc.assert(
    fc.property(text, (parts) => {
      const { statements, diagnostics } = parse(parts.join(""));
      const texts = statements.flatMap((each) =>
        "name" in each ? [each.name, each.value ?? each.name] : [each.include]
      );
      for (const { span: { source, offset, length } } of [...texts, ...diagnostics]) {
        assert(offset >= 0 && length >= 0 && offset + length <= source.text.length);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
