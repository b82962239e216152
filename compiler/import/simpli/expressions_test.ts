import assert from "node:assert/strict";
import { Problems } from "../../../dsl/diagnostic.ts";
import { gatesOf, mergeRules, spellOutTruth, translate } from "./expressions.ts";

const written = (text: string) => ({
  text,
  span: { source: { path: "x", text }, offset: 0, length: text.length },
});

Deno.test("names are matched whole, even those that R would cut", () => {
  const problems = new Problems();
  const vocabulary = {
    names: ["HLA", "HLA-DR", "1x", "e5"],
    noun: "label",
    use: (name: string) => `${name}_m`,
    problems,
  };
  const translated = (text: string) => translate(written(text), vocabulary).text;
  assert.equal(translated("HLA-DR & !HLA | `1x` | 1x"), "`HLA-DR_m` & !HLA_m | `1x_m` | `1x_m`");
  assert.equal(
    translated("log(e5, base = 2) > 1e5 & mean(HLA)"),
    "log(e5_m, base = 2) > 1e5 &     (HLA_m)",
  );
  assert.equal(problems.errors, 0);
  translated("e5 | HLB");
  assert.deepEqual(problems.sorted().map(({ column, hint }) => [column, hint]), [[
    6,
    "did you mean `HLA`?",
  ]]);
});

Deno.test("a number in a condition gets R's `!= 0`", () => {
  const spelt = (text: string) => spellOutTruth(written(text), new Problems()).text;
  assert.equal(spelt("CD8a & Ki67 > 0.15"), "CD8a != 0 & Ki67 > 0.15");
  assert.equal(spelt("!a | b * (c + 1)"), "!a != 0 | b * (c + 1) != 0");
  assert.equal(spelt("a"), "a != 0");
  assert.equal(spelt("!a > 1 & is.na(b)"), "!a > 1 & is.na(b)");
});

Deno.test("a repeated label gives way to the rules in between", () => {
  const rules = [["A", "p"], ["B", "q"], ["A", "r"]].map(([label, rule]) => ({
    label,
    rule: written(rule),
  }));
  assert.deepEqual([...mergeRules(rules)].map(([label, { text }]) => [label, text]), [[
    "A",
    "p | (r) & !(q)",
  ], ["B", "q"]]);
});

Deno.test("gates are the columns of a rule, with their thresholds", () => {
  assert.deepEqual(gatesOf("0.2 < a & b + c > 1"), [{ column: "a", value: 0.2 }, { column: "b" }, {
    column: "c",
  }]);
});
