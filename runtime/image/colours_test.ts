import assert from "node:assert/strict";
import { defaultColour, Palette, parseColour } from "./colours.ts";

Deno.test("parseColour reads R's names, which differ from the web's, and hex codes", () => {
  const known = {
    green: "#00ff00",
    grey: "#bebebe",
    purple: "#a020f0",
    "Dark Olive Green": "#556b2f",
    red3: "#cd0000",
    dodgerblue4: "#104e8b",
    gray0: "#000000",
    grey50: "#7f7f7f",
    gray90: "#e5e5e5",
    gray100: "#ffffff",
    "#F80": "#ff8800",
    "#E6007E80": "#e6007e",
  };
  for (const [text, colour] of Object.entries(known)) assert.equal(parseColour(text), colour, text);
  for (const text of ["reed", "red5", "red0", "gray101", "black2", "#12345", "", "red;x", ".*"]) {
    assert.equal(parseColour(text), undefined, text);
  }
});

Deno.test("a palette prefers the user's colour, and warns of one that it cannot read", () => {
  const warnings: string[] = [];
  const palette = new Palette(
    { chosen: [["T", "red"], ["B", "bleu"]], order: ["T", "B"] },
    (message) => warnings.push(message),
  );
  assert.deepEqual(
    ["T", "B", "UNASSIGNED"].map((label) => palette.of(label, 7)),
    ["#ff0000", defaultColour(1), "#888888"],
  );
  assert.match(warnings.join(), /^`bleu` is neither/);
});

Deno.test("the default colours do not repeat", () => {
  const colours = Array.from({ length: 100 }, (_, index) => defaultColour(index));
  assert.equal(new Set(colours).size, 100);
  assert.deepEqual(colours.map(parseColour), colours);
});
