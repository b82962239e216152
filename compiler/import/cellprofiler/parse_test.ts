import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Problems } from "../../../dsl/diagnostic.ts";
import { parseExpression } from "../../../dsl/parser.ts";
import { loadData, module, pipelineText } from "../../../tests/cellprofiler/pipeline.ts";
import { variations } from "../../../tests/cellprofiler/variations.ts";
import { embedPipeline } from "./embed.ts";
import { parsePipeline } from "./parse.ts";

function parsed(text: string) {
  const problems = new Problems();
  const modules = parsePipeline({ path: "p.cppipe", text }, problems);
  return { modules, messages: problems.sorted().map(({ line, message }) => `${line}: ${message}`) };
}

const TEXT = pipelineText([loadData(), module("MedianFilter 1", ["C:\\x3Aa", "", 3])]);

Deno.test("parsePipeline splits at the first colon, with any line ends", () => {
  for (const end of ["\n", "\r\n", "\r"]) {
    const [, { name, revision, settings }] = parsed(TEXT.replaceAll("\n", end)).modules!;
    assert.deepEqual([name.text, revision], ["MedianFilter", 1]);
    assert.deepEqual(settings.map(({ text }) => text), ["C::a", "", "3"]);
  }
});

Deno.test("parsePipeline leaves out a disabled module, whatever the notes say", () => {
  assert.equal(parsed(TEXT.replace("enabled:True", "enabled:False")).modules!.length, 1);
  assert.equal(parsed(TEXT.replace("notes:[]", "notes:['|enabled:False]']")).modules!.length, 2);
});

Deno.test("parsePipeline reports a file that was cut short", () => {
  assert.deepEqual(parsed(TEXT.slice(0, TEXT.indexOf("MedianFilter"))).messages, [
    "5: the pipeline should have 2 modules, but has 1",
  ]);
});

Deno.test("a damaged pipeline gives errors inside its text, or entries that parse", () => {
  // One of each module, and the one whose objects are measured besides.
  const firsts = [
    ...Map.groupBy(variations(), ({ name, values }) => values[1] === "Erased" || name).values(),
  ]
    .map(([first]) => first);
  // These two need images that this test does not offer.
  const sound = firsts.filter(({ name }) => name !== "ColorToGray" && name !== "SaveImages");
  const [lines, wider] = [sound, firsts].map((modules) => pipelineText(modules).split("\n"));
  const value = fc.oneof(
    fc.string(),
    fc.string({ unit: "binary", maxLength: 4 }),
    fc.constantFrom(
      "-1",
      "1e999",
      "1e999,2",
      "99999999999",
      "0.5",
      "Yes",
      "No",
      "constructor",
      "DNA",
      "Nuclei",
      "`",
    ),
  );
  const edit = fc.tuple(
    fc.nat(),
    fc.constantFrom("value", "value", "value", "line", "drop", "repeat"),
    value,
  );
  const images = new Map([["DNA", "a"], ["Body", "b"]]);
  let accepted = 0;
  fc.assert(
    fc.property(
      fc.constantFrom(lines, wider),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      (start, edits) => {
        const damaged = [...start];
        for (const [place, kind, text] of edits) {
          const at = place % damaged.length;
          const line = damaged[at];
          damaged.splice(
            at,
            1,
            ...{
              value: [line.replace(/:.*/, ":") + text],
              line: [text],
              drop: [],
              repeat: [line, line],
            }[kind],
          );
        }
        const source = { path: "p.cppipe", text: damaged.join("\n") };
        const problems = new Problems();
        const pipeline = embedPipeline(source, { problems, images, prefix: "" });
        assert.equal(!pipeline, problems.errors > 0);
        for (const { span } of problems.sorted()) {
          assert.ok(
            span.offset + span.length <= source.text.length,
          );
        }
        for (const { value } of pipeline?.sections.flatMap(({ entries }) => entries) ?? []) {
          assert.notEqual(parseExpression(value, problems).kind, "invalid", value.text);
        }
        accepted += +!!pipeline;
      },
    ),
    { seed: 7, numRuns: 400 },
  );
  assert.ok(accepted > 20, `only ${accepted} damaged pipelines were accepted`);
});
