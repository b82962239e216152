import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Problems } from "../dsl/diagnostic.ts";
import { parseRecipe } from "../dsl/parser.ts";
import { format } from "./format.ts";

const formatted = (text: string) => format({ path: "a", text }).text;

Deno.test("format lines entries up and keeps comments where they were", () => {
  const messy =
    "\n\n# head\n\n\n[ samples ]# which\r\nfiles=raw/*-a.txt   # these\n  pixel_size =1 um # known\n# masks\n[masks]\nm=!a>-1&f( x,by=2um )^2\nlonger=HLA-DR>1|  # or\n\tb\n\n";
  assert.equal(
    formatted(messy),
    `# head

[samples]                 # which
files      = raw/*-a.txt  # these
pixel_size = 1 um         # known

# masks
[masks]
m      = !a > -1 & f(x, by = 2 um)^2
longer = HLA-DR>1|  # or
         b
`,
  );
});

Deno.test("format refuses a file with a line that it cannot read", () => {
  const { text, diagnostics } = format({ path: "a", text: "[masks]\nwhat is this\n" });
  assert.deepEqual([text, diagnostics[0].line], [undefined, 2]);
});

Deno.test("format is stable and changes nothing but spacing", () => {
  const value = fc.constantFrom(
    "a+b",
    "-1",
    "x/*.tif",
    "f(1,\n  b = 2\n)",
    "a |\n\n  # c1\n  b",
    "",
    "\n  1",
    "#00FF00",
    ";",
    '"a # b"',
    "(1,2)'d",
    "2 -1",
    "a<-1",
  );
  const line = fc.oneof(
    fc.constantFrom("", " ", "# c2", "  ; c3", "[masks]", " [detect `a b` ] # c4", "[params]"),
    fc.tuple(
      fc.constantFrom("k", "`a = b`", "signal", "a_long_key"),
      value,
      fc.constantFrom("", " # c5"),
    ).map(([key, text, comment]) => `${key}= ${text}${comment}`),
  );
  const meaning = (text: string) =>
    parseRecipe({ path: "a", text }, new Problems())
      .map((
        { kind, name, entries },
      ) => [
        kind.text,
        name?.text,
        entries.map(({ key, value }) => [key.text, value.text.replace(/\s/g, "")]),
      ]);
  fc.assert(
    fc.property(fc.array(line, { maxLength: 12 }), (lines) => {
      const text = ["[images]", ...lines].join("\n");
      const once = formatted(text)!;
      assert.equal(formatted(once), once);
      assert.deepEqual(meaning(once), meaning(text));
      assert.deepEqual(once.match(/c\d/g), text.match(/c\d/g));
    }),
    { seed: 2, numRuns: 1000 },
  );
});
